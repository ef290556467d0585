#!/usr/bin/env bash
# What counts as damage or protection, and that every task says so.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"
# shellcheck source=../support/data_discs.sh
source "$(dirname "$0")/../support/data_discs.sh"

test_conversions_judge_what_they_copy() {
    local task
    make_game 1
    spoil good.bin 30 500
    for task in odi cue mds ccd chd; do
        exits 3 pitland $task good.cue $task --json --quiet
        says err 'LBA 30: sectors with a wrong EDC; in /A.DAT'
        same "$(jq -c '[.sectors.unconfirmed, .ranges[].lba, .warnings[].severity]' out)" '[1,30,"damage"]'
        make-disc --dump $task.$task | cmp - good.bin
    done
    gst launch -m odisrc device=good.cue ! queue ! odimux ! fakesink >bus
    says bus 'cd-finding, kind=(string)edc, class=(string)damage, lba=(int)30, count=(int)1, track=(int)1, files=(GStrv)'
    gst launch filesrc location=odi.odi ! odidemux track=1 ! fakesink >bus 2>&1
    says bus 'LBA 30: sectors with a wrong EDC; in /A.DAT'
}

test_wrong_addresses() {
    local mode
    for mode in 1 2; do
        make_game $mode
        sectors good.bin 31 3 >slipped
        poke good.bin $((30 * 2352)) <slipped
        exits 3 pitland iso good.cue out --force
        says err 'LBA 30-32: sectors with a wrong address'
        exits 3 pitland cue good.cue out --trim-data-tracks --force
        exits 3 pitland extract good.cue -C got --force
        says err '/A.DAT is damaged at LBA 30-32'
    done
}

test_protection_needs_evidence() {
    local lba
    make_game 1
    copy_disc good filled
    fill filled.bin 200
    exits 0 pitland verify --json filled.cue
    same "$(findings)" 'protection filler 200+1'
    pitland iso filled.cue
    # The system area, a descriptor, the terminator and a path table.
    for lba in 3 16 17 19; do
        copy_disc good bad
        fill bad.bin $lba
        exits 3 pitland verify --json bad.cue
        same "$(findings)" "damage edc $lba+1"
    done
    for lba in 17 23; do
        copy_disc filled bad
        fill bad.bin $lba
        exits 3 pitland verify --json bad.cue
        says out '"kind":"edc","class":"damage","lba":200'
    done
    genisoimage -quiet -udf -o udf.iso game
    frame udf.iso 1 udf
    fill udf.bin $(($(wc -c <udf.iso) / 2048 - 1))
    exits 3 pitland verify udf.cue
}

test_safedisc_explains_only_its_own() {
    mkdir game
    echo x >game/00000001.TMP
    make_game 1
    truncate -s $((11002 * 2048)) good.iso
    frame good.iso 1 disc
    spoil disc.bin 18 500
    spoil disc.bin 200 500
    sectors disc.bin 300 1 | poke disc.bin $((210 * 2352))
    spoil disc.bin 11000 500
    exits 3 pitland verify --json --no-hashes disc.cue
    same "$(findings)" 'damage edc 18+1, protection safedisc 200+1, damage address 210+1, damage edc 11000+1'
}

test_image_shorter_than_its_volume() {
    make_game 1
    head -c $((50 * 2048)) good.iso >cut.iso
    exits 3 pitland verify --json cut.iso
    same "$(findings)" 'oddity generated 0+50, damage truncated 50+224 /A.DAT /B.DAT'
    exits 3 pitland chd cut.iso
    exits 3 pitland ls cut.iso
    fails_with 'repair it first' pitland inject cut.iso new.iso N=good.cue
    pitland repair cut.iso whole.iso --from good.cue
    cmp whole.iso good.iso
    # The folder is gone too.
    head -c $((20 * 2048)) good.iso >cut.iso
    exits 3 pitland verify cut.iso

    # Only the postgap is missing; and then more than any gap.
    head -c $((124 * 2048)) good.iso >cut.iso
    pitland verify cut.iso
    both 425 | poke cut.iso $((16 * 2048 + 80))
    exits 3 pitland verify cut.iso
    # A whole track, whose volume takes in the audio that followed it.
    both 9000 | poke good.iso $((16 * 2048 + 80))
    pitland verify good.iso
    printf x | poke good.iso $((273 * 2048))
    exits 3 pitland verify good.iso
}

test_files_beyond_the_volume() {
    make_game 1
    # As on a Video CD.
    cp good.iso video.iso
    both 24 | poke video.iso $((16 * 2048 + 80))
    pitland verify video.iso
    truncate -s $((50 * 2048)) video.iso
    exits 3 pitland verify --json video.iso
    same "$(findings)" 'oddity generated 0+50, damage truncated 50+74 /A.DAT /B.DAT'
    # As copy protection makes them up.
    both 600000000 | poke good.iso $(($(record_of good.iso B.DAT) + 10))
    pitland verify good.iso
}

test_cut_later_session() {
    local size
    make_game 1
    make-disc music audio:300
    genisoimage -quiet -C 0,11700 -o data.iso game
    printf '%s\n' 'REM SESSION 01' 'FILE "music.bin" BINARY' 'TRACK 01 AUDIO' 'INDEX 01 00:00:00' \
        'REM SESSION 02' 'FILE "data.iso" BINARY' 'TRACK 02 MODE1/2048' 'INDEX 01 00:00:00' >two.cue
    pitland cue two.cue whole
    for size in 100 20; do
        truncate -s $((size * 2048)) data.iso
        exits 3 pitland verify two.cue
        pitland repair two.cue new.cue --from whole.cue --force
        cmp new.bin whole.bin
    done
}

test_volume_takes_in_the_audio() {
    local record
    make_game 1
    make-disc music audio:700
    genisoimage -quiet -XA -o good.iso game
    record=$(record_of good.iso B.DAT)
    both 974 | poke good.iso $((16 * 2048 + 80))
    { both 424; both $((550 * 2048)); } | poke good.iso $((record + 2))
    printf '%s\n' 'FILE "good.iso" BINARY' 'TRACK 01 MODE2/2048' 'INDEX 01 00:00:00' \
        'FILE "music.bin" BINARY' 'TRACK 02 AUDIO' 'INDEX 00 00:00:00' 'INDEX 01 00:02:00' >disc.cue
    pitland verify disc.cue
    exits 0 pitland extract disc.cue -C got
    says err '/B.DAT stands for audio track 2'
    # The data track alone needs the mark that the file is audio.
    exits 3 pitland verify good.iso
    printf '\x45' | poke good.iso $((record + 44))
    truncate -s $((74 * 2048)) good.iso
    pitland verify good.iso
    pitland extract good.iso -C alone
}

test_unfinished_download() {
    local tail
    make_game 1
    for tail in 50 200 272; do
        head -c $((tail * 2352)) good.bin >part.bin
        truncate -r good.bin part.bin
        exits 3 pitland verify --json part.bin
        same "$(jq -c '[.tracks[].mode, .findings[0].lba]' out)" "[\"mode1\",$tail]"
    done
    { head -c $((70 * 2352)) /dev/zero; sectors good.bin 70 999; } >part.bin
    exits 3 pitland verify part.bin
    { head -c $((270 * 2352)) good.bin; noise 1 $((4 * 2352)); } >part.bin
    exits 3 pitland verify part.bin
    # After a whole volume, as much silence is a track.
    { cat good.bin; head -c $((300 * 2352)) /dev/zero; } >part.bin
    pitland verify part.bin
    { head -c $((50 * 2352)) good.bin; head -c $((600 * 2352)) /dev/zero; } >part.bin
    same "$(pitland info part.bin --json | jq '.tracks | length')" 1
}

test_sheet_that_does_not_open() {
    make-disc disc 'mode1:100 audio:150+100'
    truncate -s $((90 * 2352)) disc.bin
    fails_with 'disc.bin has a sheet, which does not open' pitland chd disc.bin
    exits 3 pitland chd disc.bin --salvage
    printf 'FILE "gone.bin" BINARY\nTRACK x\n' >disc.cue
    exits 0 pitland info disc.bin
    says err 'it is opened without the sheet beside it'
}

test_wrong_labels() {
    make-disc music audio:40
    sed -i 's|AUDIO|MODE1/2352|' music.cue
    exits 3 pitland verify --json music.cue
    same "$(findings)" 'damage label 0+40'
    fails_with 'track 1 is called data, but may be audio' pitland iso music.cue
    fails_with 'track 1 is called data, but may be audio' pitland cue music.cue out --trim-data-tracks
    exits 3 pitland chd music.cue
    make-disc --dump music.chd | cmp - music.bin

    make-disc data 'mode1:40 mode1:40'
    sed -i 's|02 MODE1/2352|02 AUDIO|' data.cue
    exits 3 pitland verify --json data.cue
    same "$(findings)" 'damage label 40+40'
    exits 0 pitland iso data.cue
    says err 'track 2 is called audio, but its sectors are data'
    exits 3 pitland repair data.cue same.cue
    cmp same.bin data.bin
}

# A sheet's wrong mode or size is corrected. These are the tracks that leave no one reading.
test_wrong_mode_or_size() {
    make-disc xa mode2:128
    make-disc plain mode1:128
    sectors plain.bin 0 1 | poke xa.bin 0
    sed -i s/MODE2/MODE1/ xa.cue
    exits 0 pitland verify --json xa.cue
    same "$(findings)" 'oddity other-mode 1+127'
    exits 3 pitland cue xa.cue out --trim-data-tracks
    make-disc first mode2:1
    poke plain.bin 0 <first.bin
    sed -i s/MODE1/MODE2/ plain.cue
    exits 3 pitland cue plain.cue out --trim-data-tracks --force
    says err 'LBA 1-127: the sectors are of another mode'
    sed -i s,MODE2/2352,MODE1/2048, plain.cue
    chdman createcd -c cdzl -i plain.cue -o plain.chd 2>/dev/null
    exits 3 pitland iso plain.chd
    says err 'they are raw ones of 2352'

    make_game 2
    truncate -s $((124 * 2352)) good.bin
    sed -i s/MODE2/MODE1/ good.cue
    printf '\0\0\x20\0\0\0\x20\0' | poke good.bin $((120 * 2352 + 16))
    zeros good.bin $((121 * 2352 - 4)) 4
    pitland verify good.cue
    pitland extract good.cue -C got
    same "$(wc -c <got/B.DAT)" $((50 * 2336))
}

test_checksums_over_the_whole() {
    local image
    make_game 1
    pitland ecm good.bin rotten.bin.ecm
    printf x | poke rotten.bin.ecm 220000
    pitland chd good.cue rotten
    { printf %020d 0 && head -c 20 /dev/zero; } | poke rotten.chd 64
    for image in rotten.{bin.ecm,chd}; do
        pitland info "$image"
        fails_with 'the salvage option reads on' pitland ls "$image"
        exits 1 pitland extract "$image" A.DAT -C got --force
        exits 3 pitland extract "$image" A.DAT -C got --force --salvage
        exits 1 pitland inject "$image" new.cue N=good.cue
        exits 3 pitland verify "$image" --salvage --json
        same "$(jq -r .result out)" damaged
    done

    make-disc disc 'audio:300 audio:300 audio:300'
    pitland cue disc.cue split --merge-tracks=false --audio-file-format=flac
    printf x | poke 'split (Track 2).flac' 30
    fails_with 'does not match its MD5' pitland cue split.cue out
    pitland cue split.cue out --track-numbers=1
    pitland ecm disc.bin
    rm disc.bin
    printf x | poke disc.bin.ecm 2000000
    exits 1 launch odisrc device=disc.cue ! odidemux track=1 ! fakesink
    says err 'the file is corrupt'
}

test_sound_file_shorter_than_its_header() {
    local format
    make-disc disc audio:100
    pitland cue disc.cue cut --audio-file-format=wav
    cp cut.wav piped.wav
    truncate -s $((44 + 60 * 2352)) cut.wav
    exits 3 pitland odi cut.cue
    says err 'LBA 60-99: unreadable'
    pitland repair cut.cue whole.cue --from disc.cue
    cmp whole.bin disc.bin
    printf '\0\xf0\xff\x7f' | poke piped.wav 40
    pitland verify piped.wav

    { head -c 36 cut.wav; printf 'LIST\xb9\x0b\0\0INFO'; head -c 2998 /dev/zero; tail -c +37 cut.wav; } >tagged.wav
    exits 3 pitland verify tagged.wav
    pitland cue disc.cue packed --audio-file-format=flac
    for format in rf64 wave64 aiff; do
        flac -sdf --force-$format-format -o sound packed.flac
        sed s/packed.flac/sound/ packed.cue >sound.cue
        pitland verify sound.cue
        truncate -s -9408 sound
        exits 3 pitland odi sound.cue --force
        says err 'LBA 96-99: unreadable'
    done
    { printf 'ID3\3\0\0\0\0\1\0'; head -c 128 /dev/zero; cat packed.flac; } >sound
    pitland verify sound.cue
    printf x | poke sound $((138 + 30))
    fails_with 'does not match its MD5' pitland verify sound.cue
}

run_tests
