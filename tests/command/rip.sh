#!/usr/bin/env bash
# pitland rip, without a service.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"
# shellcheck source=../support/albums.sh
source "$(dirname "$0")/../support/albums.sh"

make_album() {
    make-disc disc 'catalog=4006381333931 audio:40+100,title=One,isrc=USABC1234567 audio:30+90,title=Two,pre,index=50 audio:80'
    sed -i '1i REM DATE 1999\nREM GENRE "Hard Rock"\nPERFORMER "Bänd"\nTITLE "Album"' disc.cue
}

layout() {
    pitland info "$1" --json | jq -c '[.catalog, (.tracks[] | del(.title, .performer))]'
}

test_album() {
    local folder='music/Bänd - Album'
    make_album
    exits 0 pitland rip disc.cue --output music --json
    same "$(listed "$folder")" \
        '00. Hidden Track One Audio.flac|01. One.flac|02. Two.flac|03. Track 03.flac|Bänd - Album.cue|Bänd - Album.log|Bänd - Album.m3u'
    flac -tsw "$folder"/*.flac
    cmp <(pcm "$folder/01. One.flac") <(sectors disc.bin 40 130)
    cmp <(pcm "$folder"/*.flac) disc.bin
    same "$(metaflac --show-md5sum "$folder/01. One.flac")  -" "$(sectors disc.bin 40 130 | md5sum)"
    same "$(jq -r '.tracks[1].crc32' out)" "$(sectors disc.bin 40 130 | gzip | tail -c8 | od -An -tx4 -N4 | tr -d ' ')"
    says "$folder/Bänd - Album.log" "CRC32: $(jq -r '.tracks[1].crc32' out)"
    same "$(for name in TITLE ARTIST ALBUM ALBUMARTIST DATE GENRE TRACKNUMBER TRACKTOTAL ISRC PRE_EMPHASIS; do tag "$folder/01. One.flac" $name; done | paste -sd,)" \
        'One,Bänd,Album,Bänd,1999,Hard Rock,1,3,USABC1234567,'
    same "$(tag "$folder/02. Two.flac" PRE_EMPHASIS)" 1
    same "$(grep -v '^#' "$folder"/*.m3u | paste -sd'|')" "$(listed "$folder" | cut -d'|' -f1-4)"
    make-disc --dump "$folder"/*.cue | cmp - disc.bin
    same "$(layout "$folder"/*.cue)" "$(layout disc.cue)"
    # Another program can add to the tags, and seek.
    metaflac --set-tag=A=b "$folder/01. One.flac"
    cmp <(pcm --skip=$((100 * 588)) "$folder/01. One.flac") <(sectors disc.bin 140 30)
    fails_with 'already exists' pitland rip disc.cue --output music
}

test_any_source() {
    local source
    make_album
    pitland rip disc.cue --output truth --quiet
    pitland chd disc.cue --quiet
    pitland odi disc.cue --quiet
    zip -q disc.zip disc.cue disc.bin
    for source in disc.chd disc.odi disc.zip; do
        pitland rip $source --output "from-$source" --quiet
        diff -r -x '*.log' truth "from-$source"
    done
}

test_silent_pregap_and_data() {
    make-disc disc 'audio:32+50 audio:50 | mode2:300'
    head -c $((32 * 2352)) /dev/zero | poke disc.bin 0
    exits 0 pitland rip disc.cue --template '{number}' --output extra
    says err 'track 3 is data, and is left out'
    same "$(listed extra)" '01.flac|02.flac|Unknown Artist - disc.cue|Unknown Artist - disc.log|Unknown Artist - disc.m3u'
    make-disc --dump extra/*.cue | cmp - <(sectors disc.bin 0 132)

    make-disc game 'mode1:40 audio:150+50 audio:10+50 mode1:150+40 audio:150+20'
    head -c $((150 * 2352)) /dev/zero | poke game.bin $((40 * 2352))
    exits 0 pitland rip game.cue --template '{number}' --output mixed
    same "$(listed mixed | cut -d'|' -f1-4)" '02.flac|03.flac|05 (pregap).bin|05.flac'
    make-disc --dump mixed/*.cue | cmp - <(sectors game.bin 40 260 && sectors game.bin 490 170)
    make-disc data mode1:20
    fails_with 'has no audio track' pitland rip data.cue
}

test_sheet_rebuilds_random_discs() {
    local round tracks count
    RANDOM=7
    for round in {1..12}; do
        tracks=
        for ((count = RANDOM % 5 + 1; count > 0; count--)); do
            tracks+=" audio:$((RANDOM % 2 * (RANDOM % 200)))+$((RANDOM % 200 + 9))"
            ((RANDOM % 3)) || tracks+=,index=5
        done
        make-disc disc "${tracks# }" "$round"
        pitland rip disc.cue --output "$round" --level $((round % 9)) --quiet
        make-disc --dump "$round"/*/*.cue | cmp - disc.bin
        same "$(layout "$round"/*/*.cue)" "$(layout disc.cue)"
    done
}

test_replay_gain() {
    local music
    need_samples
    for music in "$samples"/music/*.flac; do pcm --until=0:03 "$music"; done >disc.bin
    { head -c 400000 /dev/zero && head -c 1900000 disc.bin; } >rest
    cat rest >>disc.bin
    truncate -s /2352 disc.bin
    printf 'FILE "disc.bin" BINARY\n' >disc.cue
    printf 'TRACK %s AUDIO\nINDEX 01 %s\n' 1 00:00:00 2 00:03:07 3 00:09:00 >>disc.cue
    LC_ALL=C pitland rip disc.cue --quiet
    python3 "$PITLAND_SOURCE/tests/support/replay_gain.py" ./*/*.flac
}

test_titles_are_text() {
    local long
    long=$(printf 'é%.0s' {1..150})
    make-disc disc 'audio:5 audio:5 audio:5'
    sed -i "1i PERFORMER \"..\"\nTITLE \"/../x\"
        /TRACK 01/a TITLE \"../../up\"
        /TRACK 02/a TITLE \"$long\"
        /TRACK 03/a TITLE \"a:b? {title}\\\\c\"" disc.cue
    pitland rip disc.cue --output a/b --template '{artist}/{album}/{title} {number}' --quiet
    same "$(find a -name '*.flac' | sort | paste -sd'|')" \
        "a/b/_./_.._x/_._.._up 01.flac|a/b/_./_.._x/a:b? {title}_c 03.flac|a/b/_./_.._x/${long::123} 02.flac"
    same "$(tag a/b/*/*/*01.flac TITLE) $(tag a/b/*/*/*02.flac TITLE)" "../../up $long"
    make-disc --dump a/b/*/*/*.cue | cmp - disc.bin
    pitland rip disc.cue --output fat --template 'aux/{title}' --portable-names --quiet
    [[ -e 'fat/_aux/a_b_ {title}_c.flac' ]]
    for template in '../{number}' '/{number}' '{album}' '{nr}'; do
        exits 2 pitland rip disc.cue --template "$template"
    done
    sed -i 's/TITLE .*/TITLE "Same"/' disc.cue
    fails_with 'two tracks would get this name' pitland rip disc.cue --template '{title}'
}

test_drive() {
    local disc='audio:300 audio:20+300'
    make-disc truth "$disc"
    exits 0 with_drive "disc=$disc" pitland rip /dev/null --read-correction=0 --output clean
    cmp <(pcm clean/*/*.flac) truth.bin
    says clean/*/*.log 'Read offset correction: +0 samples'
    says clean/*/*.log 'Result: no track is in doubt'
    exits 3 with_drive "disc=$disc;dead=395,3" pitland rip /dev/null --read-correction=0 --output bad --quiet
    says err 'track 02 is in doubt at 0:01.00-0:01.04 (LBA 395-397)'
    says bad/*/*.log 'In doubt: 0:01.00-0:01.04'
    says bad/*/*.log 'Result: in doubt: Track 02'
}

test_only_a_whole_album_appears() {
    make_album
    PITLAND_FAIL=full:400000 fails_with 'No space' preloading failingdisk pitland rip disc.cue
    PITLAND_FAIL=kill:400000 exits 137 preloading failingdisk pitland rip disc.cue
    PITLAND_FAIL=interrupt:0 fails_with interrupted preloading failingdisk pitland rip disc.cue
    same "$(files)" 'disc.bin disc.cue'
}

test_accuraterip() {
    local response
    make-disc disc 'audio:100 audio:100'
    response=$(make-response disc.bin 2 0 0 100)
    exits 0 pitland rip disc.cue --accuraterip="$response" --output good
    says good/*/*.log 'accurate (v2'
    printf x | poke disc.bin 300000
    exits 3 pitland rip disc.cue --accuraterip="$response" --output bad
    says bad/*/*.log 'Result: in doubt: Track 02'
    exits 0 pitland rip disc.cue --accuraterip=gone.bin --output unasked
    says err 'AccurateRip is left out'
}

test_accuraterip_of_a_kept_copy() {
    local disc='audio:100 audio:100 audio:100' response
    make-disc disc "$disc"
    response=$(make-response disc.bin 2 0 0 100 200)
    zip -q disc.zip disc.cue disc.bin
    exits 0 pitland rip disc.zip --accuraterip="$response" --output zip
    exits 0 with_drive "disc=$disc" pitland rip /dev/null --read-correction=0 --accuraterip="$response" --output drive
    same "$(cat {zip,drive}/*/*.log | grep -c 'accurate (v2')" 6
}

test_discs_of_a_set() {
    local number
    for number in 1 2; do
        make-disc disc audio:20
        sed -i "1i REM DISCNUMBER $number\nPERFORMER A\nTITLE B" disc.cue
        pitland rip disc.cue --template '{disc}.{number}' --output set --quiet
    done
    pitland rip 'set/A - B (Disc 2).cue' --template '{disc}.{number}' --output again --quiet
    same "$(tag again/2.01.flac DISCNUMBER)" 2
}

run_tests
