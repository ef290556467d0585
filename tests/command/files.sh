#!/usr/bin/env bash
# pitland ls and extract, judged by genisoimage, isoinfo and xorriso.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"
# shellcheck source=../support/data_discs.sh
source "$(dirname "$0")/../support/data_discs.sh"

test_every_kind_of_names() {
    local option
    make_tree
    for option in -R -J; do
        make_disc $option
        pitland extract disc.cue -C "got$option"
        diff -r "got$option" tree
        same "$(date -ur "got$option/zero" '+%F %T')" '2001-02-03 04:05:06'
    done
    make_disc
    same "$(pitland ls disc.cue | awk '{ print $NF }' | sed 's|/$||' | sort)" "$(isoinfo -f -i disc.iso | sed 's/\.\?;1//' | sort)"
    pitland extract disc.cue 'data\script.txt;1' -C some
    same "$(cd some && files)" DATA/SCRIPT.TXT
    fails_with 'already exists; --force' pitland extract disc.cue -C some
    fails_with 'the disc has no nothing' pitland extract disc.cue nothing
    make-disc audio audio:200
    fails_with 'has no data track' pitland ls audio.cue
}

test_rock_ridge() {
    make_tree
    mkdir -p tree/1/2/3/4/5/6/7/8/9
    echo deep >"tree/1/2/3/4/5/6/7/8/9/$(printf 'long%.0s' {1..60})"
    chmod +x tree/readme
    ln -s ../readme tree/data/inside
    ln -s ../../secret tree/data/up
    ln -s /etc tree/absolute
    make_disc -R
    exits 3 pitland extract disc.cue -C got
    same "$(grep -c 'outside the disc, and is left out' err)" 2
    rm tree/{absolute,data/up}
    rmdir got/rr_moved
    diff -r --no-dereference got tree
    [[ -x got/readme && ! -x got/zero ]]

    mkdir trap elsewhere
    ln -s ../elsewhere trap/data
    fails_with 'nothing is written through one' pitland extract disc.cue -C trap --force
    same "$(ls elsewhere)" ''
}

test_bad_folders() {
    local at
    mkdir -p tree/AAAAAAAA
    echo x >tree/BBBBBBBB
    genisoimage -quiet -o disc.iso tree
    printf '../../ab' | poke disc.iso "$(grep -abo BBBBBBBB disc.iso | cut -d: -f1)"
    exits 0 pitland extract disc.iso -C a/b
    same "$(files)" 'a/b/.._.._ab disc.iso tree/BBBBBBBB'
    # Points the folder at the root.
    at=$(grep -abo AAAAAAAA disc.iso | tail -n 1 | cut -d: -f1)
    dd if=disc.iso bs=1 skip=$((16 * 2048 + 158)) count=8 status=none | poke disc.iso $((at - 31))
    fails_with 'the folder /AAAAAAAA loops' pitland ls disc.iso
    fails_with 'loops' pitland extract disc.iso -C new
}

test_damaged_files() {
    local lba
    make_tree
    make_disc -R
    lba=$(lba_of disc.cue data/script.txt)
    printf xxxx | poke disc.bin $((lba * 2352 + 99))
    exits 0 pitland extract disc.cue -C mended
    diff -r mended tree
    head -c 2000 /dev/zero | poke disc.bin $((lba * 2352 + 99))
    exits 3 pitland extract disc.cue -C broken
    says err "/data/script.txt is damaged at LBA $lba"
}

test_samples() {
    need_samples
    pitland iso "$samples/libcdio/isofs-m1.cue" m1.iso
    xorriso -report_about SORRY -osirrox on -indev m1.iso -extract / theirs
    chmod -R u+w theirs
    pitland extract "$samples/libcdio/isofs-m1.cue" -C ours
    diff -r ours theirs
}

test_later_sessions() {
    local start
    make_tree
    make-disc disc 'audio:300 | mode1:300'
    start=$(pitland info --json disc.cue | jq '.tracks[1].start')
    # As it should be made, and as if it stood at the disc's start.
    for start in "$start" 0; do
        genisoimage -quiet -input-charset utf-8 -R -C "0,$start" -o data.iso tree
        head -c $((300 * 2352)) disc.bin >audio.bin
        printf '%s\n' 'REM SESSION 01' 'FILE "audio.bin" BINARY' 'TRACK 01 AUDIO' 'INDEX 01 00:00:00' \
            'REM SESSION 02' 'FILE "data.iso" BINARY' 'TRACK 02 MODE1/2048' 'INDEX 01 00:00:00' >two.cue
        pitland extract two.cue -C "got$start"
        diff -r "got$start" tree
    done
    fails_with 'was made for LBA 0' pitland inject two.cue new.cue readme=tree/readme
}

test_zisofs() {
    local size
    make_tree
    { seq 30000; head -c 300000 /dev/zero; noise 1 70000; head -c 140000 /dev/zero; } >tree/big
    for size in 32k 128k; do
        xorriso -report_about SORRY -outdev $size.iso -zisofs block_size=$size -map tree / -set_filter_r --zisofs / --
        (($(wc -c <$size.iso) < 900000))
        pitland extract $size.iso -C $size
        diff -r $size tree
    done
    same "$(pitland ls --json 32k.iso big | jq '.files[0].size')" "$(wc -c <tree/big)"
    printf rot | poke 32k.iso $(($(lba_of 32k.iso big) * 2048 + 1000))
    exits 3 pitland extract 32k.iso big -C rotten
    says err 'has packed blocks that are corrupt'
    cmp -i 32768 rotten/big tree/big
    printf rot | poke 32k.iso $(($(lba_of 32k.iso big) * 2048))
    exits 3 pitland extract 32k.iso big -C unknown
    says err 'is packed in an unknown way'
}

test_scattered_files() {
    local first second at
    make_game 1
    first=$(record_of good.iso A.DAT) second=$(record_of good.iso B.DAT)
    cp good.iso joined.iso
    printf '\x80' | poke joined.iso $((first + 25))
    fails_with 'lacks the last extent of /A.DAT' pitland ls joined.iso
    printf A | poke joined.iso $((second + 33))
    pitland extract joined.iso -C joined
    cmp joined/A.DAT <(cat game/{A,B}.DAT)
    cmp joined/A.DAT <(isoinfo -i joined.iso -x '/A.DAT;1')
    fails_with 'has several extents' pitland inject joined.iso new.iso A.DAT=game/A.DAT

    # Two sectors of it, and then three of others.
    cp good.iso woven.iso
    both 9000 | poke woven.iso $((first + 10))
    printf '\2\3' | poke woven.iso $((first + 26))
    pitland extract woven.iso A.DAT -C woven
    for at in 0 5 10; do dd if=game/A.DAT bs=2048 skip=$at count=2 status=none; done >expected
    truncate -s 9000 expected
    cmp woven/A.DAT expected
}

test_files_of_one_tree_alone() {
    make_tree
    make_disc -J -hide-joliet readme
    pitland extract disc.cue -C got
    cmp got/README tree/readme
}

test_wiped_folder() {
    make_tree
    make_disc -R
    zeros disc.iso $(($(pitland ls --json disc.iso | jq '.files[] | select(.path == "/data/deep/").lba') * 2048)) 2048
    fails_with 'the folder /data/deep has a corrupt record' pitland extract disc.iso -C got
    exits 3 pitland extract disc.iso -C got --salvage
    cmp got/readme tree/readme
    fails_with 'repair it first' pitland inject disc.iso new.iso readme=tree/readme --salvage
}

test_force_replaces_a_link() {
    make_tree
    make_disc -R
    mkdir got
    echo precious >elsewhere
    ln -s ../elsewhere got/readme
    pitland extract disc.cue readme -C got --force
    same "$(cat elsewhere)" precious
    cmp got/readme tree/readme
}

run_tests
