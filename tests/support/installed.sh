# shellcheck shell=bash
# What the tests of installing share.

unset LD_LIBRARY_PATH
# Unoptimised code is the quickest to compile.
# shellcheck disable=SC2034 # for the tests
quick=(-Doptimization=0 -Ddebug=false -Dwerror=true)

# clone FOLDER: of a repository that holds the sources as they are now, committed or not.
clone() {
    mkdir origin
    tar -C "$PITLAND_SOURCE" --exclude='./build*' --exclude=./.git -cf - . | tar -C origin --no-same-owner -xf -
    git -C origin init -q
    git -C origin add -A
    git -C origin -c user.name=test -c user.email=test -c commit.gpgsign=false commit -qm Sources
    git clone -q origin "$1"
    rm -rf origin
}

# use PREFIX: from here on, only what is installed there is found.
use() {
    local libraries
    libraries=$(dirname "$(find "$1" -name libpitland.so)")
    export PATH=$1/bin:$PITLAND_BUILD/tests:/usr/bin:/bin GST_PLUGIN_PATH=$libraries/gstreamer-1.0 \
        GST_REGISTRY=$PWD/registry LD_LIBRARY_PATH=$libraries PKG_CONFIG_PATH=$libraries/pkgconfig
    same "$(command -v pitland)" "$1/bin/pitland"
}

does_the_main_job() {
    local layout='mode1:300 audio:150+300'
    make-disc truth "$layout"
    gst inspect odisrc >inspection
    says inspection "$GST_PLUGIN_PATH"
    with_drive "disc=$layout" launch odisrc device=/dev/null read-correction=0 ! odimux ! filesink location=a.odi
    with_drive "disc=$layout" pitland odi /dev/null b.odi --read-correction=0
    cmp a.odi b.odi
    pitland cue a.odi
    cmp a.bin truth.bin
}
