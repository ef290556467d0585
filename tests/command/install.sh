#!/usr/bin/env bash
# From a clone to a tarball to a package, which works away from the sources.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"
# shellcheck source=../support/installed.sh
source "$(dirname "$0")/../support/installed.sh"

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

run_tests
