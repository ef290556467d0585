#!/usr/bin/env bash
# Files in UDF, as genisoimage, mkudffs and UDFclient write it.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"
# shellcheck source=../support/data_discs.sh
source "$(dirname "$0")/../support/data_discs.sh"

PATH=$PATH:/usr/sbin

# only.iso: genisoimage's, with UDF's three marks in place of the ISO 9660 descriptors.
make_udf() {
    genisoimage -quiet -input-charset utf-8 -udf -o both.iso tree
    cp both.iso only.iso
    { dd if=both.iso bs=2048 skip=18 count=3 status=none && head -c 4096 /dev/zero; } | poke only.iso $((16 * 2048))
}

test_udf_alone() {
    make_tree
    make_udf
    exits 0 pitland extract only.iso --output files
    same "$(cat err)" ''
    diff -r files tree
    exits 0 pitland ls only.iso /zero
    says out '2001-02-03 04:05  /zero'
    fails_with 'UDF, which cannot be changed' pitland inject only.iso new.iso /readme=tree/zero
    # Beside a whole ISO 9660 tree, UDF is not read.
    exits 0 pitland ls both.iso
    says out /README
}

# Some of its identifiers lie across two blocks.
test_large_folder() {
    mkdir tree
    touch tree/file_number_{100..250}
    make_udf
    exits 0 pitland extract only.iso --output files
    diff -r files tree
    printf X | poke only.iso "$(grep -abo file_number_240 only.iso | cut -d: -f1)"
    exits 1 pitland ls only.iso
    says err 'fails its CRC'
}

# libudfread takes a file to be empty where its list of extents breaks off.
test_lost_extents() {
    local offset
    mkdir tree
    seq 9000 >tree/file
    make_udf
    offset=$(python3 "$PITLAND_SOURCE/tests/support/split_udf_file.py" only.iso "$(wc -c <tree/file)")
    exits 0 pitland extract only.iso --output files
    diff -r files tree
    head -c 2048 /dev/zero | poke only.iso "$offset"
    exits 1 pitland extract only.iso --output rest
    says err 'the extents of /file'
}

test_damage() {
    make_tree
    make_udf
    cp only.iso name.iso
    printf X | poke name.iso "$(grep -abo script.txt name.iso | cut -d: -f1)"
    exits 1 pitland ls name.iso
    says err 'fails its CRC'
    exits 3 pitland extract name.iso --salvage --output rest
    cmp rest/readme tree/readme
    head -c $(($(lba_of only.iso /data/script.txt) * 2048 + 2048)) only.iso >cut.iso
    exits 3 pitland chd cut.iso
    says err /data/script.txt
}

# Every byte that says where a file is, or what it is called, is under a CRC.
test_flipped_descriptors() {
    local status first=257 last noticed=0
    make_tree
    make_udf
    last=$(($(lba_of only.iso /readme) - 1))
    RANDOM=1
    for _ in {1..100}; do
        cp only.iso bad.iso
        printf '%b' "\\x$(printf %02x $((RANDOM % 256)))" | poke bad.iso $(((first + RANDOM % (last - first)) * 2048 + RANDOM % 200))
        rm -rf files
        status=0
        pitland extract bad.iso --output files 2>err || status=$?
        if ((status == 0)); then diff -r files tree; else says err 'pitland: ' && ((status < 4 && ++noticed)); fi
    done
    ((noticed > 25))
}

# No program here writes links, so a file that holds a link's components is made one.
test_link() {
    make_tree
    printf '\3\0\0\0\5\7\0\0\10readme' >tree/data/link
    make_udf
    python3 - <<'PYTHON'
import binascii, struct
with open("only.iso", "r+b") as file:
    for lba in range(256, 290):
        file.seek(lba * 2048)
        block = bytearray(file.read(2048))
        if block[:2] == b"\5\1" and block[56:64] == struct.pack("<Q", 15):
            block[27] = 12
            struct.pack_into("<H", block, 8, binascii.crc_hqx(block[16:][: struct.unpack_from("<H", block, 10)[0]], 0))
            block[4] = (sum(block[:16]) - block[4]) % 256
            file.seek(lba * 2048)
            file.write(block)
PYTHON
    pitland extract only.iso --output files
    same "$(readlink files/data/link)" ../readme
}

test_empty_volumes() {
    local revision
    for revision in 1.02 1.50 2.01; do
        rm -f empty.iso
        truncate -s 4M empty.iso
        mkudffs -b 2048 -m hd -r $revision empty.iso
        exits 0 pitland ls empty.iso
        same "$(cat out err)" ''
    done
}

# It keeps small files inside their entries, and deleted ones in their folders.
test_udfclient() {
    mkdir -p tree/deep
    seq 30 | tee tree/gone >tree/small
    seq 9000 >tree/deep/large
    truncate -s 20M disc.iso
    newfs_udf -b 2048 -L L -P P -S S disc.iso
    printf 'cd S:P:L:fileset\nput tree\nsync\nquit\n' | udfclient -W -b 2048 disc.iso
    printf 'cd S:P:L:fileset/tree\nrm gone\nsync\nquit\n' | udfclient -W -b 2048 disc.iso
    rm tree/gone
    exits 0 pitland extract disc.iso --output files
    same "$(cat err)" ''
    diff -r files/tree tree
}

# Nearly all of these images is holes, which nobody reads.
test_files_over_4_gib() {
    local size=$((4 * 1024 ** 3 + 70000)) name
    mkdir tree
    truncate -s $size tree/huge
    seq 3 | tee tree/a >tree/z
    (genisoimage -quiet -udf -allow-limited-size tree 2>/dev/null || true) | head -c 1M >udf.iso
    (xorriso -as mkisofs -quiet -iso-level 3 tree 2>/dev/null || true) | head -c 1M >extents.iso
    for name in udf extents; do
        truncate -s $((size + 1024 ** 2)) $name.iso
        exits 0 pitland ls $name.iso /huge --json
        same "$(jq '.files[0].size' out)" $size
    done
}

run_tests
