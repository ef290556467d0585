#!/usr/bin/env bash
# The command, a pipeline and a program on the library write the same bytes, with the same options.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

PATH=$PITLAND_BUILD/docs/examples:$PATH
layout='mode1:300 audio:150+200,title=One audio:75+130,title=Two'

# all_write SOURCE FORMAT [OPTION...]
all_write() {
    local options=("${@:3}")
    rm -rf command pipeline program
    mkdir command pipeline program
    pitland "$2" --quiet "$1" "command/a.$2" "${options[@]/#/--}"
    launch odisrc device="$1" ! discsink location="pipeline/a.$2" "${options[@]}"
    convert-disc "$1" "program/a.$2" "${options[@]}" 2>err
    [[ -n $(ls command) ]]
    diff -r command pipeline
    diff -r command program
}

test_every_format() {
    local source format
    make-disc disc "$layout"
    pitland chd disc.cue
    pitland odi disc.cue
    for source in disc.{cue,chd,odi}; do
        for format in $(pitland --help | awk '/write a disc or an image/ && $1 != "gdi" { print $1 }'); do
            all_write "$source" "$format"
        done
    done
    same "$format" iso
}

test_options_of_formats() {
    make-disc disc "$layout"
    all_write disc.cue odi compress=false
    launch odisrc device=disc.cue ! odimux compress=false ! filesink location=muxed.odi
    cmp muxed.odi command/a.odi
    all_write disc.cue odi threads=3
    launch odisrc device=disc.cue ! odimux ! filesink location=muxed.odi
    cmp muxed.odi command/a.odi
    all_write disc.cue chd codecs=cdzs,cdfl subcode=true
    all_write disc.cue cue merge-tracks=false audio-file-format=flac
    all_write disc.cue cue track-numbers=2:3 audio-file-format=wav
}

test_drive() {
    local drive="disc=$layout;dead=100,2;correction=6"
    exits 3 with_drive "$drive" pitland odi /dev/null a.odi --read-correction=6
    with_drive "$drive" launch odisrc device=/dev/null read-correction=6 ! odimux ! filesink location=b.odi
    exits 3 with_drive "$drive" convert-disc /dev/null c.odi read-correction=6
    says err 'damage: LBA 100-101'
    cmp a.odi b.odi
    cmp a.odi c.odi
}

# Prints the names of the options under a task's headings.
options_of() {
    pitland "$1" --help | grep -oP '^  --\K[a-z0-9-]+'
}

test_both_fronts_offer_each_option() {
    local format
    for format in odi chd cue iso mds ccd; do options_of $format; done | sort -u >of-command
    ASAN_OPTIONS=detect_leaks=0 list-elements pitlanddisc |
        awk '$1 == "property" && ($2 == "odisrc" || $2 == "discsink") { print $3 }' | sort -u >of-elements
    same "$(comm -23 of-command of-elements | paste -sd' ')" 'dat drive dry-run force json m3u map output parent path quiet verify'
    same "$(comm -13 of-command of-elements | paste -sd' ')" 'device format location overwrite parent-chd'
}

test_library_takes_each_option() {
    local name
    for name in odi chd cue iso mds ccd verify repair rip; do options_of $name; done | sort -u >names
    while read -r name; do
        exits 1 convert-disc none.cue a.odi "$name=1"
        sed -n 's/^there is no option //p' err
    done <names >unknown
    same "$(paste -sd' ' unknown)" '"drive" "dry-run" "from" "json" "m3u" "missing" "output" "path" "quiet"'
}

run_tests
