# shellcheck shell=bash
# For the tests that compare what is read from two images.

# contain KIND SHEET OUT [OPTION...]: see make_container.py.
contain() {
    python3 "$PITLAND_SOURCE/tests/support/make_container.py" "$@"
}

# describe IMAGE FILTER [OPTION...]
describe() {
    pitland info --json "$1" "${@:3}" 2>/dev/null | jq -c "$2"
}

# Each track's number, pregap, start and end.
layout() {
    describe "$1" '[.tracks[] | [.number, .pregap, .start, .end]]' "${@:2}"
}

# same_disc IMAGE TRUTH
same_disc() {
    same "$(describe "$1" '[.catalog, .sessions, .tracks]')" "$(describe "$2" '[.catalog, .sessions, .tracks]')"
    cmp <(make-disc --dump "$1") <(make-disc --dump "$2")
}

# warns IMAGE TEXT: it verifies, with that warning.
warns() {
    exits 0 pitland verify --no-hashes "$1"
    says err "$2"
}

# make_volume NAME [LBA]: an ISO of 40 sectors, for that place on a disc.
make_volume() {
    mkdir -p tree
    seq 3000 >tree/FILE.TXT
    genisoimage -quiet -no-pad ${2:+-C 0,$2} -o "$1" tree 2>/dev/null
    truncate -s $((40 * 2048)) "$1"
}
