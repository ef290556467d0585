#!/usr/bin/env bash
# pitland odi and pitland info, on images.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

layout='catalog=4006381333931 mode1:300 audio:150+400,index=90,isrc=USABC1234567,title=Één,pre'

test_help_and_usage() {
    local task
    while read -ra task; do
        exits 0 pitland "${task[@]}" --help
        says out "pitland ${task[*]}"
        exits 2 pitland "${task[@]}" --no-such-option
    done < <(tasks)
    exits 2 pitland
    exits 2 pitland dance
    exits 2 pitland odi
    exits 2 pitland odi a b --drive c
    exits 2 pitland odi a --threads=many
    exits 2 pitland odi a --max-passes=0
    exits 2 pitland odi a --compress=perhaps
    same "$(cat out)" ''
}

test_image_and_report() {
    make-disc disc "$layout"
    exits 0 pitland odi disc.cue new/folder/copy
    same "$(cat err)" ''
    make-disc --dump new/folder/copy.odi | cmp - disc.bin
    # gzip ends with the CRC-32 of its input.
    says out "CRC32 $(sectors disc.bin 300 550 | gzip | tail -c8 | od -An -tx4 -N4 | tr -d ' ')"

    pitland info new/folder/copy.odi --json >info.json
    same "$(jq -c '[.format, .catalog, (.tracks[1] | .pregap, .indexes, .isrc, .title, .pre_emphasis)]' info.json)" \
        '["odi","4006381333931",150,[450,540],"USABC1234567","Één",true]'
    exits 0 pitland info disc.cue
    says out 'Title: Één'
}

test_names_and_quiet() {
    make-disc disc mode1:10
    exits 0 pitland odi --quiet disc.cue
    same "$(cat out err)" ''
    pitland odi --drive=disc.cue --path=v1.1 --compress --threads=010 --json | jq -e '.files == ["v1.1.odi"]'
    pitland odi disc.cue - | cmp - disc.odi
    same "$(files)" 'disc.bin disc.cue disc.odi v1.1.odi'
}

test_nothing_is_overwritten() {
    make-disc disc "$layout"
    echo precious >old.odi
    fails_with 'old.odi: already exists; --force' pitland odi disc.cue old.odi
    same "$(cat old.odi)" precious
    pitland odi disc.cue old.odi --force
    ln old.odi link.odi
    fails_with 'part of the source' pitland odi old.odi link.odi --force
    ln -s disc.bin data.odi
    fails_with 'part of the source' pitland odi disc.cue data.odi --force
    mkfifo pipe.odi
    fails_with 'not a regular file' pitland odi disc.cue pipe.odi --force
}

test_failed_write_leaves_nothing() {
    make-disc disc "$layout"
    echo precious >old.odi
    fails_with 'old.odi: cannot write: File too large' limited pitland odi disc.cue old.odi --force
    fails_with 'standard output: cannot write: No space left' bash -c 'pitland odi disc.cue - >/dev/full'
    TMPDIR=/nonexistent fails_with 'spool file in /nonexistent (TMPDIR): cannot create' \
        bash -o pipefail -c 'pitland odi disc.cue - | cat'
    same "$(files) $(cat old.odi)" 'disc.bin disc.cue old.odi precious'
}

test_bad_sources() {
    fails_with 'nothing.cue: cannot open: No such file' pitland odi nothing.cue
    echo hello >text
    fails_with 'text: not a disc image' pitland info text
    fails_with '/dev/zero: not an optical drive' pitland info /dev/zero
    mkfifo pipe
    fails_with 'pipe or device' pitland info pipe
    same "$(files)" text
}

test_no_permission() {
    local as_nobody=()
    [[ $(id -u) != 0 ]] || as_nobody=(setpriv --bounding-set=-all --inh-caps=-all)
    make-disc disc mode1:10
    chmod 0 disc.bin
    fails_with 'disc.bin: cannot open: Permission denied' "${as_nobody[@]}" pitland odi disc.cue
}

test_damage_is_exit_3() {
    need_samples
    exits 3 pitland odi "$samples/cd/damaged.odi" copy --json
    says err 'LBA 30-32, LBA 60, LBA 600-601: unreadable'
    same "$(jq -c '[.ranges[] | .lba, .count]' out)" '[30,3,60,1,600,2]'
}

test_text_stays_text() {
    make-disc disc audio:10,title=$'a\e[31mb\xc2\x9bc\x1f'
    pitland info disc.cue >text
    pitland info disc.cue --json >json
    says text 'a\x1b[31mb\xc2\x9bc\x1f'
    same "$(jq -r '.tracks[0].title' json)" $'a\e[31mb\xc2\x9bc\x1f'
    exits 1 pitland info $'no\e[2Jfile'
    mv err error
    exits 1 grep -P '[\x1b\x1f\x{9b}]' text json error
}

test_progress_on_a_terminal() {
    make-disc disc "$layout"
    script -qec 'pitland odi disc.cue' /dev/null >screen
    says screen 'MB/s  100%  0:00 left'
}

test_values_that_look_like_options() {
    make-disc disc "$layout"
    pitland odi --map --force --path -- --compress disc.cue
    same "$(files)" '--.odi --force disc.bin disc.cue'
}

run_tests
