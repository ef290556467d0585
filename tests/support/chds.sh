# shellcheck shell=bash
# What the tests of CHD share.

# Debian's stable chdman is the judge where it knows enough. This makes release 0.289 the judge.
need_new_chdman() {
    local program=$PITLAND_SOURCE/build/peers/chdman-new
    [[ $("$program" 2>&1 || true) == *'manager 0.289 '* ]] || exit "${skipped:?}"
    mkdir judge
    printf '#!/bin/sh\nexec "%s" "$@"\n' "$program" >judge/chdman
    chmod +x judge/chdman
    PATH=$PWD/judge:$PATH
}

hashes() {
    chdman info -v -i "$1" | grep -E 'SHA1|Tag=|TRACK:'
}

sha1_of() {
    od -An -tx1 -j 84 -N 20 "$1" | tr -d ' \n'
}

is_sound_to_chdman() {
    exits 0 chdman verify -i "$@"
    says out 'Overall SHA1 verification successful'
}

has_no_annex() {
    exits 1 grep -c PITLAND "$1"
}
