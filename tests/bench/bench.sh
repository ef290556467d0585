#!/usr/bin/env bash
# ./dev bench [JOB...]: whole-process times beside peers, on 150,000-sector discs in tmpfs.
set -euo pipefail
export LC_ALL=C.UTF-8

build=$1
music=$(dirname "$build")/../shared/samples/music
PATH=$build/tests:$PATH
sectors=150000
raw=(--totally-silent --force-raw-format --endian=little --sign=signed)

folder=$(mktemp -d -p /dev/shm)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

write_sheet() {
    printf 'FILE "%s.bin" BINARY\n  TRACK 01 %s\n    INDEX 01 00:00:00\n' "$1" "$2" >"$1.cue"
}

# The music is repeated at a distance that is no whole number of sectors.
need_audio() {
    [[ ! -e audio.bin ]] || return 0
    [[ -d $music ]] || { echo "The audio jobs need music in $music." >&2; exit 1; }
    { flac -dc "${raw[@]}" "$music"/*.flac && head -c 404 /dev/zero; } >once.raw
    (for _ in $(seq 12); do cat once.raw; done || true) | head -c $((sectors * 2352)) >audio.bin
    rm once.raw
    write_sheet audio AUDIO
}

# system_files BYTES: programs, libraries, text and compressed files, from all under /usr.
system_files() {
    (find /usr -type f -size -8M -print0 2>/dev/null | sort -z | shuf -z --random-source=<(yes) |
        tar --null -T - -cf - 2>/dev/null || true) | head -c "$1"
}

need_data() {
    [[ ! -e data.bin ]] || return 0
    system_files $((sectors * 2048)) >data.iso
    make-disc --frame <data.iso >data.bin
    write_sheet data MODE1/2352
}

launch() {
    echo "gst-launch-1.0 -q $*"
}

copy() {
    launch "filesrc location=$1 blocksize=1048576 ! filesink location=out"
}

# seconds COMMAND [RUNS [WARM_UPS]]: the median.
seconds() {
    hyperfine --shell=none --warmup "${3:-1}" --runs "${2:-9}" --prepare 'sh -c "rm -rf out*"' --style none \
        --export-json times.json "$1" >/dev/null 2>&1
    jq '.results[0].median' times.json
}

megabytes() {
    rm -rf out*
    # shellcheck disable=SC2086 # the command is a list of words
    command time -f %M -o memory $1 >/dev/null 2>&1
    echo $(($(<memory) / 1024))
}

# compare TITLE OURS PEER_NAME PEER faster|within TARGET
compare() {
    local ours theirs
    ours=$(seconds "$2")
    theirs=$(seconds "$4" "$([[ $5 == faster ]] && echo 3 || echo 9)")
    awk -v title="$1" -v ours="$ours" -v mb="$(megabytes "$2")" -v peer="$3" -v theirs="$theirs" \
        -v kind="$5" -v target="$6" 'BEGIN {
        ratio = kind == "faster" ? theirs / ours : ours / theirs
        met = kind == "faster" ? ratio >= target : ratio <= target
        printf "%-26s %6.3f s %3d MB | %-9s %6.3f s | %5.2fx %-11s", title, ours, mb, peer, theirs, ratio,
            kind == "faster" ? "as fast" : "its time"
        print target ? sprintf("target %sx: %s", target, met ? "met" : "MISSED") : ""
    }'
}

flac_encode="flac -0 --no-md5-sum ${raw[*]} --channels=2 --bps=16 --sample-rate=44100"

job_image() {
    need_audio
    need_data
    compare 'audio BIN -> ODI' "$(launch 'odisrc device=audio.cue ! odimux ! filesink location=out')" \
        'flac -0' "$flac_encode -o out audio.bin" faster 4
    compare 'data BIN -> ODI' "$(launch 'odisrc device=data.cue ! odimux ! filesink location=out')" \
        copy "$(copy data.bin)" within 2.5
    compare 'pitland odi, audio' 'pitland odi audio.cue out' 'flac -0' "$flac_encode -o out audio.bin" faster 4
    compare 'pitland odi, data' 'pitland odi data.cue out' copy "$(copy data.bin)" within 1.5
}

job_play() {
    local image
    need_audio
    pitland odi --quiet --force audio.cue
    $flac_encode -f -o audio.flac audio.bin
    compare 'ODI -> PCM' "$(launch 'filesrc location=audio.odi ! odidemux ! filesink location=out')" \
        'flac -d' "flac -d ${raw[*]} -o out audio.flac" faster 4
    flac -d --totally-silent -f -o audio.wav audio.flac
    compare losslessaudioenc \
        "$(launch 'filesrc location=audio.wav ! wavparse ! losslessaudioenc ! filesink location=out')" \
        'flac -0' 'flac -0 --no-md5-sum --totally-silent -o out audio.wav' faster 3
    rm audio.flac audio.wav

    make-disc long "$(printf 'audio:150+17850 %.0s' {1..20})"
    pitland odi --quiet long.cue
    pitland chd --quiet --codecs=cdfl long.cue
    for image in long.{odi,cue,chd}; do
        bench-latency "$image"
    done
    rm long.*
}

job_stress() {
    PITLAND_ROUNDS=10000 TMPDIR=$PWD element-stress -p /stress/files >rounds
    sed -n 's/^# \(.* opens, \)/\1/p' rounds
}

# Also times a peer, if it is on the PATH.
mention() {
    command -v "${1%% *}" >/dev/null || return 0
    printf '%-26s %6.3f s\n' "  ${1%% *}" "$(seconds "$1" 3)"
}

job_convert() {
    local copy unecm=ecm2bin ecm=bin2ecm
    need_audio
    need_data
    copy=$(copy data.bin)
    command -v "$unecm" >/dev/null || unecm=unecm
    pitland ecm --force data.bin
    compare 'ECM decode' "$(launch 'filesrc location=data.bin.ecm ! ecmdec ! filesink location=out')" copy "$copy" within 2
    mention "$unecm data.bin.ecm out"
    compare 'ECM encode' "$(launch 'filesrc location=data.bin ! ecmenc ! filesink location=out')" copy "$copy" within 2
    mention "$ecm data.bin out"
    compare 'ECM encode, audio' "$(launch 'filesrc location=audio.bin ! ecmenc ! filesink location=out')" copy "$copy" within 3
    mention "$ecm audio.bin out"
    rm data.bin.ecm

    pitland odi --quiet --force data.cue
    compare 'ODI -> CUE' 'pitland cue data.odi out' copy "$copy" within 2.5
    mention 'overdrive cue data.odi out --merge-tracks=true --trim-data-tracks=false'
    compare 'ISO -> raw CUE' 'pitland cue data.iso out' copy "$copy" within 2.5
    compare 'CUE -> ISO' 'pitland iso data.cue out' copy "$copy" within 0
    mention 'bchunk data.bin data.cue out'
    rm data.odi
}

job_verify() {
    need_data
    compare verify 'pitland verify data.cue' md5sum 'md5sum data.bin' within 1.2
    compare 'verify --no-hashes' 'pitland verify --no-hashes data.cue' copy "$(copy data.bin)" within 2
}

# report_carving TITLE FILE STREAMS: the target is for the search, so for a file without streams.
report_carving() {
    local found
    found=$(pitland obs carve "$2" out-found --json | jq '.streams | length')
    awk -v title="$1" -v found="$found" -v streams="$3" -v bytes="$(wc -c <"$2")" \
        -v seconds="$(seconds "pitland obs carve $2 out" 5)" 'BEGIN {
        speed = bytes / seconds / 1e9
        printf "%-26s %6.3f s %.1f GB/s; found %d of %d streams", title, seconds, speed, found, streams
        print streams ? "" : "; target 1 GB/s: " (speed > 1 && !found ? "met" : "MISSED")
    }'
}

job_obs() {
    local oggdec='oggdec -Q -R -o out music.ogg'
    need_audio
    head -c $((600 * 176400)) audio.bin | oggenc -Q -r -q 4 -o music.ogg -
    pitland obs from-ogg --quiet music.ogg
    compare 'OptimizedObs -> PCM' "$(launch 'filesrc location=music.oor ! obsdemux ! vorbisdec !' \
        'audioconvert dithering=none ! audio/x-raw,format=S16LE ! filesink location=out')" oggdec "$oggdec" within 1.15
    compare 'OptimizedObs -> float' "$(launch 'filesrc location=music.oor ! obsdemux ! vorbisdec ! filesink location=out')" \
        oggdec "$oggdec" within 1.15
    mention 'vgmstream-cli -o out music.oor'
    compare 'pitland obs to-ogg' 'pitland obs to-ogg music.oor --output out' oggdec "$oggdec" within 0.1

    { system_files 1000000000; cat /dev/urandom || true; } | head -c 1000000000 >game.rio
    report_carving 'carving other data' game.rio 0
    for _ in $(seq 20); do head -c 1001 /dev/urandom && cat music.oor; done >game.rio
    report_carving 'carving only streams' game.rio 20
    rm game.rio music.*
}

# against_slow TITLE OURS PEER_NAME THEIRS TARGET [RUNS]: the peer is slow, so it runs once.
against_slow() {
    local start ours
    ours=$(seconds "$2" "${6:-3}" 0)
    rm -rf out*
    start=$EPOCHREALTIME
    eval "$4" 2>/dev/null
    awk -v title="$1" -v ours="$ours" -v peer="$3" -v start="$start" -v end="$EPOCHREALTIME" -v target="$5" \
        -v mb="$(megabytes "$2")" 'BEGIN {
        printf "%-26s %6.3f s %3d MB | %-9s %6.3f s | %5.2fx as fast    target %sx: %s\n", title, ours, mb, peer,
            end - start, (end - start) / ours, target, ((end - start) / ours >= target ? "met" : "MISSED")
    }'
}

report_size() {
    awk -v ours="$(wc -c <out.chd)" -v theirs="$(wc -c <theirs.chd)" 'BEGIN {
        printf "  %d bytes, %.4fx its size; target 1.01x: %s\n", ours, ours / theirs, ours <= 1.01 * theirs ? "met" : "MISSED"
    }'
}

# chd_of NAME CREATE_TARGET EXTRACT_TARGET
chd_of() {
    against_slow "create CHD, $1" "pitland chd $1.cue out" chdman \
        "chdman createcd -i $1.cue -o theirs.chd >/dev/null" "$2" 1
    report_size
    compare "extract CHD, $1" 'pitland cue theirs.chd out' chdman 'chdman extractcd -i theirs.chd -o out.cue' faster "$3"
    rm theirs.chd
}

job_chd() {
    need_audio
    need_data
    chd_of data 3 2
    chd_of audio 5 2.5
}

# chdman keeps all cores at work only with twice as many threads.
job_dvd() {
    local chdman=$build/peers/chdman-new
    [[ -e $chdman ]] || { echo 'Skipped: there is no chdman that knows DVDs.'; return; }
    "$chdman" 2>&1 | sed -n 1p || true
    need_data
    against_slow 'create CHD, DVD' 'pitland chd data.iso out --medium=dvd' chdman \
        "$chdman createdvd -hs 2048 -np $((2 * $(nproc))) -i data.iso -o theirs.chd >/dev/null" 2 1
    report_size
    compare 'extract CHD, DVD' 'pitland iso theirs.chd out' chdman "$chdman extractdvd -i theirs.chd -o out.iso" faster 2
    rm theirs.chd
}

job_odb() {
    local sample=$music/../odb/ioda-sonde.odb
    for _ in $(seq 645); do cat "$sample"; done >big.odb
    against_slow 'ODB-2 column sum' 'bench-odb-sum big.odb obsvalue' odc "odc sql 'select sum(obsvalue)' -i big.odb >out" 2
    against_slow 'ODB-2 -> CSV' 'pitland odb to-csv big.odb out' odc 'odc ls big.odb >out' 15
    # odc wants NULL for an empty cell, no CR, no quotes, and bitfields of at most 31 bits.
    pitland odb to-csv --typed-header "$sample" |
        sed -E 's/\r//; 1s/"//g; 1s/BITFIELD\[[^]]*\]/INTEGER/g; s/,,/,NULL,/g; s/,,/,NULL,/g; s/,$/,NULL/; s/^,/NULL,/' >one.csv
    { head -n 1 one.csv && for _ in $(seq 645); do tail -n +2 one.csv; done; } >big.csv
    against_slow 'CSV -> ODB-2' 'pitland odb from-csv big.csv out' odc 'odc import big.csv out >/dev/null' 10
    rm big.* one.csv
}

# rip TITLE LAYOUT TARGET
rip() {
    rm -rf out*
    command time -f %M -o memory env LD_PRELOAD="$build/tests/libsimdrive.so" \
        PITLAND_SIM="disc=$2;correction=667;cache=1200;q_errors=1000;log=log" \
        pitland odi --quiet --read-correction=667 /dev/null out
    jq -r --arg title "$1" --argjson target "$3" --argjson kb "$(<memory)" '(.ms / .linear_ms) as $ratio |
        "\($title): \($ratio * 1000 | round / 1000)x one linear read in drive time, target \($target)x: " +
        "\(if $ratio <= $target then "met" else "MISSED" end); \(.edge_commands) commands beyond the " +
        "tracks; \($kb / 1024 | floor) MB"' log
}

# damage TITLE FAULTS BAD_SECTORS TARGET: on data and on audio. It counts every command that fails.
damage() {
    local mode
    for mode in mode1 audio; do
        rm -rf out*
        LD_PRELOAD="$build/tests/libsimdrive.so" PITLAND_SIM="disc=$mode:40000;cache=1200;$2;log=log" \
            pitland odi --quiet /dev/null out 2>/dev/null || (($? == 3))
        jq -r --arg title "$1, $mode" --argjson bad "$3" --argjson target "$4" '(.failed_commands / $bad) as $each |
            "\($title): \(.failed_commands) failed commands, \($each * 100 | round / 100) each, target \($target): " +
            (if $each <= $target then "met" else "MISSED" end)' log
    done
}

job_drive() {
    rip '80-minute data disc' mode1:360000 1.1
    rip '80-minute audio disc' "$(printf 'audio:150+17850 %.0s' {1..20})" 2.2
    local host
    for host in USB:0 SATA:1; do
        damage "600 scattered bad sectors, ${host%:*}" "host=${host#*:};dead=1000,600,1,53" 600 4
        damage "300 bad sectors in a row, ${host%:*}" "host=${host#*:};dead=1000,300" 300 3
    done
    PITLAND_ROUNDS=10000 unit-drive_property >rounds
    echo '10,000 random discs, drives and faults: nothing wrong called good, all within reach recovered, no hang'
    sed -n 's/^# failed/  failed/p' rounds
}

job_trust() {
    PITLAND_SOURCE=$(dirname "$build") PITLAND_ROUNDS=100000 TMPDIR=$PWD tasks-trust -p /trust/damaged-images >rounds
    sed -n 's/^# \(.* runs: \)/\1/p' rounds
}

job_inject() {
    local number pairs=()
    mkdir -p tree/D
    head -c 3000 /dev/urandom >new
    for number in $(seq 20000); do
        echo "$number" >"tree/D/F$number.TXT"
        pairs+=("/D/F$number.TXT=new")
    done
    genisoimage -quiet -R -J -o many.iso tree
    command time -f 'replacing 20,000 files: %e s' pitland inject --quiet many.iso replaced.iso "${pairs[@]}"
    command time -f 'adding 20,000 files:    %e s' pitland inject --quiet many.iso added.iso "${pairs[@]/D/E}"
    rm -r tree new {many,replaced,added}.iso
}

# measured COMMAND...: notes its time and memory for scaling().
measured() {
    command time -f '%e %M' -a -o scale "$@"
}

# scaling TITLE STEP: runs the function STEP with the arguments 1 and 10.
scaling() {
    rm -f scale
    "$2" 1
    "$2" 10
    rm -rf out*
    paste -s scale | awk -v title="$1" '{
        printf "%-26s %6.2f s %3d MB | ten times as much %6.2f s %3d MB\n", title, $1, $2 / 1024, $3, $4 / 1024
    }'
}

# copies COUNT FILE
copies() {
    for _ in $(seq "$1"); do cat "$2"; done
}

large_ecm() { copies $((2 * $1)) data.bin | measured pitland ecm - | pitland unecm - | cmp - <(copies $((2 * $1)) data.bin); }
large_unecm() { copies $((2 * $1)) data.bin | pitland ecm - | measured pitland unecm - >/dev/null; }
large_odb() { measured pitland odb to-csv "$1.odb" >/dev/null; }
large_odi() { measured pitland odi --quiet "$1.cue"; }
large_verify() { measured pitland verify --quiet "$1.odi"; }
large_chd() { measured pitland chd --quiet "$1.odi"; }
large_cue() { measured pitland cue --quiet "$1.chd" "out$1" && cmp "out$1.bin" "$1.bin"; }

job_large() {
    need_data
    scaling '0.7 GB to ECM' large_ecm
    scaling '0.7 GB from ECM' large_unecm
    copies 645 "$music/../odb/ioda-sonde.odb" >1.odb
    copies 10 1.odb >10.odb
    scaling '200 MB of ODB-2 to CSV' large_odb
    rm 1.odb 10.odb
    make-disc 1 "$(printf 'audio:4455 %.0s' {1..10})"
    make-disc 10 "$(printf 'audio:4500 %.0s' {1..99})"
    scaling '9.9 minutes to ODI' large_odi
    scaling '... verified' large_verify
    scaling '... to CHD' large_chd
    scaling '... and back' large_cue
    rm 1.* 10.*
}

# Each sector differs, so that the tables are as large as they get. Deflate alone saves time.
numbered() { seq -f %2047.0f $((439453 * $1)); }
large_dvd() { numbered "$1" >"$1.iso" && measured pitland chd --quiet --medium=dvd --codecs=zlib "$1.iso" 2>/dev/null && rm "$1.iso"; }
large_dvd_again() { measured pitland chd --quiet --codecs=zlib "$1.chd" "out$1"; }
large_dvd_child() { measured pitland chd --quiet --codecs=zlib "$1.chd" "out$1" --parent "$1.chd"; }
large_dvd_verify() { measured pitland verify --quiet "$1.chd"; }
large_dvd_back() { measured pitland iso --quiet "$1.chd" "out$1" && cmp "out$1.iso" <(numbered "$1"); }

job_large_dvd() {
    scaling '0.9 GB of ISO to CHD' large_dvd
    scaling '... to CHD again' large_dvd_again
    scaling '... as its own child' large_dvd_child
    scaling '... verified' large_dvd_verify
    scaling '... and back' large_dvd_back
    rm 1.chd 10.chd
}

# make_games FOLDER COUNT SECTORS: two thirds of each disc are data. A quarter of them are in zip files,
# and a quarter in 7z.
make_games() {
    local n data=$(($3 * 2 / 3)) audio=$(($3 / 3))
    mkdir "$1"
    for ((n = 0; n < $2; n++)); do
        dd if=data.iso bs=2048 skip=$((n * data % (sectors - data))) count=$data status=none | make-disc --frame >"$1/$n (Track 1).bin"
        dd if=audio.bin of="$1/$n (Track 2).bin" bs=2352 skip=$((n * audio % (sectors - audio))) count=$audio status=none
        printf 'FILE "%s (Track %d).bin" BINARY\n  TRACK 0%d %s\n    INDEX 01 00:00:00\n' \
            $n 1 1 MODE1/2352 $n 2 2 AUDIO >"$1/$n.cue"
        ((n % 4 != 1)) || zip -qjm "$1/$n.zip" "$1/$n"{.cue,\ *}
        ((n % 4 != 3)) || 7z a -sdel "$1/$n.7z" "./$1/$n"{.cue,\ *} >/dev/null
    done
}

# What a user would write, with one job more than there are cores, so that none idles.
by_script() {
    mkdir out
    # shellcheck disable=SC2016 # the job's own variables
    find "$1" -type f ! -name '*.bin' | parallel --jobs +1 '
        sheet={}
        case {} in *.cue) ;; *) 7z x -oout/{/.} {} && sheet=out/{/.}/{/.}.cue ;; esac
        chdman createcd -np 4 -i "$sheet" -o out/{/.}.chd && rm -rf out/{/.}' >/dev/null
}

large_collection() { measured pitland odi --quiet "games$1" --output out; rm -r out; }

job_collection() {
    local list
    list=$(dirname "$music")/dat/saturn.dat.gz
    need_audio
    need_data
    make_games small 200 600
    make_games large 4 36000
    against_slow '200 small discs to CHD' 'pitland chd small --output out' script 'by_script small' 2 1
    against_slow '4 large discs to CHD' 'pitland chd large --output out' script 'by_script large' 2 1
    rm -r small large

    make_games games1 200 30
    make_games games10 2000 30
    scaling '200 tiny discs to ODI' large_collection
    # Redump's largest list, the PlayStation's, has 10,909 discs. This has 12,280.
    [[ -e $list ]] || return 0
    { echo '<datafile>' && for _ in 1 2 3 4 5; do zcat "$list" | sed -n '/<game /,/<\/game>/p'; done && echo '</datafile>'; } >big.dat
    zip -q big.zip big.dat
    printf '%-26s %6.3f s for %d MB; target 1 s\n' 'loading a zipped DAT' \
        "$(seconds 'pitland odi --dry-run games1/0.cue --dat big.zip')" $(($(wc -c <big.dat) / 1000000))
    rm -r games1 games10 big.*
}

# The peer gets its tracks as WAV files, and measures no loudness.
job_rip() {
    local level n
    need_audio
    { echo 'FILE "audio.bin" BINARY' && for n in {0..9}; do printf 'TRACK %d AUDIO\nINDEX 01 %d:00:00\n' $((n + 1)) $((n * 10 / 3)); done; } >album.cue
    pitland cue --quiet album.cue wav/album --merge-tracks=false --audio-file-format=wav
    for level in 5 8; do
        compare "rip at level $level" "pitland rip album.cue --output out --level $level" flac \
            "sh -c 'mkdir out && cd wav && printf \"%s\\0\" *.wav | xargs -0 -n1 -P$(nproc) flac -s -$level --output-prefix=../out/'" faster 1
    done
    rm -r wav album.cue

    local server url
    copies 3 audio.bin >long.bin
    truncate -s $((360000 * 2352)) long.bin
    write_sheet long AUDIO
    exec {url}< <(exec python3 "$(dirname "$build")/tests/support/ctdb_server.py" 0:360000 long.bin,bare 2>/dev/null)
    server=$!
    read -r -u "$url" url
    no_proxy=127.0.0.1 compare '80 minutes with --ctdb' "pitland verify --no-hashes long.cue --ctdb=$url" without 'pitland verify --no-hashes long.cue' within 0
    kill $server
    rm long.*
}

job_kernels() {
    need_audio
    need_data
    bench-kernels audio.bin data.bin
}

all=$(compgen -A function job_ | sed 's/^job_//')
for job in ${2:+"${@:2}"} $( (($# > 1)) || echo "$all"); do
    grep -qxF "$job" <<<"$all" || { echo "The jobs are: ${all//$'\n'/ }" >&2; exit 2; }
    echo "== $job"
    "job_$job"
done
