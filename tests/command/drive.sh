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
    exits 0 with_drive "disc=$layout;correction=6;moving=500;log=log" pitland odi /dev/null --read-correction=6
    says out 'Drive: PITLAND Sim Drive'
    says out 'Read correction: +6 samples, as given'
    says out '2 corrected: LBA 499-500'
    says out '6 samples lie beyond'
    says out 'Wrote image.odi'
    jq -e .restored log

    exits 3 with_drive "disc=$layout;dead=20,2;concealed=600,1,9" pitland odi /dev/null bad
    says err 'the audio is uncorrected'
    says out '1 unconfirmed: LBA 600'
    says out '2 unreadable: LBA 20-21'
    exits 3 pitland odi bad.odi copy
    says out '1 unconfirmed: LBA 600'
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
