#!/usr/bin/env bash
# Who may include whom, and link what. docs/architecture.md draws the layers.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

# FOLDER: what it may include besides itself and the public headers.
layers() {
    cat <<'LAYERS'
base:
obs: base
odb: base
net: base
archive: base
cd: base
codec: base cd
image: base archive cd codec
drive: base cd codec iso9660
iso9660: base cd codec
check: base archive cd codec image drive iso9660
album: base cd image
tasks: album base archive cd codec image drive iso9660 check net obs odb
LAYERS
}

# strays SOURCES: prints each include that goes against the layers.
strays() {
    local folder allowed
    for folder in "$1"/lib/*/; do
        folder=$(basename "$folder")
        [[ $folder != include ]] || continue
        allowed=$(layers | grep "^$folder:") || { echo "lib/$folder has no layer"; continue; }
        allowed=$(tr -s ': ' '||' <<<"$allowed")
        grep -rE '^# *include *("|<gst/)' "$1/lib/$folder" | grep -vE "\"((${allowed%|})/[a-z0-9_/]+|config)\.h\"" || true
    done
    grep -rE '^# *include *("|<gst/)' "$1/lib/include" || true
    grep -rE '^# *include *(<gst/|"(\.\./|(gst|common|disc|ecm)/))' "$1/cli" || true
    grep -rE '^# *include *"(\.\./|cli/)' "$1/gst" || true
}

test_includes_go_down() {
    same "$(strays "$PITLAND_SOURCE")" ''
}

test_strays_are_noticed() {
    local stray
    for stray in lib/cd:'"image/formats.h"' lib/obs:'"cd/disc.h"' lib/image:'"drive/reader.h"' lib/tasks:'<gst/gst.h>' \
        lib/base:'"../cd/disc.h"' lib/new:'<glib.h>' lib/include:'"cd/disc.h"' cli:'"disc/elements.h"' gst:'"../cli/tasks.h"'; do
        rm -rf tree
        mkdir -p tree/{lib/base,lib/include,cli,gst} "tree/${stray%%:*}"
        echo "#include ${stray#*:}" >"tree/${stray%%:*}/a.c"
        same "$(strays tree | wc -l) $stray" "1 $stray"
    done
}

test_what_each_binary_links() {
    ldd "$PITLAND_BUILD/cli/pitland" >of-command
    ldd "$PITLAND_BUILD/lib/libpitland.so" >of-library
    says of-command libcdio
    exits 1 grep libgst of-command
    exits 1 grep -E 'libgst|libcdio' of-library
}

run_tests
