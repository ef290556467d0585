#!/usr/bin/env bash
# Other people's tools read what we write.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

make_source() {
    make-disc source "$1"
    pitland odi source.cue
}

rich='catalog=4006381333931 mode1:300 audio:150+300,isrc=USABC1234567,title=Second,dcp audio:75+300,title=Third'

test_cd_info() {
    make_source "$rich"
    pitland cue source.odi disc
    cd-info --no-device-info --no-cddb --cue-file disc.cue >report
    says report '2: 00:08:00  000450 audio'
    says report '3: 00:13:00  000825 audio'
    says report 'Media Catalog Number (MCN): 4006381333931'
    says report 'TITLE: Third'
}

test_cueprint() {
    make_source "$rich"
    pitland cue source.odi disc
    same "$(cueprint -d '%N' disc.cue | head -c1) $(cueprint -n 2 -t '%t %i' disc.cue)" '3 Second USABC1234567'
    same "$(cuebreakpoints disc.cue | paste -sd' ')" '0:06.00 0:11.00'
}

test_bchunk() {
    make_source "$rich"
    pitland cue source.odi disc
    pitland iso source.odi
    bchunk disc.bin disc.cue track
    cmp -n $((300 * 2048)) track01.iso source.01.iso
    cmp track03.cdr <(sectors source.bin 825 300)
}

test_chdman() {
    local merge
    make_source "$rich"
    for merge in true false; do
        pitland cue source.odi disc --merge-tracks=$merge --force
        chdman createcd -f -c cdzl -i disc.cue -o disc.chd
        chdman extractcd -f -i disc.chd -o back.cue -ob back.bin
        cmp back.bin source.bin
    done
}

make_data_disc() {
    mkdir content
    seq 50000 >content/numbers.txt
    genisoimage -quiet -o source.iso content
}

test_mdf2iso() {
    local save
    make_data_disc
    for save in true false; do
        pitland mds source.iso $save --save-subchannels=$save
        mdf2iso $save.mdf $save.iso >/dev/null
        cmp $save.iso source.iso
    done
}

test_ccd2iso() {
    make_data_disc
    pitland ccd source.iso
    ccd2iso source.img back.iso >/dev/null
    cmp back.iso source.iso
}

run_tests
