#!/usr/bin/env bash
# Whatever goes wrong while writing, the input and the earlier output survive, and nothing is left.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

# failing HOW COMMAND...: see failing_disk.c.
failing() {
    PITLAND_FAIL=$1 preloading failingdisk "${@:2}"
}

state() {
    find . -type f ! -name out ! -name err -printf '%i ' -exec sha1sum {} \; | sort
}

# survives COMMAND...: it runs once, so that there is something to lose, and then fails in each way.
survives() {
    local before
    exits 0 "$@"
    before=$(state)
    exits 1 failing full:100 "$@"
    says err 'No space left on device'
    exits 137 failing kill:100 "$@"
    if [[ -z ${unflushed-} ]]; then
        exits 1 failing flush "$@"
        says err 'No space left on device'
    fi
    # Some file systems have no unnamed files.
    [[ $(stat -f -c %T .) =~ ^(tmpfs|ext2/ext3|xfs|btrfs)$ ]] || find . -name '.pitland-*' -delete
    same "$(state)" "$before"
}

# spares COMMAND...: one of its outputs is one of its inputs.
spares() {
    local before
    before=$(state)
    exits 1 "$@"
    says err 'is part of the source'
    same "$(state)" "$before"
}

make_files() {
    mkdir tree
    seq 3000 >tree/file
    genisoimage -quiet -R -o files.iso tree
}

test_image_writers() {
    local task
    make-disc disc 'mode1:20 audio:150+20'
    for task in odi cue iso mds ccd chd; do
        survives pitland $task disc.cue new --force
    done
    survives pitland cue disc.cue new --force --audio-file-format=flac --track-numbers=2
    survives pitland cue disc.cue new --force --audio-file-format=wav --track-numbers=2
    survives pitland verify disc.cue --map map.svg --force
    survives pitland repair disc.cue mended.odi --force
    survives launch odisrc device=disc.cue ! discsink location=new.chd
}

test_image_as_its_own_target() {
    local task
    make-disc disc mode1:20
    for task in odi cue iso mds ccd chd; do
        pitland $task disc.cue own
        ln own.$task hard.$task
        ln -s own.$task soft.$task
        for target in own hard soft; do
            spares pitland $task own.$task $target --force
        done
        spares pitland repair own.$task own.$task --force
        spares pitland repair disc.cue own.$task --from own.$task --force
        spares pitland verify own.$task --map own.$task --force
    done
    ln -s disc.bin other.img
    echo '<game name="g"><rom name="g.bin" size="1" crc="00000001"/></game>' >list.dat
    spares pitland verify disc.cue --dat list.dat --map list.dat --force
    spares pitland ccd disc.cue other --force
    spares launch odisrc device=own.chd ! discsink location=own.chd
    fails_with 'copy.bin: is part of' pitland cue disc.cue copy --force --map copy.bin
    cmp copy.bin disc.bin
}

test_ecm() {
    make-disc disc mode1:20
    survives pitland ecm disc.bin --force
    survives pitland unecm disc.bin.ecm back --force
    spares pitland ecm disc.bin disc.bin --force
    spares pitland unecm disc.bin.ecm disc.bin.ecm --force
}

test_files_on_a_disc() {
    make_files
    survives pitland inject files.iso new.cue /added=tree/file --force
    unflushed=1 survives pitland extract files.iso -C got --force
    spares pitland inject files.iso files.iso /added=tree/file --force
    spares pitland inject files.iso new.cue /added=new.bin --force
    cp files.iso got/file
    spares pitland extract got/file -C got --force
}

test_obs() {
    local unflushed=1
    seq 30000 | oggenc -Q -r -o voice.ogg -
    survives pitland obs from-ogg voice.ogg --force
    survives pitland obs to-ogg voice.oor --output new --force
    survives pitland obs carve voice.oor carved --force
    survives pitland obs carve voice.oor carved --force --format=oor
    spares pitland obs carve carved/*.oor carved --force --format=oor
    ln -f voice.oor new/voice.ogg
    spares pitland obs to-ogg voice.oor --output new --force
    ln -f voice.ogg new/voice.oor
    spares pitland obs from-ogg voice.ogg --output new --force
}

test_odb() {
    seq 3000 >table.csv
    survives pitland odb from-csv table.csv table.odb --force
    survives pitland odb to-csv table.odb back.csv --force
    spares pitland odb from-csv table.csv table.csv --force
    spares pitland odb to-csv table.odb table.odb --force
}

test_standard_streams_keep_their_place() {
    make-disc disc mode1:20
    seq 3000 | pitland odb from-csv - table.odb
    pitland odb to-csv table.odb table.csv
    pitland ecm disc.bin
    pitland odi disc.cue
    { echo first && pitland odb to-csv table.odb && pitland ecm disc.bin - && echo last; } >joined
    cmp joined <(echo first && cat table.csv disc.bin.ecm && echo last)
    { pitland odi disc.cue - && echo last; } >joined
    cmp joined <(cat disc.odi && echo last)
    for name in table.odb:'odb to-csv':table.csv table.csv:'odb from-csv':table.odb disc.bin.ecm:unecm:disc.bin; do
        { echo first && cat "${name%%:*}"; } >joined
        # shellcheck disable=SC2046 # a task may be two words
        { read -r _ && pitland $(cut -d: -f2 <<<"$name") -; } <joined | cmp - "${name##*:}"
    done
}

test_settings() {
    local drive='disc=audio:400;correction=6;edges=1' before
    local preloads="$sanitizer $PITLAND_BUILD/tests/libsimdrive.so $PITLAND_BUILD/tests/libfailingdisk.so"
    make-disc disc audio:400
    install -D "$PITLAND_SOURCE/tests/released/drives-1.ini" config/pitland/drives.ini
    before=$(cat config/pitland/drives.ini)
    for how in 1=full:5 137=kill:5; do
        exits "${how%=*}" env PITLAND_SIM="$drive" PITLAND_FAIL="${how#*=}" LD_PRELOAD="$preloads" \
            pitland offset /dev/null --reference disc.cue --save
        same "$(cat config/pitland/drives.ini)" "$before"
    done
}

run_tests
