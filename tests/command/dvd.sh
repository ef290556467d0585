#!/usr/bin/env bash
# DVDs as ISO, CHD, CSO and ZSO.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"
# shellcheck source=../support/chds.sh
source "$(dirname "$0")/../support/chds.sh"
# shellcheck source=../support/data_discs.sh
source "$(dirname "$0")/../support/data_discs.sh"

# It has text, noise, sound in both byte orders, and a file twice.
make_umd() {
    make_tree
    noise 1 50000 >tree/noise
    make-disc sound audio:40
    mv sound.bin tree/little
    dd conv=swab status=none <tree/little >tree/big
    cp tree/noise tree/twin
    genisoimage -quiet -R -input-charset utf-8 -sysid 'PSP GAME' -o umd.iso tree
}

medium_of() {
    pitland info --json "$@" | jq -r '.medium'
}

test_which_isos_are_dvds() {
    make_tree
    genisoimage -quiet -input-charset utf-8 -sysid PLAYSTATION -o ps2-cd.iso tree
    genisoimage -quiet -input-charset utf-8 -sysid PLAYSTATION -udf -o ps2.iso tree
    genisoimage -quiet -input-charset utf-8 -udf -o plain.iso tree
    same "$(medium_of ps2-cd.iso) $(medium_of ps2.iso) $(medium_of plain.iso)" 'cd dvd cd'
    same "$(medium_of ps2.iso --medium=cd) $(medium_of plain.iso --medium=dvd)" 'cd dvd'
    exits 0 pitland chd ps2.iso
    says out "Medium: DVD, since its volume is a PlayStation's and has UDF"
    exits 0 pitland chd plain.iso --json
    says out '"medium_reason":"it fits a CD'
    truncate -s $((99 * 4500 * 2048)) plain.iso
    same "$(medium_of plain.iso)" cd
    truncate -s +2048 plain.iso
    exits 0 pitland info plain.iso
    says out 'Medium: DVD, since it is too large for a 99-minute CD'
    make-disc raw mode1:20
    fails_with 'is a CD, and cannot be taken as a DVD' pitland info raw.cue --medium=dvd
    fails_with 'cannot be taken as a GD-ROM' pitland info ps2.iso --medium=gd-rom
}

test_sheet_beside_an_iso() {
    make_umd
    pitland chd umd.iso plain
    printf 'FILE "umd.iso" BINARY\n  TRACK 01 MODE1/2048\n    INDEX 01 00:00:00\n' >umd.cue
    same "$(medium_of umd.cue)" cd
    pitland chd umd.iso --medium=dvd
    cmp umd.chd plain.chd
    truncate -s $((800000 * 2048)) umd.iso
    same "$(pitland info umd.iso --json | jq -c '[.medium, .tracks[0].end]')" '["dvd",800000]'
}

test_sha1_by_the_book() {
    make_umd
    pitland chd umd.iso
    has_no_annex umd.chd
    is_sound_to_chdman umd.chd
    chdman extractraw -i umd.chd -o back.iso
    cmp back.iso umd.iso
    same "$(sha1_of umd.chd)" "$({ sha1sum <umd.iso | cut -c-40 && echo 44564420 && head -c 1 /dev/zero | sha1sum | cut -c-40; } |
        tr -d '\n' | tr a-f A-F | basenc --base16 -d | sha1sum | cut -c-40)"
    exits 0 chdman info -v -i umd.chd
    says out 'Hunk Size:    2,048 bytes'
    says out 'FLAC'
    says out 'Copy from self'
}

test_judged_by_chdman() {
    local options
    need_new_chdman
    make_umd
    for options in '' '-hs 2048' '-hs 6144 -c zstd' '-hs 65536' -c\ {huff,flac,none}; do
        # shellcheck disable=SC2086 # an option and its value
        chdman createdvd -f -i umd.iso -o theirs.chd $options 2>/dev/null
        pitland iso theirs.chd back --force
        cmp back.iso umd.iso
    done
    chdman createdvd -f -i umd.iso -o theirs.chd -hs 2048 2>/dev/null
    for options in --hunk-size={6144,1048576} --codecs={zstd,flac,cdzl} --quiet; do
        pitland chd umd.iso --force "$options"
        diff <(hashes umd.chd) <(hashes theirs.chd)
        chdman extractdvd -f -i umd.chd -o back.iso 2>/dev/null
        cmp back.iso umd.iso
    done
    (($(wc -c <umd.chd) <= $(wc -c <theirs.chd) * 101 / 100))
    fails_with 'must be a multiple of 2048, not 2448' pitland chd umd.iso other --hunk-size=2448
}

test_tasks() {
    make_umd
    pitland chd umd.iso
    exits 0 pitland verify umd.chd --json
    same "$(jq -c '[.tracks[0].sha1, .findings]' out)" "[\"$(sha1sum <umd.iso | cut -c-40)\",[]]"
    exits 0 pitland iso umd.chd back --json
    same "$(jq -c '[.tracks[0].crc32, .sectors.generated]' out)" "[\"$(gzip <umd.iso | tail -c 8 | od -An -tx4 -N4 | tr -d ' ')\",0]"
    pitland extract umd.chd --output files
    diff -r files tree
    launch odisrc device=umd.iso ! discsink location=piped.chd
    cmp piped.chd umd.chd
    launch filesrc location=umd.chd ! odidemux track=1 ! filesink location=piped.iso
    cmp piped.iso umd.iso
    pitland inject umd.chd patched.chd /readme=tree/twin
    has_no_annex patched.chd
    pitland extract patched.chd /readme --output new
    cmp new/readme tree/twin
    fails_with 'CUE cannot hold a DVD; these can: CHD, ISO. The medium option' pitland cue umd.chd
    exits 1 pitland gdi umd.chd
    grep 'these can: CHD, ISO$' err
    fails_with 'a map is drawn only of a CD' pitland verify umd.chd --map a.svg
    pitland cue umd.chd --medium=cd
}

test_damage() {
    make_umd
    pitland chd umd.iso
    cp umd.chd rotten.chd
    printf rot | poke rotten.chd $(($(wc -c <umd.chd) / 2))
    exits 3 pitland verify rotten.chd
    grep -E 'LBA [0-9]+: track 1.*/(noise|little|big)' out
    exits 3 pitland chd rotten.chd marked
    exits 3 pitland iso marked.chd
    exits 0 pitland repair marked.chd mended.iso --from umd.iso
    cmp mended.iso umd.iso
    head -c $((60 * 2048)) umd.iso >cut.iso
    exits 3 pitland chd cut.iso
    says err /twin
}

test_cut_to_a_cds_size() {
    make_tree
    genisoimage -quiet -input-charset utf-8 -o whole.iso tree
    pitland chd whole.iso --medium=dvd
    head -c $(($(lba_of whole.iso /DATA/SCRIPT.TXT) * 2048 + 2048)) whole.iso >cut.iso
    exits 0 pitland repair cut.iso mended.chd --from whole.chd
    cmp mended.chd whole.chd
}

test_in_a_cds_frames() {
    make_umd
    chdman createcd -i umd.iso -o theirs.chd
    pitland chd umd.iso --medium=cd
    diff <(hashes umd.chd) <(hashes theirs.chd)
    same "$(medium_of theirs.chd)" dvd
    pitland chd theirs.chd again
    cmp again.chd umd.chd
    pitland repair theirs.chd mended.chd
    cmp mended.chd umd.chd
    pitland inject theirs.chd patched.chd /readme=tree/twin --parent theirs.chd
    pitland chd theirs.chd proper --medium=dvd
    pitland chd umd.iso --force
    cmp proper.chd umd.chd
}

# It is too long for a CD's addresses, and its tables for the memory that they get.
test_long_disc() {
    local medium
    make_umd
    truncate -s $((730000 * 2048)) umd.iso
    poke umd.iso $((729000 * 2048)) <tree/little
    for medium in dvd $([[ $sanitizer ]] || echo cd); do
        pitland chd umd.iso --medium="$medium" --force --quiet --codecs=zlib
        "$PITLAND_BUILD/docs/examples/read-sectors" umd.chd 729001 | cmp -i 16:2048 -n 2048 - tree/little
        (($(wc -c <umd.chd) < 500000))
        chdman info -i umd.chd | grep -E "Unit Size: +2,$([[ $medium == cd ]] && echo 448 || echo 048)"
    done
}

make_cso() {
    /usr/bin/python3 "$PITLAND_SOURCE/tests/support/make_cso.py" "$@"
}

test_cso() {
    local kind shape
    make_umd
    for kind in cso1 cso2 zso; do
        for shape in '2048 0' '2048 2' '16384 6' '1048576 0'; do
            # shellcheck disable=SC2086 # two numbers
            make_cso umd.iso packed $kind $shape
            exits 0 pitland iso packed back.iso --force
            says out 'Medium: DVD'
            cmp back.iso umd.iso
        done
    done
}

test_cso_samples() {
    local name
    need_samples
    for name in cso zso; do
        pitland iso "$samples/cso/UMD.$name" --force
        cmp UMD.iso "$samples/cso/UMD.iso"
    done
}

test_damaged_cso() {
    make_umd
    make_cso umd.iso good.cso cso1 2048 0
    cp good.cso bad.cso
    # Block 40 now seems to start where a good one does.
    dd if=good.cso bs=4 skip=$((6 + 30)) count=1 status=none | poke bad.cso $((24 + 4 * 40))
    exits 3 pitland iso bad.cso
    says err 'LBA 39-40'
    head -c -3000 good.cso >cut.cso
    fails_with 'the file is truncated' pitland iso cut.cso
    exits 3 pitland iso cut.cso --salvage
    cmp -n 300000 cut.iso umd.iso
    printf '\1\1\1\1' | poke good.cso 16
    fails_with 'another format' pitland info good.cso
}

run_tests
