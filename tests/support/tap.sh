# shellcheck shell=bash
# What the command tests share. A script defines functions named test_*, then calls run_tests. Each
# runs in an empty folder of its own and fails at its first failing command.

set -uo pipefail
export LC_ALL=C.UTF-8
export PATH=$PITLAND_BUILD/cli:$PITLAND_BUILD/tests:$PATH
samples=$PITLAND_SAMPLES
skipped=77

# A sanitized plugin needs the sanitizer's runtime to be loaded first.
sanitizer=$(ldd "$PITLAND_BUILD/cli/pitland" | awk '/libasan/ { print $3 }')

need_samples() {
    [[ -d $samples ]] || exit "$skipped"
}

# Runs one of GStreamer's own tools.
gst() {
    LD_PRELOAD="$sanitizer $PITLAND_BUILD/tests/libpatientquit.so ${preload-}" \
        ASAN_OPTIONS=exitcode=99:detect_leaks=0 timeout 60 "gst-$1-1.0" "${@:2}"
}

launch() {
    gst launch -q "$@"
}

# preloading LIBRARY COMMAND...
preloading() {
    local preload=$PITLAND_BUILD/tests/lib$1.so
    if [[ $2 == launch ]]; then "${@:2}"; else LD_PRELOAD="$sanitizer $preload" "${@:2}"; fi
}

# with_drive SETTINGS COMMAND...: /dev/null is a simulated drive; see sim_preload.c.
with_drive() {
    PITLAND_SIM=$1 preloading simdrive "${@:2}"
}

# exits STATUS COMMAND...: its output goes to the files "out" and "err".
exits() {
    local status=0
    "${@:2}" >out 2>err || status=$?
    [[ $status == "$1" ]] || { echo "exit status $status, not $1: ${*:2}"; cat err; return 1; }
}

# says FILE TEXT
says() {
    grep -qF -- "$2" "$1" || { echo "\"$2\" is not in $1:"; cat "$1"; return 1; }
}

# fails_with TEXT COMMAND...: exit status 1 and a single error.
fails_with() {
    exits 1 "${@:2}"
    says err "$1"
    same "$(grep -vc warning: err)" 1 || { cat err; return 1; }
}

same() {
    [[ $1 == "$2" ]] || { echo "got \"$1\", not \"$2\""; return 1; }
}

# Runs a command that may write no file larger than 200 KiB.
limited() {
    (ulimit -f 200 && "$@")
}

# The files in the test's folder, hidden ones too, but for "out" and "err".
files() {
    find . -type f ! -name out ! -name err -printf '%P\n' | sort | paste -sd' '
}

tasks() {
    pitland --help | sed -nE 's/^  ([a-z]+( [a-z-]+)?)  .*/\1/p'
}

# sectors FILE FIRST COUNT
sectors() {
    dd if="$1" bs=2352 skip="$2" count="$3" status=none
}

# poke FILE OFFSET: writes standard input there.
poke() {
    dd of="$1" bs=64K seek="$2" oflag=seek_bytes conv=notrunc status=none
}

run_tests() {
    local name status number=0 failures=0 top
    top=$(mktemp -d)
    for name in $(compgen -A function test_); do
        mkdir "$top/$name"
        (
            set -eE
            trap 'echo "failed at line $LINENO: $BASH_COMMAND"' ERR
            cd "$top/$name"
            export XDG_CONFIG_HOME=$PWD/config XDG_DATA_HOME=$PWD/data XDG_DATA_DIRS=$PWD/system:/usr/share
            unset PITLAND_OBS_SETUP_PATH
            "$name"
        ) >"$top/log" 2>&1 </dev/null
        status=$?
        number=$((number + 1))
        case $status in
        0) echo "ok $number $name" ;;
        "$skipped") echo "ok $number $name # SKIP" ;;
        *)
            echo "not ok $number $name"
            cat "$top/log" >&2
            failures=$((failures + 1))
            ;;
        esac
    done
    echo "1..$number"
    rm -rf "$top"
    ((failures == 0))
}
