# shellcheck shell=bash
# One GD-ROM, in the three ways that people have them.

# data_sectors LBA: standard input, raw.
data_sectors() {
    make-disc --frame "$1"
}

silence() {
    head -c $(($1 * 2352)) /dev/zero
}

music() {
    make-disc music "audio:$1" "$2"
    cat music.bin
    rm music.{bin,cue}
}

# redump/Game.cue, with data, audio, data at LBA 45000, audio twice and data. The files of tree/ are in
# track 3. $starts gets the LBA of each track's file.
make_gd_rom() {
    local track size lba=0 sheet=redump/Game.cue
    local types=(MODE1/2352 AUDIO MODE1/2352 AUDIO AUDIO MODE1/2352) pregaps=('' 02 '' 02 02 03)
    mkdir redump
    starts=()
    for track in {1..6}; do
        ((track != 3)) || lba=45000
        starts+=("$lba")
        case $track in
        1) head -c $((300 * 2048)) <(seq 200000) | data_sectors 0 ;;
        3) genisoimage -quiet -C 0,45000 tree 2>/dev/null | data_sectors 45000 ;;
        6) silence 75 && { head -c $((150 * 2048)) /dev/zero && head -c $((41 * 2048)) <(seq 90000); } | data_sectors $((lba + 75)) ;;
        *) silence 150 && music $((200 + track)) "$track" ;;
        esac >"redump/Game (Track $track).bin"
        size=$(wc -c <"redump/Game (Track $track).bin")
        lba=$((lba + size / 2352))
        {
            ((track != 1)) || echo 'REM SINGLE-DENSITY AREA'
            ((track != 3)) || echo 'REM HIGH-DENSITY AREA'
            printf 'FILE "Game (Track %d).bin" BINARY\n  TRACK %02d %s\n' "$track" "$track" "${types[track - 1]}"
            [[ ! ${pregaps[track - 1]} ]] || echo '    INDEX 00 00:00:00'
            echo "    INDEX 01 00:${pregaps[track - 1]:-00}:00"
        } | sed 's/$/\r/' >>$sheet
    done
}

# old/Game.gdi has Redump's files, each from its pregap on.
make_old_gdi() {
    local track types=(4 0 4 0 0 4)
    mkdir old
    cp redump/*.bin old
    echo 6 >old/Game.gdi
    for track in {1..6}; do
        printf '%d %6d %d 2352 "Game (Track %d).bin" 0\r\n' "$track" "${starts[track - 1]}" "${types[track - 1]}" "$track"
    done >>old/Game.gdi
}

# tosec/Game.gdi leaves out the two seconds before a track of another type. The rest of a pregap is in
# the file before.
make_tosec_gdi() {
    local track name types=(4 0 4 0 0 4) pregaps=(0 150 0 150 150 225) borrowed=(0 0 0 150 75 0)
    mkdir tosec
    echo 6 >tosec/Game.gdi
    for track in {1..6}; do
        name=Game0$track.$( ((types[track - 1])) && echo bin || echo raw)
        { tail -c +$((pregaps[track - 1] * 2352 + 1)) "redump/Game (Track $track).bin" && silence "${borrowed[track - 1]}"; } >"tosec/$name"
        echo "$track $((starts[track - 1] + pregaps[track - 1])) ${types[track - 1]} 2352 $name 0"
    done >>tosec/Game.gdi
}
