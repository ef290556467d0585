# shellcheck shell=bash
# What the tests of rips share. flac and metaflac are the judges.

pcm() {
    flac -dcs --force-raw-format --endian=little --sign=signed "$@"
}

# tag FILE NAME
tag() {
    metaflac --no-utf8-convert --show-tag="$2" "$1" | cut -d= -f2- | paste -sd'|'
}

listed() {
    (cd "$1" && find . -type f -printf '%P\n' | sort | paste -sd'|')
}
