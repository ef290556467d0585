#!/usr/bin/env bash
# fuzz.sh BUILD SECONDS [TARGET...]: with 0 seconds, a short run that is the same every time.
# What longer runs learn, and the inputs that fail, are kept in BUILD/corpus.
set -euo pipefail

here=$(dirname "$(realpath "$0")")
build=$1
seconds=$2
export G_SLICE=always-malloc ASAN_OPTIONS=quarantine_size_mb=16:allocator_release_to_os_interval_ms=-1
export UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1

fuzz() {
    local target=$1 kept=$build/corpus/$1 limits=(-seed=1 -runs=1500 -max_total_time=4)
    mkdir -p "$kept" "$top/$target"
    cd "$top/$target"
    ((seconds == 0)) || limits=(-max_total_time="$seconds" "$kept")
    if "$here/seeds.sh" "$target" >log 2>&1 &&
        PITLAND_FUZZ_TARGET=$target XDG_CONFIG_HOME=$PWD XDG_DATA_HOME=$PWD TMPDIR=$PWD "$build/tests/fuzz/fuzz" \
            -entropic=0 -timeout=20 -malloc_limit_mb=256 -artifact_prefix="$kept-" "${limits[@]}" seeds >log 2>&1; then
        echo "ok $target: $(grep -o 'cov: [0-9]*' log | tail -n 1), $(tail -n 1 log)"
    else
        grep -av '^#[0-9]' log | tail -n 40 >&2
        echo "not ok $target"
    fi
}

top=$(mktemp -d -p /dev/shm 2>/dev/null || mktemp -d)
trap 'rm -rf "$top"' EXIT
export -f fuzz
export here build seconds top
if (($# > 2)); then printf '%s\n' "${@:3}"; else sed -n 's/^seed_\(.*\)() {/\1/p' "$here/seeds.sh"; fi |
    xargs -P "$(nproc)" -I{} bash -c 'fuzz {}' |
    tee "$top/results"
failed=$(grep -c '^not ok' "$top/results" || true)
echo "$(grep -c '^ok' "$top/results") passed, $failed failed"
((failed == 0))
