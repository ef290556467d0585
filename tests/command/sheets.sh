#!/usr/bin/env bash
# Sheets that are a little wrong: one reading is taken with a warning, and several are refused.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"
# shellcheck source=../support/discs.sh
source "$(dirname "$0")/../support/discs.sh"

# sheet NAME LINE...
sheet() {
    printf '%s\n' "${@:2}" >"$1"
}

# The same volume in files that are named by their mode and sector size.
make_every_size() {
    make_volume 1-2048
    sheet two.cue 'FILE "1-2048" BINARY' 'TRACK 01 MODE2/2048' 'INDEX 01 00:00:00'
    sed s/MODE2/MODE1/ two.cue >one.cue
    pitland cue one.cue raw && mv raw.bin 1-2352
    pitland cue two.cue raw --force && mv raw.bin 2-2352
    pitland cue two.cue raw --force --trim-data-tracks && mv raw.bin 2-2336
    pitland mds one.cue && mv one.mdf 1-2448
}

test_every_wrong_size_and_mode() {
    local file stated
    make_every_size
    for file in 1-2048 1-2352 1-2448 2-2336 2-2352; do
        for stated in 1/2048 1/2352 1/2448 2/2324 2/2336 2/2352; do
            sheet a.cue "FILE \"$file\" BINARY" "TRACK 01 MODE$stated" 'INDEX 01 00:00:00'
            exits 0 pitland iso a.cue back --force
            cmp back.iso 1-2048
            if [[ ${stated#*/} != "${file#*-}" ]]; then
                says err "sectors of ${stated#*/} bytes, but those in ./$file are of ${file#*-}"
            elif [[ ${stated%/*} != "${file%-*}" ]]; then
                says err "called Mode ${stated%/*}, but its sectors are Mode ${file%-*}"
            else
                same "$(cat err)" ''
            fi
        done
    done
    printf '1\n1 0 4 2048 1-2352 0\n' >a.gdi
    printf 'CD_ROM\nTRACK MODE1\nDATAFILE "1-2352" 00:00:40\n' >a.toc
    for file in a.gdi a.toc; do
        warns $file 'sectors of 2048 bytes, but those in ./1-2352 are of 2352'
        cmp <(make-disc --dump $file) 1-2352
    done
}

test_wrong_size_before_audio() {
    make_volume data
    make-disc music audio:30
    cat data music.bin >a.bin
    sheet a.cue 'FILE "a.bin" BINARY' 'TRACK 01 MODE1/2352' 'INDEX 01 00:00:00' 'TRACK 02 AUDIO' 'INDEX 01 00:00:40'
    warns a.cue 'are of 2048'
    cmp <(make-disc --dump a.cue | tail -c $((30 * 2352))) music.bin
    # These times count the whole file in raw sectors.
    sed -i s/00:00:40/00:00:35/ a.cue
    fails_with 'line 2: track 1 has another sector size than the sheet says' pitland info a.cue
}

test_wrong_mode_is_no_protection() {
    make-disc disc 'mode2:150+40'
    sed -i s/MODE2/MODE1/ disc.cue
    chdman createcd -c cdzl -i disc.cue -o disc.chd 2>/dev/null
    for image in disc.cue disc.chd; do
        warns $image 'track 1 is called Mode 1, but its sectors are Mode 2'
        same "$(pitland verify --json $image 2>/dev/null | jq -c '[.tracks[].mode, .findings[].class] | unique')" '["mode2","oddity"]'
    done
}

test_file_named_again() {
    make-disc disc 'audio:30 audio:5+20 audio:20'
    sed '/TRACK 0[23]/i FILE "disc.bin" BINARY' disc.cue >again.cue
    warns again.cue 'line 4: "disc.bin" is named again while the times run on'
    same_disc again.cue disc.cue
    sed -i '4,$s/disc.bin/DISC.BIN/' again.cue
    fails_with 'line 4: "DISC.BIN" leads to the same file as the name before it' pitland info again.cue
    sheet dummy.cue 'FILE "disc.bin" BINARY' 'TRACK 01 AUDIO' 'INDEX 01 00:00:00' \
        'FILE "disc.bin" BINARY' 'TRACK 02 AUDIO' 'INDEX 00 00:00:00' 'INDEX 01 00:00:10'
    warns dummy.cue 'named again from its start'
    same "$(layout dummy.cue)" '[[1,0,0,75],[2,10,85,150]]'
    cp disc.bin other.bin
    sed '/TRACK 02/i FILE "other.bin" BINARY' disc.cue | sed '/TRACK 03/i FILE "disc.bin" BINARY' >mixed.cue
    fails_with 'line 8: "disc.bin" is named again, but its times neither run on nor start at zero' pitland info mixed.cue
}

make_sounds() {
    make-disc music audio:300
    pitland cue music.cue a --audio-file-format=wav
    cp a.wav b.wav
}

test_track_named_again() {
    make_sounds
    sheet a.cue 'FILE "a.wav" WAVE' 'TRACK 01 AUDIO' 'INDEX 01 00:00:00' 'TRACK 02 AUDIO' 'TITLE "Two"' \
        'INDEX 00 00:03:00' 'FILE "b.wav" WAVE' 'TRACK 02 AUDIO' 'INDEX 01 00:00:00'
    warns a.cue 'line 8: track 2 is named again before its INDEX 01'
    same "$(layout a.cue) $(describe a.cue '.tracks[1].title')" '[[1,0,0,225],[2,75,300,600]] "Two"'
    sed -i 's/INDEX 00/INDEX 01/' a.cue
    fails_with 'line 8: track 2 follows track 2' pitland info a.cue
}

test_data_track_that_was_not_copied() {
    local data first='FILE "a.wav" WAVE|TRACK 01 AUDIO|INDEX 01 00:00:00' second='TRACK 02 AUDIO|INDEX 01 00:00:00'
    make_sounds
    for data in "FILE \"data.iso\" BINARY|TRACK 01 MODEx/2xxx|FILE \"a.wav\" WAVE|$second" \
        "FILE \"a.wav\" WAVE|TRACK 01 MODEx/2xxx|INDEX 01 00:00:00|$second" \
        "FILE \"a.wav\" WAVE|TRACK 01 MODE1/2352|INDEX 01 00:00:00|$second" \
        "$first|TRACK 02 MODEx/2xxx|INDEX 00 00:04:00" "$first|TRACK 02 MODE2/2352|INDEX 00 00:03:00" \
        "$first|TRACK 02 MODE1/2352|INDEX 01 00:04:00" \
        "$first|REM SESSION 02|FILE \"data.iso\" BINARY|TRACK 02 MODEx/2xxx|INDEX 01 00:00:00"; do
        tr '|' '\n' <<<"$data" >eac.cue
        warns eac.cue 'is a data track that was not copied, so it is left out'
        cmp <(make-disc --dump eac.cue) music.bin
    done
    sheet eac.cue 'FILE "a.wav" WAVE' 'TRACK 01 MODEx/2xxx' 'INDEX 01 00:00:00' 'TRACK 02 AUDIO' 'INDEX 01 00:02:00'
    fails_with 'line 2: track 1 has no known type, and nothing shows whether its file holds it' pitland info eac.cue
    tr '|' '\n' <<<"$first|TRACK 02 MODEx/2xxx|TRACK 03 AUDIO|INDEX 01 00:02:00" >eac.cue
    fails_with 'line 4: track 2 is a data track that was not copied, and the tracks after it' pitland info eac.cue
}

test_sessions_without_their_lines() {
    local case
    make-disc music audio:300
    make_volume cooked 11700
    make-disc --frame 11700 <cooked >raw
    { head -c $((150 * 2048)) /dev/zero | make-disc --frame 11550 && cat raw; } >gapped
    for case in 'raw|2352|INDEX 01 00:00:00' 'cooked|2048|INDEX 01 00:00:00' \
        'gapped|2352|INDEX 00 00:00:00|INDEX 01 00:02:00' 'raw|2352|PREGAP 00:02:00|INDEX 01 00:00:00' \
        'raw|2352|PREGAP 02:32:00|INDEX 01 00:00:00'; do
        IFS='|' read -ra words <<<"$case"
        { cat music.cue && sheet /dev/stdout "FILE \"${words[0]}\" BINARY" "TRACK 02 MODE1/${words[1]}" "${words[@]:2}"; } | cat >extra.cue
        warns extra.cue 'by its addresses it starts one at LBA 11700'
        same "$(describe extra.cue '[.tracks[] | [.session, .pregap, .start, .end]]')" '[[1,0,0,300],[2,0,11700,11740]]'
        pitland extract extra.cue -C got --force
        cmp got/FILE.TXT tree/FILE.TXT
    done
    sheet /dev/stdout 'FILE "cooked" BINARY' 'TRACK 02 MODE1/2048' 'INDEX 01 00:00:00' | cat music.cue - >extra.cue
    chdman createcd -c cdzl -i extra.cue -o extra.chd 2>/dev/null
    same_disc extra.chd extra.cue
    # No standard gap explains this address.
    make-disc --frame 9000 <cooked >raw
    sed -i 's/cooked/raw/; s/2048/2352/' extra.cue
    exits 3 pitland verify extra.cue
}

test_word_processors_and_web_pages() {
    local change
    make-disc "it's a - disc" 'mode1:30 audio:150+20,title=“Live”'
    mv "it's a - disc.cue" truth.cue
    for change in 's/"\(.*\)"/“\1”/' 's/"\(.*\)"/„\1“/' 's/"\(.*\)"/"\1”/' 's/"\(.*\)"/«\1»/' "s/'/’/; s/ - / – /" \
        's/ /\xc2\xa0/g' 's/^ */\xe2\x80\x8b\xe3\x80\x80/' 's/:/：/g; s/01/０１/' 's/$/<br \/>/' \
        's/"/\&quot;/g; s/^  /\&nbsp;\&nbsp;/'; do
        sed "$change" truth.cue >changed.cue
        exits 0 pitland info changed.cue
        says err warning
        same_disc changed.cue truth.cue
    done
}

test_typed_by_hand() {
    local change
    make-disc disc 'mode1:30 audio:150+20'
    for change in 's/E1\/2/E1 \/ 2/' 's/\/2352/\\2352/' 's/MODE1/Mode 1/' 's/ BINARY//' 's/"//g; s/ BINARY//' \
        "s/\"/'/g" 's/TRACK /TRACK/; s/INDEX /INDEX/' 's/:/./g' 's/:/ : /g' 's/:00$/:00 ; the start/' \
        's/2352/2352 \/\/ data/' 's/TRACK 0/TRACK /; s/INDEX 0/INDEX /; s/00:/0:/' 's/BINARY/BIN/' \
        ':a; N; $!ba; s/\n */ /g' 's/^/> /'; do
        sed "$change" disc.cue >changed.cue
        exits 0 pitland info changed.cue
        same_disc changed.cue disc.cue
    done
    sed 's/00:02:30/02:30/' disc.cue >changed.cue
    fails_with 'line 6: "02:30" is not a time of the form mm:ss:ff' pitland info changed.cue
    for change in 00:02.5 00:02.030; do
        sed "s/00:02:30/$change/" disc.cue >changed.cue
        fails_with "line 6: \"$change\" is not a time" pitland info changed.cue
    done
}

test_own_words_stay() {
    local text
    make-disc disc audio:30
    for text in 'Ｊ－ＰＯＰ　１' "Rockin’ – 1999–2001" 'LIVE “X” 2' '12″ Mix 7″' '«Кино» live' '"Foo" （live）'; do
        printf 'REM GENRE %s\nREM %s\nTITLE %s\n' "$text" "$text" "$text" | cat - disc.cue >own.cue
        exits 0 pitland info --json own.cue
        same "$(jq -r '[.title, .remarks[]] | join("|")' out)" "$text|GENRE $text|$text"
        same "$(cat err)" ''
    done
    make-disc two 'audio:30 | mode1:30'
    sed 's/ /\xc2\xa0/g; s/-/–/; s/:/：/g' two.cue >changed.cue
    same_disc changed.cue two.cue
}

test_lines_run_together_and_quotes_in_names() {
    local name
    make-disc disc 'audio:30 audio:5+20,title=Two,isrc=USABC1234567,pre'
    sed ':a; N; $!ba; s/\r//g; s/\n *\(INDEX 00\|ISRC\|FLAGS\)/ \1/g' disc.cue >joined.cue
    same_disc joined.cue disc.cue
    for name in 'The "Lost Track 1" mix' '12" track 1' 'At "Six Flags Over" Texas'; do
        cp disc.bin "$name.bin"
        sed "s/disc.bin/$name.bin/; s/Two/$name/" disc.cue >quotes.cue
        exits 0 pitland info --json quotes.cue
        same "$(jq -r '.tracks[1].title' out)$(cat err)" "$name"
    done
}

test_data_track_that_was_added_later() {
    local data
    make_sounds
    make_every_size
    cat music.bin 1-2352 >both.bin
    for data in 'FILE "1-2352" BINARY|TRACK 01 MODEx/2xxx|INDEX 01 00:00:00|FILE "a.wav" WAVE|TRACK 02 AUDIO|INDEX 01 00:00:00' \
        'FILE "a.wav" WAVE|TRACK 01 AUDIO|INDEX 01 00:00:00|FILE "1-2048" BINARY|TRACK 02 MODEx/2xxx|INDEX 01 00:00:00' \
        'FILE "both.bin" BINARY|TRACK 01 AUDIO|INDEX 01 00:00:00|TRACK 02 MODEx/2xxx|INDEX 01 00:04:00'; do
        tr '|' '\n' <<<"$data" >eac.cue
        fails_with 'has no known type, but its file holds data' pitland info eac.cue
    done
    sed -i s/both/music/ eac.cue
    warns eac.cue 'track 2 is a data track that was not copied'
}

test_music_that_is_called_data() {
    local type
    make_sounds
    for type in MODE1/2048 MODE2/2336; do
        sheet a.cue 'FILE "a.wav" WAVE' "TRACK 01 $type" 'INDEX 01 00:00:00' 'TRACK 02 AUDIO' 'INDEX 01 00:02:00'
        fails_with "line 2: track 1 is said to be $type, but lies in a sound file" pitland info a.cue
    done
}

run_tests
