#!/bin/sh
# Runs the chdman that ./dev has unpacked beside a link to this script, with its own C library.
usr=$(dirname "$0")/usr
loader=$(find "$usr/lib" -name 'ld-linux*' -type f | head -n 1)
exec "$loader" --library-path "$(dirname "$loader")" "$usr/bin/chdman" "$@"
