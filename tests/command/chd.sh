#!/usr/bin/env bash
# pitland chd, with chdman as the judge.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"
# shellcheck source=../support/chds.sh
source "$(dirname "$0")/../support/chds.sh"

layout='mode1:101 audio:150+50 audio:10+33'

# agrees_with_chdman SOURCE: each side reads the other's file, and both files are one disc to MAME.
agrees_with_chdman() {
    pitland chd "$1" ours --force
    chdman createcd -f -i "$1" -o theirs.chd
    diff <(hashes ours.chd) <(hashes theirs.chd)
    is_sound_to_chdman ours.chd
    chdman extractcd -f -i ours.chd -o ours.cue -ob ours.bin
    chdman extractcd -f -i theirs.chd -o theirs.cue -ob theirs.bin
    cmp ours.bin theirs.bin
    make-disc --dump "$1" >expected
    make-disc --dump ours.chd | cmp - expected
    make-disc --dump theirs.chd | cmp - expected
    # Our annex takes a few hundred bytes.
    (($(wc -c <ours.chd) <= $(wc -c <theirs.chd) * 101 / 100 + 500))
    pitland chd theirs.chd again --force --codecs=cdzl
    diff <(hashes again.chd) <(hashes theirs.chd)
}

# be FILE OFFSET WIDTH
be() {
    echo $((16#$(od -An -tx1 -j "$2" -N "$3" "$1" | tr -d ' \n')))
}

test_samples() {
    local source
    need_samples
    for source in cd/{mixed,xa,by-overdrive/c}.cue libcdio/joliet.iso; do
        agrees_with_chdman "$samples/$source"
    done
    pitland chd "$samples/cd/mixed.cue" ours --force
    for source in mixed.{odi,bin.ecm}; do
        pitland chd "$samples/cd/$source" --force
        diff <(hashes mixed.chd) <(hashes ours.chd)
    done
}

test_redump_layout_and_copies_of_hunks() {
    make-disc disc 'mode2:83 audio:150+64'
    { sectors disc.bin 233 64 && head -c $((2352 * 2400)) /dev/zero && sectors disc.bin 233 64; } >repeats.bin
    pitland cue disc.cue game --merge-tracks=false
    printf 'FILE "repeats.bin" BINARY\n TRACK 03 AUDIO\n INDEX 01 00:00:00\n' >>game.cue
    agrees_with_chdman game.cue
    has_no_annex ours.chd
    chdman info -v -i ours.chd | grep -E '30[0-9] .*Copy from self'
}

test_every_track_type_and_gap() {
    local number=0 type gap
    make-disc disc mode2:40
    make-disc music audio:40
    pitland cue disc.cue trimmed --trim-data-tracks
    for type in MODE1/2048 MODE2/2336 MODE2/2048 MODE2/2324 AUDIO; do
        case $type in
        AUDIO) sectors music.bin 0 21 ;;
        */2336) head -c $((21 * 2336)) trimmed.bin ;;
        *) head -c $((21 * ${type#*/})) disc.bin ;;
        esac >part
        for gap in 'INDEX 00 00:00:00\n INDEX 01 00:00:05' 'PREGAP 00:02:00\n INDEX 01 00:00:00' \
            'INDEX 01 00:00:00\n POSTGAP 00:00:07'; do
            number=$((number + 1))
            cp part $number.bin
            printf 'FILE "%d.bin" BINARY\n TRACK %02d %s\n %b\n' $number $number "$type" "$gap" >>types.cue
        done
    done
    agrees_with_chdman types.cue
    diff <(pitland info types.cue | tail -n +2) <(pitland info theirs.chd | tail -n +2)
}

test_any_hunk_size_and_codec() {
    local options
    make-disc disc "$layout"
    for options in '-hs 2448' '-hs 7344' '-hs 66096' '-hs 1047744' -c\ {none,cdlz,cdzl,cdfl,zlib,lzma,flac,huff}; do
        # shellcheck disable=SC2086 # an option and its value
        chdman createcd -f -i disc.cue -o disc.chd $options
        exits 0 pitland cue disc.chd back --force
        cmp back.bin disc.bin
        # Only a reader that has hashed all of it can tell that this is wrong.
        [[ $options != -hs* ]] || { spoil_data_sha1 disc.chd && fails_with 'data does not match its SHA-1' pitland cue disc.chd bad; }
    done
}

# Gives the file a wrong data SHA-1, and a zero overall SHA-1, which stands for none.
spoil_data_sha1() {
    { printf %020d 0 && head -c 20 /dev/zero; } | poke "$1" 64
}

test_all_that_chdman_loses() {
    make-disc disc 'catalog=4006381333931 first=3 audio:33+100,index=40,isrc=USABC1234567,title=Étude,pre | mode2:60'
    sed -i '1i REM DATE 1999' disc.cue
    pitland cue disc.cue expected/disc
    exits 0 pitland chd disc.cue
    same "$(cat err)" ''
    same "$(hashes disc.chd | grep -o "Tag='....'" | sort -u)" "Tag='CHT2'"
    is_sound_to_chdman disc.chd
    chdman copy -i disc.chd -o copy.chd -c cdzl -hs 4896
    has_no_annex copy.chd
    make-disc --dump copy.chd | cmp - disc.bin
    pitland cue disc.chd back/disc
    diff -r back expected
    # The annex is found by the map, whatever is appended.
    cp disc.chd longer.chd
    printf more >>longer.chd
    pitland cue longer.chd longer/disc
    diff -r longer expected
    printf X | poke disc.chd "$(grep -abo PITLAND disc.chd | tail -n 1 | cut -d: -f1)"
    fails_with "Pitland's own data at byte" pitland info disc.chd
}

test_sessions_that_chdman_joined() {
    make-disc disc 'audio:100 | mode2:60'
    agrees_with_chdman disc.cue
    exits 0 pitland verify theirs.chd
    same "$(pitland info theirs.chd --json | jq -c '[.tracks[].start]')" '[0,11500]'
}

test_subchannel() {
    make-disc disc 'audio:100,isrc=USABC1234567,index=50'
    pitland ccd disc.cue
    echo graphics | poke disc.sub $((96 * 20 + 30))
    exits 0 pitland chd disc.ccd hidden
    says err 'LBA 20: other programs find the R to W subchannels only with the subcode option'
    exits 0 pitland chd disc.ccd open --subcode
    same "$(cat err)" ''
    chdman extractcd -i open.chd -o open.toc -ob open.raw
    says open.toc 'AUDIO RW_RAW'
    chdman createcd -i open.toc -o theirs.chd
    diff <(hashes open.chd) <(hashes theirs.chd)
    for name in hidden open theirs; do
        pitland ccd $name.chd back --force
        cmp back.img disc.img
        cmp back.sub disc.sub
        cmp back.ccd disc.ccd
    done
}

test_zstd() {
    make-disc disc "$layout"
    pitland chd disc.cue --codecs=cdzs,cdfl
    make-disc --dump disc.chd | cmp - disc.bin
    # This chdman has no zstd, so zstd itself reads the first hunk.
    dd if=disc.chd bs=1 skip=127 count="$(be disc.chd 125 2)" status=none | zstd -dc >hunk
    cmp -i 12 -n 2064 hunk disc.bin
    exits 2 pitland chd disc.cue other --codecs=cdlz,lzma
    says err 'cdlz, cdzl, cdfl and cdzs'
}

test_refusals() {
    make-disc disc "$layout"
    chdman createcd -c cdzl -i disc.cue -o disc.chd
    head -c 65536 disc.bin >raw
    chdman createhd -i raw -o hd.chd -chs 2,4,16
    fails_with 'holds a hard disk' pitland info hd.chd
    chdman createraw -i raw -o raw.chd -hs 4096 -us 512
    fails_with 'holds raw data' pitland info raw.chd
    head -c 100000 disc.chd >short.chd
    fails_with 'the file is truncated' pitland info short.chd
    printf '\2' | poke disc.chd 15
    fails_with 'version 2' pitland info disc.chd
}

test_damage() {
    make-disc disc "$layout"
    pitland chd disc.cue
    cp disc.chd rotten.chd
    printf rot | poke rotten.chd 20000
    exits 3 pitland verify rotten.chd
    says out 'LBA 11: track 1'
    exits 3 pitland cue rotten.chd
    says err 'LBA 11: the hunk at byte'
    cmp <(sectors rotten.bin 16 400) <(sectors disc.bin 16 400)
    pitland repair rotten.chd mended.chd --from disc.cue
    diff <(hashes mended.chd) <(hashes disc.chd)

    printf x | poke disc.chd 90
    fails_with 'do not match their SHA-1; the salvage option' pitland cue disc.chd back
    spoil_data_sha1 disc.chd
    exits 3 pitland cue disc.chd back --salvage
    says err 'the data does not match its SHA-1'
}

test_marks_of_damage_are_kept() {
    need_samples
    exits 3 pitland chd "$samples/cd/damaged.odi" --json
    jq .ranges out >expected
    exits 3 pitland odi damaged.chd --json
    jq .ranges out | cmp - expected
}

test_pipelines() {
    make-disc 'Game (USA)' "$layout"
    pitland ecm 'Game (USA).bin'
    mv 'Game (USA).bin' expected
    pitland chd 'Game (USA).bin.ecm'
    launch odisrc device='"Game (USA).chd"' ! queue ! discsink location=game.chd codecs=cdfl,cdzl
    launch playbin uri="odi://$PWD/game.chd" audio-sink='filesink location=sound sync=false'
    cmp sound <(sectors expected 251 93)
}

run_tests
