#!/usr/bin/env bash
# seeds.sh TARGET: fills the current folder with what the target opens, and "seeds" with its inputs.
set -euo pipefail
export LC_ALL=C.UTF-8

support=$(dirname "$0")/../support
layout='catalog=4006381333931 mode1:4 audio:2+5,index=2,isrc=USABC1234567,title=Étude,pre | mode2:4'

seed_cue() {
    make-disc disc "$layout"
    pitland cue disc.cue split --merge-tracks=false --audio-file-format=wav --trim-data-tracks
    pitland cue disc.cue packed
    pitland ecm packed.bin
    rm packed.bin
    cp disc.cue split.cue packed.cue seeds
    iconv -t UTF-16 disc.cue >seeds/wide
    sed 's/INDEX 00 .*/PREGAP 00:00:03\n POSTGAP 00:00:01/; s/AUDIO/CDG/; 1i CDTEXTFILE "disc.bin"' disc.cue >seeds/gaps
    head -c 4704 disc.bin >seeds/bare
    sed 's/"\(.*\)"/“\1”/; s/TRACK /> TRACK/; s/:/./g; s/MODE1.2352/Mode 1 \/ 2048/; /SESSION/d' disc.cue >seeds/typed
    sed '/TRACK/i FILE &quot;disc.bin&quot;&nbsp;BINARY<br>' disc.cue | sed 's/MODE2.*/MODEx\/2xxx/' >seeds/repeated
}

seed_mds() {
    make-disc disc "$layout"
    pitland mds disc.cue plain --save-subchannels=false
    pitland mds disc.cue input
    mv ./*.mds seeds
}

seed_ccd() {
    make-disc disc "$layout"
    pitland ccd disc.cue input
    mv input.ccd seeds
}

seed_chd() {
    local codecs
    make-disc disc "$layout"
    # Quiet sectors make small files. The last track is then damaged.
    head -c $((15 * 2352)) <(tr -c '\0\1' '\2' <disc.bin) >quiet.bin
    head -c $((4 * 2048)) /dev/zero | make-disc --frame | dd of=quiet.bin conv=notrunc status=none
    mv quiet.bin disc.bin
    for codecs in cdlz cdzl cdfl cdzs; do
        pitland chd disc.cue seeds/$codecs --codecs=$codecs || (($? == 3))
    done
    pitland chd disc.cue seeds/subcode --subcode || (($? == 3))
    # As another program's file, which has no description, and with the codecs that we do not write.
    LC_ALL=C sed 's/PITLAND1/SOMEBODY/g' seeds/subcode.chd >seeds/foreign
    for codecs in huff flac lzma; do
        LC_ALL=C sed "1s/cdlz/$codecs/" seeds/cdlz.chd >seeds/$codecs
    done
    cp "$support/../released/metadata-1.chd" seeds
    head -c 20480 <(seq 9000) >dvd.iso
    pitland chd dvd.iso seeds/dvd --medium=dvd
    printf '3\n1 0 4 2352 disc.bin 0\n2 20 0 2352 disc.bin 0\n3 40 0 2352 disc.bin 0\n' >disc.gdi
    pitland chd disc.gdi seeds/gd-rom || (($? == 3))
    cp seeds/cdzl.chd base.chd
    pitland chd disc.cue seeds/child --parent base.chd || (($? == 3))
    python3 "$support/make_old_chd.py" 3 '<' disc.bin 4
    mv parent.chd seeds/version-3
    python3 "$support/make_old_chd.py" 4 '>' disc.bin 4
    mv child.chd seeds/version-4
}

seed_cso() {
    local kind
    head -c 10000 <(seq 9000) >disc.iso
    { head -c 32769 /dev/zero && printf CD001 && cat disc.iso; } | head -c 40960 >volume.iso
    for kind in cso1 cso2 zso; do
        /usr/bin/python3 "$support/make_cso.py" volume.iso seeds/$kind $kind 2048 1
    done
}

seed_archive() {
    make-disc disc 'mode1:1 audio:1'
    zip -q0 seeds/stored.zip disc.*
    zip -q seeds/packed.zip disc.*
    7z a seeds/solid.7z disc.* >/dev/null
    7z a -mx0 -mhc=off seeds/stored.7z disc.* >/dev/null
    tar -c -b1 disc.* >seeds/plain.tar
    gzip <disc.bin >seeds/lone.gz
}

seed_gdi() {
    make-disc data mode1:300
    make-disc 'some sound' audio:300
    printf '4\r\n1 0 4 2352 data.bin 0\n2 450 0 2352 "some sound.bin" 0\n3 45000 4 2048 data.bin 0\n4 45400 4 2352 data.bin 2352\n' >seeds/gdi
    printf 'REM SINGLE-DENSITY AREA\n%s\nREM HIGH-DENSITY AREA\n%s\n' "$(<data.cue)" "$(sed 's/K 01/K 02/' data.cue)" >seeds/cue
}

# contain KIND...: the disc in each of those formats.
contain() {
    local kind
    for kind; do
        python3 "$support/make_container.py" "$kind" disc.cue "seeds/$kind" headless cooked
    done
}

seed_nrg() {
    make-disc disc 'catalog=4006381333931 mode1:1 audio:1+2,index=1,isrc=USABC1234567 | mode2:1'
    contain nrg1 nrg2
    make-disc disc 'mode1:1 audio:150+1'
    contain tao1 tao2
}

seed_cdi() {
    make-disc disc 'catalog=4006381333931 mode1:1 audio:1+2,index=1,isrc=USABC1234567 | mode2:1'
    contain cdi2 cdi3 cdi35
}

seed_toc() {
    make-disc disc "${layout% |*}"
    python3 "$support/make_container.py" toc disc.cue disc.toc
    pitland cue disc.cue sound --track-numbers=2 --audio-file-format=wav
    mv disc.toc seeds
    printf '%s\n' 'CD_DA FIRST_TRACK_NO 3 CD_TEXT { LANGUAGE_MAP { 0 : EN } LANGUAGE 0 { ENCODING_MS_JIS' \
        'TITLE "\225\\" SIZE_INFO { 128, 1 } } }' 'TRACK AUDIO SILENCE 100 FILE "sound.wav" 7 900 START' \
        'FILE "disc.bin" SWAP #8 1 0:0:3 END 0:0:4 // end' 'TRACK MODE1 RW PREGAP 0:0:2 ZERO AUDIO 0:0:1' \
        'DATAFILE "disc.bin" 0:0:2 INDEX 0:0:1' >seeds/pieces
}

seed_flac() {
    make-disc disc 'catalog=4006381333931 audio:4 audio:2+5,index=2,isrc=USABC1234567,title=Étude,pre'
    pitland cue disc.cue album --audio-file-format=flac
    mv disc.bin samples
    metaflac --dont-use-padding --no-cued-seekpoints --import-cuesheet-from=album.cue --set-tag=CUE_TRACK01_TITLE=x album.flac
    head -c 1000 album.flac >seeds/block
    metaflac --dont-use-padding --set-tag-from-file=CUESHEET=album.cue album.flac
    head -c 1400 album.flac >seeds/both
}

seed_udf() {
    mkdir -p tree/deep/er
    echo text | tee tree/readme tree/deep/er/file >tree/deep/Ünï
    genisoimage -quiet -no-pad -udf -o base.iso tree
    # UDF's three marks take the place of the ISO 9660 descriptors.
    dd if=base.iso of=base.iso bs=2048 skip=18 seek=16 count=5 conv=notrunc status=none
    printf '\0\0\0\0' >seeds/unchanged
}

seed_odi() {
    make-disc disc "$layout"
    sed -i '1i REM DATE 1999' disc.cue
    pitland odi disc.cue base
    printf '\0\0\0O' >seeds/unchanged
}

seed_drive() {
    printf '\0\0\0\0' >seeds/perfect
}

seed_iso9660() {
    mkdir -p tree/deep/er
    echo text | tee tree/readme "tree/deep/er/$(printf 'long name %.0s' {1..20})" >tree/deep/Ünï
    ln -s ../readme tree/deep/link
    genisoimage -quiet -no-pad -o plain.iso tree
    genisoimage -quiet -no-pad -R -J -XA -o rich.iso tree
    pitland inject rich.iso injected.iso /deep/added=tree/readme
    echo text | tee tree/$'\x95\x5c\x8e\xa6' tree/$'\xed\x40' >tree/$'\xfa\x5c'
    genisoimage -quiet -no-pad -R -input-charset default -o japanese.iso tree
    for name in plain rich injected japanese; do
        tail -c +32769 $name.iso >seeds/$name
    done
}

seed_frames() {
    local wave
    for wave in sine white-noise silence ticks; do
        gst-launch-1.0 -q audiotestsrc wave=$wave num-buffers=2 ! losslessaudioenc ! filesink location=seeds/$wave
    done
}

seed_ecm() {
    make-disc disc 'mode1:1 audio:1 mode2:4'
    pitland ecm disc.bin seeds/disc.ecm
    mv disc.bin seeds
}

seed_obs() {
    local version
    for version in 0 1; do
        gst-launch-1.0 -q audiotestsrc wave=ticks num-buffers=9 ! "audio/x-raw,channels=$((version + 1))" ! \
            vorbisenc quality=0 ! obsmux version=$version ! filesink location=seeds/$version
    done
    gst-launch-1.0 -q audiotestsrc wave=ticks num-buffers=9 ! vorbisenc quality=0 ! oggmux skeleton=true ! filesink location=ogg
    { printf 'ID3\3\0\0\0\0\0\2..' && cat ogg && printf 'TAG%125s' ''; } >seeds/ogg
}

seed_csv() {
    printf 'n:INTEGER,x:REAL,y:DOUBLE,s:STRING,"f:BITFIELD[a:1;b:3]",k:INTEGER\r\n1,2.5,1e300,"a""b",3,7\r\n,,,,,7\r\n70000,-0,NaN,=long string,15,7\r\n' >seeds/typed
    printf 'A title\n\na;b;c\n1,5;0042;é\n2;"x\ny";\n' >seeds/inferred
    iconv -t UTF-16 seeds/inferred >seeds/wide
    iconv -t LATIN1 seeds/inferred >seeds/latin
}

seed_odb() {
    seed_csv
    pitland odb from-csv seeds/typed typed.odb
    pitland odb from-csv seeds/inferred inferred.odb
    rm seeds/*
    cat ./*.odb >seeds/both
    mv ./*.odb seeds
}

seed_cd-text() {
    make-disc disc 'audio:2,title=Étude audio:2,title=Étude audio:2,title=A-title-of-several-packs'
    pitland info disc.cue --json | jq -r .cd_text | base64 -d >seeds/packs
}

seed_lists() {
    make-disc disc "$layout"
    pitland info disc.cue --json >seeds/description
    make-disc disc 'audio:12 audio:12'
    mv "$(make-response disc.bin 2 0 0 12)" seeds
    printf 'SBI\0\0\2\3\1AAAAAAAAAA\0\2\4\3BBB' >seeds/sbi
    printf 'L\2\3AAAAAAAAAAAA' >seeds/lsd
    echo '<datafile><game name="a"><rom name="a.bin" size="1" crc="00000000" md5="" sha1=""/></game></datafile>' >seeds/dat
    echo '<softwarelist><software name="a"><description>A</description><part><diskarea><disk name="a" sha1="0"/></diskarea></part></software></softwarelist>' >seeds/mame
    echo '<ctdb><entry confidence="8" crc32="e0a03be5" hasparity="/1" npar="4" stride="5880" syndrome="U5VQSKpJeu0=" toc="0:50:100" trackcrcs="c6858467 bd788446"/><entry confidence="1" crc32="1" parity="U5VQSKpJeu1+GUqT6KNUrw==" stride="5880" toc="-0:9:109:-11509:12000"/></ctdb>' >seeds/ctdb
    printf '%s' '<metadata><disc id="a"><release-list><release id="11111111-1111-4111-8111-111111111111"><title>T</title>' \
        '<artist-credit><name-credit joinphrase="+"><artist id="b"><name>N</name></artist></name-credit></artist-credit><medium-list><medium>' \
        '<track-list><track><title>é/.</title></track><track><recording/></track></track-list></medium></medium-list></release>' \
        '</release-list></disc></metadata>' >seeds/musicbrainz
    printf '\377\330\377\340\0\2\377\300\0\21\10\0\1\0\1\3....' >seeds/jpeg
    printf 'clrmamepro (\n name "x"\n)\ngame (\n name "a (b)"\n rom ( name "a (Track 1).bin" size 28224 crc 1D65B6FC )\n)\n' >seeds/clrmamepro
}

mkdir seeds
"seed_$1"
