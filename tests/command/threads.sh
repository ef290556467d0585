#!/usr/bin/env bash
# A little work for each use of threads in the command, for "./dev test --threads".
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

layout='mode1:700 audio:150+700'

test_workers_of_each_format() {
    make-disc disc "$layout"
    pitland odi disc.cue --threads=4
    pitland chd disc.odi
    pitland cue disc.chd back
    cmp back.bin disc.bin
}

test_verifying_several_at_once() {
    make-disc disc "$layout"
    pitland odi disc.cue
    pitland chd disc.cue --codecs=cdfl,cdzl
    pitland verify disc.cue disc.odi disc.chd
    printf rot | poke disc.chd 500000
    pitland repair disc.chd mended.odi --from disc.odi
}

test_failing_with_work_in_flight() {
    local task
    make-disc disc "$layout"
    pitland chd disc.cue --codecs=cdzl
    for task in odi chd cue; do
        fails_with 'File too large' limited pitland $task disc.chd new
    done
}

test_filters() {
    make-disc disc "$layout"
    pitland ecm disc.bin - | pitland unecm - | cmp - disc.bin
    seq 30000 | pitland odb from-csv - | pitland odb to-csv - | tr -d '\r' | cmp - <(seq 30000)
}

run_tests
