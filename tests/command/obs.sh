#!/usr/bin/env bash
# pitland obs, judged by oggdec.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

obs=$samples/obs

# make_ogg NAME SEED [OGGENC OPTION...]
make_ogg() {
    seq "$2" 3 299999 | oggenc -Q -r "${@:3}" -o "$1" -
}

same_sound() {
    oggdec -Q -R -o a.raw "$1"
    oggdec -Q -R -o b.raw "$2"
    [[ -s a.raw ]]
    cmp a.raw b.raw
    rm a.raw b.raw
}

# make_program FILE SETUP...
make_program() {
    local id
    mkdir -p "$(dirname "$1")"
    for id in "${@:2}"; do
        head -c 5001 "$BASH"
        cat "$obs/setup/$id.bin"
    done >"$1"
}

plays() {
    launch playbin uri="file://$PWD/$1" audio-sink=fakesink
}

test_samples_both_ways() {
    local ogg name
    need_samples
    pitland obs to-ogg "$obs" --output new --setup-path "$obs/setup"
    pitland obs from-ogg "$obs" --output back
    PITLAND_OBS_SETUP_PATH=nothing:$obs/setup pitland obs to-ogg back
    for ogg in "$obs"/*.ogg "$obs"/edge/*.ogg; do
        name=${ogg#"$obs/"}
        same_sound "new/$name" "$ogg"
        same_sound "back/$name" "$ogg"
        ogginfo -q "new/$name"
    done
    # A predefined setup is named and not stored.
    fails_with 'needs predefined setup 7' pitland obs to-ogg --force back/edge/v1_mono_48000_id7.oor
}

test_versions_and_warnings() {
    make_ogg a.ogg 1 -R 48000 -c LOOPSTART=5 -t Title
    exits 0 pitland obs from-ogg a.ogg
    says err 'a.ogg: OptimizedObs cannot hold tags: LOOPSTART, title'
    exits 0 pitland obs from-ogg a.ogg --version=0 --output v0
    says err 'may misread 48000 Hz'
    says err 'version 0 cannot trim'
    same "$(head -c1 a.oor | od -An -tx1)$(head -c1 v0/a.oor | od -An -tx1)" ' 48 08'
    exits 2 pitland obs from-ogg a.ogg --version=2
    exits 2 pitland obs
    make_ogg b.ogg 1 -R 8000
    fails_with 'b.ogg: OptimizedObs version 1 cannot hold a rate of 8000 Hz' pitland obs from-ogg b.ogg
    same "$(files)" 'a.ogg a.oor b.ogg v0/a.oor'
}

test_batches() {
    mkdir -p in/sub other empty
    make_ogg in/a.ogg 1
    make_ogg in/sub/B.OGG 2
    make_ogg other/a.ogg 3
    echo text >in/notes.ogg
    fails_with 'in/notes.ogg: no Ogg page at byte 0' pitland obs from-ogg in/ --output new
    same "$(cd new && files)" 'a.oor sub/B.oor'
    fails_with 'already exists; --force' pitland obs from-ogg other --output new
    fails_with 'an earlier file also goes to new/a.oor' pitland obs from-ogg {in,other}/a.ogg --output new --force
    fails_with 'empty: holds no .oor files' pitland obs to-ogg empty
    pitland obs to-ogg new
    same_sound new/a.ogg in/a.ogg
    same_sound new/sub/B.ogg in/sub/B.OGG
}

test_bad_input() {
    make_ogg a.ogg 1
    make_ogg b.ogg 2 --serial 9
    pitland obs from-ogg a.ogg
    head -c 20000 a.oor >short.oor
    exits 3 pitland obs to-ogg short.oor
    says err 'truncated: it ends at byte 20000'
    oggdec -Q -R short.ogg a.ogg
    (($(wc -c <short.raw) > 50000))
    cmp -n "$(wc -c <short.raw)" short.raw a.raw

    head -c 20000 a.ogg >cut.ogg
    exits 3 pitland obs from-ogg cut.ogg
    says err 'the file is truncated'
    { head -c 15000 a.ogg && tail -c +15002 a.ogg; } >hole.ogg
    exits 3 pitland obs from-ogg hole.ogg
    says err 'is corrupt; the audio before that is kept'
    cat a.ogg b.ogg >chain.ogg
    fails_with "page at byte $(wc -c <a.ogg) belongs to a second stream" pitland obs from-ogg chain.ogg
    head -c 100 a.oor >stub.oor
    fails_with 'truncated: it ends at byte 100' pitland obs to-ogg stub.oor
    [[ ! -e chain.oor && ! -e stub.ogg ]]

    seq 500000 | oggenc -Q -r -o long.ogg -
    fails_with 'long.oor: cannot write: File too large' limited pitland obs from-ogg long.ogg
    pitland obs from-ogg long.ogg
    fails_with 'cannot write: File too large' limited pitland obs to-ogg long.oor --output new
}

test_finding_the_game() {
    need_samples
    mkdir -p game/voice/act1
    cp "$obs/v0_mono_44100_id1.oor" game/voice/act1/a.oor
    cp "$obs/v1_mono_48000_id6.oor" game/b.oor
    exits 1 plays game/voice/act1/a.oor
    says err 'needs predefined setup 1, which comes with the game; run "pitland obs setups --import GAME_FOLDER"'
    fails_with 'Also, typo: cannot open' pitland obs to-ogg game/b.oor --setup-path typo
    make_program game/PLUGINS/RioOor.rpo 7 1
    plays game/voice/act1/a.oor
    exits 1 plays game/b.oor
    make_program elsewhere 5 6
    launch filesrc location=game/b.oor ! obsdemux setup-path=elsewhere ! fakesink
    mv elsewhere game/Game.EXE
    plays game/b.oor
}

test_importing() {
    need_samples
    same "$(pitland obs setups | grep -c missing)" 7
    make_program game/Plugins/riooor.rpo 1 2 5
    pitland obs setups --import game
    # This setup is split over two Ogg pages.
    pitland obs setups --import "$obs/v0_stereo_44100_id4_split.ogg"
    mkdir -p system/pitland
    make_program system/pitland/obs-setups/all 3
    rm -r game
    same "$(pitland obs setups --json | jq -c '[.setups[] | select(.file).id]')" '[1,2,3,4,5]'
    cmp data/pitland/obs-setups/4.bin "$obs/setup/4.bin"
    cp "$obs/v0_stereo_44100_id4_split.oor" a.oor
    plays a.oor
    fails_with 'holds no predefined setups' pitland obs setups --import "$obs/v0_stereo_48000_inline.ogg"
    fails_with 'nothing: cannot open' pitland obs setups --import nothing
}

test_players() {
    make_ogg a.ogg 1
    pitland obs from-ogg a.ogg
    mv a.oor nameless
    launch playbin3 uri="file://$PWD/nameless" audio-sink=fakesink
    gst discoverer nameless >report
    says report 'audio/x-optimizedobs'
    says report 'Seekable: yes'
    says report "Duration: 0:00:0$(seq 1 3 299999 | wc -c | awk '{ printf "%.6f", int(int($1 / 4) / 44100 * 1e6) / 1e6 }')"
    oggdec -Q -R a.ogg
    launch fdsrc ! decodebin ! audioconvert ! audio/x-raw,format=S16LE ! filesink location=piped < <(cat nameless)
    same "$(wc -c <piped)" "$(wc -c <a.raw)"
}

test_carving_samples() {
    local oor offset
    local -A sources=()
    need_samples
    make_program game/Plugins/riooor.rpo 1 3 4 6 7
    for oor in "$obs"/*.oor "$obs"/edge/*.oor; do
        head -c $((70001 + ${#sources[@]})) "$BASH" >>whole
        sources[$(printf %012d "$(wc -c <whole)")]=$oor
        cat "$oor" >>whole
    done
    # Several streams straddle two volumes.
    split -b 100000 --numeric-suffixes=1 -a 3 whole game/game.rio.
    mv game/game.rio.001 game/Game.rio
    exits 0 pitland obs carve game/Game.rio oggs
    says out 'Wrote 16 streams to oggs'
    says err 'has no last page'
    pitland obs carve game/Game.rio oors --format=oor
    rm -r game
    pitland obs to-ogg oors
    for offset in "${!sources[@]}"; do
        same_sound "oggs/$offset.ogg" "${sources[$offset]%.oor}.ogg"
        same_sound "oors/$offset.ogg" "${sources[$offset]%.oor}.ogg"
        cmp -n "$(wc -c <"oors/$offset.oor")" "oors/$offset.oor" "${sources[$offset]}"
    done
}

test_carving_without_setups() {
    need_samples
    cat "$obs"/v1_stereo_44100_{id4_setupcont,inline_split,id4_setupcont}.oor >game.rio
    exits 3 pitland obs carve game.rio new
    same "$(grep -c 'needs predefined setup 4' err)" 1
    same "$(cd new && files)" '000000000000.oor 000000042574.ogg 000000121297.oor'
}

test_carving_damage() {
    make_ogg a.ogg 1
    pitland obs from-ogg a.ogg
    { head -c 20000 a.oor && cat a.oor; } >game.rio
    exits 3 pitland obs carve game.rio new --json
    says err 'the stream at byte 0: the stream is truncated'
    same "$(jq -c '[.streams[].offset]' out)" '[0,20000]'
    same_sound new/000000020000.ogg a.ogg
    fails_with 'already exists' pitland obs carve game.rio new

    cp "$BASH" other.rio
    exits 0 pitland obs carve other.rio none
    says out 'Found no streams'
    cp a.oor other.rio.003
    exits 3 pitland obs carve other.rio some
    says err 'other.rio.002: this volume is missing'
    says out 'Wrote 1 stream to'
}

run_tests
