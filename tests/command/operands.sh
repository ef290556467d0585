#!/usr/bin/env bash
# Several inputs, and what --force does to a file that exists.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

test_two_sheets() {
    local task
    make-disc one mode1:30
    make-disc two audio:30 2
    for task in odi mds ccd chd; do
        pitland $task ./*.cue
        make-disc --dump one.$task | cmp - one.bin
        make-disc --dump two.$task | cmp - two.bin
    done
    pitland chd one.cue two.cue --path all/ --subcode
    same "$(cd all && files)" 'one.chd two.chd'
    says all/two.chd RW_RAW
    exits 2 pitland chd one.cue two.cue --map map.svg
}

test_source_and_target() {
    make-disc one mode1:30
    make-disc two mode1:30 2
    pitland chd two.cue
    pitland chd one.cue two.chd --force
    make-disc --dump two.chd | cmp - one.bin
    echo text >notes
    pitland chd one.cue notes
    pitland cue one.cue two.cue --force
    cmp one.bin two.bin
    mkdir tree
    genisoimage -quiet -o old.img tree
    cp old.img first.img
    pitland iso first.img old.img --force
    cmp old.iso old.img
    : >reserved.bin
    pitland iso one.cue reserved.bin --force
    pitland iso one.cue old.img --force
    cmp reserved.bin old.img
    same "$(wc -c <old.img)" $((30 * 2048))
    [[ -e notes.chd && ! -e one.chd && ! -e one.iso ]]
}

test_no_input_is_lost() {
    make-disc one mode1:30
    make-disc two mode1:30 2
    cp two.bin expected
    # An image that does not open is an input all the same, and the others go on.
    echo x >broken.bin
    exits 1 pitland iso one.bin broken.bin --force
    printf 'FILE "gone" BINARY\n' >broken.txt
    exits 1 pitland iso two.bin broken.txt --force
    [[ -e one.iso && -e two.iso && $(<broken.bin) == x ]]

    mkdir a b
    pitland chd one.cue a/two
    pitland chd two.cue b/two
    mv two.cue sheet.cue
    exits 1 pitland cue a/two.chd b/two.chd sheet.cue --force
    cmp two.bin expected
    printf 'FILE "gone.bin" BINARY\nTRACK 02 AUDIO\nINDEX 01 00:00:00\n' >>sheet.cue
    exits 1 pitland cue a/two.chd b/two.chd sheet.cue --force
    cmp two.bin expected
    exits 1 pitland odi a/two.chd b/two.chd --force
    says err 'two.odi: is one of the inputs, or the result of one'
    make-disc --dump two.odi | cmp - one.bin
}

test_worst_status() {
    make-disc one mode1:30
    make-disc two mode1:30 2
    printf 'x%.0s' {1..999} | poke one.bin 3000
    exits 3 pitland chd one.cue two.cue --quiet
    same "$(grep 'is damaged' err)" 'pitland: warning: one.cue is damaged'
    exits 3 pitland odi one.cue two.cue --json
    same "$(jq '.warnings | length' out | paste -sd' ')" '1 0'
    [[ $(<err) != *'is damaged'* ]]
    exits 1 pitland ccd nothing one.cue two.cue
}

test_folders() {
    make-disc one mode1:30
    make-disc two mode1:30 2
    mkdir folder
    exits 2 pitland odi one.cue two.cue new/
    exits 2 pitland odi folder new
    exits 2 pitland odi one.cue two.cue ./
    exits 0 pitland odi folder one.cue two.cue
    [[ -e one.odi && -e two.odi ]]
}

test_interrupt_ends_the_batch() {
    local name
    for name in a b c; do make-disc $name audio:300; done
    PITLAND_FAIL=interrupt:0 fails_with interrupted preloading failingdisk pitland ecm ./*.bin
    [[ ! -e b.bin.ecm && ! -e c.bin.ecm ]]
    # An input that has failed, here with EIO, needs no second error.
    PITLAND_FAIL=interrupt:0 PITLAND_REFUSE=fsync=5 fails_with 'pitland: ' \
        preloading failingdisk pitland ecm ./*.bin --force
}

test_last_operand_that_cannot_be_read() {
    echo one >a
    echo two >b
    # 13 is EACCES.
    PITLAND_REFUSE=open:b=13 fails_with 'b: cannot open' preloading failingdisk pitland ecm a b --force
    same "$(files) $(<b)" 'a a.ecm b two'
    # Nothing shows that this one is an ECM file, which could be the target.
    pitland ecm b packed
    cp packed expected
    PITLAND_REFUSE=pread=5 exits 1 preloading failingdisk pitland ecm a packed --force 2>err
    says err 'packed: cannot read'
    cmp packed expected
}

test_filters() {
    printf 'n\n1\n' >a.csv
    printf 'n\n2\n' >b.csv
    pitland ecm ./*.csv --force
    rm ./*.csv
    mv b.csv.ecm b.csv.packed
    pitland unecm a.csv.ecm b.csv.packed --force
    mv b.csv.packed.unecm b.csv
    pitland odb from-csv ./*.csv --force
    pitland odb to-csv ./*.odb --json-lines --force
    same "$(cat {a,b}.jsonl | jq .n | paste -sd' ')" '1 2'
    cmp <(pitland ecm - - <a.csv) a.csv.ecm
    echo old >piped
    pitland ecm - piped --force <a.csv
    cmp piped a.csv.ecm
    : >reserved
    pitland ecm a.csv reserved --force
    cmp reserved a.csv.ecm
    exits 1 pitland ecm a.csv b.csv a.csv.ecm --force
    says err 'a.csv.ecm: is one of the inputs'
    exits 2 pitland ecm a.csv - b.csv
}

test_force_is_like_cp() {
    make-disc one mode1:30
    make-disc two audio:30 2
    pitland cue one.cue store/disc
    chmod 640 store/disc.cue
    chmod 400 store/disc.bin
    ln -s store/disc.{cue,bin} .
    fails_with 'already exists' pitland cue two.cue disc
    pitland cue two.cue disc --force
    [[ -L disc.cue && -L disc.bin ]]
    cmp store/disc.bin two.bin
    same "$(stat -c %a store/* | paste -sd' ')" '400 640'
    ln -s nowhere dangling.chd
    fails_with 'is a link that leads nowhere' pitland chd one.cue dangling.chd --force
    ln -s one.bin trap.chd
    fails_with 'is part of the source' pitland chd one.cue trap.chd --force
}

test_standard_output_is_the_input() {
    make-disc disc mode1:300
    cp disc.bin original
    fails_with 'part of the source' sh -c 'ulimit -f 9000; pitland ecm disc.bin - >>disc.bin'
    fails_with 'part of the source' sh -c 'ulimit -f 9000; pitland ecm - <disc.bin >>disc.bin'
    fails_with 'part of the source' sh -c 'pitland odi disc.cue - 1<>disc.bin'
    cmp disc.bin original
    pitland ecm - </dev/null >/dev/null
}

run_tests
