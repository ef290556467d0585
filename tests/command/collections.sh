#!/usr/bin/env bash
# Folders of discs in one run.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

make_games() {
    mkdir -p games/{psx/deep,saturn} raw
    make-disc raw/a 'mode1:20 audio:150+20'
    make-disc raw/b mode2:30 2
    make-disc raw/c audio:30 3
    make-disc raw/d mode1:30 4
    pitland cue raw/a.cue 'games/psx/A (USA)' --merge-tracks=false --quiet
    (cd raw && zip -q ../games/psx/deep/pack.zip b.* && 7z a ../games/saturn/pack.7z c.* >/dev/null)
    pitland ccd raw/d.cue games/d --quiet
    echo text >games/readme.txt
    head -c 524288 /dev/urandom >games/psx/bios.bin
    (cd games && zip -q manuals.zip readme.txt)
}

listed() {
    (cd "$1" && files)
}

results() {
    jq -r .result out | paste -sd' '
}

test_whole_folder() {
    make_games
    exits 0 pitland chd games --output chd --dry-run
    says out 'Would convert games/psx/deep/pack.zip/b.cue to chd/psx/deep/b.chd'
    [[ ! -e chd ]]
    exits 0 pitland chd games --output chd --verify
    same "$(listed chd)" 'd.chd psx/A (USA).chd psx/deep/b.chd saturn/c.chd'
    same "$(tail -4 out | tr -s ' ' | paste -sd,)" 'Converted 4,Skipped 0,Damaged 0,Failed 0'
    chdman extractcd -i chd/saturn/c.chd -o c.cue 2>/dev/null
    cmp c.bin raw/c.bin
    make-disc --dump 'chd/psx/A (USA).chd' | cmp - raw/a.bin
    stat -c '%i %y' chd/d.chd >before
    exits 0 pitland chd games --output chd --json
    same "$(results)" 'skipped skipped skipped skipped'
    exits 0 pitland chd games --output chd --verify
    stat -c '%i %y' chd/d.chd | cmp - before
    exits 0 pitland chd games --output chd --json --force
    same "$(results)" 'converted converted converted converted'
    exits 0 pitland verify chd games --json
    same "$(jq -r .tracks[].sha1 out | sort | uniq -c | awk '{ print $1 }' | uniq)" 2
}

test_each_format_resumes_and_verifies() {
    local task
    make-disc mixed 'mode1:400 audio:150+20'
    make-disc xa mode1:400 2
    for task in odi chd cue ccd mds iso 'cue --trim-data-tracks' 'cue --audio-file-format=flac' 'chd --subcode' 'cue --track-numbers=1'; do
        rm -rf made
        # shellcheck disable=SC2086
        {
            exits 0 pitland $task mixed.cue xa.cue --output made --verify
            exits 0 pitland $task mixed.cue xa.cue --output made --json
            same "$(results)" 'skipped skipped'
            exits 0 pitland $task mixed.cue xa.cue --output made --json --verify
            same "$(results)" 'skipped skipped'
        }
    done
}

test_verify_sees_a_bad_write() {
    local task
    make-disc disc 'audio:200'
    make-disc data 'mode1:200'
    for task in 'odi disc.cue' 'chd disc.cue' 'cue disc.cue' 'ccd disc.cue' 'mds disc.cue' 'iso data.cue'; do
        # shellcheck disable=SC2086
        PITLAND_FAIL=rot:50000 fails_with 'did not read back right' preloading failingdisk pitland $task made --verify
    done
    same "$(files)" 'data.bin data.cue disc.bin disc.cue'
}

test_verify_allows_for_a_corrected_sector() {
    make-disc disc mode1:100
    pitland iso disc.cue good.iso --quiet
    printf x | poke disc.bin 21300
    exits 0 pitland iso disc.cue mended.iso --verify
    cmp mended.iso good.iso
    exits 0 pitland cue disc.cue trimmed --trim-data-tracks --verify
}

test_failures_do_not_stop_the_others() {
    make_games
    printf 'x%.0s' {1..999} | poke games/d.img 3000
    exits 3 pitland odi games --output one
    says out '  games/d.ccd'
    rm 'games/psx/A (USA) (Track 2).bin'
    echo text >games/broken.chd
    echo text >games/broken.zip
    exits 1 pitland odi games --output two --json
    same "$(results)" 'failed damaged failed failed converted converted'
    same "$(jq -r 'select(.error) | .image' out | paste -sd,)" 'games/broken.chd,games/broken.zip,games/psx/A (USA).cue'
    exits 1 pitland verify games --json
    same "$(results)" 'failed damaged failed failed good good'
}

test_one_name_for_two() {
    mkdir a b
    make-disc a/disc mode1:400
    make-disc b/disc mode1:400 2
    fails_with 'both a/disc.cue and b/disc.cue' pitland chd a b --output made --force
    make-disc --dump made/disc.chd | cmp - a/disc.bin
    fails_with 'already exists, but not as a copy of b/disc.cue' pitland chd b --output made
    make-disc --dump made/disc.chd | cmp - a/disc.bin
}

# All of a result is compared if it is small, or its source has changed since, or with --verify.
test_late_difference() {
    make-disc small mode1:400
    make-disc large mode1:10100
    pitland odi ./*.cue --output made --quiet
    printf x | poke small.bin 900000
    printf x | poke large.bin 900000
    fails_with 'differs from the source within LBA 256-383' pitland odi large.cue --output made
    touch -d tomorrow made/*
    fails_with 'differs from the source within LBA 256-383' pitland odi small.cue --output made
    fails_with 'differs from the source within LBA 256-383' pitland odi large.cue --output made --verify
}

test_each_disc_once() {
    make_games
    ln -s .. games/psx/loop
    ln -s psx games/zalias
    exits 0 pitland verify games games/psx games/psx/A* games/d.* games/readme.txt --json
    same "$(jq -r .image out | wc -l)" 4
}

test_no_disc_is_passed_over() {
    mkdir -p games/data tree split
    genisoimage -quiet -o games/Game.iso tree
    make-disc games/data/Game mode1:20
    sed 's|Game.bin|data/Game.bin|' games/data/Game.cue >games/Game.cue
    rm games/data/Game.cue
    cp games/Game.iso games/mac.cdr
    head -c 9999 /dev/urandom >games/drawing.cdr
    exits 0 pitland verify games --json
    same "$(jq -r .image out | paste -sd' ')" 'games/Game.cue games/Game.iso games/mac.cdr'
    7z a -mx0 -v100k split/a.7z games/Game.iso >/dev/null
    fails_with 'a.7z.001: is the first piece' pitland verify split
    ln games/Game.iso games/twin.iso
    tar czf links.tgz -C games Game.iso twin.iso mac.cdr
    fails_with 'twin.iso: is a link' pitland verify links.tgz --json
    same "$(results)" 'good failed good'
}

test_results_among_the_inputs() {
    make_games
    pitland chd games --output games/chd --quiet
    exits 0 pitland chd games --output games/chd --json
    same "$(results)" 'skipped skipped skipped skipped'
    says err 'games/chd is not searched'
    rm -r games/chd
    mkdir new
    exits 2 pitland chd games new/
    says err --output
    pitland chd games --output games --quiet
    exits 0 pitland chd games --output games --json
    same "$(results)" 'skipped skipped skipped skipped'
    md5sum games/d.* >sums
    exits 1 pitland ccd games --output games --force
    md5sum --quiet -c sums
}

test_stopped_in_mid_run() {
    local how n
    mkdir games
    for n in 1 2 3 4 5 6 7 8; do make-disc "games/$n" 'mode1:50 audio:150+50' $n; done
    (cd games && 7z a -sdel pack.7z 7.* 8.* >/dev/null)
    for how in kill:137 full:1 interrupt:1; do
        rm -rf made
        PITLAND_FAIL=${how%:*}:2500000 exits "${how#*:}" preloading failingdisk pitland cue games --output made
        n=$(find made -name '*.cue' | wc -l)
        ((n > 0 && n < 8))
        exits 0 pitland verify made
        exits 0 pitland cue games --output made --json
        same "$(grep -c '"skipped"' out)" "$n"
        same "$(find made -type f | wc -l)" 16
        cmp games/6.bin made/6.bin
    done
}

test_progress() {
    make_games
    script -qec 'pitland chd games --output chd' /dev/null >seen
    grep -qE '[0-4] of 4 discs  [0-9]+ MB' seen
}

test_playlists() {
    local name n=0
    mkdir -p games/'Own (Disc '{1,2}')'
    for name in 'Tale (Europe) (Disc '{1,2,10}')' 'Tale (Europe) (Disc 1) (Rev 1)' 'Tale (USA) (Disc 1)' '#9 (Disk '{1,2}' of 2)' \
        'War (Disc 1) (Allies)' 'War (Disc 2) (Soviets)' 'Own (Disc 1)/Own (Disc 1)' 'Own (Disc 2)/Own (Disc 2)' 'Lost (Disc '{1,2,3}')'; do
        make-disc "games/$name" mode1:5 $((++n))
    done
    mv 'games/Lost (Disc 2).bin' aside
    exits 1 pitland chd games --output chd --m3u
    same "$(cd chd && printf '%s,' *.m3u)" '#9.m3u,Own.m3u,Tale (Europe) (Rev 1).m3u,Tale (Europe).m3u,War.m3u,'
    printf 'Tale (Europe) (Disc %s).chd\n' 1 2 10 | cmp - 'chd/Tale (Europe).m3u'
    printf 'Tale (Europe) (Disc %s).chd\n' '1) (Rev 1' 2 10 | cmp - 'chd/Tale (Europe) (Rev 1).m3u'
    printf './#9 (Disk %s of 2).chd\n' 1 2 | cmp - 'chd/#9.m3u'
    printf 'Own (Disc %s)/Own (Disc %s).chd\n' 1 1 2 2 | cmp - chd/Own.m3u
    mv aside 'games/Lost (Disc 2).bin'
    make-disc 'games/War (Disc 3)' mode1:5 99
    exits 0 pitland chd games --output chd --m3u
    same "$(cat chd/{Lost,War}.m3u | wc -l)" 6
    echo mine.chd >chd/War.m3u
    fails_with 'War.m3u: already exists' pitland chd games --output chd --m3u
}

run_tests
