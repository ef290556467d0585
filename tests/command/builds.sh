#!/usr/bin/env bash
# Pitland under another prefix, with each feature off, and as a subproject.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"
# shellcheck source=../support/installed.sh
source "$(dirname "$0")/../support/installed.sh"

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
    without libcdio 'not an optical drive' info /dev/null
    PITLAND_SIM='disc=mode1:300;link=200,1,2' LD_PRELOAD=$PITLAND_BUILD/tests/libsimdrive.so build/cli/pitland odi /dev/null
    make-disc sim mode1:300
    make-disc --dump image.odi | cmp - sim.bin
    without curl 'libcurl' verify truth.cue --accuraterip=http://127.0.0.1:9/
    head -c 40960 <(seq 20000) >plain.iso
    /usr/bin/python3 "$PITLAND_SOURCE/tests/support/make_cso.py" plain.iso a.zso zso 16384 0
    without lz4 'needs LZ4' iso a.zso
    truncate -s 4M udf.iso
    /usr/sbin/mkudffs -b 2048 -m hd udf.iso
    without udf 'without libudfread' ls udf.iso
    gzip -k plain.iso
    without archive 'libarchive' info plain.iso.gz
    make-disc album audio:9
    without rip 'without libFLAC' rip album.cue
    without obs 'unknown task' obs setups
}

# without FEATURE MESSAGE ARGUMENT...: the rest works, and what needs it says so.
without() {
    meson configure build -D{zstd,chd,sndfile,libcdio,curl,archive,rip,lz4,udf,obs}=enabled
    meson configure build "-D$1=disabled"
    ninja -C build
    build/cli/pitland odi truth.cue --force
    if build/cli/pitland "${@:3}" 2>err; then return 1; fi
    says err "$2"
}

test_command_without_gstreamer() {
    local with_gstreamer=$PITLAND_BUILD/cli/pitland
    clone source
    meson setup build source --prefix="$PWD/prefix" -Dgstreamer=disabled "${quick[@]}"
    meson install -C build
    exits 1 grep -F /gstreamer-1.0 build/compile_commands.json
    rm -rf build source
    use "$PWD/prefix"
    cmp <(pitland --help) <("$with_gstreamer" --help)
    make-disc truth 'mode1:300 audio:150+300'
    with_drive 'disc=mode1:300 audio:150+300' pitland odi /dev/null a.odi --read-correction=0
    pitland chd a.odi
    pitland cue a.chd
    pitland ecm a.bin - | pitland unecm - | cmp - truth.bin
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
    same "$(find alone -name '*gst*')" ''
    rm -rf app build upstream
    use "$PWD/prefix"
    does_the_main_job
    app a.odi 7 | cmp - <(sectors truth.bin 7 1)
}

run_tests
