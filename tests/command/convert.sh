#!/usr/bin/env bash
# pitland cue, iso, mds and ccd.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

layout='mode1:300 audio:150+200 audio:10+100'
raw=(--silent --force-raw-format --endian=little --sign=signed)

test_every_sample_of_one_disc() {
    local source
    need_samples
    for source in mixed.{cue,odi,bin,bin.ecm} by-overdrive/mixed.md{s,f}; do
        exits 0 pitland cue "$samples/cd/$source" mixed --force
        cmp mixed.bin "$samples/cd/mixed.bin"
        cmp mixed.cue "$samples/cd/mixed.cue"
    done
    # Overdrive trims the audio pregap along with the data track, which it counts it to.
    pitland cue "$samples/cd/by-overdrive/c.cue"
    cmp <(sectors c.bin 0 285) <(sectors mixed.bin 0 285)
    cmp <(sectors c.bin 435 640) <(sectors mixed.bin 435 640)
}

test_libcdio_samples() {
    local name
    need_samples
    for name in cdda cdda_4_5 isofs-m1 p1; do
        pitland odi "$samples/libcdio/$name.cue"
        pitland cue "$name.odi"
        cmp "$name.bin" "$samples/libcdio/$name.bin"
        diff <(pitland info "$name.cue") <(pitland info "$samples/libcdio/$name.cue")
    done
    for name in "$samples"/libcdio/*.iso; do
        pitland cue "$name" raw --force
        pitland iso raw.cue back.iso --force
        cmp back.iso "$name"
    done
}

# silent_wav PATH SECTORS, as a sparse file.
silent_wav() {
    local size=$(($2 * 2352)) le32='\\x%02x\\x%02x\\x%02x\\x%02x'
    mkdir -p "$(dirname "$1")"
    # shellcheck disable=SC2059 # the inner printf makes escapes for the outer
    printf "RIFF\xff\xff\xff\x7fWAVEfmt \x10\0\0\0\1\0\2\0\x44\xac\0\0\x10\xb1\2\0\4\0\x10\0data$(
        printf "$le32" $((size & 255)) $((size >> 8 & 255)) $((size >> 16 & 255)) $((size >> 24))
    )" >"$1"
    truncate -s $((44 + size)) "$1"
}

test_whipper_sheets() {
    local sheet name length
    need_samples
    for sheet in "$samples"/whipper/*.cue; do
        cp "$sheet" .
        length=$(($(grep -c ^FILE "$sheet") == 1 ? 340000 : 30000))
        tr -d '\r' <"$sheet" | sed -n 's/^FILE "\(.*\)" WAVE/\1/p' | tr '\134' / | while read -r name; do
            silent_wav "$name" "$length"
        done
        pitland info "${sheet##*/}" --json >"$(basename "$sheet" .cue).json"
        same "$(jq '.tracks | length' "$(basename "$sheet" .cue).json")" "$(grep -c 'TRACK.*AUDIO' "$sheet")"
    done
    same "$(jq -c '.tracks[0] | [.pregap, .start]' bloc.json)" '[15220,15220]'
    same "$(jq -c '[.tracks[].pregap]' surferrosa.eac.{single,corrected,leftout}.json | uniq | wc -l)" 1
    same "$(jq -c '.tracks[2] | [.pregap, .start]' surferrosa.eac.noncompliant.json)" '[20625,60032]'
}

test_redump_layout() {
    make-disc disc "$layout"
    exits 0 pitland cue disc.cue 'Game (USA)' --merge-tracks=false
    says out 'Wrote Game (USA) (Track 3).bin'
    cat Game*.bin | cmp - disc.bin
    printf '%s\r\n' 'FILE "Game (USA) (Track 1).bin" BINARY' '  TRACK 01 MODE1/2352' '    INDEX 01 00:00:00' \
        'FILE "Game (USA) (Track 2).bin" BINARY' '  TRACK 02 AUDIO' '    INDEX 00 00:00:00' '    INDEX 01 00:02:00' \
        'FILE "Game (USA) (Track 3).bin" BINARY' '  TRACK 03 AUDIO' '    INDEX 00 00:00:00' '    INDEX 01 00:00:10' |
        cmp - 'Game (USA).cue'
}

test_sound_files() {
    make-disc disc "$layout"
    pitland cue disc.cue f --audio-file-format=flac --trim-data-tracks
    same "$(stat -c %s 'f (Track 1).bin')" $((300 * 2048))
    flac -dc "${raw[@]}" 'f (Track 3).flac' | cmp - <(sectors disc.bin 650 110)

    # Other programs' WAV and AIFF, under the names of the FLAC files that they replace.
    flac -d --silent --delete-input-file 'f (Track 2).flac'
    flac -d --silent --delete-input-file --force-aiff-format 'f (Track 3).flac'
    exits 0 pitland cue f.cue back
    says err 'using "f (Track 3).aiff"'
    cmp back.bin disc.bin
}

test_sound_files_that_do_not_fit() {
    printf 'FILE a.flac WAVE\nTRACK 1 AUDIO\nINDEX 1 00:00:00\n' >a.cue
    make-disc disc audio:300
    head -c 10000 disc.bin | flac "${raw[@]}" --channels=2 --bps=16 --sample-rate=44100 -o a.flac -
    exits 0 pitland odi a.cue --force
    says err 'ends 592 bytes into LBA 4'
    flac "${raw[@]}" --channels=2 --bps=16 --sample-rate=48000 -fo a.flac disc.bin
    fails_with 'this has 48000 Hz' pitland info a.cue
    flac "${raw[@]}" --channels=2 --bps=16 --sample-rate=44100 -fo a.flac disc.bin
    dd if=/dev/zero of=a.flac bs=1 seek=200000 count=9 conv=notrunc status=none
    exits 3 pitland odi a.cue --force
    says err ': unreadable'
    launch audiotestsrc num-buffers=20 ! audio/x-raw,rate=44100,channels=2 ! audioconvert ! vorbisenc ! oggmux ! \
        filesink location=a.flac
    exits 0 pitland info a.cue
    says err 'a.flac is lossy'
}

test_track_numbers() {
    make-disc disc "$layout audio:50"
    pitland cue disc.cue some --track-numbers=2,4:
    cmp some.bin <(sectors disc.bin 300 350 && sectors disc.bin 760 50)
    same "$(pitland info some.cue --json | jq -c '[.tracks[] | .number, .start]')" '[1,150,2,350]'
    exits 2 pitland cue disc.cue --track-numbers=3:2
    exits 2 pitland cue disc.cue --track-numbers=
    fails_with 'no track 7' pitland cue disc.cue none --track-numbers=1,7
    fails_with 'an ISO cannot hold audio' pitland iso disc.cue --track-numbers=2
}

test_iso() {
    make-disc one mode1:100
    make-disc mixed "$layout"
    make-disc xa mode2:100
    exits 0 pitland iso one.cue exact.img
    make-disc --frame <exact.img | cmp - one.bin
    exits 0 pitland iso mixed.cue
    says err '2 tracks are left out'
    make-disc --frame <mixed.01.iso | cmp - <(sectors mixed.bin 0 300)
    exits 3 pitland iso xa.cue
    says err 'Form 2 sectors hold 2324 bytes and do not fit'
}

test_unreadable_sectors_keep_their_place() {
    local task
    need_samples
    for task in cue iso ccd mds; do
        exits 3 pitland "$task" "$samples/cd/damaged.odi"
        says err 'LBA 30-32, LBA 60'
    done
    same "$({ cmp -l damaged.bin "$samples/cd/mixed.bin" || true; } | awk '{ print int(($1 - 1) / 2352) }' | uniq | paste -sd' ')" \
        '30 31 32 60 600 601'
    exits 3 pitland odi damaged.mds
    says out '6 unreadable: LBA 30-32, LBA 60, LBA 600-601'
}

test_all_files_or_none() {
    local task
    make-disc disc "$layout"
    for task in cue iso mds ccd chd 'cue --audio-file-format=flac --track-numbers=2'; do
        # shellcheck disable=SC2086 # a task and its options
        fails_with 'cannot write: File too large' limited pitland $task disc.cue new
    done
    echo precious >new.sub
    fails_with 'new.sub: already exists; --force' pitland ccd disc.cue new
    fails_with 'disc.cue: is part of the source' pitland cue disc.cue --force
    same "$(files)" 'disc.bin disc.cue new.sub'
}

run_tests
