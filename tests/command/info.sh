#!/usr/bin/env bash
# pitland info, on what is not a plain disc image.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

# describes STATUS FILE FILTER RESULT
describes() {
    exits "$1" pitland info --json "$2"
    same "$(jq -c "$3" out)" "$4"
}

# refuses FILE TEXT
refuses() {
    fails_with "$2" pitland info "$1"
    [[ ! -s out ]]
}

# samples_in OOR: of stereo, by oggdec.
samples_in() {
    pitland obs to-ogg --quiet --force "$1" 2>/dev/null || (($? == 3))
    echo $(($(oggdec -Q -R -o - "${1%.oor}.ogg" | wc -c) / 4))
}

test_optimizedobs() {
    seq 100000 139999 | oggenc -Q -r -R 22050 -o a.ogg -
    pitland obs from-ogg --quiet a.ogg
    cp a.oor nameless
    exits 0 pitland info nameless
    same "$(paste -sd'|' out)$(cat err)" 'Format: oor|Channels: 2|Rate: 22050 Hz|Length: 0:03.174, 70000 samples|Version: 1|Setup: in the file'
    describes 0 nameless . '{"format":"oor","channels":2,"rate":22050,"samples":70000,"version":1,"setup":0,"warnings":[]}'
    pitland obs from-ogg --quiet a.ogg --version=0 --output v0
    describes 0 v0/a.oor '[.version, .samples]' "[0,$(samples_in v0/a.oor)]"

    head -c 12000 a.oor >short.oor
    describes 3 short.oor '[.samples, .warnings[].severity]' "[$(samples_in short.oor),\"damage\"]"
    says err 'short.oor: the stream is truncated: it ends at byte 12000'
    cat a.oor a.oor >two.oor
    describes 0 two.oor .samples 70000
    says err 'what follows is not described'
    head -c 100 a.oor >stub
    refuses stub 'truncated: it ends at byte 100'
    head -c 9 a.oor >stub.oor
    refuses stub.oor 'inside its first page'
}

test_predefined_setups() {
    local oor bytes
    need_samples
    for oor in "$samples"/obs/*.oor "$samples"/obs/edge/*.oor; do
        bytes=$(oggdec -Q -R -o - "${oor%.oor}.ogg" | wc -c)
        PITLAND_OBS_SETUP_PATH=$samples/obs/setup describes 0 "$oor" '.samples * .channels * 2' "$bytes"
        exits 0 pitland info "$oor"
    done
    cp "$samples/obs/v0_mono_44100_id1.oor" v0
    describes 0 v0 '[.setup, .samples]' '[1,null]'
    says err 'only its pages are checked, since it needs predefined setup 1'

    # Byte 36 lies between two pages, where only the stated length shows a cut.
    pitland obs from-ogg --quiet "$samples/obs/v1_mono_48000_id6.ogg" --output .
    for bytes in 35 36 37 5000; do
        head -c "$bytes" v1_mono_48000_id6.oor >short.oor
        if pitland info short.oor 2>err; then false; fi
        says err "truncated: it ends at byte $bytes"
    done
}

test_audio_frames() {
    launch audiotestsrc num-buffers=9 samplesperbuffer=1001 ! audio/x-raw,rate=44100,channels=2 ! losslessaudioenc ! filesink location=sound
    exits 0 pitland info sound
    same "$(paste -sd'|' out)" 'Format: odia|Channels: 2|Rate: 44100 Hz|Length: 0:00.204, 9009 samples|Frames: 16'
    cat sound sound >twice
    describes 0 twice . '{"format":"odia","channels":2,"rate":44100,"samples":18018,"frames":32,"warnings":[]}'

    head -c -1 sound >short
    describes 3 short .samples $((15 * 588))
    says err 'the last audio frame is truncated'
    printf rot | poke twice $(($(wc -c <sound) + 20))
    describes 3 twice .frames 16
    says err "twice: byte $(wc -c <sound): the audio frame fails its checksum"
    head -c 20 sound >stub
    refuses stub 'byte 0: the last audio frame is truncated'
    echo text >text.odia
    refuses text.odia 'no audio frame starts here'
}

test_ecm_with_a_disc() {
    make-disc disc 'mode1:300 audio:150+20'
    pitland info disc.cue >text
    pitland info disc.cue --json >json
    pitland ecm --quiet disc.bin
    rm disc.bin
    exits 0 pitland info disc.bin.ecm
    echo "ECM: $(wc -c <disc.bin.ecm) bytes, which unpack to $((470 * 2352)); the checksum is left to verify" | cat text - | cmp - out
    describes 0 disc.bin.ecm 'del(.ecm, .warnings)' "$(jq -c . json)"
    describes 0 disc.cue . "$(jq -c . json)"
    truncate -s -5 disc.bin.ecm
    refuses disc.bin.ecm 'the file is truncated'
}

test_ecm_without_a_disc() {
    seq 99999 | pitland ecm - packed
    describes 0 packed . "{\"format\":\"ecm\",\"ecm\":{\"size\":$(wc -c <packed),\"unpacked_size\":588888},\"warnings\":[]}"
    pitland ecm - empty </dev/null
    exits 0 pitland info empty
    same "$(paste -sd'|' out)" 'Format: ecm|ECM: 13 bytes, which unpack to 0'
    launch audiotestsrc num-buffers=1 ! audio/x-raw,rate=48000 ! wavenc ! filesink location=a.wav
    pitland ecm --quiet a.wav
    describes 0 a.wav.ecm .format '"ecm"'
    says err '48000 Hz'

    head -c -1 packed >short
    refuses short 'the file is truncated'
    echo more >>packed
    describes 0 packed '[.warnings[].severity]' '["note"]'
    printf rot | poke packed 500
    describes 3 packed .ecm.unpacked_size 588888
    says err 'the file is corrupt'
}

test_tables() {
    { echo a:INTEGER && seq 200; } | pitland odb from-csv - table
    exits 0 pitland info table
    { echo 'Format: odb' && pitland odb info table; } | cmp - out
    describes 0 table 'del(.format, .warnings)' "$(pitland odb info table --json | jq -c .)"
    head -c -1 table >short
    refuses short 'cut off'
    printf '\377\377\377' | poke table $(($(wc -c <table) - 3))
    refuses table 'its row 200 is corrupt'
    touch empty.odb
    refuses empty.odb 'the file is empty'
}

test_content_comes_before_the_name() {
    make-disc disc mode1:20
    mv disc.bin image.oor
    describes 0 image.oor .format '"bin"'
    cp "$PITLAND_SOURCE/tests/released/frames-1.odia" frames.odb
    describes 0 frames.odb .format '"odia"'
}

run_tests
