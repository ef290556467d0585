#!/usr/bin/env bash
# What has been released keeps working. Files in tests/released are added to, and never made again.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"
# shellcheck source=../support/ctdb.sh
source "$(dirname "$0")/../support/ctdb.sh"

released=$PITLAND_SOURCE/tests/released

test_odi_trailer() {
    gzip -dc "$released/trailer-1.odi.gz" >old.odi
    exits 0 pitland verify --json old.odi
    same "$(jq -c '[.remarks, .tracks[1].title, .tracks[].sha1]' out)" '[["DATE 2026"],"Old","19334123e7635e9d60524e195d068fc2d02f5927","0b974757a8b27621a07429b0225d01e92a7ceea8"]'
}

test_audio_frames() {
    launch filesrc location="$released/frames-1.odia" ! losslessaudiodec ! filesink location=pcm
    same "$(sha1sum <pcm | cut -c-40)" 20f6a3c8f33bb61c7d0ed843c9cada3d64fb5667
}

test_chd_metadata() {
    exits 3 pitland ccd "$released/metadata-1.chd" old --json
    same "$(jq -c '[.catalog, .origin.read_correction, .tracks[1].isrc, .tracks[1].title, .tracks[].indexes, .ranges]' out)" '["4006381333931",0,"USABC1234567","Old",[0],[6,9],[11411],[{"status":"unreadable","lba":2,"count":1}]]'
    same "$(cat old.img old.sub | sha1sum | cut -c-40)" 563aef8be54f0972bc66519ea9c4b9f698a32e60
}

# A CHD's notes are differences from the subchannel that its release generated.
test_generated_subchannel() {
    make-disc disc 'catalog=4006381333931 mode1:210 audio:160+230,index=9,isrc=USABC1234567,pre audio:120 | mode2:110'
    pitland ccd disc.cue
    same "$(sha1sum <disc.sub | cut -c-40)" 8762422264485d20a6b35497cae7e639def4bb44
    pitland ccd "$released/codes-1.chd" old
    same "$(sha1sum <old.sub | cut -c-40)" 6ce9b15147e6c2d2c9cbe21f0535dde5a8323e53
}

# Release 1.0 stated every pregap. Without the subchannel, its MDF was the BIN.
test_mds_pregaps() {
    make-disc disc 'audio:3+9 mode1:5+9 audio:150+9 audio:4+9 | mode2:2+9'
    cp "$released/gaps-1.mds" old.mds
    cp disc.bin old.mdf
    same "$(pitland info --json old.mds | jq -c '[.sessions, .tracks]')" "$(pitland info --json disc.cue | jq -c '[.sessions, .tracks]')"
    make-disc --dump old.mds | cmp - disc.bin
}

test_saved_offset() {
    install -D "$released/drives-1.ini" config/pitland/drives.ini
    with_drive '' pitland drives /dev/null --json >drives.json
    same "$(jq '.drives[0].read_correction' drives.json)" -472
}

list_options() {
    local task
    tasks | while read -r task; do
        # shellcheck disable=SC2086 # a task may be two words
        pitland $task --help | grep -oE '^  (-., )?--[a-z0-9-]+' | tr -s ', ' '\n' | sed -n "s/^-/option $task -/p"
    done
}

# report NAME COMMAND...: each member of the command's JSON, with its type.
report() {
    { "${@:2}" --json || (($? == 3 || $? == 1)); } 2>/dev/null | jq -r --arg name "$1" \
        'paths as $path | "json \($name) \($path | map(if type == "number" then "[]" else "." + . end) | join("")) \(getpath($path) | type)"'
}

list_disc_json() {
    local task layout='catalog=4006381333931 audio:500,isrc=USABC1234567,title=T audio:480 mode1:30'
    local drive="disc=$layout;edges=1"
    make-disc disc "$layout"
    sed -i -e '1i REM DATE 1999' -e '/TITLE/a REM NOTE x' disc.cue
    for task in TITLE PERFORMER SONGWRITER 'REM COMPOSER' 'REM ARRANGER' 'REM MESSAGE'; do
        sed -i -e "1i $task \"x\"" -e "/TRACK 02/a $task \"x\"" disc.cue
    done
    sed -i '/TRACK 03/a FLAGS PRE' disc.cue
    report info pitland info disc.cue
    for task in odi cue iso mds ccd chd; do
        report $task with_drive "$drive;dead=1000" pitland $task /dev/null copy --force --read-correction=0
    done
    report drives with_drive "$drive" pitland drives /dev/null /dev/zero
    report offset with_drive "$drive" pitland offset /dev/null --reference disc.cue --save
    echo "<a><game name='g'><rom crc='$(pitland verify disc.cue --json | jq -r '.tracks[0].crc32')'/></game></a>" >list.dat
    make-disc music 'audio:500 audio:480'
    report verify pitland verify music.cue --accuraterip="$(make-response music.bin 2 0 0 500)"
    serve_ctdb 0:500:980 music.bin,npar=4,confidence=2
    report verify pitland verify music.cue --ctdb="$ctdb"
    report rip pitland rip music.cue --ctdb="$ctdb" --accuraterip="$(make-response music.bin 2 0 0 500)"
    echo rot | poke music.bin 99999
    report rip pitland rip music.cue --ctdb="$ctdb" --force
    report repair pitland repair music.cue mended.odi --ctdb="$ctdb"
    report verify pitland verify copy.odi nothing --dat list.dat
    with_drive "$drive;dead=600" pitland odi /dev/null scratched --read-correction=0 >/dev/null 2>&1 || (($? == 3))
    report verify pitland verify scratched.odi
    report repair pitland repair scratched.odi a.odi
    report repair pitland repair scratched.odi b.odi --from disc.cue
    PITLAND_SIM="$drive;dead=1000" preload=$PITLAND_BUILD/tests/libsimdrive.so gst launch -m odisrc device=/dev/null ! discsink location=message.cue 2>/dev/null |
        sed -nE 's/.*\(element\): (cd-.*);/\1/p' |
        awk -F ', ' '{ for (i = 2; i <= NF; i++) if (sub(/\).*/, ")", $i)) print "message", $1, $i }'
}

list_other_json() {
    local file
    mkdir tree
    seq 9 >tree/file
    ln -s file tree/link
    genisoimage -quiet -R -o files.iso tree
    report ls pitland ls files.iso
    pitland cue files.iso >/dev/null
    head -c 999 /dev/zero | tr '\0' x | poke files.bin $(($(pitland ls files.iso /file --json | jq '.files[0].lba') * 2352 + 20))
    report verify pitland verify files.cue
    seq 30000 | oggenc -Q -r -o voice.ogg -
    pitland obs from-ogg --quiet voice.ogg
    report 'obs carve' pitland obs carve voice.oor carved
    report 'obs setups' pitland obs setups
    printf '"f:BITFIELD[a:1]"\n1\n' | pitland odb from-csv - table.odb
    report 'odb info' pitland odb info table.odb
    pitland ecm --quiet tree/file packed
    echo more >>packed
    for file in voice.oor table.odb packed "$released/frames-1.odia"; do
        report info pitland info "$file"
    done
}

# A new line of the surface is added to the record when it is released. None is ever taken out.
test_surface() {
    {
        nm -D --defined-only "$PITLAND_BUILD/lib/libpitland.so" | awk '$3 !~ /^_/ { print "function", $3 }'
        objdump -p "$PITLAND_BUILD/lib/libpitland.so" | awk '$1 == "SONAME" { print "soname", $2 }'
        ASAN_OPTIONS=detect_leaks=0 list-elements pitland{disc,ecm,obs,odb}
        list_options
        list_disc_json
        list_other_json
    } >found
    sort -u found | diff "$released/surface.txt" -
    released-api | sort | comm -23 - "$released/surface.txt" | cmp - /dev/null
}

run_tests
