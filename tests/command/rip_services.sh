#!/usr/bin/env bash
# pitland rip with MusicBrainz and covers, from a server on loopback.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"
# shellcheck source=../support/albums.sh
source "$(dirname "$0")/../support/albums.sh"
# shellcheck source=../support/ctdb.sh
source "$(dirname "$0")/../support/ctdb.sh"

export no_proxy=127.0.0.1
release=11111111-1111-4111-8111-111111111111
other=22222222-2222-4222-8222-222222222222

serve() {
    mkdir -p www/ws/2/{discid,release} "www/release/$release"
    mkfifo port
    python3 "$PITLAND_SOURCE/tests/support/reply_server.py" www port &
    # shellcheck disable=SC2064 # this process
    trap "kill $!" EXIT
    root=http://127.0.0.1:$(<port)
}

make_known_disc() {
    make-disc disc 'audio:20 audio:20'
    id=$(pitland rip disc.cue --output plain --json | jq -r .disc_id)
    reply=www/ws/2/discid/$id
    serve
}

credit() {
    echo "<name-credit${2:+ joinphrase=\"$2\"}><artist id=\"id-$1\"><name>$1</name></artist></name-credit>"
}

# release ID: a set, of which the disc is the second.
release() {
    echo "<release id=\"$1\"><title>Set &amp; \"More\"</title><date>2001-02-03</date><artist-credit>$(credit Various)</artist-credit>
        <release-group id=\"group\"/><medium-list count=\"2\">
        <medium><position>1</position><disc-list><disc id=\"other\"/></disc-list><track-list>
        <track><recording><title>Wrong</title></recording></track><track><recording><title>Wrong</title></recording></track></track-list></medium>
        <medium><position>2</position><disc-list><disc id=\"$id\"/></disc-list><track-list>
        <track id=\"t1\"><title>AC/DC&#10;live</title><artist-credit>$(credit A ' feat. ')$(credit B)</artist-credit>
        <recording id=\"r1\"><title>Other</title><artist-credit>$(credit C)</artist-credit></recording></track>
        <track id=\"t2\"><recording id=\"r2\"><title>二</title></recording></track></track-list></medium></medium-list></release>"
}

# answer RELEASE...
answer() {
    echo "<metadata><disc id=\"$id\"><release-list>$(for name; do release "$name"; done)</release-list></disc></metadata>" >"$reply"
}

rip() {
    rm -rf music
    pitland rip disc.cue --output music "--musicbrainz=$root" "$@"
}

test_one_release() {
    local first='music/Various - Set & '"'More'"'/01. AC_DC live.flac'
    make_known_disc
    [[ ! -e www/log ]]
    answer $release
    echo busy >"$reply.how"
    exits 0 rip
    same "$(for name in TITLE ARTIST ALBUM DATE DISCNUMBER DISCTOTAL MUSICBRAINZ_{ARTISTID,TRACKID,RELEASETRACKID,RELEASEGROUPID,ALBUMID}; do tag "$first" "$name"; done | paste -sd,)" \
        "AC/DC|live,A feat. B,Set & \"More\",2001-02-03,2,2,id-A|id-B,r1,t1,group,$release"
    same "$(tag music/*/'02. 二.flac' ARTIST)" Various
    make-disc --dump music/*/*'(Disc 2).cue' | cmp - disc.bin
    says www/log "/ws/2/discid/$id?inc=recordings+artist-credits+labels+release-groups&cdstubs=no Pitland/"
    awk 'NR == 2 { exit $1 - before < 1 } { before = $1 }' www/log
}

test_several_releases() {
    make_known_disc
    answer $release $other
    exits 1 rip --quiet
    same "$(grep -c 'Set & "More", 2001' err)" 2
    says err 'choose one with --release'
    [[ ! -e music ]]
    exits 0 rip --release $other
    same "$(tag music/*/02*.flac MUSICBRAINZ_ALBUMID)" $other
    rm -r music
    printf '7\n2\n' | script -qec "pitland rip disc.cue --output music --musicbrainz=$root" /dev/null >seen
    same "$(tag music/*/02*.flac MUSICBRAINZ_ALBUMID)" $other
    fails_with 'has no release' rip --release "${other//2/3}"
    tail -2 www/log | awk 'NR == 2 { exit $1 - before < 1 } { before = $1 }'
    exits 2 pitland rip disc.cue --release $other
}

test_trouble_never_costs_the_rip() {
    local how
    make_known_disc
    exits 0 rip
    says err "$root/cdtoc/attach?id=$id&tracks=2&toc=1+2+190+150+170"
    answer $release
    for how in cut 'status 500' "redirect /ws/2/discid/$id" html huge; do
        echo "$how" >"$reply.how"
        [[ $how != html ]] || echo '<html>Log in</html>' >"$reply"
        [[ $how != huge ]] || truncate -s 9M "$reply"
        exits 0 rip "--cover-art=$root"
        says err 'MusicBrainz is left out'
        diff -r -x '*.log' plain music
    done
}

test_cover() {
    local cover=www/release/$release/front-500
    make_known_disc
    answer $release
    gst launch -q videotestsrc num-buffers=1 ! video/x-raw,width=48,height=32 ! jpegenc ! filesink location=www/a.jpg
    echo 'redirect /a.jpg' >"$cover.how"
    exits 0 rip "--cover-art=$root"
    cmp music/*/cover.jpg www/a.jpg
    metaflac --export-picture-to=- music/*/02*.flac | cmp - www/a.jpg
    same "$(metaflac --list --block-type=PICTURE music/*/02*.flac | awk '/  (MIME )?type|width|height/' | tr -s ' \n' ' ')" \
        ' type: 6 (PICTURE) type: 3 (Cover (front)) MIME type: image/jpeg width: 48 height: 32 '
    flac -tsw music/*/*.flac
    rm "$cover.how"
    exits 0 rip "--cover-art=$root"
    says err 'there is no cover'
    echo text >"$cover"
    exits 0 rip "--cover-art=$root"
    says err 'no JPEG or PNG'
}

test_mended_from_the_cuetools_database() {
    local disc='audio:300 audio:20+300'
    make-disc disc "$disc"
    cp disc.bin truth
    serve_ctdb 0:320:620 truth,confidence=5,offset=6
    root=$ctdb
    exits 0 pitland rip disc.cue "--ctdb=$root" --output good
    says good/*/*.log 'CUETools database: the same as 5 of 5 rips'
    exits 0 with_drive "disc=$disc;dead=395,20" pitland rip /dev/null --read-correction=0 "--ctdb=$root" --output mended
    cmp <(pcm mended/*/*.flac) truth
    says mended/*/*.log 'Corrected: 0:01.00-0:01.26'
    printf rot | poke disc.bin 200000
    exits 0 pitland rip disc.cue "--ctdb=$root" --output unseen
    cmp <(pcm unseen/*/*.flac) truth
    head -c 300000 /dev/zero | poke disc.bin 200000
    exits 3 pitland rip disc.cue "--ctdb=$root" --output beyond
    says beyond/*/*.log 'Result: in doubt: Track 01'
    exits 0 pitland rip disc.cue "--ctdb=${root%/}/cut" --output unasked
    says err warning
}

# sheet_of REPLY: a silent disc with the offsets that the real one has.
sheet_of() {
    local number=0 offset
    truncate -s $((($(xmllint --xpath 'string(/*/*/*[local-name() = "sectors"])' "$1") - 150) * 2352)) disc.bin
    echo 'FILE "disc.bin" BINARY'
    for offset in $(xmllint --xpath '/*/*/*[local-name() = "offset-list"]/*/text()' "$1"); do
        printf 'TRACK %d AUDIO\nINDEX 01 %d:%d:%d\n' $((++number)) $(((offset - 150) / 4500)) $(((offset - 150) / 75 % 60)) $(((offset - 150) % 75))
    done
}

test_real_replies() {
    local real=$samples/musicbrainz with_tracks=fbe4490e-e366-4da2-a37a-82162d2f41a9
    need_samples
    serve
    for id in xp5tz6rE4OHrBafj0bLfDRMGK48- f7agNZK1HMQ2WUWq9bwDymw9aHA-; do
        cp "$real/$id.xml" www/ws/2/discid/$id
        sheet_of "$real/$id.xml" >disc.cue
        exits 1 rip
        says err 'releases of this disc'
    done
    says err '55a5a355-042f-39d0-9ba0-0de8090c84b9  Geräusch, 2003, AT'
    exits 0 rip --release 55a5a355-042f-39d0-9ba0-0de8090c84b9 --level 0
    same "$(tag music/*/01*.flac DISCSUBTITLE)" 'Schwarzes Geräusch'

    cp "$real/release-with-tracks.xml" www/ws/2/release/$with_tracks
    make-disc disc "audio:5$(printf ' audio:5%.0s' {1..13})"
    exits 0 rip --release $with_tracks
    same "$(tag music/*/'01. Ecossaise.flac' ARTIST)" 'J. A. Hummel'
    same "$(tag music/*/'01. Ecossaise.flac' ALBUMARTIST)" 'Suzuki Method International'
}

test_accuraterip_outweighs_a_repair() {
    local response
    make-disc disc 'audio:300 audio:300'
    cp disc.bin other
    printf rot | poke other 200000
    serve_ctdb 0:300:600 other
    root=$ctdb
    exits 3 pitland rip disc.cue "--ctdb=$root" --output lone
    cmp <(pcm lone/*/*.flac) disc.bin
    response=$(make-response disc.bin 2 0 0 300)
    exits 3 pitland rip disc.cue "--ctdb=$root" "--accuraterip=$response" --output kept
    cmp <(pcm kept/*/*.flac) disc.bin
    says err 'AccurateRip favours the audio as it was read'
    says kept/*/*.log 'CUETools database: matches none of 1 rip'
    same "$(grep -c 'accurate (v2' kept/*/*.log)" 2
    response=$(make-response other 2 0 0 300)
    exits 0 pitland rip disc.cue "--ctdb=$root" "--accuraterip=$response" --output mended
    cmp <(pcm mended/*/*.flac) other
    says err 'the audio is mended to match 1 of 1'
}

test_another_cover_is_there() {
    make_known_disc
    answer $release
    printf '\xff\xd8\xff\xd9' >"www/release/$release/front-500"
    mkdir music
    echo mine >music/cover.jpg
    exits 0 pitland rip disc.cue --output music --template '{number}' --release $release "--cover-art=$root"
    says err 'the cover is only embedded'
    same "$(<music/cover.jpg)" mine
    metaflac --export-picture-to=- music/01.flac | cmp - "www/release/$release/front-500"
}

test_endless_title() {
    make_known_disc
    answer $release
    { printf 's/二/' && head -c 5000000 /dev/zero | tr '\0' x && echo /; } | sed -i -f - "$reply"
    exits 0 rip
    says err 'its titles are too long'
    diff -r -x '*.log' plain music
}

test_two_media_with_one_id() {
    make_known_disc
    answer $release
    sed -i "s/disc id=\"other\"/disc id=\"$id\"/" "$reply"
    exits 0 rip
    says err "several discs of release $release have this disc id"
}

test_tags_like_picards() {
    local label='<label-info><catalog-number>N</catalog-number><label><name>L</name></label></label-info>'
    local group='<first-release-date>1970-01</first-release-date><primary-type>Album</primary-type>'
    group+='<secondary-type-list><secondary-type>Live</secondary-type></secondary-type-list>'
    make_known_disc
    answer $release
    sed -i "s|<release-group id=\"group\"/>|<release-group>$group</release-group><status>Official</status>\
        <label-info-list>$label${label/N/M}$label</label-info-list>|" "$reply"
    exits 0 rip
    same "$(for name in LABEL CATALOGNUMBER ARTISTS ORIGINALYEAR RELEASE{STATUS,TYPE}; do tag music/*/01*.flac "$name"; done | paste -sd,)" \
        'L,N|M,A|B,1970,official,album|live'
}

run_tests
