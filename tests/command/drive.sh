#!/usr/bin/env bash
# The command and the main pipeline, on a simulated drive.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

layout='mode1:300 audio:150+400,title=One audio:300'
long_layout='mode1:9000 audio:150+3000'

test_main_job() {
    make-disc truth "$layout"
    with_drive "disc=$layout;correction=667;edges=1" \
        launch odisrc device=/dev/null read-correction=667 ! odimux ! filesink location=disc.odi
    make-disc --dump disc.odi | cmp - truth.bin
    same "$(pitland info disc.odi --json | jq -c '[.origin.drive, .origin.read_correction, .tracks[1].title]')" \
        '["PITLAND Sim Drive",667,"One"]'
}

test_summary() {
    exits 0 with_drive "disc=$layout;correction=6;moving=500;log=log" pitland odi /dev/null --read-correction=6 \
        --c2-timing=prompt
    says out 'Drive: PITLAND Sim Drive'
    says out 'Read correction: +6 samples, as given'
    says out '2 corrected: LBA 499-500'
    says out '6 samples lie beyond'
    says out 'Wrote image.odi'
    jq -e .restored log

    exits 3 with_drive "disc=$layout;dead=20,2;concealed=600,1,9" pitland odi /dev/null bad
    says err 'the audio is uncorrected'
    says out '2 unconfirmed: LBA 599-600'
    says out '2 unreadable: LBA 20-21'
    exits 3 pitland odi bad.odi copy
    says out '2 unconfirmed: LBA 599-600'
}

test_failures() {
    fails_with '/dev/null: no disc in the drive' with_drive '' pitland odi /dev/null
    fails_with '/dev/null: not an optical drive' with_drive not_a_drive=1 pitland odi /dev/null
    same "$(files)" ''
}

test_refine() {
    make-disc truth "$layout"
    exits 3 with_drive "disc=$layout;dead=20,2;concealed=600,1,9" pitland odi /dev/null disc.odi
    cp disc.odi before
    fails_with 'different disc' with_drive "disc=$layout;seed=2" pitland odi /dev/null disc.odi --refine
    cmp disc.odi before
    exits 0 with_drive "disc=$layout;correction=48;dead=100" pitland odi /dev/null disc.odi --refine --read-correction=48
    make-disc --dump disc.odi | cmp - truth.bin
}

finish_after() {
    make-disc truth "$long_layout"
    fails_with "$2" with_drive "disc=$long_layout;event=$1;event_at=7000;log=log" pitland odi /dev/null disc
    same "$(files)" 'disc.odi.partial log truth.bin truth.cue'
    cp log first-log
    fails_with '--refine finishes it' with_drive "disc=$long_layout" pitland odi /dev/null disc
    exits 0 with_drive "disc=$long_layout;dead=3000,9" pitland odi /dev/null disc --refine
    make-disc --dump disc.odi | cmp - truth.bin
    [[ ! -e disc.odi.partial ]]
}

test_finish_after_ctrl_c() {
    finish_after 4 interrupted
    jq -e .restored first-log
}

test_finish_after_unplugging() {
    finish_after 1 'stopped reading at LBA'
}

# Every event at every tenth command or so: the command ends soon, says why, and loses nothing.
test_stopping_at_every_moment() {
    local at status small='mode1:60 audio:150+100'
    make-disc truth "$small"
    for at in 1 2 3 4 5 6 $(seq 8 7 71); do
        rm -f disc.odi*
        status=0
        with_drive "disc=$small;event=$((at % 2 ? 4 : 3));event_command=$at;log=log" \
            timeout 20 pitland odi /dev/null disc --quiet 2>err || status=$?
        same "$status" 1
        grep -E 'interrupted|taken out|no disc' err
        jq -e '.commands_after_event <= 2' log
        [[ -e disc.odi.partial ]] || continue
        exits 0 with_drive "disc=$small" pitland odi /dev/null disc --refine
        make-disc --dump disc.odi | cmp - truth.bin
    done
}

test_unconfirmed_audio_is_kept() {
    local event drive='disc=audio:9000;event_at=3000'
    make-disc truth audio:9000
    for event in 1 3 4; do
        exits 1 with_drive "$drive;event=$event" timeout 20 pitland odi /dev/null disc --force
        says err 'what was read is kept'
        exits 3 pitland odi disc.odi.partial copy --force --json
        jq -e '.ranges[0] | .status == "unconfirmed" and .lba == 0 and .count > 2970' out
        cmp -n $((2970 * 2352)) truth.bin <(make-disc --dump disc.odi.partial)
    done
    # gst-launch-1.0 stops the pipeline as soon as it sees the error.
    exits 1 with_drive "$drive;event=3" launch odisrc device=/dev/null ! odimux partial=true ! filesink location=cut.odi
    cmp -n $((2970 * 2352)) truth.bin <(make-disc --dump cut.odi)
    exits 1 with_drive "$drive;event=3" launch odisrc device=/dev/null ! tee name=t ! queue ! fakesink async=false \
        t. ! queue ! odimux partial=true ! queue ! filesink location=queued.odi async=false
    cmp cut.odi queued.odi
}

test_signal_while_the_output_blocks() {
    make-disc truth audio:3000
    mkfifo pipe unread
    exec 5<>pipe
    exits 1 timeout --preserve-status -k 10 1 sh -c 'exec pitland odi truth.cue - >pipe'
    says err interrupted
    exits 1 with_drive disc=audio:300 pitland odi /dev/null disc --trace unread
    says err 'unread: cannot create'
}

# With -e, gst-launch-1.0 turns Ctrl-C into an EOS.
test_application_ends_the_stream() {
    make-disc truth audio:20000
    exits 0 with_drive 'disc=audio:20000;event=4;event_at=6000;dead=7000,9,1,50;failure_sleep_ms=500' \
        launch -e odisrc device=/dev/null ! odimux partial=true ! filesink location=cut.odi
    cmp -n $((5970 * 2352)) truth.bin <(make-disc --dump cut.odi)
}

test_time_limit() {
    make-disc truth "$layout"
    exits 3 with_drive "disc=$layout;dead=500,40;failure_sleep_ms=250;log=log" \
        pitland odi /dev/null disc --time-limit=1
    says err 'the time limit of 1 s has passed'
    says out '40 unreadable: LBA 500-539'
    jq -e '.failed_reads < 15' log
    exits 0 with_drive "disc=$layout" pitland odi /dev/null disc --refine
    make-disc --dump disc.odi | cmp - truth.bin
}

test_progress_line() {
    export PITLAND_SIM="disc=$layout;dead=500;failure_sleep_ms=400"
    exits 3 script -qec "LD_PRELOAD='$sanitizer $PITLAND_BUILD/tests/libsimdrive.so' pitland odi /dev/null" terminal
    tr '\r' '\n' <terminal >lines
    says lines 'Examining the disc'
    grep -E '^0:0. .* retrying LBA 500, 1 in doubt' lines
    (($(grep -c 'retrying LBA 500' lines) > 3))
}

test_safedisc() {
    mkdir content
    head -c 2048 /dev/zero >content/00000001.TMP
    genisoimage -quiet -o disc.iso content
    exits 3 with_drive 'disc=mode1:2000;iso=disc.iso;dead=400,30,1,7;safedisc=900,30,1,7;log=log' pitland odi /dev/null
    says err "SafeDisc's errors"
    jq -e '.failed_reads == 30' log
}

test_trace() {
    exits 3 with_drive "disc=$layout;dead=20;link=600,1,1;names=1;log=log" pitland odi /dev/null --trace trace
    same "$(grep -c '^[0-9]' trace)" "$(jq .commands log)"
    says trace '"PITLAND" "Sim  Drive" "1.00", reached by SG_IO'
    grep -E '^[0-9.]+ READ CD lba=20 count=1 cdb=be[0-9a-f]{22} size=2742 -> failed status=02 host=00 driver=08 sense=03/11/00 residue=2742 at=20 ms=[0-9]+$' trace
    says trace '-> lost status=00 host=07'
    # The lead-out's row of the TOC is there, and no bytes follow a read.
    grep -v '^[0-9#]' trace | tr -d ' \n' | grep -F 10aa000000047e
    same "$(grep -A1 'READ CD' trace | sed -n '/^ /p')" ''

    cp trace before
    fails_with 'trace: exists' with_drive "disc=$layout" pitland odi /dev/null other --trace trace
    cmp trace before
    cp image.odi before
    fails_with 'part of the source' with_drive "disc=$layout" pitland odi /dev/null --refine --force --trace image.odi
    cmp image.odi before
    fails_with 'cannot write' with_drive "disc=$layout" pitland odi /dev/null other --trace /dev/full
    fails_with 'no disc' with_drive '' pitland info /dev/null --trace empty
    says empty 'sense=02/3A/00'
}

test_offset_and_drives() {
    make-disc truth "$layout"
    local drive="disc=$layout;correction=-472;edges=1;subchannel_first=2;lag=1"
    exits 0 with_drive "$drive" pitland offset /dev/null --reference truth.cue --save
    says out 'read correction -472'
    exits 0 with_drive "$drive" pitland odi /dev/null
    says out '-472 samples, as saved'

    with_drive "$drive" pitland drives /dev/null --json >drives.json
    same "$(jq -c '.drives[0] | [.read_correction, .data.subchannel_first, (.audio | .c2, .subchannel, .subchannel_first, .subchannel_lag)]' drives.json)" \
        '[-472,false,true,"raw",true,1]'
    exits 0 with_drive '' pitland drives /dev/null
    says out 'Not probed: /dev/null: no disc'
}

test_one_track_alone() {
    local wide='audio:30000 audio:6000 audio:30000'
    with_drive "disc=$wide;log=log" launch odisrc device=/dev/null read-correction=0 ! odidemux track=2 ! \
        filesink location=2.raw
    same "$(stat -c %s 2.raw)" $((6000 * 2352))
    jq -e '.sectors_read < 2 * 6000 + 6000' log
}

test_offset_by_accuraterip() {
    local drive='disc=audio:500 audio:480 audio:470;correction=-1164'
    make-disc disc 'audio:500 audio:480 audio:470'
    fails_with 'AccurateRip has nothing' with_drive "$drive" pitland offset /dev/null --accuraterip=.
    make-response disc.bin 2 0 0 500 980
    exits 0 with_drive "$drive" pitland offset /dev/null --accuraterip=.
    says out 'read correction -1164'
}

run_tests
