#!/usr/bin/env bash
# Each way to install the last commit gives plugins and a command that work away from the sources.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

unset LD_LIBRARY_PATH
# Unoptimised code is the quickest to compile.
quick=(-Doptimization=0 -Ddebug=false -Dwerror=true)

clone() {
    git -c safe.directory='*' clone -q "$PITLAND_SOURCE" "$1"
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

test_tarball_and_package() {
    clone source
    meson setup source/build source -Dtests=disabled
    meson dist -C source/build --no-tests
    tar -xf source/build/meson-dist/pitland-*.tar.xz
    mv pitland-*/ unpacked
    rm -rf source
    meson setup unpacked/build-package unpacked --prefix=/usr --strip -Dtests=disabled "${quick[@]}"
    cp "$(unpacked/dev package)" pitland.deb
    rm -rf unpacked
    apt-get install --simulate ./pitland.deb
    dpkg-deb -x pitland.deb root
    use "$PWD/root/usr"
    does_the_main_job
    ls root/usr/share/{man/man1/pitland.1.gz,bash-completion/completions/pitland,mime/packages/pitland.xml}
}

test_clone_with_each_feature_off() {
    clone source
    meson setup build source --prefix="$PWD/prefix" -Dtests=disabled "${quick[@]}"
    meson install -C build
    mv source away
    use "$PWD/prefix"
    does_the_main_job
    # shellcheck disable=SC2046 # a list of flags
    cc away/docs/examples/read_sectors.c $(pkg-config --cflags --libs pitland) -o read-sectors
    ./read-sectors a.odi 7 | cmp - <(sectors truth.bin 7 1)
    for header in prefix/include/pitland/*.h; do
        # shellcheck disable=SC2046 # a list of flags
        cc -fsyntax-only -Wall -Werror $(pkg-config --cflags pitland) "$header"
    done

    mv away source
    without zstd 'needs zstd' chd truth.cue --codecs=cdzs
    without chd 'made without CHD' chd truth.cue
    without sndfile 'libsndfile' cue truth.cue --audio-file-format=wav --path=sound
    without libcdio 'libcdio' info /dev/null
    without obs 'unknown task' obs setups
}

# without FEATURE MESSAGE ARGUMENT...: the rest works, and what needs it says so.
without() {
    meson configure build -D{zstd,chd,sndfile,libcdio,obs}=enabled
    meson configure build "-D$1=disabled"
    ninja -C build
    build/cli/pitland odi truth.cue --force
    if build/cli/pitland "${@:3}" 2>err; then return 1; fi
    says err "$2"
}

test_subproject() {
    clone upstream
    mkdir -p app/subprojects
    cp upstream/docs/examples/read_sectors.c app
    printf '[wrap-git]\nurl = file://%s\nrevision = HEAD\n[provide]\ndependency_names = pitland\n' "$PWD/upstream" \
        >app/subprojects/pitland.wrap
    printf "project('app', 'c')\nexecutable('app', 'read_sectors.c', dependencies: dependency('pitland'), install: true)\n" \
        >app/meson.build
    meson setup build app --prefix="$PWD/prefix" --force-fallback-for=pitland "${quick[@]}"
    meson install -C build
    meson configure build -Dpitland:gstreamer=disabled
    meson install -C build --destdir "$PWD/alone"
    same "$(find alone -name '*gst*' -o -name pitland -type f)" ''
    rm -rf app build upstream
    use "$PWD/prefix"
    does_the_main_job
    app a.odi 7 | cmp - <(sectors truth.bin 7 1)
}

run_tests
