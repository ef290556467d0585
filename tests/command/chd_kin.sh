#!/usr/bin/env bash
# CHD's parents, older versions and sessions.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"
# shellcheck source=../support/chds.sh
source "$(dirname "$0")/../support/chds.sh"

# The patch changes a sector, and makes the first track three frames longer, which moves the second by
# half a hunk.
make_family() {
    make-disc game 'audio:203 audio:400'
    { sectors game.bin 0 203 && sectors game.bin 7 3 && sectors game.bin 203 400; } >patched.bin
    printf patch | poke patched.bin 100000
    sed 's/game.bin/patched.bin/; s/00:02:53/00:02:56/' game.cue >patched.cue
    pitland chd game.cue
}

test_children_both_ways() {
    make_family
    chdman createcd -i patched.cue -o theirs.chd -op game.chd
    pitland chd patched.cue ours --parent game.chd
    diff <(hashes ours.chd) <(hashes theirs.chd)
    (($(wc -c <ours.chd) < $(wc -c <game.chd) / 15))
    is_sound_to_chdman ours.chd -ip game.chd
    pitland chd game.cue --force --codecs=cdzl
    for name in ours theirs; do
        pitland cue $name.chd
        cmp $name.bin patched.bin
    done
    launch odisrc device=patched.cue ! discsink location=piped.chd parent-chd=game.chd
    cmp piped.chd ours.chd
    launch filesrc location=ours.chd ! odidemux ! filesink location=sound
    cmp sound patched.bin
}

test_finding_parents() {
    make_family
    pitland chd patched.cue child --parent game.chd
    printf again | poke patched.bin 900000
    pitland chd patched.cue grandchild --parent child.chd
    chdman createcd -c none -i patched.cue -o plain.chd -op game.chd
    for name in grandchild plain; do
        make-disc --dump $name.chd | cmp - patched.bin
    done
    fails_with 'is part of the source' pitland chd grandchild.chd game.chd --force
    fails_with 'is part of the source' pitland chd patched.cue game.chd --force --parent child.chd
    fails_with 'is part of the source' pitland chd patched.cue --force --parent game.chd --map game.chd

    mkdir far
    mv game.chd far/base.CHD
    fails_with "child.chd: needs its parent, the CHD with the SHA-1 $(sha1_of far/base.CHD)" pitland info grandchild.chd
    pitland verify grandchild.chd --parent far/base.CHD
    exits 0 pitland chd grandchild.chd again --parent far/base.CHD
    says err 'again.chd: is a child of far/base.CHD, which is in another folder'
    pitland chd grandchild.chd whole/disc --parent far
    make-disc --dump whole/disc.chd | cmp - patched.bin
}

# A child of the same disc has its parent's SHA-1.
test_loops() {
    make_family
    pitland chd game.cue twin --parent game.chd
    pitland verify twin.chd
    cp twin.chd other.chd
    pitland verify twin.chd
    rm game.chd
    fails_with 'its parents form a loop' pitland info twin.chd
}

# Undoing a patch gives a file with the SHA-1 of one of its own ancestors.
test_ancestor_with_twins() {
    local name
    make_family
    pitland chd patched.cue child --parent game.chd
    sed 's/00:02:56/00:02:57/' patched.cue >later.cue
    pitland chd later.cue grandchild --parent child.chd
    pitland chd patched.cue undone --parent grandchild.chd
    # A folder is listed in no fixed order.
    for name in {a..e} {v..z}; do
        cp undone.chd "$name.chd"
    done
    for name in grandchild undone; do
        make-disc --dump $name.chd | cmp - patched.bin
    done
}

test_unfit_parents() {
    make_family
    chdman createcd -c none -i game.cue -o plain.chd
    fails_with 'has no SHA-1' pitland chd patched.cue --parent plain.chd
    fails_with 'is no CHD' pitland chd patched.cue --parent game.bin
    fails_with 'has hunks of 19584 bytes' pitland chd patched.cue --parent game.chd --hunk-size=2448
    head -c 20480 game.bin >dvd.iso
    fails_with 'its units are of 2448 bytes' pitland chd dvd.iso --medium=dvd --parent game.chd
    pitland chd patched.cue child --parent game.chd
    printf rot | poke game.chd 5000
    exits 3 pitland verify child.chd
    grep -E 'the hunk at byte 124 of (\./)?game.chd is corrupt' err
    fails_with 'cannot be a parent: the hunk at byte 124' pitland chd patched.cue --parent game.chd
    [[ ! -e patched.chd ]]
}

test_hunk_sizes() {
    local size
    make-disc disc 'mode1:101 audio:150+300'
    for size in 2448 22032 68544 1047744; do
        pitland chd disc.cue --force --hunk-size=$size
        is_sound_to_chdman disc.chd
    done
}

test_old_versions_by_others() {
    local name
    need_samples
    for name in v3_cd v4_cd; do
        chdman extractcd -i "$samples/chd/$name.chd" -o $name.cue
        pitland cue "$samples/chd/$name.chd" ours --trim-data-tracks --force
        cmp ours.bin $name.bin
        cp "$samples/chd/$name.chd" bad.chd
        chmod +w bad.chd
        printf rot | poke bad.chd 1300000
        exits 3 pitland verify bad.chd
    done
    pitland cue "$samples/chd/v5_cd_cdzs.chd" ours --trim-data-tracks --force
    cmp ours.bin v4_cd.bin
}

test_old_versions_with_every_kind_of_hunk() {
    local version order
    make-disc disc 'mode1:13 audio:21'
    { sectors disc.bin 13 8 && sectors disc.bin 13 8 && head -c $((8 * 2352)) <(yes 1234567); } >repeats
    cat repeats >>disc.bin
    for version in 3 4; do
        for order in '<' '>'; do
            python3 "$PITLAND_SOURCE/tests/support/make_old_chd.py" $version "$order" disc.bin 13
            chdman verify -i parent.chd
            for name in parent child; do
                pitland cue $name.chd --force
                cmp $name.bin disc.bin
            done
        done
    done
}

test_sessions() {
    make-disc disc 'audio:300 audio:200 audio:2+90'
    chdman createcd -c none -i disc.cue -o disc.chd
    python3 "$PITLAND_SOURCE/tests/support/edit_chd.py" disc.chd 'CHT2TRACK:([12]) ' 'CHSESESSION:\1\nCHT2TRACK:\1 '
    same "$(pitland info disc.chd --json | jq -c '[.tracks[] | .session, .start]')" '[1,0,2,11700,2,11902]'
    make-disc --dump disc.chd | cmp - disc.bin
    need_samples
    same "$(pitland info "$samples/chd/synth_jagcd.chd" --json | jq -c '[.tracks[].start]')" '[0,11404]'
}

test_renewing_a_file_of_release_1() {
    local old=$PITLAND_SOURCE/tests/released/metadata-1.chd status=0
    pitland chd "$old" new --json >first || status=$?
    exits $status pitland chd new.chd newer --json
    diff <(jq 'del(.files, .warnings)' first) <(jq 'del(.files, .warnings)' out)
    cmp new.chd newer.chd
    diff <(hashes new.chd) <(hashes "$old" | grep -v "Tag='PIT")
    pitland ccd "$old" a/disc || (($? == 3))
    pitland ccd new.chd b/disc || (($? == 3))
    diff -r a b
}

run_tests
