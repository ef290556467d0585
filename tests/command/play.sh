#!/usr/bin/env bash
# Playing with GStreamer's own tools, judged by flac and isoinfo.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

raw=(--silent --force-raw-format --endian=little --sign=signed)

make_odi() {
    make-disc disc 'mode1:300 audio:150+200 audio:10+100,title=Last'
    pitland odi disc.cue
}

test_players() {
    local player uri
    make_odi
    for player in playbin playbin3; do
        for uri in "file://$PWD"/disc.{odi,cue} "odi://$PWD/disc.cue"; do
            launch "$player" uri="$uri" audio-sink='filesink location=played'
            sectors disc.bin 450 310 | cmp - played
        done
    done
    gst play --no-interactive --quiet --audiosink='filesink location=listened' disc.odi
    cmp listened played
    gst discoverer --toc disc.odi >found
    says found 'Duration: 0:00:04.1333'
    says found 'title: Last'
}

# By chdman, so that nothing of ours describes the disc.
test_tools_play_every_format() {
    local image
    make_odi
    chdman createcd -i disc.cue -o disc.chd >/dev/null 2>&1
    pitland ccd disc.cue
    pitland mds disc.cue
    for image in disc.{cue,chd,ccd,mds}; do
        gst play --no-interactive --quiet --audiosink='filesink location=listened' "$image"
        sectors disc.bin 450 310 | cmp - listened
        gst discoverer "$image" >found
        same "$(grep -oE '(container|audio|unknown) #' found | paste -sd' ')" 'container # audio #'
    done
}

test_debug_log_tells_the_story() {
    make_odi
    GST_DEBUG='odi*:5' GST_DEBUG_NO_COLOR=1 launch odisrc device=disc.cue ! odidemux track=3 ! fakesink 2>log
    says log 'reads disc.cue as cue: 3 tracks'
    says log 'is in track 3, at LBA 660'
    says log 'pauses: eos'
    says <(gst inspect pitlanddisc) 'Origin URL               file:///'
}

test_guesses_are_logged() {
    make-disc disc mode2:20
    rm disc.cue
    G_MESSAGES_DEBUG=Pitland pitland odi disc.bin - 2>log >logged.odi
    says log 'taken as sectors of 2352 bytes'
    says log 'by its sectors, track 1 is mode2'
    pitland odi disc.bin - | cmp - logged.odi
}

test_track_to_flac() {
    make_odi
    launch filesrc location=disc.odi ! odidemux track=3 ! flacenc ! filesink location=3.flac
    flac -dc "${raw[@]}" 3.flac | cmp - <(sectors disc.bin 660 100)
    same "$(metaflac --show-tag=TITLE --show-tag=TRACKNUMBER 3.flac | paste -sd' ')" 'TITLE=Last TRACKNUMBER=3'
}

test_from_a_pipe() {
    make_odi
    pitland odi disc.cue - | launch fdsrc ! odidemux track=2 ! wavenc ! filesink location=2.wav
    flac --silent --no-keep-foreign-metadata -c 2.wav | flac -dc "${raw[@]}" - | cmp - <(sectors disc.bin 450 210)
}

test_data_track_is_an_iso() {
    need_samples
    launch filesrc location="$samples/cd/mixed.odi" ! odidemux track=1 ! filesink location=data.iso
    cmp data.iso <(head -c $((285 * 2048)) "$samples/cd/by-overdrive/c.01.bin")
    isoinfo -d -i data.iso | grep 'ISO 9660'
    gst launch filesrc location="$samples/cd/xa.odi" ! odidemux track=1 ! fakesink >log 2>&1
    says log 'Form 2 sectors'
}

test_music_becomes_a_disc() {
    need_samples
    launch filesrc location="$samples/music/01.flac" ! decodebin ! audioconvert ! losslessaudioenc ! odimux ! \
        filesink location=a.odi
    flac -dc "${raw[@]}" "$samples/music/01.flac" >expected
    truncate -s %2352 expected
    make-disc --dump a.odi | cmp - expected
}

test_buffers_are_long_only_for_writers() {
    make-disc disc audio:300
    GST_DEBUG=odidemux:6 launch filesrc location=disc.cue ! odidemux ! filesink location=a 2>straight
    GST_DEBUG=odidemux:6 launch filesrc location=disc.cue ! odidemux ! level ! filesink location=b 2>metered
    same "$(grep -c pushes straight) $(($(grep -c pushes metered) >= 100))" '3 1'
    cmp a disc.bin
    cmp b disc.bin
}

run_tests
