#!/usr/bin/env bash
# Input past a limit is refused by name, within 256 MB. "./dev bench large" measures the other side.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

# A sanitizer reserves terabytes.
capped() {
    ([[ -n $sanitizer ]] || ulimit -v 262144 && exec timeout 60 "$@")
}

refuses() {
    fails_with "$1" capped pitland "${@:2}"
}

# repeat COUNT TEXT
repeat() {
    awk -v count="$1" -v text="$2" 'BEGIN { while (count--) printf "%s", text }'
}

# le WIDTH NUMBER, and be likewise.
le() {
    local i
    for ((i = 0; i < $1; i++)); do printf '%b' "\\x$(printf %02x $(($2 >> 8 * i & 255)))"; done
}

be() {
    local i
    for ((i = $1 - 1; i >= 0; i--)); do le 1 $(($2 >> 8 * i)); done
}

test_sheets() {
    make-disc disc audio:1
    { cat disc.cue && repeat 2000000 '\n'; } >lines.cue
    refuses 'at most 200000 lines' info lines.cue
    truncate -s 1G lines.cue
    refuses 'at most 4194304 bytes' info lines.cue
    repeat 1025 'FILE disc.bin BINARY\n' >files.cue
    refuses 'at most 1024 files' info files.cue
    pitland mds disc.cue
    truncate -s 1G disc.mds disc.sbi
    refuses 'at most 16777216 bytes' info disc.mds
    refuses 'not an SBI file' info disc.cue
    rm disc.sbi
    truncate -s 20G disc.bin
    refuses 'a CD ends by LBA 719850' info disc.cue
}

test_99_tracks_of_99_minutes() {
    local track
    truncate -s $((99 * 4500 * 2352)) long.bin
    {
        echo 'FILE long.bin BINARY'
        for track in {1..99}; do printf 'TRACK %d AUDIO\nINDEX 1 %d:00:00\n' "$track" $((track - 1)); done
    } >long.cue
    capped pitland verify --no-hashes long.cue --json >report.json
    same "$(jq -c '[.result, .tracks[98].start, .tracks[98].end]' report.json)" '["good",441000,445500]'
}

# with_description FILE: a CHD whose own metadata is standard input, as release 1.0 kept it.
with_description() {
    local end
    pitland chd disc.cue "$1" --quiet
    end=$(wc -c <"$1")
    { repeat 176 0 && cat; } | gzip >description
    be 8 "$end" | poke "$1" $(($(grep -abo CHT2 "$1" | cut -d: -f1) + 8))
    { printf 'PITD\0' && be 3 "$(wc -c <description)" && be 8 0 && cat description; } >>"$1"
}

test_chd() {
    make-disc disc audio:1
    pitland info disc.cue --json | with_description good.chd
    pitland info good.chd
    { printf '{"a":' && repeat 2000000 [; } | with_description deep.chd
    refuses 'at most 32 levels' info deep.chd
    { printf '{"a":[' && repeat 9000000 0, && printf '0]}'; } | with_description wide.chd
    refuses '100000 values' info wide.chd
    pitland info disc.cue --json | sed p | with_description two.chd
    refuses 'not a JSON object' info two.chd
    cp good.chd loop.chd
    head -c 56 good.chd | tail -c 8 | poke loop.chd $(($(grep -abo PITD good.chd | cut -d: -f1) + 8))
    refuses 'past 4096 entries' info loop.chd
    be 4 $((2448 * 1000000)) | poke good.chd 56
    refuses 'up to 1 MiB' info good.chd
}

# wide_iso FILE NAME_LENGTH SECTORS: the root has that many sectors full of files.
wide_iso() {
    local size=$((34 + $2 / 2 * 2))
    mkdir -p tree
    genisoimage -quiet -no-pad -o "$1" tree
    { le 1 $size && head -c 31 /dev/zero && le 1 "$2" && repeat $((size - 33)) A; } >record
    for _ in $(seq $((2048 / size))); do cat record; done >block
    truncate -s 2048 block
    while (($(wc -c <block) < $3 * 2048)); do cat block block >blocks && mv blocks block; done
    le 4 $(($(wc -c <"$1") / 2048)) | poke "$1" $((16 * 2048 + 158))
    le 4 "$(wc -c <block)" | poke "$1" $((16 * 2048 + 166))
    cat block >>"$1"
}

test_iso9660() {
    wide_iso many.iso 1 32768
    refuses 'more than 1048576 records' ls many.iso
    wide_iso long.iso 220 32768
    refuses '48 MiB of paths' ls long.iso
}

test_dat() {
    make-disc disc audio:1
    repeat 1000000 '<a>' >deep.dat
    refuses 'more than 32 deep' verify disc.cue --dat deep.dat
    { echo '<game>' && repeat 600000 '<rom/>'; } >many.dat
    refuses 'more than 500000' verify disc.cue --dat many.dat
    truncate -s 1G many.dat
    refuses 'at most 128 MiB' verify disc.cue --dat many.dat
}

test_tables() {
    local name
    repeat 70000 a, >wide.csv
    refuses '65534' odb from-csv wide.csv
    { printf 'a\n"' && repeat 1000000 0123456789; } >long.csv
    refuses '8 MiB' odb from-csv long.csv
    for name in a b; do
        seq -s, -f "$name%g" 33000 | pitland odb from-csv -
    done >union.odb
    refuses 'more than 65534 columns' odb to-csv union.odb
    refuses 'more than 65534 columns' odb info union.odb
    le 4 $((1 << 30)) | poke union.odb 53
    refuses 'limit of 32 MiB' odb to-csv union.odb
}

run_tests
