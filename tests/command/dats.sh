#!/usr/bin/env bash
# Lists of known discs, in their dialects. Other programs make the hashes.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"
# shellcheck source=../support/data_discs.sh
source "$(dirname "$0")/../support/data_discs.sh"
# shellcheck source=../support/gd_roms.sh
source "$(dirname "$0")/../support/gd_roms.sh"

hash_of() {
    "$1sum" <"$2" | cut -d' ' -f1
}

crc_of() {
    gzip -1 <"$1" | tail -c8 | od -An -tx4 -N4 | tr -d ' '
}

# game NAME FILE...
game() {
    local file
    echo "<game name=\"$1\">"
    for file in "${@:2}"; do
        echo "<rom name=\"${file##*/}\" size=\"$(wc -c <"$file")\" crc=\"$(crc_of "$file")\" sha1=\"$(hash_of sha1 "$file")\"/>"
    done
    echo '</game>'
}

list() {
    echo "<?xml version=\"1.0\"?><datafile>$(cat)</datafile>"
}

# dump NAME SEED [FIRST LINES]: files as Redump has them, in the folder "dump".
dump() {
    make-disc whole 'mode1:30 audio:150+30' "$2"
    mkdir -p dump
    sectors whole.bin 0 30 >"dump/$1 (Track 1).bin"
    sectors whole.bin 30 180 >"dump/$1 (Track 2).bin"
    printf '%s\r\n' "${@:3}" "FILE \"$1 (Track 1).bin\" BINARY" '  TRACK 01 MODE1/2352' '    INDEX 01 00:00:00' \
        "FILE \"$1 (Track 2).bin\" BINARY" '  TRACK 02 AUDIO' '    INDEX 00 00:00:00' '    INDEX 01 00:02:00' >"dump/$1.cue"
    game "$1" "dump/$1.cue" "dump/$1 (Track "?").bin"
}

# verdict IMAGE DAT...
verdict() {
    local lists=("${@:2}")
    { pitland verify "$1" "${lists[@]/#/--dat=}" --json || true; } | jq -r '"\(.result) \(.dat.verdict) \(.dat.name)"'
}

test_containers() {
    local name
    dump One 1 | list >one.dat
    dump Two 2 | list >two.dat
    mkdir -p lists/deep
    gzip <one.dat >lists/one.dat.gz
    zip -q lists/deep/two.zip two.dat
    echo text >lists/readme.txt
    iconv -t UTF-16 two.dat >wide.xml
    for name in two.dat lists lists/deep/two.zip wide.xml; do
        same "$(verdict whole.cue $name)" 'good verified Two'
    done
    same "$(verdict whole.cue two.dat one.dat)" 'good verified Two'
    same "$(verdict whole.cue lists/one.dat.gz)" 'different none null'
    exits 1 pitland verify whole.cue --dat lists/readme.txt
}

test_dialects() {
    local track='dump/One (Track 1).bin' sha1
    dump One 1 >one
    { sed 's/game/machine/; s/ sha1="[^"]*"//' one && echo '<game name="h"><rom name="e.db" size="0" crc="-"/></game>'; } |
        sed '1i <dir name="d">' | sed '$a </dir>' | list >odd.dat
    same "$(verdict whole.cue odd.dat)" 'good verified One'

    printf 'clrmamepro ( name "x" )\ngame ( name "One (a)" rom ( name "%s" size 70560 md5 %s ) )\n' \
        "${track#*/}" "$(hash_of md5 "$track" | tr a-f A-F)" >libretro.dat
    same "$(verdict whole.cue libretro.dat)" 'good identified One (a)'
    exits 0 pitland verify whole.cue --dat libretro.dat
    says out 'identified but not verified'
    printf 'game (\nrom ( name "a.bin"size 1 crc 12345678 )\n)\ngame (name "Tight" rom (name "t.bin" md5 %s))\n' \
        "$(hash_of md5 "$track")" >tight.dat
    same "$(verdict whole.cue tight.dat)" 'good identified Tight'

    sed '/Track 2/s|/>| status="baddump"/>|' one | list >bad.dat
    same "$(verdict whole.cue bad.dat)" 'good identified One'
    sed '$i <rom name="cover.png" size="5" crc="12345678"/>' one | list >cover.dat
    same "$(verdict whole.cue cover.dat)" 'good verified One'

    chdman createcd -i dump/One.cue -o one.chd 2>/dev/null
    sha1=$(chdman info -i one.chd | awk '/^SHA1/ { print $2 }')
    echo "<softwarelist name='x'><software name='one'><description>One</description><part name='cdrom'>
        <diskarea name='cdrom'><disk name='one (usa)' sha1='$sha1'/></diskarea></part></software></softwarelist>" >mame.xml
    same "$(verdict one.chd mame.xml)" 'good verified one'
    pitland chd dump --dat mame.xml --output made --quiet
    cmp <(head -c 104 'made/one (usa).chd' | tail -c 20) <(head -c 104 one.chd | tail -c 20)
    exits 0 pitland chd dump --dat mame.xml --output made --json
    same "$(jq -r .result out)" skipped
    printf rot | poke one.chd 2000
    [[ $(verdict one.chd mame.xml) != *verified* ]]
}

test_isos() {
    mkdir tree
    genisoimage -quiet -o disc.iso tree
    game Disc disc.iso | list >iso.dat
    chdman createcd -i disc.iso -o cd.chd 2>/dev/null
    pitland chd disc.iso dvd.chd --medium=dvd --quiet
    for name in disc.iso cd.chd dvd.chd; do
        same "$(verdict $name iso.dat)" 'good verified Disc'
    done
}

test_gd_rom_in_either_split() {
    local split image
    make_tree
    make_gd_rom
    make_tosec_gdi
    game Game redump/Game.cue redump/*.bin | list >redump.dat
    game Game tosec/* | list >tosec.dat
    pitland chd redump/Game.cue --quiet
    for split in redump tosec; do
        for image in Game.chd redump/Game.cue tosec/Game.gdi; do
            same "$(verdict $image $split.dat)" 'good verified Game'
        done
    done
    pitland cue Game.chd --dat redump.dat --output back --quiet
    diff -r redump back
}

test_conversion_names_and_checks() {
    { dump 'Tale (USA)' 1 && dump 'Tale (USA) (Rev 1)' 2 && dump Other 3; } | list >list.dat
    mkdir games
    pitland cue 'dump/Tale (USA).cue' games/a --quiet
    pitland cue 'dump/Tale (USA) (Rev 1).cue' games/b --quiet
    pitland cue 'dump/Tale (USA).cue' games/c --quiet
    printf x | poke games/c.bin 490000
    exits 3 pitland chd games --dat list.dat --output chd --json
    same "$(jq -r '"\(.result) \(.dat.verdict) \(.files[0])"' out | paste -sd,)" \
        'converted verified chd/Tale (USA).chd,converted verified chd/Tale (USA) (Rev 1).chd,different part chd/c.chd'
    exits 0 pitland chd games --dat list.dat --output chd
    # It starts as a game that is done does.
    rm chd/c.chd
    exits 3 pitland chd games/c.cue --dat list.dat --output chd
    exits 3 pitland verify chd --dat list.dat --missing
    same "$(grep Missing out)" 'Missing: Other'
    pitland odi games/a.cue mine --dat list.dat --quiet
    pitland odi games/a.cue --dat list.dat --quiet
    [[ -e mine.odi && -e 'Tale (USA).odi' ]]
    cp games/a.cue games/twin.cue
    sed -i s/a.bin/twin.bin/ games/twin.cue
    cp games/{a,twin}.bin
    fails_with 'would get this name' pitland chd games --dat list.dat --output chd
}

test_files_of_the_dat_come_back() {
    { dump Plain 1 && dump Saturn 2 'CATALOG 0000000000000' && dump Coded 3 'CATALOG 1234567890123'; } | list >list.dat
    for name in Plain Saturn Coded; do chdman createcd -i dump/$name.cue -o "x$name.chd" 2>/dev/null; done
    exits 0 pitland cue ./*.chd --dat list.dat --merge-tracks=false --output back --verify
    same "$(diff -rq dump back || true)" 'Files dump/Coded.cue and back/Coded.cue differ'
    same "$(cut -d: -f3 err)" ' back/Coded.cue'
}

test_names_are_text() {
    dump One 1 | sed 's|game name="One"|game name="../a/b"|; s|name="One|name="../../One|' | list >list.dat
    mkdir deep
    (cd deep && pitland cue ../whole.cue --dat ../list.dat --merge-tracks=false --output made --quiet)
    same "$(find deep -type f | grep -c '^deep/made/[^/.][^/]*$')" 3
    exits 0 pitland verify deep
}

test_real_lists() {
    local name
    need_samples
    make-disc disc mode1:5
    for name in chds.dat:2 dreamcast.dat.gz:1515 saturn.dat.gz:2456; do
        exits 3 pitland verify disc.cue --dat "$samples/dat/${name%:*}" --missing
        same "$(grep -c ^Missing out)" "${name#*:}"
    done
    exits 3 pitland verify disc.cue --dat "$samples/dat/clrmamepro.dat" --missing
    diff <(sed -n 's/^Missing: //p' out | sort -u) <(sed -n '/^game/ { n; s/.*"\(.*\)".*/\1/p }' "$samples/dat/clrmamepro.dat" | sort -u)
}

run_tests
