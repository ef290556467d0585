#!/usr/bin/env bash
# pitland inject, judged by isoinfo and xorriso.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"
# shellcheck source=../support/data_discs.sh
source "$(dirname "$0")/../support/data_discs.sh"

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
    fails_with 'must consist of sectors of 2336 bytes' pitland inject new.cue no.cue added.txt=tree/readme
    head -c 4672 tree/data/script.txt >plain
    fails_with 'must consist of sectors of 2336 bytes' pitland inject new.cue no.cue added.txt=plain
    pitland inject new.cue same.cue added.txt=raw/added.txt
    cmp same.bin new.bin

    # Longer, and edited where an EDC covers it.
    cat raw/added.txt raw/added.txt >longer
    printf edited | poke longer 3000
    pitland inject new.cue longer.cue added.txt=longer
    pitland verify longer.cue
    pitland extract longer.cue added.txt -C again
    same "$(wc -c <again/added.txt)" $((10 * 2336))
    cmp -n $((2336 + 2056)) again/added.txt longer
    cmp -i $((2 * 2336)) again/added.txt longer
}

test_new_folders() {
    local number file pairs=()
    make_tree
    make_disc -R -J
    # Enough for the path tables to need another sector.
    for number in {1..70}; do
        mkdir -p "tree/a folder with a long name, number $number/inside" "tree/data/more $number"
        echo "$number" | tee "tree/a folder with a long name, number $number/inside/file" >"tree/data/more $number/x"
    done
    for file in tree/a*/inside/file tree/data/more*/x; do pairs+=("${file#tree}=$file"); done
    pitland inject disc.cue new.cue "${pairs[@]}"
    agrees new.cue
    # Each row's parent comes before it, in rising order, and is the folder that the tree has.
    isoinfo -p -i check.iso | awk 'NR > 1 { print $2 }' | sort -nc
    same "$(isoinfo -p -i check.iso | awk 'NR > 2 { path[$1 + 0] = path[$2] "/" $4; print path[$1 + 0] "/" }' | sort)" \
        "$(isoinfo -l -i check.iso | sed -n 's/^Directory listing of \(..\+\)/\1/p' | sort)"
}

test_folders_that_lay_too_deep() {
    local deep=1/2/3/4/5/6/7 number file pairs=()
    mkdir -p tree/$deep/8/9
    echo x >tree/$deep/8/9/x
    make_disc -R
    for number in {1..30}; do
        for file in $deep/{,8/}"a file with a long name $number"; do
            echo "$number" >"tree/$file"
            pairs+=("$file=tree/$file")
        done
    done
    pitland inject disc.cue new.iso "${pairs[@]}"
    xorriso -report_about SORRY -osirrox on -indev new.iso -extract /1 got
    chmod -R u+w got
    diff -r got tree/1
}

test_hidden_data_is_not_free() {
    local options
    mkdir tree
    { noise 1 4096; head -c $((1474560 - 4096)) /dev/zero; } >tree/boot.img
    echo x >tree/z
    noise 2 100000 >new
    for options in '-b boot.img -c boot.cat' '-b boot.img -c boot.cat -no-emul-boot -boot-load-size 8' ''; do
        # shellcheck disable=SC2086 # several options
        genisoimage -quiet $options -hide boot.img -hide boot.cat -o disc.iso tree
        pitland inject disc.iso new.iso NEW=new --force
        (($(lba_of new.iso NEW) > $(lba_of disc.iso Z)))
    done
    # Nothing but the catalogue shows that this one is there.
    head -c 1474560 /dev/zero >tree/boot.img
    genisoimage -quiet -b boot.img -c boot.cat -hide boot.img -o disc.iso tree
    pitland inject disc.iso new.iso NEW=new --force
    (($(lba_of new.iso NEW) > $(lba_of disc.iso Z)))

    genisoimage -quiet -b boot.img -c boot.cat -o disc.iso tree
    pitland inject disc.iso new.iso boot.img=new --force
    cat new >>tree/boot.img
    fails_with 'the disc boots from /BOOT.IMG' pitland inject disc.iso no.iso boot.img=tree/boot.img
}

test_names_that_share_an_extent() {
    local short
    mkdir tree
    echo same >tree/settings_english.ini
    ln tree/settings_{english,french}.ini
    ln tree/settings_english.ini 'tree/other name.ini'
    genisoimage -quiet -J -cache-inodes -o disc.iso tree
    echo bonjour >new
    pitland inject disc.iso other.iso 'other name.ini=new'
    same "$(isoinfo -l -i other.iso | awk '$5 == 8 { print $NF }')" 'OTHER_NA.INI;1'
    fails_with 'it may be /OTHER_NA.INI, /SETTI000.INI, /SETTINGS.INI' pitland inject disc.iso no.iso settings_french.ini=new
    for short in SETTI000.INI SETTINGS.INI; do
        pitland inject disc.iso new.iso settings_french.ini=new $short=new --force
        same "$(isoinfo -l -i new.iso | awk '$5 == 8 { print $NF }')" "$short;1"
        same "$(isoinfo -J -l -i new.iso | awk '$5 == 8 { print $NF }')" settings_french.ini
        same "$(isoinfo -i new.iso -x "/$short;1")" bonjour
    done
}

test_packed_file_is_replaced_by_a_plain_one() {
    make_tree
    xorriso -report_about SORRY -outdev disc.iso -joliet on -map tree / -set_filter_r --zisofs / --
    seq 5 4000 >tree/data/script.txt
    pitland inject disc.iso new.iso data/script.txt=tree/data/script.txt
    xorriso -report_about SORRY -osirrox on -indev new.iso -extract /data/script.txt got
    cmp got tree/data/script.txt
}

test_one_tree_with_two_descriptors() {
    make_tree
    genisoimage -quiet -input-charset default -iso-level 4 -R -o disc.iso tree
    mkdir tree/new
    seq 99999 >tree/new/file
    pitland inject disc.iso new.iso new/file=tree/new/file
    xorriso -report_about SORRY -osirrox on -indev new.iso -extract / got
    chmod -R u+w got
    diff -r got tree
    cmp -i $((16 * 2048 + 80)):$((17 * 2048 + 80)) -n 110 new.iso new.iso
}

test_other_sides() {
    make_tree
    genisoimage -quiet -hfs -o mac.iso tree
    xorriso -as mkisofs -quiet -partition_offset 16 -o stick.iso tree
    exits 0 pitland inject mac.iso new.iso readme=tree/zero
    says err 'are not updated'
    exits 0 pitland inject stick.iso new.iso readme=tree/zero --force
    says err 'are not updated'
}

test_more_files_than_descriptors() {
    local number pairs=()
    make_tree
    make_disc -R -J
    for number in {1..300}; do
        echo "$number" >"tree/data/a long name that differs late $number"
        pairs+=("data/a long name that differs late $number=tree/data/a long name that differs late $number")
    done
    (ulimit -n 100 && pitland inject disc.cue new.cue "${pairs[@]}")
    agrees new.cue
}

run_tests
