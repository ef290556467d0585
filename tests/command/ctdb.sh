#!/usr/bin/env bash
# verify and repair with the CUETools database, which a server on loopback stands in for.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"
# shellcheck source=../support/ctdb.sh
source "$(dirname "$0")/../support/ctdb.sh"

layout='audio:100 audio:10+90 audio:53'
toc=0:110:200:253

# rot STEM FIRST COUNT: a copy of "disc" with other bytes in those sectors.
rot() {
    sed "s/disc.bin/$1.bin/" disc.cue >"$1.cue"
    cp disc.bin "$1.bin"
    make-disc noise "audio:$3" 99
    poke "$1.bin" $(($2 * 2352)) <noise.bin
}

# scratch FIRST COUNT: an image of "disc" in which those sectors are unreadable.
scratch() {
    exits 3 with_drive "disc=$layout;edges=1;dead=$1,$2" pitland odi /dev/null scratched.odi --force --read-correction=0
}

has() {
    same "$(jq -c "$1" out)" "$2"
}

parity_requests() {
    awk '/parity/ { print $2 }' requests | paste -sd' '
    : >requests
}

test_verify() {
    make-disc disc "$layout"
    rot other 150 1
    rot third 30 1
    serve_ctdb $toc other.bin,confidence=2 disc.bin,confidence=9 disc.bin,confidence=3,old,offset=-5879
    exits 0 pitland verify disc.cue --ctdb="$ctdb"
    says out 'CUETools database: the same as 12 of 14 rips'
    says out 'CUETools: the same as 14 of 14 rips'
    exits 0 pitland verify disc.cue --ctdb="$ctdb/redirect/" --json
    has '[.result, .ctdb, .tracks[].ctdb_confidence]' '["good",{"verdict":"matches","confidence":12,"submissions":14,"offset":0},14,12,14]'

    exits 3 pitland verify third.cue --ctdb="$ctdb/" --json
    has '[.result, .ctdb.verdict, .tracks[].ctdb_confidence]' '["different","differs",0,9,11]'
    exits 3 pitland verify third.cue --ctdb="$ctdb" --quiet
    says out 'matches none of 14 rips'
    same "$(parity_requests)" ''

    make-disc unknown audio:99
    exits 0 pitland verify unknown.cue --ctdb="$ctdb"
    says out 'not in the database'
    cmp err /dev/null
    : >requests
    make-disc data mode1:99
    exits 0 pitland verify data.cue --ctdb="$ctdb" --json
    has .ctdb.verdict '"absent"'
    exits 0 pitland verify disc.cue --json
    has .ctdb null
    cmp requests /dev/null
}

test_wrong_lookups() {
    local fault
    make-disc disc "$layout"
    serve_ctdb $toc disc.bin
    exits 0 pitland verify disc.cue --ctdb="$ctdb/404" --json
    has '[.ctdb.verdict, .warnings]' '["absent",[]]'
    for fault in '503 busy' 'cut cut short' 'oversized too large' 'garbled XML' 'html XML'; do
        exits 0 pitland verify disc.cue --ctdb="$ctdb/${fault%% *}" --json
        has '[.result, .ctdb.verdict]' '["good","unanswered"]'
        says err 'no answer from the CUETools database'
        says err "${fault#* }"
    done
    exits 0 pitland repair disc.cue copy.cue --ctdb="$ctdb/503"
    says err busy
    cmp disc.bin copy.bin
}

test_rot_takes_only_the_parity_that_it_needs() {
    local case
    make-disc disc "$layout"
    serve_ctdb $toc disc.bin,npar=16,offset=667
    for case in '20 bytes=0-94079' '21 bytes=0-94079 bytes=94080-188159' \
        '80 bytes=0-94079 bytes=94080-188159 bytes=188160-376319'; do
        rot bad 95 "${case%% *}"
        exits 0 pitland repair bad.cue mended.odi --ctdb="$ctdb" --json --force
        has '[.from_ctdb, .still_bad, .ctdb.offset]' "[[{\"lba\":95,\"count\":${case%% *}}],[],667]"
        make-disc --dump mended.odi | cmp - disc.bin
        same "$(parity_requests)" "${case#* }"
    done
    exits 0 pitland verify mended.odi --ctdb="$ctdb" --json
    has '[.ctdb.verdict, (.findings[] | .kind, .lba, .count)]' '["matches","corrected",95,5,"corrected",100,75]'

    exits 0 pitland repair bad.cue whole.cue --ctdb="$ctdb/no-range"
    says out '80 mended or confirmed by the CUETools database: LBA 95-174'
    says out 'the same as 1 of 1 rip, at offset +667'
    cmp whole.bin disc.bin
    same "$(parity_requests)" bytes=0-94079

    exits 0 pitland repair disc.cue copy.cue --ctdb="$ctdb"
    says out 'Nothing needed mending'
    rot bad 95 81
    exits 3 pitland repair bad.cue beyond.cue --ctdb="$ctdb"
    says err 'could not be mended'
    cmp beyond.bin bad.bin
}

test_wrong_parity() {
    local fault
    make-disc disc "$layout"
    rot bad 60 3
    serve_ctdb $toc disc.bin,old
    for fault in absolute relative; do
        exits 0 pitland repair bad.cue $fault.cue --ctdb="$ctdb/$fault"
        cmp $fault.bin disc.bin
    done
    for fault in 'lost-parity no such file' 'cut-parity cut short' 'wrong-range another part' \
        'wrong-parity not that of this disc' 'rotten-parity could not be mended'; do
        exits 3 pitland repair bad.cue copy.cue --ctdb="$ctdb/${fault%% *}" --force --json
        says err "${fault#* }"
        has '[.from_ctdb, .ctdb.verdict]' '[[],"differs"]'
        cmp copy.bin bad.bin
    done
}

test_the_most_confident_entry_in_reach_is_taken() {
    make-disc disc "$layout"
    make-disc remaster "$layout" 7
    rot other 150 1
    rot bad 60 3
    serve_ctdb $toc other.bin remaster.bin,confidence=50 disc.bin,confidence=9,bare disc.bin,confidence=4
    exits 0 pitland repair bad.cue mended.cue --ctdb="$ctdb" --json
    has '[.ctdb.confidence, .ctdb.submissions]' '[13,64]'
    cmp mended.bin disc.bin
    same "$(parity_requests)" bytes=0-94079
}

test_unreadable_sectors_are_erasures() {
    make-disc disc "$layout"
    serve_ctdb $toc disc.bin,offset=-30
    scratch 115 80
    exits 0 pitland repair scratched.odi mended.odi --ctdb="$ctdb" --json
    has '[.from_ctdb, .still_bad, .warnings]' '[[{"lba":115,"count":80}],[],[]]'
    make-disc --dump mended.odi | cmp - disc.bin

    # The database knows nothing of the ends. At this offset, its span starts within LBA 9.
    scratch 7 8
    exits 3 pitland repair scratched.odi edge.odi --ctdb="$ctdb" --json
    has '[.from_ctdb, .still_bad, .ctdb.verdict]' '[[{"lba":10,"count":5}],[{"lba":7,"count":3}],"matches"]'
    exits 3 pitland verify edge.odi --json
    has '[.findings[] | select(.class == "damage") | .kind, .lba]' '["unreadable",7,"unconfirmed",9]'
}

test_a_match_confirms_doubted_sectors() {
    make-disc disc "$layout"
    head -c $((2 * 2352)) /dev/zero | poke disc.bin $((50 * 2352))
    serve_ctdb $toc disc.bin,bare
    scratch 50 2
    exits 0 pitland repair scratched.odi mended.odi --ctdb="$ctdb" --json
    has '[.from_ctdb, .still_bad]' '[[{"lba":50,"count":2}],[]]'
}

test_discs_with_data() {
    local case tracks lookup lba confidences
    for case in 'mode1:20 audio:150+60 audio:47;-0:170:230:277;200;[null,1,1]' \
        'audio:32+60 audio:47 | mode2:20;32:92:-11539:11559;70;[1,1,null]'; do
        IFS=';' read -r tracks lookup lba confidences <<<"$case"
        make-disc disc "$tracks"
        rot bad "$lba" 4
        serve_ctdb "$lookup" disc.bin,offset=12
        exits 0 pitland repair bad.cue mended.odi --ctdb="$ctdb" --force
        cmp <(make-disc --dump mended.odi) <(make-disc --dump disc.cue)
        exits 0 pitland verify mended.odi --ctdb="$ctdb" --json
        has '[.tracks[].ctdb_confidence]' "$confidences"
    done
}

run_tests
