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

# The pregap and the length that an MDS states for each track.
mds_lengths() {
    python3 -c "import struct, sys
mds = open(sys.argv[1], 'rb').read()
entries = [mds[112 + 80 * i:] for i in range(mds[98])]
print(*[struct.unpack_from('<II', mds, struct.unpack_from('<I', e, 12)[0]) for e in entries if e[4] < 100])" "$1"
}

# These are the values with which libmirage 3.3.2 gave back every sector.
test_gaps_for_cdemu() {
    make-disc disc 'audio:225 audio:150+325 audio:75+300'
    head -c $((75 * 2352)) /dev/zero | poke disc.bin $((700 * 2352))
    exits 0 pitland mds disc.cue
    same "$(mds_lengths disc.mds) $(cat err)" '(150, 375) (0, 325) (75, 300) '
    exits 0 pitland mds disc.cue plain --save-subchannels=false
    says err 'that of track 2 becomes the end of track 1'
    make-disc hidden 'audio:33+300'
    exits 0 pitland mds hidden.cue
    says err 'CDemu will play the audio that is hidden before track 1'
    same "$(mds_lengths hidden.mds)" '(150, 333)'
}

test_sessions_for_cdemu() {
    make-disc disc 'audio:20 audio:20 | mode2:20 mode2:150+20'
    pitland cue disc.cue out
    same "$(grep 'FILE\|SESSION' out.cue | tr -d '\r' | paste -sd,)" 'REM SESSION 01,FILE "out.bin" BINARY,REM SESSION 02,FILE "out (Track 3).bin" BINARY,FILE "out (Track 4).bin" BINARY'
    cat out.bin 'out (Track '[34]').bin' | cmp - disc.bin
}

test_cdrdao() {
    make_source "$rich"
    pitland cue source.odi disc
    cdrdao show-toc disc.cue 2>/dev/null | tr -s ' ' >report
    says report 'START 00:06:00( 450)'
    says report 'PREGAP 00:01:00( 75)'
    says report 'END 00:15:00( 1125)'
    says report 'ISRC US ABC 12 34567'
}

test_packet_written_track() {
    local format
    make-disc disc mode1:30
    pitland ccd disc.cue
    sed -i 's/Control=0x04/Control=0x05/' disc.ccd
    for format in odi chd mds; do
        pitland $format disc.ccd
        same "$(pitland info --json disc.$format | jq -c '.tracks[0] | [.pre_emphasis, .incremental]')" '[false,true]'
        pitland ccd disc.$format back --force
        cmp back.ccd disc.ccd
    done
    exits 0 pitland cue disc.ccd out
    says err 'CUE cannot hold the mark that a track was recorded in packets'
    cmp <(sed s/out.bin/disc.bin/ out.cue | tr -d '\r') disc.cue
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
