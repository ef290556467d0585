#!/bin/sh
# Runs the chdman that ./dev has unpacked beside a link to this script, with its own C library.
usr=$(dirname "$0")/usr
for loader in "$usr"/lib/*/ld-linux*; do
    exec "$loader" --library-path "$(dirname "$loader")" "$usr/bin/chdman" "$@"
done
