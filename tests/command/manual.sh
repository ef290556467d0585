#!/usr/bin/env bash
# The examples, the recipes, the man page, the completion and the MIME types.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

docs=$PITLAND_SOURCE/docs
data=$PITLAND_SOURCE/data
PATH=$PITLAND_BUILD/docs/examples:$PATH

test_example_reads_sectors() {
    make-disc disc 'mode1:40 audio:150+30'
    pitland chd disc.cue
    exits 0 read-sectors disc.chd 200 3 4 199
    says err 'track 2: audio, LBA 190 to 219'
    cmp out <(sectors disc.bin 200 1 && sectors disc.bin 3 2 && sectors disc.bin 199 1)
    exits 1 read-sectors disc.chd 99999
    says err 'not on the disc'
}

test_example_images_with_progress() {
    make-disc truth mode1:300
    exits 0 with_drive 'disc=mode1:300;dead=100,2' image-with-progress /dev/null disc.odi
    says out '100%'
    says out '2 sectors from LBA 100 are unreadable'
    cmp -n $((100 * 2352)) truth.bin <(make-disc --dump disc.odi)
    exits 1 image-with-progress nothing disc.odi
    says err 'nothing: cannot open'
}

test_example_converts() {
    make-disc disc 'mode1:40 audio:150+30'
    exits 0 convert-disc disc.cue disc.chd codecs=cdzl
    says err '[#########################] 100%'
    make-disc --dump disc.chd | cmp - disc.bin
    exits 1 convert-disc disc.cue disc.chd
    says err 'exists'
    exits 0 convert-disc disc.cue disc.chd force
    PITLAND_FAIL=interrupt:0 exits 1 preloading failingdisk convert-disc disc.cue stopped.chd
    [[ ! -e stopped.chd ]]
}

verify_py() {
    LD_LIBRARY_PATH=$PITLAND_BUILD/lib LD_PRELOAD=$sanitizer ASAN_OPTIONS=detect_leaks=0 \
        timeout 60 /usr/bin/python3 "$docs/examples/verify.py" "$@"
}

test_example_verifies() {
    make-disc disc mode1:40
    exits 0 verify_py disc.cue
    same "$(cat out)" "track 1: SHA-1 $(sha1sum <disc.bin | cut -c-40)"$'\n'good
    printf rot | poke disc.bin $((7 * 2352 + 99))
    exits 3 verify_py disc.cue
    says out 'damage: LBA 7'
    exits 1 verify_py disc.cue none.dat
    says err 'none.dat: cannot open'
}

test_example_plays() {
    make-disc 'a disc' 'mode1:10 audio:150+75,title=One audio:150,title=Two'
    # Debian's GStreamer bindings are for Debian's Python.
    LD_PRELOAD=$sanitizer ASAN_OPTIONS=detect_leaks=0 exits 0 timeout 60 /usr/bin/python3 "$docs/examples/play.py" \
        'a disc.cue' 3 'filesink location=sound'
    same "$(cat out)" $' 2  0:01  One\n 3  0:02  Two'
    cmp sound <(sectors 'a disc.bin' 235 150)
}

# recipe NUMBER: runs that block of the page.
recipe() {
    awk -v wanted="$1" '/^```/ { count++; next } count == 2 * wanted - 1' "$docs/collections.md" >recipe
    HOME=$PWD bash recipe
}

make_collection() {
    mkdir -p games/{'A & B',"it's"}
    make-disc 'games/A & B/Game (USA)' 'mode1:9 audio:150+9'
    make-disc "games/it's/\$x" audio:9 2
    make-disc games/lost audio:9 3
}

test_collection() {
    make_collection
    pitland verify games --json | jq -r '"<game name=\"g\"><rom name=\"g.bin\" sha1=\"\(.tracks[0].sha1)\"/></game>"' |
        sed '1i <datafile>' | sed '$a </datafile>' >redump.dat
    zip -q redump.zip redump.dat
    exits 0 recipe 1
    same "$(tail -4 out | tr -s ' ' | paste -sd,)" 'Good 3,Different 0,Damaged 0,Failed 0'
    make-disc --dump 'chd/A & B/Game (USA).chd' | cmp - 'games/A & B/Game (USA).bin'
}

test_collection_on_several_machines() {
    make_collection
    mkdir bin
    # shellcheck disable=SC2016 # the script's own variables
    printf '#!/bin/sh\necho "$1" >>"$HOME/logins"; shift; [ "$1" != -- ] || shift; cd && SHELL=/bin/sh exec sh -c "$*"\n' >bin/ssh
    chmod +x bin/ssh
    printf '%s\n' first second >hosts
    PATH=$PWD/bin:$PATH recipe 3
    same "$(sort -u logins | paste -sd' ')" 'first second'
    same "$(jq -r .result verify.jsonl | paste -sd' ')" 'good good good'
}

test_man_page() {
    local name
    MANWIDTH=200 exits 0 man --warnings -l "$data/pitland.1"
    same "$(cat err)" ''
    mv out page
    tasks | while read -r name; do
        grep -E "^ {7}(.*, )?$name( |,|\$)" page
        # shellcheck disable=SC2086 # a task may be two words
        pitland $name --help >>help
    done
    grep -oE -- '--[a-z-]+' page | while read -r name; do says help "$name"; done
}

# completes WORD...: prints the choices for the last.
completes() {
    local COMP_WORDS=(pitland "$@") COMP_CWORD=$# COMPREPLY
    _pitland pitland
    echo "${COMPREPLY[*]}"
}

test_completion() {
    # shellcheck source=../../data/pitland.bash
    source "$data/pitland.bash"
    same "$(completes c)" 'chd ccd cue'
    same "$(completes o)" 'odi offset obs odb'
    same "$(completes odb '')" 'info to-csv from-csv'
    same "$(completes odb to-csv --t)" --typed-header
    same "$(completes extract --o)" '--output= --outside-files'
    same "$(completes cue --audio-file-format =)" 'bin wav flac'
    same "$(completes cue --merge-tracks = f)" false
    same "$(completes cue disc)$(completes verify --dat =)" ''
}

test_mime_types() {
    local name
    install -D "$data/pitland.xml" data/mime/packages/pitland.xml
    update-mime-database data/mime
    make-disc disc audio:1
    pitland odi disc.cue
    pitland ecm disc.bin packed
    cp disc.bin voice.oor
    for name in chd ccd mds; do
        pitland $name disc.cue
    done
    launch odisrc device=disc.cue ! odidemux ! losslessaudioenc ! filesink location=disc.odia
    seq 3 | pitland odb from-csv - table.odb
    for name in disc.{odi,cue,chd,ccd,mds,odia} packed voice.oor table.odb; do
        gio info -a standard::content-type "$name" | sed -n 's/.*content-type: //p'
    done >types
    same "$(paste -sd' ' types)" "$(echo application/x-{odi,cue,mame-chd,ccd,mds} audio/x-odi-lossless \
        application/x-ecm audio/x-optimizedobs application/x-odb2)"
}

run_tests
