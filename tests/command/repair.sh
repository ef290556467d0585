#!/usr/bin/env bash
# pitland repair, which must be right or leave a sector alone.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"
# shellcheck source=../support/data_discs.sh
source "$(dirname "$0")/../support/data_discs.sh"

layout='mode1:300 audio:150+300 audio:10+200'

test_repair() {
    make-disc disc "$layout"
    make-disc one "$layout"
    make-disc two "$layout"
    make-disc other "$layout" 2
    spoil one.bin 10 80
    spoil one.bin 11 4 0
    spoil one.bin 12 9 2300
    spoil one.bin 20 1500
    # Too much for the ECC of either copy alone.
    spoil one.bin 30 170
    head -c 170 /dev/zero | poke two.bin $((30 * 2352 + 100))
    spoil one.bin 40 2000
    spoil two.bin 40 2000 200
    exits 3 pitland repair one.cue alone.cue --json
    same "$(jq -c '[.corrected[], .still_bad[] | [.lba, .count]]' out)" '[[10,3],[20,1],[30,1],[40,1]]'
    cmp <(sectors alone.bin 0 20) <(sectors disc.bin 0 20)
    cmp <(sectors alone.bin 20 999) <(sectors one.bin 20 999)
    exits 3 pitland repair one.cue both.cue --from two.cue
    says out '1 still bad: LBA 40'
    exits 0 pitland repair one.cue all.cue --from two.cue --from disc.cue
    cmp all.bin disc.bin
    fails_with 'other.cue is a different disc' pitland repair one.cue new.cue --from other.cue
    fails_with 'is part of the source' pitland repair one.cue two.cue --from two.cue --force
    exits 2 pitland repair one.cue new.xyz
}

test_repair_distrusts_audio() {
    make-disc disc 'audio:300'
    pitland odi disc.cue --compress=false
    printf x | poke disc.odi $((32 + 2448 * 101 + 500))
    make-disc shifted 'audio:300'
    tail -c +25 disc.bin | poke shifted.bin 0
    make-disc blanked 'audio:300'
    head -c $((16 * 2352)) /dev/zero | poke blanked.bin $((96 * 2352))
    exits 3 pitland repair disc.odi new.odi --from shifted.cue --from blanked.cue
    says err 'the audio of shifted.cue differs'
    says out '16 still bad'
}

test_bad_q() {
    make-disc disc "$layout"
    pitland ccd disc.cue
    cp disc.sub good.sub
    printf '\x40' | poke disc.sub $((50 * 96 + 12))
    printf 'xx' | poke disc.sub $((60 * 96 + 15))
    exits 3 pitland verify --json disc.ccd
    same "$(findings)" 'damage q 50+1, damage q 60+1'
    exits 3 pitland repair disc.ccd alone.ccd
    says out '1 with Q mended: LBA 50'
    exits 0 pitland repair disc.ccd new.ccd --from disc.cue
    cmp new.sub good.sub
}

test_wiped_sector_is_not_decoded_to_zeros() {
    make_game 2
    copy_disc good bad
    zeros bad.bin $((30 * 2352 + 48)) 4096
    exits 3 pitland repair bad.cue alone.cue
    cmp alone.bin bad.bin
    pitland repair bad.cue both.cue --from good.cue
    cmp both.bin good.bin
}

test_another_revision() {
    local offset
    make_game 1
    # All of a stretch, a sector a little way off, and one byte of the damaged sector itself.
    for offset in $((40 * 2048)):20000 $((51 * 2048)):1 $((39 * 2048)):1 $((45 * 2048 + 1900)):1; do
        cp good.iso other.iso
        noise 9 "${offset#*:}" | poke other.iso "${offset%:*}"
        frame other.iso 1 other
        copy_disc good bad
        spoil bad.bin 45 1500
        exits 3 pitland repair bad.cue new.cue --from other.iso --force
        says err 'the data of other.iso differs around LBA 45'
        cmp new.bin bad.bin
    done
    # Its own ECC knows better than the last of those.
    copy_disc good bad
    spoil bad.bin 45 3
    pitland repair bad.cue new.cue --from other.cue --force
    cmp new.bin good.bin
}

test_other_music_in_one_track() {
    make-disc disc "$(printf 'audio:32 %.0s' {1..12})"
    make-disc other audio:400 2
    copy_disc disc copy
    sectors other.bin 0 32 | poke copy.bin $((64 * 2352))
    pitland odi disc.cue --compress=false
    printf x | poke disc.odi $((32 + 2448 * 71 + 500))
    printf x | poke disc.odi $((32 + 2448 * 201 + 500))
    exits 3 pitland repair disc.odi new.odi --from copy.cue
    says out '16 mended from another copy: LBA 192-207'
    says out '16 still bad: LBA 64-79'
    # With all of the track lost, nothing shows whether the copy's is the same.
    printf x | poke disc.odi $((32 + 2448 * 91 + 500))
    exits 3 pitland repair disc.odi new.odi --from copy.cue --force
    says out '32 still bad: LBA 64-95'
}

test_checks_of_our_own_prove_nothing() {
    make_game 1
    head -c $((123 * 2048 + 1500)) good.iso >cut.iso
    exits 3 pitland repair cut.iso alone.cue
    exits 3 pitland verify alone.cue
    exits 3 pitland extract cut.iso -C got
    says err '/B.DAT is damaged at LBA 123'
    exits 3 pitland chd cut.iso
    exits 3 pitland cue cut.chd back
    exits 3 pitland verify back.cue
    pitland repair cut.chd whole.iso --from good.iso
    cmp whole.iso good.iso
}

test_empty_sectors_of_an_iso() {
    make_game 1
    copy_disc good bad
    spoil bad.bin 45 2300 20
    cp good.iso blanked.iso
    zeros blanked.iso $((45 * 2048)) 2048
    exits 3 pitland repair bad.cue new.cue --from blanked.iso
    # Its subheaders would be made up.
    frame good.iso 2 xa
    spoil xa.bin 45 2300 20
    printf 'FILE "good.iso" BINARY\nTRACK 01 MODE2/2048\nINDEX 01 00:00:00\n' >cooked.cue
    exits 3 pitland repair xa.cue new.cue --from cooked.cue --force
}

test_cut_track_before_others() {
    local size
    make_game 1
    make-disc music 'audio:200 audio:100'
    cat good.bin music.bin >whole.bin
    printf '%s\n' 'FILE "whole.bin" BINARY' 'TRACK 01 MODE1/2352' 'INDEX 01 00:00:00' 'TRACK 02 AUDIO' 'INDEX 00 00:03:49' \
        'INDEX 01 00:05:49' 'TRACK 03 AUDIO' 'INDEX 01 00:06:24' >whole.cue
    for size in 1:$((100 * 2352)) 1:$((200 * 2352 - 9)) 2:$((170 * 2352 + 5)); do
        pitland cue whole.cue split --merge-tracks=false --force
        truncate -s "${size#*:}" "split (Track ${size%:*}).bin"
        exits 3 pitland repair split.cue new.ccd --force
        pitland repair split.cue new.ccd --from whole.cue --force
        cmp new.img whole.bin
        pitland ccd whole.cue --force
        cmp new.sub whole.sub
    done
}

test_longer_copy_of_an_image_that_is_not_cut() {
    make-disc disc 'mode1:50 audio:150+200'
    copy_disc disc long
    noise 1 $((20 * 2352)) >>long.bin
    pitland odi disc.cue --compress=false
    printf x | poke disc.odi $((32 + 2448 * 400 + 500))
    pitland repair disc.odi new.cue --from long.cue
    cmp new.bin disc.bin
    exits 3 with_drive 'disc=mode1:50 audio:150+200;concealed=398,2,30' pitland odi /dev/null read
    pitland repair read.odi new.cue --from long.cue --force
    cmp new.bin disc.bin
}

test_copy_that_fails_its_checksum() {
    make_game 1
    pitland ecm good.bin rotten.bin.ecm
    printf x | poke rotten.bin.ecm 220000
    copy_disc good bad
    spoil bad.bin 30 1500
    fails_with 'rotten.bin.ecm: the file is corrupt' pitland repair bad.cue new.cue --from rotten.bin.ecm
    exits 3 pitland repair bad.cue new.cue --from rotten.bin.ecm --salvage
}

run_tests
