#!/usr/bin/env bash
# Real players on a virtual screen, for "./dev test --desktop".
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

[[ -n ${PITLAND_HAS_SCREEN-} ]] || PITLAND_HAS_SCREEN=1 exec xvfb-run --auto-servernum dbus-run-session -- "$0" "$@"
export GSETTINGS_BACKEND=memory NO_AT_BRIDGE=1 GST_DEBUG_NO_COLOR=1

formats=(odi chd ccd mds cue)

make_images() {
    local task
    mkdir -p home/Music
    export HOME=$PWD/home XDG_CACHE_HOME=$PWD/cache
    install -D "$PITLAND_SOURCE/data/pitland.xml" data/mime/packages/pitland.xml
    update-mime-database data/mime
    make-disc disc 'mode1:300 audio:150+40,title=First audio:35'
    for task in "${formats[@]}"; do
        mkdir "$task"
        pitland "$task" --quiet disc.cue "$task/"
    done
}

# start PLAYER ARGUMENT...
start() {
    : >log
    GST_DEBUG=odidemux:4,basesink:5 timeout 60 "$@" >>log 2>&1 &
    player=$!
    trap stop EXIT
}

stop() {
    trap - EXIT
    kill "$player"
    wait "$player" || true
}

# until_it_quits COMMAND...: tries it again and again, for as long as the player runs.
until_it_quits() {
    until "$@"; do
        kill -0 "$player" || return
        sleep 0.1
    done
}

# The player's sink, which has no sound card, comes to the end of the last track.
has_played() {
    until_it_quits grep -aq '<[^>]*audio[^>]*> Now posting EOS' log
    grep -aq 'is in track 3' log
}

# Both players take a file named .cue for a Video CD, before GStreamer is asked. Rhythmbox plays one
# that it has imported with its folder.
test_rhythmbox() {
    local format
    make_images
    for format in "${formats[@]}"; do
        rm -rf data/rhythmbox
        start rhythmbox --debug-match=entry_added_cb "$PWD/$format"
        until_it_quits grep -aq "got entry .*disc.$format; [1-9] imported" log
        gdbus call --session --dest org.gnome.Rhythmbox3 --object-path /org/gnome/Rhythmbox3 \
            --method org.gtk.Actions.Activate load-uri "[<('file://$PWD/$format/disc.$format', true)>]" '{}'
        has_played
        stop
    done
}

# Totem gets to a sheet by way of its BIN.
test_totem() {
    local format
    make_images
    for format in "${formats[@]}"; do
        if [[ $format == cue ]]; then start totem "odi://$PWD/disc.bin"; else start totem "$format/disc.$format"; fi
        has_played
        stop
    done
}

run_tests
