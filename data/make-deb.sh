#!/usr/bin/env bash
# make-deb.sh BUILD: packs a build for the prefix /usr, and prints the package's path.
set -euo pipefail
umask 022

build=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
tree=$work/debian/pitland
docs=$tree/usr/share/doc/pitland

meson install -C "$build" --destdir "$tree" --no-rebuild --quiet
version=$(sed -n 's/^Version: //p' "$tree"/usr/lib/*/pkgconfig/pitland.pc)
architecture=$(dpkg --print-architecture)
gzip -9n "$tree/usr/share/man/man1/pitland.1"
mkdir -p "$tree/DEBIAN"
cat >"$docs/copyright" <<'COPYRIGHT'
Copyright the Pitland authors, under the GNU LGPL, version 2.1 or later. The command and the
pitlanddisc plugin link libcdio, and so are under the GNU GPL, version 3 or later. Both texts are in
/usr/share/common-licenses.
COPYRIGHT

# dpkg-shlibdeps wants to be in a source package.
cd "$work"
printf 'Source: pitland\n\nPackage: pitland\nArchitecture: any\n' >debian/control
libraries=$(dpkg-shlibdeps -O --warnings=0 "$tree/usr/bin/pitland" "$tree"/usr/lib/*/{*.so.*.*,gstreamer-1.0/*.so})

echo 'activate-noawait ldconfig' >"$tree/DEBIAN/triggers"
echo "libpitland ${version%%.*} pitland (>= $version)" >"$tree/DEBIAN/shlibs"
(cd "$tree" && find usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums)
cat >"$tree/DEBIAN/control" <<CONTROL
Package: pitland
Version: $version
Architecture: $architecture
Maintainer: The Pitland authors
Section: otherosfs
Priority: optional
Installed-Size: $(du -sk "$tree/usr" | cut -f1)
Depends: ${libraries#*=}, liblzma5 (>= 5.4), gstreamer1.0-plugins-base
Recommends: gstreamer1.0-plugins-good, gstreamer1.0-tools, shared-mime-info
Suggests: libglib2.0-dev
Description: image, convert, verify and play CDs
 GStreamer elements, a C library and a command for ODI, BIN/CUE, ISO, MDS,
 CloneCD, NRG, CDI, TOC, GDI, CHD and ECM images, OptimizedObs game audio and ODB-2 tables.
CONTROL
package=$build/pitland_${version}_$architecture.deb
dpkg-deb --root-owner-group --build "$tree" "$package" >/dev/null
echo "$package"
