#!/usr/bin/env bash
# ./dev demo
set -euo pipefail
PATH=$1/tests:$PATH
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

show() {
    echo "\$ $*"
    "$@"
    echo
}

echo "Making a mixed-mode disc, demo.cue: a data track and two audio tracks."
make-disc demo 'mode1:600 audio:150+750,title=Triangle,isrc=ZZPIT2600001 audio:75+450,title=Encore'
echo
show gst-launch-1.0 -q odisrc device=demo.cue ! odimux ! filesink location=demo.odi
show pitland info demo.odi
make-disc --dump demo.odi | cmp - demo.bin
echo "Read demo.odi ($(stat -c %s demo.odi) bytes) back: it is identical to demo.bin ($(stat -c %s demo.bin) bytes)."
