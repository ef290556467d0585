#!/usr/bin/env bash
# An ISO that was cut from a later session, as genisoimage and xorriso make them.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"
# shellcheck source=../support/data_discs.sh
source "$(dirname "$0")/../support/data_discs.sh"

# make_session START [GENISOIMAGE OPTION...]
make_session() {
    genisoimage -quiet -input-charset utf-8 -R -C "0,$1" "${@:2}" -o later.iso tree
}

# reads_whole START
reads_whole() {
    rm -rf got
    exits 0 pitland extract later.iso -C got
    says err "started at LBA $1 of its disc"
    diff -r -x rr_moved got tree
    exits 0 pitland verify --no-hashes later.iso
}

# With the small starts, the root's address is that of another folder, or of a file, in the ISO.
test_any_start() {
    local start
    make_tree
    for start in 1 2 3 4 9 40 11700 300000; do
        make_session $start -J
        reads_whole $start
    done
    xorriso -as mkisofs -quiet -R -C 0,11700 -o later.iso tree
    reads_whole 11700
}

test_other_structures() {
    make_tree
    echo long >"tree/$(printf 'long%.0s' {1..60})"
    mkdir -p tree/1/2/3/4/5/6/7/8/9
    make_session 11700 -udf
    reads_whole 11700
    make_session 11700 -b data/script.txt -no-emul-boot -hide boot.catalog
    reads_whole 11700
    # Only a volume that is read whole shows that the missing end held no file.
    truncate -s -$((100 * 2048)) later.iso
    exits 0 pitland verify --no-hashes later.iso
}

test_size_that_counts_from_the_disc() {
    make_tree
    make_session 11700 -no-pad
    both $((11700 + $(wc -c <later.iso) / 2048)) | poke later.iso $((16 * 2048 + 80))
    reads_whole 11700
}

test_files_of_the_earlier_session() {
    mkdir old tree
    echo old >old/old.txt
    touch old/empty
    # It is long enough to hold other bytes at the old file's address.
    seq 99999 >tree/new.txt
    genisoimage -quiet -R -J -o first.iso old
    make_session 11700 -J -M first.iso
    exits 3 pitland ls --json later.iso
    same "$(jq -c '[.files[] | select(.lba == null).path]' out)" '["/old.txt"]'
    exits 3 pitland extract later.iso -C got
    says err '/old.txt is lost: it lies in an earlier session'
    same "$(cd got && files)" 'empty new.txt'
    cmp got/new.txt tree/new.txt
    exits 0 pitland extract later.iso new.txt -C chosen
    exits 0 pitland verify --no-hashes later.iso
    fails_with 'was made for LBA 11700' pitland inject later.iso new.iso new.txt=old/old.txt

    # Here the old file's address, less the session's shift, falls into the first track.
    make_session 200 -M first.iso
    head -c $((400 * 2048)) /dev/zero >zeros.iso
    printf '%s\n' 'REM SESSION 01' 'FILE "zeros.iso" BINARY' 'TRACK 01 MODE1/2048' 'INDEX 01 00:00:00' \
        'REM SESSION 02' 'FILE "later.iso" BINARY' 'TRACK 02 MODE1/2048' 'INDEX 01 00:00:00' >two.cue
    exits 3 pitland extract two.cue -C two
    diff -r two got
}

test_folder_of_the_earlier_session() {
    make_tree
    make_session 11700
    both 30 | poke later.iso $(($(record_of later.iso 'DEEP.RR') + 2))
    exits 3 pitland extract later.iso -C got
    says err '/data/deep is lost'
    same "$(cd got && files)" 'data/script.txt readme zero'
}

test_cut_short() {
    local start
    mkdir tree
    seq 99999 >tree/long
    for start in 100 11700; do
        make_session $start -no-pad
        truncate -s -4096 later.iso
        exits 3 pitland verify --json --no-hashes later.iso
        same "$(findings | grep -o 'damage.*')" "damage truncated $(($(wc -c <later.iso) / 2048))+2 /long"
    done
}

test_copy_of_the_root_proves_nothing() {
    local root
    make_tree
    make_session 0
    root=$(isoinfo -l -i later.iso | tr -d '[' | awk '$NF == "." { print $9; exit }')
    dd if=later.iso of=later.iso bs=2048 skip="$root" seek=$((root - 1)) count=1 conv=notrunc status=none
    zeros later.iso $((root * 2048)) 2048
    fails_with 'has a corrupt record' pitland ls later.iso
}

run_tests
