# shellcheck shell=bash
# Discs with files on them, and ways to damage them.

make_tree() {
    mkdir -p tree/{data/deep,empty}
    seq 3000 >tree/data/script.txt
    seq 5000 >'tree/data/deep/Ünï cödé.dat'
    seq 100 >tree/readme
    touch -d '2001-02-03 04:05:06 UTC' tree/zero
}

# make_disc [GENISOIMAGE OPTION...]
make_disc() {
    genisoimage -quiet -input-charset utf-8 "$@" -o disc.iso tree
    make-disc --frame <disc.iso >disc.bin
    printf 'FILE "disc.bin" BINARY\nTRACK 01 MODE1/2352\nINDEX 01 00:00:00\n' >disc.cue
}

lba_of() {
    pitland ls --json "$1" "$2" | jq '.files[0].lba'
}

findings() {
    jq -r '[.findings[] | "\(.class) \(.kind) \(.lba)+\(.count)\(.files // [] | map(" " + .) | join(""))"] | join(", ")' out
}

# spoil FILE LBA BYTES [OFFSET]
spoil() {
    head -c "$3" /dev/zero | tr '\0' x | poke "$1" $(($2 * 2352 + ${4:-100}))
}

fill() {
    head -c 2336 /dev/zero | tr '\0' '\125' | poke "$1" $(($2 * 2352 + 16))
}

# noise SEED BYTES
noise() {
    make-disc noise "audio:$(($2 / 1000 + 4))" "$1"
    gzip -1n <noise.bin | tail -c "$2"
    rm noise.{bin,cue}
}

# frame ISO MODE STEM: STEM.cue and STEM.bin.
frame() {
    printf 'FILE "%s" BINARY\nTRACK 01 MODE%d/2048\nINDEX 01 00:00:00\n' "$1" "$2" >.cooked.cue
    pitland cue --quiet --force .cooked.cue "$3"
    rm .cooked.cue
}

# make_game MODE: game/, good.iso, good.cue and good.bin, with A.DAT at LBA 24-73 and B.DAT at 74-123.
make_game() {
    mkdir -p game
    noise 1 102400 >game/A.DAT
    noise 2 102400 >game/B.DAT
    genisoimage -quiet -o good.iso game
    frame good.iso "$1" good
}

# copy_disc FROM TO
copy_disc() {
    cp "$1.bin" "$2.bin"
    sed "s/$1\.bin/$2.bin/" "$1.cue" >"$2.cue"
}

# zeros FILE OFFSET BYTES
zeros() {
    head -c "$3" /dev/zero | poke "$1" "$2"
}

# both NUMBER: as ISO 9660 stores it, in both byte orders.
both() {
    local shift
    for shift in 0 8 16 24 24 16 8 0; do printf '%b' "\\x$(printf %02x $(($1 >> shift & 255)))"; done
}

# record_of FILE NAME: the offset of the first directory record with that name.
record_of() {
    echo $(($(grep -abo "$2" "$1" | head -n 1 | cut -d: -f1) - 33))
}
