#!/usr/bin/env bash
# pitland verify.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"
# shellcheck source=../support/data_discs.sh
source "$(dirname "$0")/../support/data_discs.sh"

layout='mode1:300 audio:150+300 audio:10+200'

# make_data_disc [GENISOIMAGE OPTION...]: disc.bin, with 150 unused sectors at its end.
make_data_disc() {
    mkdir -p tree/sub
    seq 20000 >'tree/sub/Long name.txt'
    genisoimage -quiet "$@" -o disc.iso tree
    make-disc --frame <disc.iso >disc.bin
    start=$(pitland ls --json disc.iso | jq '.files[-1].lba')
    unused=$(($(wc -c <disc.iso) / 2048 - 50))
}

rom() {
    printf '<rom name="%s" size="%d" md5="%s" sha1="%s"/>\n' "$1" "$(wc -c <"$1")" \
        "$(md5sum <"$1" | cut -c-32)" "$(sha1sum <"$1" | cut -c-40 | tr a-f A-F)"
}

split_tracks() {
    sectors disc.bin 0 300 >1.bin
    sectors disc.bin 300 450 >2.bin
    sectors disc.bin 750 210 >3.bin
}

test_hashes_in_every_format() {
    local task number expected=
    make-disc disc "$layout"
    split_tracks
    for number in 1 2 3; do
        expected+="$(gzip <$number.bin | tail -c8 | od -An -tx4 -N4 | tr -d ' ') $(md5sum <$number.bin | cut -c-32) $(sha1sum <$number.bin | cut -c-40) "
    done
    for task in odi mds ccd; do pitland $task disc.cue; done
    exits 0 pitland verify --json disc.{cue,odi,mds,ccd}
    same "$(jq -r .image out | paste -sd' ')" 'disc.cue disc.odi disc.mds disc.ccd'
    same "$(jq -r '[.tracks[] | "\(.crc32) \(.md5) \(.sha1) "] | join("")' out | uniq)" "$expected"
    exits 1 pitland verify --json nothing disc.cue
    same "$(jq -r .result out | paste -sd' ')" 'failed good'
    exits 0 pitland verify --quiet disc.cue
    [[ ! -s out ]]
}

test_samples() {
    need_samples
    exits 0 pitland verify "$samples"/cd/{mixed.cue,mixed.odi,mixed.bin.ecm,xa.cue} "$samples"/libcdio/{isofs-m1,cdda}.cue
    exits 3 pitland verify "$samples/cd/damaged.odi"
    says out 'LBA 600-601: track 2 at 0:02.20'
    exits 0 pitland repair "$samples/cd/damaged.odi" whole.cue --from "$samples/cd/mixed.bin.ecm"
    says out '6 mended from another copy: LBA 30-32, LBA 60, LBA 600-601'
    cmp whole.bin "$samples/cd/mixed.bin"
    pitland iso "$samples/cd/mixed.cue"
    exits 3 pitland repair "$samples/cd/damaged.odi" data.cue --from mixed.01.iso
    says out '2 still bad: LBA 600-601'
    cmp -n $((285 * 2352)) data.bin whole.bin
}

test_damage_names_files() {
    local option name start unused
    for option in -R:'/sub/Long name.txt' -J:'/sub/Long name.txt' -pad:/SUB/LONG_NAM.TXT; do
        make_data_disc "${option%:*}"
        name=${option#*:}
        spoil disc.bin $((start + 1)) 500
        fill disc.bin $((start + 5))
        fill disc.bin "$unused"
        exits 3 pitland verify --json disc.bin
        same "$(findings)" "damage edc $((start + 1))+1 $name, damage filled-file $((start + 5))+1 $name, protection filler $unused+1"
    done
}

test_protection_is_left_alone() {
    local start unused
    mkdir tree
    echo x >tree/00000001.TMP
    make_data_disc
    spoil disc.bin "$unused" 3
    fill disc.bin $((unused + 1))
    exits 0 pitland verify --json disc.bin
    same "$(findings)" "protection safedisc $unused+2"
    exits 0 pitland repair disc.bin same.bin --from disc.iso
    cmp same.bin disc.bin
}

test_rot_in_odi() {
    make-disc disc "$layout"
    pitland odi disc.cue --compress=false
    # Uncompressed, a sector takes 2448 bytes, and the blank one comes first.
    printf x | poke disc.odi $((32 + 2448 * 41 + 500))
    printf x | poke disc.odi $((32 + 2448 * 501 + 500))
    exits 3 pitland verify --json disc.odi
    same "$(findings)" 'damage unconfirmed 40+1, damage unconfirmed 496+16'
    exits 3 pitland cue disc.odi rotten
    exits 3 pitland repair disc.odi half.odi
    says out '16 still bad: LBA 496-511'
    exits 0 pitland repair half.odi whole.odi --from disc.cue
    cmp <(make-disc --dump whole.odi) disc.bin

    printf x | poke whole.odi $(($(od -An -tu4 -j20 -N4 whole.odi) + 16 + 15))
    fails_with 'table, in the' pitland verify whole.odi
    exits 3 pitland verify whole.odi --salvage
    says err 'has a wrong checksum'
}

test_dat() {
    make-disc disc "$layout"
    split_tracks
    {
        echo '<?xml version="1.0"?><!DOCTYPE datafile PUBLIC "-//Logiqx//DTD ROM Management Datafile//EN" "x.dtd"><datafile>'
        echo "<game name='Other'>$(rom 3.bin; rom 2.bin)</game>"
        echo "<game name='Tom &amp; Jérôme (USA)'>$(rom disc.cue; rom 1.bin; rom 2.bin; rom 3.bin)</game></datafile>"
    } >list.dat
    exits 0 pitland verify disc.cue --dat list.dat
    says out 'DAT: Tom & Jérôme (USA)'
    sed 's/$/\r/' list.dat | iconv -f UTF-8 -t UTF-16 >wide.dat
    exits 0 pitland verify disc.cue --dat wide.dat
    spoil disc.bin 500 1
    exits 3 pitland verify disc.cue --dat list.dat --json
    same "$(jq -c '[.result, .dat.name, .tracks[].matches_dat]' out)" '["different","Tom & Jérôme (USA)",true,false,true]'
    make-disc other "$layout" 2
    exits 3 pitland verify other.cue --dat list.dat
    says out 'DAT: no match'
    head -n 3 list.dat >cut.dat
    fails_with 'cut.dat: Error on line' pitland verify disc.cue --dat cut.dat
    fails_with "Logiqx's XML form" pitland verify disc.cue --dat disc.cue
}

matches() {
    jq -c '[.tracks[].accuraterip.matches[] | [.offset, .version, .confidence]] | [length, unique]' out
}

test_accuraterip() {
    local version offset name
    make-disc disc 'audio:500 audio:40+480 audio:470'
    for version in 1 2; do
        for offset in 0 6 -1164 2939; do
            name=$(make-response disc.bin $version $offset 0 540 1020)
            exits 0 pitland verify --json --accuraterip="$name" disc.cue
            same "$(matches)" "[3,[[$offset,$version,7]]]"
        done
    done
    spoil disc.bin 700 1
    exits 3 pitland verify --accuraterip=. disc.cue
    says out 'matches none of 7 rips'
    make-disc other audio:400
    fails_with "is not AccurateRip's for this disc" pitland verify --accuraterip="$name" other.cue
    fails_with 'nothing' pitland verify --accuraterip=nothing other.cue
}

test_accuraterip_server() {
    local name folder port=$((20000 + RANDOM % 10000))
    export no_proxy=127.0.0.1 ASAN_OPTIONS=exitcode=99:detect_leaks=0
    make-disc disc 'audio:500 audio:480'
    make-disc other audio:400
    name=$(make-response disc.bin 2 0 0 500)
    folder=www/db/${name:16:1}/${name:15:1}/${name:14:1}
    mkdir -p "$folder"
    mv "$name" "$folder"
    busybox httpd -f -p "127.0.0.1:$port" -h www &
    trap 'kill $!' EXIT
    for _ in {1..100}; do
        if busybox nc 127.0.0.1 "$port" </dev/null; then break; else sleep 0.1; fi
    done
    exits 0 pitland verify --json "--accuraterip=http://127.0.0.1:$port/db" disc.cue
    same "$(matches)" '[2,[[0,2,7]]]'
    exits 0 pitland verify "--accuraterip=http://127.0.0.1:$port/db/" other.cue
    says out 'not in the database'
}

test_maps() {
    make-disc disc "$layout"
    spoil disc.bin 20 500
    cp disc.cue 'a<&b.cue'
    exits 3 pitland verify 'a<&b.cue' --map map.svg
    xmllint --noout map.svg
    says map.svg 'Unconfirmed or wrong: 1<'
    fails_with 'map.svg: already exists' pitland odi disc.cue --map map.svg
    fails_with 'is part of the source' pitland verify disc.cue --map disc.bin --force
    exits 3 pitland ccd disc.cue --map ccd.svg
    says ccd.svg 'Unconfirmed or wrong: 1<'
    says ccd.svg 'Unreadable: 0<'
    exits 2 pitland verify disc.cue disc.ccd --map two.svg
}

# The threads meet at the first number that is parsed, but only in a few runs of a hundred.
test_images_opened_at_once() {
    make-disc disc audio:1
    pitland chd disc.cue --quiet
    for _ in {1..300}; do pitland verify --quiet disc.chd disc.chd disc.chd; done
}

test_late_ctrl_c() {
    make-disc disc audio:1
    PITLAND_FAIL=interrupt:0 fails_with interrupted preloading failingdisk pitland verify disc.cue --map map.svg
}

run_tests
