#!/usr/bin/env bash
# What may stand around the Vorbis in an Ogg file: tags, other streams, further links and damage.
# Other programs make the files, and oggdec judges the results.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

vorbis=(audiotestsrc wave=pink-noise num-buffers=40 ! 'audio/x-raw,rate=44100' ! vorbisenc)

# make_ogg NAME SERIAL [OGGENC OPTION...]
make_ogg() {
    seq "$2" 3 149999 | oggenc -Q -r --serial "$2" "${@:3}" -o "$1" -
}

size() {
    wc -c <"$1"
}

# page FILE NUMBER: its offset, counting from 1.
page() {
    grep -abo OggS "$1" | sed -n "$2s/:.*//p"
}

# decode OOR: to the file "got".
decode() {
    pitland obs to-ogg --quiet --force "$1" --output back
    oggdec -Q -R -o got "back/${1%.oor}.ogg"
    [[ -s got ]]
}

# sounds_like OOR OGG
sounds_like() {
    decode "$1"
    oggdec -Q -R -o wanted "$2"
    cmp got wanted
}

# converts FILE ORIGINAL WARNING...: there are no others.
converts() {
    local warning
    exits 0 pitland obs from-ogg --force "$1"
    for warning in "${@:3}"; do
        says err "$1: the $warning"
    done
    same "$(grep -c 'is left out' err)" $(($# - 2))
    sounds_like "${1%.ogg}.oor" "$2"
}

# mux ELEMENT...: through obsmux, to mux.oor.
mux() {
    gst launch "$@" ! obsmux ! filesink location=mux.oor 2>&1
}

# id3v2 VERSION FLAGS: a tag with standard input as its content.
id3v2() {
    local size fields
    cat >content
    size=$(size content)
    fields=$(printf '\\x%02x' "$1" 0 "$2" $((size >> 21)) $((size >> 14 & 127)) $((size >> 7 & 127)) $((size & 127)))
    printf 'ID3%b' "$fields"
    cat content
    (($2 == 0)) || printf '3DI%b' "$fields"
}

id3v1() {
    printf 'TAG%-125s' "$1"
}

test_tags_in_front() {
    make_ogg a.ogg 1
    make_ogg b.ogg 2
    launch filesrc location=a.ogg ! application/ogg ! taginject tags=title=One ! id3v2mux ! filesink location=id3.ogg
    converts id3.ogg a.ogg 'ID3v2 tag at byte 0'
    # A tag is passed over by its size, even if it holds Ogg pages.
    { cat b.ogg && head -c 3000000 /dev/zero; } | id3v2 4 16 >first
    { cat first && id3v2 3 0 </dev/null && head -c 5000 /dev/zero && cat a.ogg; } >several.ogg
    converts several.ogg a.ogg 'ID3v2 tag at byte 0' "ID3v2 tag at byte $(size first)"

    head -c 5000 first >cut.ogg
    fails_with "the ID3v2 tag at byte 0 reaches past the file's end" pitland obs from-ogg cut.ogg
    { cat first && seq 99; } >other.ogg
    fails_with "no Ogg page at byte $(size first), where the tag ends" pitland obs from-ogg other.ogg
}

test_tags_behind() {
    local end
    make_ogg a.ogg 1
    end=$(size a.ogg)
    launch filesrc location=a.ogg ! application/ogg ! taginject tags=title=OggS ! apev2mux ! filesink location=front.ogg
    converts front.ogg a.ogg 'APE tag at byte 0'
    head -c $(($(size front.ogg) - end)) front.ogg >ape
    { cat a.ogg ape && id3v1 OggS; } >both.ogg
    converts both.ogg a.ogg "APE tag at byte $end" "ID3v1 tag at byte $((end + $(size ape)))"
    { cat a.ogg && tail -c +33 ape && id3v1 +; } >headless.ogg
    converts headless.ogg a.ogg "APE tag at byte $end" 'ID3v1 tag'
    { cat a.ogg && printf 'TAG+%-223s' Long && id3v1 Short && echo x | id3v2 4 16 && seq 9999; } >more.ogg
    converts more.ogg a.ogg "ID3v1 tag at byte $end" "ID3v2 tag at byte $((end + 355))" "unknown data at byte $((end + 377))"
}

test_streams_beside() {
    local name
    make_ogg skeleton.ogg 1 --skeleton
    converts skeleton.ogg skeleton.ogg 'Skeleton stream at byte 0'
    launch oggmux name=m ! filesink location=film.ogg "${vorbis[@]}" ! m. audiotestsrc num-buffers=9 ! opusenc ! m. \
        videotestsrc num-buffers=60 ! video/x-raw,width=32,height=32 ! theoraenc ! m.
    converts film.ogg film.ogg 'Theora stream at byte 0' 'Opus stream'
    launch oggmux name=m skeleton=true ! filesink location=two.ogg "${vorbis[@]}" ! m. audiotestsrc num-buffers=60 ! vorbisenc ! m.
    converts two.ogg two.ogg 'Skeleton stream' 'further Vorbis stream'
    for name in skeleton two film; do
        exits 0 mux filesrc location=$name.ogg ! oggdemux
        sounds_like mux.oor $name.ogg
    done
    says out 'the video/x-theora stream'

    launch audiotestsrc num-buffers=9 ! opusenc ! oggmux ! filesink location=opus.ogg
    fails_with 'opus.ogg: none of its streams is Vorbis' pitland obs from-ogg opus.ogg
    says err 'the Opus stream at byte 0'
}

test_chains() {
    local name
    make_ogg a.ogg 1
    make_ogg b.ogg 2
    launch audiotestsrc num-buffers=9 ! opusenc ! oggmux ! filesink location=opus
    head -c "$(page a.ogg 6)" a.ogg >unfinished
    { cat a.ogg && id3v1 One; } >tagged
    { cat a.ogg && echo OggS and other bytes; } >stray
    for name in a.ogg opus unfinished tagged stray; do
        cat $name b.ogg >chain.ogg
        fails_with "page at byte $(size $name) belongs to a second stream" pitland obs from-ogg chain.ogg
    done
    for name in a.ogg b.ogg opus; do
        cat a.ogg $name >chain.ogg
        fails_with "page at byte $(size a.ogg) belongs to a second stream" pitland obs from-ogg chain.ogg
        exits 1 mux filesrc location=chain.ogg ! oggdemux
        says out 'a second stream starts'
        exits 1 mux filesrc location=chain.ogg ! oggdemux ! queue
        exits 1 mux fdsrc ! oggdemux < <(cat chain.ogg)
        says out 'a second stream starts'
    done
    [[ ! -e chain.oor ]]
    exits 0 mux fdsrc ! oggdemux ! queue < <(cat a.ogg)
    sounds_like mux.oor a.ogg

    # What is left of a second link is damage.
    for name in 'head -c 2' 'head -c 40' 'tail -c +2' 'tail -c +59'; do
        { cat a.ogg && $name b.ogg; } >rest.ogg
        exits 3 pitland obs from-ogg --force rest.ogg
        says err "page at byte $(size a.ogg) "
    done
    sounds_like rest.oor a.ogg
}

test_damage() {
    local name at next
    make_ogg a.ogg 1 --skeleton
    oggdec -Q -R -o whole a.ogg
    at=$(page a.ogg 9) next=$(page a.ogg 10)
    { head -c "$at" a.ogg && tail -c +$((next + 1)) a.ogg; } >lost.ogg
    cp a.ogg rotten.ogg
    printf rot | poke rotten.ogg $((at + 500))
    head -c "$at" a.ogg >between.ogg
    head -c $((at + 500)) a.ogg >inside.ogg
    { cat between.ogg && id3v1 One; } >tagged.ogg
    { cat inside.ogg && head -c 9000 /dev/zero; } >zeros.ogg
    for name in lost rotten between inside tagged zeros; do
        exits 3 pitland obs from-ogg $name.ogg
        [[ $name == tagged ]] || says err "the Ogg page at byte $at "
        decode $name.oor
        cmp -n "$(size got)" got whole
    done
    for name in lost rotten; do
        exits 1 mux filesrc location=$name.ogg ! oggdemux
        says out "the stream breaks off after $(($(size got) / 4)) samples"
    done
    tail -c +$((at + 1)) a.ogg >headless.ogg
    fails_with 'byte 0 belongs to a stream whose first page is missing' pitland obs from-ogg headless.ogg
}

run_tests
