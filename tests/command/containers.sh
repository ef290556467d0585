#!/usr/bin/env bash
# NRG, CDI, TOC, sheets inside FLAC, and the formats that are only named.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"
# shellcheck source=../support/discs.sh
source "$(dirname "$0")/../support/discs.sh"

rich='catalog=4006381333931 mode1:40 audio:150+30,index=9,index=20,isrc=USABC1234567,pre,dcp audio:7+30'

test_every_version_and_storage() {
    local kind storage disc
    make-disc one "$rich"
    make-disc two 'audio:20+30 audio:30 | mode2:30 mode2:150+30 | mode1:9+30'
    for kind in nrg1 nrg2 cdi35; do
        for storage in raw cooked; do
            for disc in one two; do
                contain $kind $disc.cue image $storage
                same_disc image $disc.cue
                exits 0 pitland verify image
                same "$(cat err)" ''
            done
        done
    done
    for kind in cdi2 cdi3; do
        contain $kind two.cue image
        same_disc image two.cue
    done
    for storage in raw cooked; do
        contain toc one.cue image.toc $storage
        same_disc image.toc one.cue
    done
}

test_track_at_once() {
    local kind
    make-disc disc 'mode1:30 mode1:150+20 audio:150+25 | mode2:20 mode2:150+20'
    for kind in tao1 tao2; do
        contain $kind disc.cue image.nrg
        same "$(layout image.nrg)" '[[1,0,0,30],[2,150,180,200],[3,150,350,375],[4,0,11775,11795],[5,150,11945,11965]]'
        exits 0 pitland cue image.nrg back --force --merge-tracks=false
        cmp <(sectors 'back (Track 3).bin' 150 25) <(sectors disc.bin 350 25)
    done
    make-disc far 'mode1:30 mode1:225+20'
    contain tao2 far.cue image.nrg
    same "$(layout image.nrg)" '[[1,0,0,30],[2,225,255,275]]'
}

# starts IMAGE: each track's LBA, by libcdio.
starts() {
    cd-info --no-device-info --no-cddb --no-analyze --nrg-file "$1" 2>/dev/null |
        awk '/^ *[0-9]+: ..:..:../ && $1 != "170:" { print $3 + 0 }' | paste -sd,
}

test_nero_files() {
    need_samples
    local name
    for name in p1 videocd; do
        same "$(describe "$samples/nrg/$name.nrg" '[.tracks[].start]')" "[$(starts "$samples/nrg/$name.nrg")]"
        exits 0 pitland verify "$samples/nrg/$name.nrg"
    done
    same "$(describe "$samples/nrg/p1.nrg" '[.performer, .tracks[].pregap]')" '["Richard Stallman",150,75]'
    cmp <(make-disc --dump "$samples/nrg/p1.nrg") <(sectors "$samples/nrg/p1.nrg" 150 302)
    exits 0 pitland ls "$samples/nrg/videocd.nrg"
    says out 'LBA 1051    1978-07-14 00:00  /MPEG2/AVSEQ02.MPG'
}

test_nero_dvd() {
    make_volume plain.iso
    pitland cue plain.iso
    contain nrg2 plain.cue image.nrg cooked dvd
    same "$(describe image.nrg .medium)" '"dvd"'
    pitland iso image.nrg back
    cmp back.iso plain.iso
}

test_cut_and_broken_tables() {
    local kind
    make-disc disc "$rich"
    for kind in nrg2:nrg:Nero cdi35:cdi:DiscJuggler; do
        IFS=: read -r kind extension maker <<<"$kind"
        contain "$kind" disc.cue whole
        head -c 500000 whole >"cut.$extension"
        fails_with "named as a $maker image, but lacks the list of tracks" pitland info "cut.$extension"
        tail -c +2353 whole >"headless.$extension"
        exits 1 pitland info "headless.$extension"
    done
    contain nrg2 disc.cue image.nrg
    printf '\x44' | poke image.nrg $(($(grep -abo DAOX image.nrg | cut -d: -f1) + 44))
    fails_with 'track 1 has the unknown mode 0x44' pitland info image.nrg
    contain nrg2 disc.cue image.nrg
    printf '\x99' | poke image.nrg $(($(grep -abo DAOX image.nrg | cut -d: -f1) - 1))
    fails_with 'but what is stored of it' pitland info image.nrg
    cp disc.bin interactive.cdi
    warns interactive.cdi 'has no list of tracks; taking it as bare sectors'
}

test_sound_before_a_session() {
    make-disc disc audio:30
    contain nrg2 disc.cue image.nrg
    printf loud | poke image.nrg 9000
    warns image.nrg 'the two seconds before LBA 0 are not silent'
}

# The same as layout(), by cdrdao.
cdrdao_layout() {
    cdrdao show-toc "$1" 2>/dev/null | tr '()' '  ' | awk '
        $1 == "TRACK" { number = $2; pregap = 0 }
        $1 == "PREGAP" { pregap = $NF }
        $1 == "START" { start = $NF }
        $1 ~ /^END/ { printf "%s[%d,%d,%d,%d]", count++ ? "," : "[", number, pregap, start, $NF }
        END { print "]" }'
}

# A header of a WAV of 80 minutes, and then a hole.
make_long_wav() {
    printf 'RIFF\x24\x00\x78\x32WAVEfmt \x10\0\0\0\1\0\2\0\x44\xac\0\0\x10\xb1\2\0\4\0\x10\0data\x00\x00\x78\x32' >"$1"
    truncate -s $((0x32780000 + 44)) "$1"
}

test_tocs_of_real_discs() {
    need_samples
    local name
    cp "$samples"/toc/*.toc .
    fails_with 'saved without its audio, as whipper does' pitland info cure.toc
    make_long_wav data.wav
    truncate -s 253440000 data_1
    truncate -s $((1500 * 2352)) cdda.bin
    for name in bloc breeders capital.1 capital.2 cdtext cure gentlemen.fast jose t9; do
        same "$name $(layout $name.toc)" "$name $(cdrdao_layout $name.toc)"
    done
    same "$(describe jose.toc '[.performer, .tracks[1].title, .tracks[1].isrc]')" '["José González","Down The Line","SEVVX0700302"]'
    same "$(describe cure.toc .catalog)" '"0602517642256"'
    make-disc vcd_demo 'mode2:1032 mode2:150+389 mode2:150+239'
    same "$(layout vcd_demo.toc)" "$(layout vcd_demo.cue)"
}

test_toc_pieces_that_are_not_sectors() {
    make-disc disc audio:400
    dd if=disc.bin of=big.raw conv=swab status=none
    pitland cue disc.cue sound --audio-file-format=wav
    cat >joined.toc <<'TOC'
CD_DA
TRACK AUDIO
  SILENCE 100 // samples
  FILE "big.raw" 7 5000
  START
  AUDIOFILE "sound.wav" 0:1:0 300
  FILE "disc.bin" SWAP #8 1 0:4:0
  END 0:4:0
  INDEX 0:1:0
TRACK AUDIO PREGAP 0:0:3 FILE "sound.wav" 0:1:0
TOC
    same "$(layout joined.toc)" "$(cdrdao_layout joined.toc)"
    same "$(describe joined.toc '.tracks[0].indexes')" '[9,84,300]'
    warns joined.toc 'track 1 ends 432 bytes into LBA 309, which is padded'
    {
        head -c 400 /dev/zero
        tail -c +29 disc.bin | head -c 20000 || true
        sectors disc.bin 75 1 | head -c 1200
        tail -c +13 disc.bin | head -c $((300 * 2352)) || true
        head -c $((1920 + 3 * 2352)) /dev/zero
        sectors disc.bin 75 325
    } >expected
    cmp <(make-disc --dump joined.toc) expected
}

test_toc_without_offsets() {
    make-disc disc 'mode1:40 audio:150+30 audio:30'
    contain toc disc.cue image.toc cooked
    sed -i 's/#81920 0/0/; s/#505280 0/0:2:30/' image.toc
    warns image.toc 'line 6: the audio is said to start where the data does'
    same_disc image.toc disc.cue
}

test_descriptors_copied_to_a_second_session() {
    make_volume first
    { head -c $((18 * 2048)) first && head -c $((12 * 2048)) /dev/zero; } >second
    printf '%s\n' 'FILE "first" BINARY' 'TRACK 01 MODE1/2048' 'INDEX 01 00:00:00' 'REM SESSION 02' \
        'FILE "second" BINARY' 'TRACK 02 MODE1/2048' 'INDEX 01 00:00:00' >disc.cue
    exits 0 pitland verify disc.cue
    exits 0 pitland extract disc.cue -C got
    cmp got/FILE.TXT tree/FILE.TXT
}

test_toc_text_and_errors() {
    local case
    head -c $((10 * 2352)) /dev/zero >a.bin
    printf '%s\n' 'CD_DA FIRST_TRACK_NO 5' 'CD_TEXT { LANGUAGE_MAP { 0 : EN } LANGUAGE 0 { ENCODING_MS_JIS' \
        'TITLE "\225\\\216\246" GENRE { 0, 5 } } }' 'TRACK AUDIO CD_TEXT { LANGUAGE 0 { TITLE "a \"b\" // c" } }' \
        'FILE "a.bin" 0' >text.toc
    same "$(describe text.toc '[.title, .tracks[0].number, .tracks[0].title]')" '["表示",5,"a \"b\" // c"]'
    warns text.toc "only the first language's titles and names are kept"
    for case in 'TRACK AUDIO\nFILE "a.bin" 0 0:0:11|line 3: this needs byte 25871 of' \
        'TRACK AUDIO\nFILE "a.bin" 0:61:0|line 3: seconds must be at most 59' \
        'TRACK AUDIO\nFILE "a.bin|line 3: a text lacks its closing quote' \
        'TRACK AUDIO\nFILE "a.bin" 0\nSTRAT|line 4: "STRAT" stands where a command' \
        'TRACK VIDEO|line 2: "VIDEO" stands where a mode' \
        'TRACK AUDIO\nCOPY|line 2: track 1 has no FILE' \
        'TRACK AUDIO\nFILE "a.bin" 0\nSTART 0:0:10|track 1: index 1 starts at LBA 10 but ends at 10'; do
        printf 'CD_DA\n%b\n' "${case%|*}" >bad.toc
        fails_with "${case#*|}" pitland info bad.toc
    done
    printf 'CD_DA\nTRACK AUDIO\nFILE "a.bin" 0 0:0:12\n' >short.toc
    exits 3 pitland verify --salvage short.toc
    says out 'LBA 10-11'
}

# album.flac, without a sheet, and the sheet that it is for in "sheet".
make_album() {
    make-disc truth 'catalog=4006381333931 audio:300,title=Één audio:75+300,index=20,isrc=USABC1234567,pre'
    pitland cue truth.cue album --audio-file-format=flac
    mv album.cue sheet
}

test_flac_with_a_block() {
    make_album
    metaflac --import-cuesheet-from=sheet --set-tag=ALBUM=Whole --set-tag=cue_track01_title=Één album.flac
    same_disc album.flac truth.cue
    same "$(describe album.flac .title)" '"Whole"'
    sed 's/00:05:00/00:05:01/' sheet >album.cue
    same "$(layout album.flac)" '[[1,0,0,300],[2,76,376,675]]'
}

test_flac_with_a_comment() {
    make_album
    with_comment 's/album.flac/Range.wav/'
    same_disc album.flac truth.cue
    metaflac --import-cuesheet-from=sheet album.flac
    with_comment '/ISRC\|CATALOG\|FLAGS/d'
    same_disc album.flac truth.cue
    { printf 'ID3\3\0\0\0\0\1\0%128s' '' && cat album.flac; } >tagged.flac
    same_disc tagged.flac truth.cue
}

test_sheet_with_a_line_of_a_toc() {
    make-disc truth 'audio:30 audio:30'
    sed '1i CD_DA' truth.cue >mixed.cue
    same "$(layout mixed.cue)" "$(layout truth.cue)"
}

# with_comment SED_SCRIPT
with_comment() {
    metaflac --remove-all-tags --set-tag="cuesheet=$(sed "$1" sheet)" album.flac
}

test_flac_with_a_wrong_sheet() {
    make_album
    with_comment '/TRACK 02/i FILE "other.wav" WAVE'
    warns album.flac 'names several files, and so is not used'
    same "$(layout album.flac)" '[[1,0,0,675]]'
    with_comment 's/00:05:/09:05:/'
    warns album.flac 'is that of a longer file'
    same "$(layout album.flac)" '[[1,0,0,675]]'
    with_comment 's/00:05:00/00:65:00/'
    fails_with 'the CUESHEET comment: line' pitland info album.flac
    metaflac --import-cuesheet-from=sheet album.flac
    warns album.flac 'one of its two sheets is passed over'
    with_comment 's/00:05:00/00:05:01/'
    fails_with 'disagree on where track 2 starts' pitland info album.flac
}

test_libcrypt_beside_any_image() {
    local image
    truncate -s $((14200 * 2336)) game.bin
    printf 'FILE "game.bin" BINARY\nTRACK 01 MODE2/2336\nINDEX 01 00:00:00\n' >game.cue
    printf 'CD_ROM_XA\nTRACK MODE2\nDATAFILE "game.bin"\n' >game.toc
    pitland chd game.cue --codecs=cdzs
    pitland mds game.cue --save-subchannels=false
    printf '\3\10\5\101\1\1\7\6\5\0\43\10\5\22\64' >game.lsd
    for image in game.{cue,toc,chd,mds}; do
        exits 0 pitland verify --no-hashes "$image"
        says out "1 sector with LibCrypt's Q; LBA 13955"
    done
    pitland ccd game.cue
    cmp <(dd if=game.sub bs=12 skip=$((13955 * 8 + 1)) count=1 status=none) <(tail -c 12 game.lsd)
    printf 'SBI\0\3\10\20\1\101\1\1\7\6\20\0\43\10\20' >game.sbi
    exits 0 pitland verify --no-hashes game.cue
    says out "1 sector with LibCrypt's Q; LBA 13960"
    rm game.sbi
    printf x >>game.lsd
    fails_with 'game.lsd: not an LSD file' pitland info game.cue
}

test_formats_that_are_only_named() {
    local case name
    make-disc disc mode1:128
    for case in '\0PBP|a PSP package (PBP)' 'MEDIA DESCRIPTOR\2|an MDX' 'IsZ!|an UltraISO image' \
        'encrcdsa|an encrypted Apple disk image' 'DAA\0\0\0\0\0|a PowerISO image'; do
        for name in game.bin game.iso; do
            cp disc.bin $name
            printf %b "${case%|*}" | poke $name 0
            fails_with "${case#*|}" pitland info $name
        done
    done
    { printf '\0PBP%32s\0\1\0\0' '' && head -c $((0x500 - 40)) /dev/zero && printf '\0PGD'; } >eboot.pbp
    fails_with 'an encrypted PSP package' pitland info eboot.pbp
}

test_swapped_audio_in_any_format() {
    local format
    make-disc disc 'mode1:20 audio:400'
    { sectors disc.bin 0 20 && sectors disc.bin 20 400 | dd conv=swab status=none iflag=fullblock; } >bare.bin
    warns bare.bin 'try the swap-audio option'
    sed 's/disc.bin/bare.bin/' disc.cue >wrong.cue
    contain nrg2 wrong.cue wrong.nrg
    contain cdi35 wrong.cue wrong.cdi
    contain toc wrong.cue wrong.toc
    for format in mds ccd chd odi; do
        pitland $format wrong.cue
    done
    for format in bare.bin wrong.{cue,nrg,cdi,toc,mds,ccd,chd}; do
        pitland cue --swap-audio "$format" right --force
        cmp right.bin disc.bin
    done
    exits 0 pitland info --swap-audio wrong.odi
    says err 'does not apply to ODI'
}

test_playing() {
    local kind
    make-disc disc 'audio:100 audio:20+100'
    for kind in nrg2 cdi35 toc; do
        contain $kind disc.cue image.$kind
        launch uridecodebin uri="file://$PWD/image.$kind" ! filesink location=played
        cmp played disc.bin
    done
}

run_tests
