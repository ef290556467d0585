#!/usr/bin/env bash
# GD-ROMs as GDI, Redump's sheets and CHD, with chdman and Redump's list as the judges.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"
# shellcheck source=../support/chds.sh
source "$(dirname "$0")/../support/chds.sh"
# shellcheck source=../support/data_discs.sh
source "$(dirname "$0")/../support/data_discs.sh"
# shellcheck source=../support/gd_roms.sh
source "$(dirname "$0")/../support/gd_roms.sh"

make_all() {
    make_tree
    make_gd_rom
    make_old_gdi
    make_tosec_gdi
}

# judged_by_chdman SHEET: both write the same disc, and each gives the same back from the other's file.
judged_by_chdman() {
    exits 0 pitland chd "$1" ours --force --codecs=cdzl
    says out 'Medium: GD-ROM'
    same "$(cat err)" ''
    chdman createcd -f -c cdzl -i "$1" -o theirs.chd 2>/dev/null
    diff <(hashes ours.chd) <(hashes theirs.chd)
    has_no_annex ours.chd
    rm -rf by-us by-them
    mkdir by-them
    chdman extractcd -i ours.chd -o by-them/Game.gdi 2>/dev/null
    pitland gdi theirs.chd by-us/Game
    diff -r by-us by-them
    pitland verify theirs.chd
}

test_gdis() {
    make_all
    judged_by_chdman tosec/Game.gdi
    diff -r by-us tosec
    pitland cue theirs.chd back/Game --merge-tracks=false
    diff -r back redump
    judged_by_chdman old/Game.gdi
    pitland cue theirs.chd again/Game
    diff -r -x '*.cue' again redump
}

test_redump_sheet() {
    need_new_chdman
    make_all
    judged_by_chdman redump/Game.cue
    is_sound_to_chdman ours.chd
    pitland cue theirs.chd back/Game --merge-tracks=false
    diff -r back redump
    pitland cue by-them/Game.gdi again/Game
    diff -r again redump
    judged_by_chdman tosec/Game.gdi
}

test_cooked_data_track() {
    make_all
    pitland iso tosec/Game.gdi part --track-numbers=3
    mv part.03.iso tosec/Game03.bin
    sed -i '/^3 /s/2352/2048/' tosec/Game.gdi
    judged_by_chdman tosec/Game.gdi
    diff -r by-us tosec
}

# The list has each sheet's hashes, and the sizes of its files, from which a GDI of empty files follows.
test_sheets_in_redumps_list() {
    need_samples
    python3 "$PITLAND_SOURCE/tests/support/redump_sheets.py" "$samples/dat/dreamcast.dat.gz"
}

test_files_and_sound() {
    local image
    make_all
    pitland chd redump/Game.cue --codecs=cdzl
    for image in Game.chd redump/Game.cue {tosec,old}/Game.gdi; do
        rm -rf out-files
        exits 0 pitland extract "$image" --output out-files
        cmp out-files/DATA/SCRIPT.TXT tree/data/script.txt
        (($(lba_of "$image" /DATA/SCRIPT.TXT) > 45000))
    done
    for image in Game.chd redump/Game.cue tosec/Game.gdi; do
        launch filesrc location="$image" ! decodebin ! filesink location=all
        launch playbin uri="odi://$PWD/$image#5" audio-sink='filesink location=sound sync=false'
        cmp sound <(music 205 5)
        tail -c "$(wc -c <sound)" all | cmp - sound
    done
}

test_what_the_tracks_cannot_say() {
    make_all
    sed -i 's/INDEX 01 00:03:00/INDEX 01 00:02:70/; s/  TRACK 04 AUDIO\r/&\n    FLAGS DCP\r/' redump/Game.cue
    pitland chd redump/Game.cue --codecs=cdzl
    pitland cue Game.chd back/Game
    diff -r back redump
    exits 0 pitland gdi Game.chd
    says err 'GDI cannot hold track flags'
    says err 'GDI cannot hold pregaps'
}

test_repair_keeps_a_gdis_gaps() {
    make_all
    cp -r tosec bad
    noise 1 5000 | poke bad/Game03.bin $((26 * 2352))
    # Redump's dumps may have sound where a GDI has a gap.
    printf click | poke 'redump/Game (Track 2).bin' 9000
    exits 0 pitland repair bad/Game.gdi mended/Game.gdi --from redump/Game.cue
    diff -r mended tosec
    seq 20000 >large
    pitland inject tosec/Game.gdi patched/Game.gdi /DATA/SCRIPT.TXT=large
    diff -r -x 'Game0[36].bin' patched tosec
}

test_subchannel_stays_in_the_frames() {
    make_all
    pitland chd redump/Game.cue --codecs=cdzl --subcode
    pitland chd Game.chd again --codecs=cdzl
    cmp again.chd Game.chd
}

test_media() {
    make_all
    fails_with 'ODI cannot hold a GD-ROM; these can: CHD, CUE, GDI, ISO' pitland odi tosec/Game.gdi
    exits 1 launch odisrc device=tosec/Game.gdi ! odimux ! filesink location=a.odi
    says err 'ODI cannot hold a GD-ROM'
    make-disc cd mode1:10
    fails_with 'GDI cannot hold a CD' pitland gdi cd.cue
    fails_with 'is a GD-ROM, and cannot be taken as a CD' pitland info tosec/Game.gdi --medium=cd
    grep -v REM redump/Game.cue >redump/plain.cue
    pitland cue redump/plain.cue back/Game --medium=gd-rom
    diff -r -x plain.cue back redump
}

test_bad_gdis() {
    local edit
    make_all
    cp tosec/Game.gdi good
    while IFS='|' read -r edit message; do
        sed "$edit" good >tosec/Game.gdi
        fails_with "$message" pitland info tosec/Game.gdi
    done <<'CASES'
1s/6/7/|announces 7 tracks, and lists 6
4s/^3/4/|line 4: track 4 is out of sequence
4s/2352/2000/|no track of type 4 with sectors of 2000 bytes
5s/ 0$//|line 5: a track needs
3s/ 450 / 299 /|Game01.bin reaches on to LBA 299
7s/Game06/none/|cannot find "none.bin"
CASES
    cp good tosec/Game.gdi
    truncate -s $((30 * 2352)) tosec/Game03.bin
    exits 3 pitland chd tosec/Game.gdi --codecs=cdzl
    says err '/DATA/SCRIPT.TXT'
}

# retag FROM TO SCRIPT: an uncompressed copy, which has no SHA-1 to mend, with its metadata edited.
retag() {
    chdman copy -c none -i "$1" -o "$2" 2>/dev/null
    python3 "$PITLAND_SOURCE/tests/support/edit_chd.py" "$2" "${@:3}"
}

test_old_tag_and_stated_pregaps() {
    make_all
    pitland chd tosec/Game.gdi --codecs=cdzl
    retag Game.chd old.chd CHGD CHGT
    pitland gdi old.chd swapped/Game
    cmp swapped/Game03.bin tosec/Game03.bin
    dd conv=swab status=none <swapped/Game02.raw | cmp - tosec/Game02.raw

    pitland chd old/Game.gdi stored --codecs=cdzl
    retag stored.chd stated.chd '(AUDIO .*)PREGAP:0 PGTYPE:MODE1' '\1PREGAP:150 PGTYPE:VAUDIO' \
        '(TRACK:6 .*)PREGAP:0 PGTYPE:MODE1' '\1PREGAP:225 PGTYPE:VMODE1_RAW'
    pitland cue stated.chd back/Game
    diff -r back redump
}

test_sample() {
    need_samples
    # Its few sectors are not real ones.
    exits 3 pitland gdi "$samples/chd/GD-ROM.chd" disc
    exits 3 pitland chd disc.gdi --codecs=cdzl
    same "$(sha1_of disc.chd)" "$(sha1_of "$samples/chd/GD-ROM.chd")"
}

run_tests
