#!/usr/bin/env bash
# pitland ls, extract and inject, judged by genisoimage, isoinfo and xorriso.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

make_tree() {
    mkdir -p tree/{data/deep,empty}
    seq 3000 >tree/data/script.txt
    seq 5000 >'tree/data/deep/Ünï cödé.dat'
    seq 100 >tree/readme
    touch -d '2001-02-03 04:05:06 UTC' tree/zero
}

# make_disc [GENISOIMAGE OPTION...]
make_disc() {
    genisoimage -quiet -input-charset utf-8 "$@" -o disc.iso tree
    make-disc --frame <disc.iso >disc.bin
    printf 'FILE "disc.bin" BINARY\nTRACK 01 MODE1/2352\nINDEX 01 00:00:00\n' >disc.cue
}

# agrees IMAGE: xorriso finds the folder "tree" in each of its trees, and every sector is sound.
agrees() {
    local rock
    pitland verify --no-hashes "$1"
    pitland iso "$1" check.iso --force
    for rock in ecma119 norock; do
        rm -rf got
        xorriso -report_about SORRY -read_fs "${rock/ecma119/any}" -osirrox on -indev check.iso -extract / got
        chmod -R u+w got
        diff -r got tree
    done
    same "$(isoinfo -l -i check.iso | awk '/^-/ { print $5 }' | sort)" "$(find tree -type f -printf '%s\n' | sort)"
    same "$(isoinfo -p -i check.iso | awk 'NR > 1 { print $3 }' | while read -r hex; do echo $((16#$hex)); done | sort)" \
        "$(isoinfo -l -i check.iso | tr -d '[' | awk '$NF == "." { print $9 }' | sort)"
}

lba_of() {
    pitland ls --json "$1" "$2" | jq '.files[0].lba'
}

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

test_replacing_in_place() {
    local lba
    make_tree
    make_disc -R -J
    lba=$(lba_of disc.cue data/script.txt)
    printf changed | poke tree/data/script.txt 5000
    pitland inject disc.cue new.cue /data/script.txt=tree/data/script.txt
    same "$({ cmp -l disc.bin new.bin || true; } | awk '{ print int(($1 - 1) / 2352) }' | uniq)" $((lba + 2))
    seq 10 >tree/data/script.txt
    pitland inject disc.cue short.odi DATA/SCRIPT.TXT=tree/data/script.txt
    agrees short.odi
}

test_growing_and_adding() {
    local number pairs=()
    make_tree
    make_disc -R -J
    seq 9000 >tree/data/script.txt
    seq 7 >tree/zero
    seq 99999 >'tree/data/deep/A new file.text'
    # Enough to overflow both folders.
    for number in {1..45}; do
        echo "$number" | tee "tree/number $number with a long name" >"tree/data/number $number with a long name"
    done
    for number in tree/{zero,data/script.txt,data/deep/A*,number*,data/number*}; do
        pairs+=("${number#tree/}=$number")
    done
    exits 0 pitland inject disc.cue new.cue "${pairs[@]}"
    says out 'The last track grew'
    agrees new.cue
    same "$(isoinfo -d -i check.iso | awk '/Volume size/ { print $4 * 2352 }')" "$(wc -c <new.bin)"
}

test_shared_extents() {
    make_tree
    ln tree/data/script.txt tree/twin.txt
    make_disc -R -J -cache-inodes
    rm tree/twin.txt
    echo other >tree/twin.txt
    pitland inject disc.cue new.cue twin.txt=tree/twin.txt
    agrees new.cue
}

test_refusals() {
    make_tree
    make_disc -R -J
    make-disc audio audio:200
    printf 'FILE "audio.bin" BINARY\nTRACK 02 AUDIO\nINDEX 01 00:00:00\n' >>disc.cue
    head -c 20000 /dev/urandom >big
    fails_with 'big is 5664 bytes too large' pitland inject disc.cue new.cue data/script.txt=big
    fails_with 'there can be no file' pitland inject disc.cue new.cue readme/x=big
    fails_with 'is a folder' pitland inject disc.cue new.cue data=big
    fails_with 'is part of the source' pitland inject disc.cue disc.cue readme=tree/readme --force
    exits 2 pitland inject disc.cue new.cue readme
    [[ ! -e new.bin ]]
}

test_mode_2() {
    local lba
    make_tree
    genisoimage -quiet -input-charset utf-8 -XA -R -J -o disc.iso tree
    printf 'FILE "disc.iso" BINARY\nTRACK 01 MODE2/2048\nINDEX 01 00:00:00\n' >cooked.cue
    pitland cue cooked.cue disc
    seq 2000 >tree/added.txt
    pitland inject disc.cue new.cue added.txt=tree/added.txt
    agrees new.cue
    lba=$(lba_of new.cue added.txt)
    same "$(sectors new.bin $((lba + 4)) 1 | od -An -tx1 -j15 -N9)" ' 02 00 00 89 00 00 00 89 00'

    # A Form 2 sector without an EDC.
    printf '\0\0\x20\0\0\0\x20\0' | poke new.bin $((lba * 2352 + 16))
    head -c 4 /dev/zero | poke new.bin $((lba * 2352 + 2348))
    exits 0 pitland extract new.cue added.txt -C raw
    same "$(wc -c <raw/added.txt)" $((5 * 2336))
    fails_with 'has Form 2 sectors' pitland inject new.cue no.cue added.txt=tree/readme
}

run_tests
