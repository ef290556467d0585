#!/usr/bin/env bash
# pitland ecm and unecm, and ECM-packed images.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

layout='mode1:150 audio:150+100'

test_names_and_pipes() {
    make-disc disc "$layout"
    cp disc.bin original
    exits 0 pitland ecm disc.bin
    same "$(cat out err)" ''
    fails_with 'disc.bin: already exists' pitland unecm disc.bin.ecm
    rm disc.bin
    pitland unecm disc.bin.ecm
    cmp disc.bin original
    pitland ecm - <disc.bin | tee piped | pitland unecm - - | cmp - original
    cmp piped disc.bin.ecm
    pitland ecm - </dev/null | pitland unecm - nothing
    same "$(stat -c %s nothing)" 0
}

test_failures_leave_nothing() {
    make-disc disc "$layout"
    pitland ecm disc.bin
    head -c 300000 disc.bin.ecm >cut.ecm
    fails_with 'cut.ecm: the file is truncated: it has no byte 300000' pitland unecm cut.ecm
    fails_with 'not an ECM file' pitland unecm disc.bin result
    fails_with 'missing: cannot open' pitland ecm missing
    fails_with 'part of the source' pitland ecm disc.bin disc.bin --force
    fails_with 'result: cannot write: File too large' limited pitland unecm disc.bin.ecm result
    same "$(files)" 'cut.ecm disc.bin disc.bin.ecm disc.cue'
}

test_ctrl_c() {
    local status=0
    timeout --preserve-status --signal=INT 1 pitland ecm - result < <(sleep 3) 2>err || status=$?
    same "$status $(files)" '1 '
    says err interrupted
}

test_packed_images_open_in_place() {
    local source file
    make-disc disc "$layout"
    pitland mds disc.cue m
    pitland ccd disc.cue c
    cp disc.bin original
    for file in disc.bin m.mdf c.img; do
        pitland ecm "$file"
        rm "$file"
    done
    for source in disc.cue m.mds c.ccd disc.bin.ecm; do
        pitland cue "$source" back --force
        cmp back.bin original
        diff <(sed 1d back.cue | tr -d '\r') <(sed 1d disc.cue)
    done
}

# Unpacking gives a sector a valid EDC whatever is in it, so only the file's own checksum can tell.
test_flipped_bit_in_a_packed_image() {
    make-disc disc "$layout"
    pitland ecm disc.bin
    rm disc.bin
    printf x | dd of=disc.bin.ecm bs=1 seek=5000 conv=notrunc status=none
    fails_with 'disc.bin.ecm: the file is corrupt' pitland odi disc.cue
}

test_closed_descriptors() {
    make-disc disc "$layout"
    pitland ecm disc.bin
    echo junk >>disc.bin.ecm
    pitland unecm disc.bin.ecm result <&- 2>&-
    cmp result disc.bin
    printf x | poke disc.bin 5000
    exits 3 pitland odi disc.cue open
    exits 3 sh -c 'pitland odi disc.cue closed 2>&-'
    cmp open.odi closed.odi
    fails_with 'standard input: cannot read' sh -c 'pitland ecm - nothing <&-'
    fails_with 'standard output: cannot write' sh -c 'pitland ecm disc.bin - >&-'
}

test_refusal_leaves_standard_input() {
    make-disc disc "$layout"
    touch taken
    { fails_with 'already exists' pitland ecm - taken && pitland ecm - free && cat >rest; } <disc.bin
    pitland unecm free - | cmp - disc.bin
    [[ ! -s rest ]]
}

run_tests
