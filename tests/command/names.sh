#!/usr/bin/env bash
# Names that are not Unicode, judged by iconv, isoinfo and xorriso.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"
# shellcheck source=../support/data_discs.sh
source "$(dirname "$0")/../support/data_discs.sh"

# In Shift-JIS, the second byte of 表, 能 and ソ is a backslash. That of ア is "A", and of ヂ "a".
japanese=(表示.TXT 機能/ソ 機能/表/ア.DAT 機能/表/ヂ.DAT README.TXT)

# put FILE [TEXT]: by default it holds its own path.
put() {
    mkdir -p "$(dirname "$1")"
    echo "${2-$1}" >"$1"
}

# make_trees ENCODING PATH...: "tree" in UTF-8, and "stored" with the same files.
make_trees() {
    local path
    rm -rf tree stored
    for path in "${@:2}"; do
        put "tree/$path"
        put "stored/$(iconv -t "$1" <<<"$path")" "tree/$path"
    done
}

# These two keep the bytes of the names.
make_plain() {
    genisoimage -quiet -input-charset default -iso-level 4 "$@" -o disc.iso stored
    # Its second descriptor would make it ISO 9660:1999.
    printf '\xff' | poke disc.iso $((17 * 2048))
}

make_rock_ridge() {
    genisoimage -quiet -input-charset default -R -o disc.iso stored
}

paths() {
    pitland ls --json "$@" | jq -r '[.files[].path] | join(" ")'
}

test_shift_jis_is_guessed() {
    local make
    make_trees CP932 "${japanese[@]}"
    for make in make_plain make_rock_ridge; do
        $make
        G_MESSAGES_DEBUG=all exits 0 pitland extract disc.iso -C $make
        same "$(grep -c 'warning:.*were read as CP932' err)" 1
        same "$(cat out err | grep -c 'look like CP932')" 1
        diff -r $make tree
        exits 0 pitland ls disc.iso --encoding=shift_jis
        same "$(cat err)" ''
        same "$(paths disc.iso '機能\表\ヂ.dat;1')" /機能/表/ヂ.DAT
        same "$(paths disc.iso "$(iconv -t CP932 <<<'/機能\表\ヂ.dat')")" /機能/表/ヂ.DAT
        same "$(paths disc.iso "$(iconv -t CP932 <<<'/機能/ソ')")" /機能/ソ
    done
}

# reads_as ENCODING PATH...
reads_as() {
    make_trees "$@"
    make_plain
    pitland extract disc.iso --encoding="$1" -C "$1"
    diff -r "$1" tree
}

test_other_code_pages() {
    # In GBK, 图 is valid UTF-8 too.
    reads_as GBK 图 说明/乗.TXT
    reads_as BIG5 許功蓋/說明.TXT
    reads_as EUC-KR 설치/읽어보기.TXT
    # Here a second byte looks like the start of a version.
    reads_as JOHAB "$(printf '\xd9;1' | iconv -f JOHAB)/A"
    reads_as CP1252 €/ŒUVRE.TXT
    reads_as LATIN1 ÜBER/ÿ
    reads_as CP437 MÜLLER.TXT
    same "$(paths disc.iso --encoding=CP437 müller.txt)" /MÜLLER.TXT
    fails_with 'disc.iso: unknown encoding "klingon"' pitland ls disc.iso --encoding=klingon
}

test_unicode_stays() {
    local option encoding
    make_tree
    put tree/日本語
    for option in '-R -input-charset=utf-8' '-J -input-charset=utf-8' '-iso-level=4 -input-charset=default'; do
        genisoimage -quiet "${option% *}" "${option#* }" -o disc.iso tree
        exits 0 pitland ls disc.iso
        same "$(cat err)" ''
        says out '/data/deep/Ünï cödé.dat'
        for encoding in CP1252 CP932 GBK UTF-16LE; do
            same "$(pitland ls disc.iso --encoding=$encoding 2>&1)" "$(cat out)"
        done
    done
}

test_names_of_two_encodings() {
    put stored/é/one
    put stored/$'\xe9'/two
    put stored/$'caf\xe9'
    ln -s $'caf\xe9' stored/link
    make_rock_ridge
    exits 0 pitland extract disc.iso -C got
    says err 'two names on the disc read as /é, so one becomes /é~2'
    same "$(cd got && files)" 'café é/one é~2/two'
    cmp got/link stored/link
}

test_duplicates_and_invalid_bytes() {
    put stored/$'\xed\x40.TXT' NEC
    put stored/$'\xfa\x5c.TXT' IBM
    put stored/$'A\x95.TXT' cut
    put stored/A%95.TXT literal
    make_plain
    exits 0 pitland extract disc.iso --encoding=CP932 -C got
    says err 'not valid CP932 are written as %XX'
    same "$(cd got && grep -r . | sort | paste -sd' ')" 'A%95.TXT:literal A%95~2.TXT:cut 纊.TXT:IBM 纊~3.TXT:NEC'
    same "$(paths disc.iso --encoding=CP932 $'\xed\x40.TXT' $'A\x95.TXT')" '/A%95~2.TXT /纊~3.TXT'
    fails_with 'the disc has no' pitland ls disc.iso --encoding=CP932 $'\xed\x40.txt'
    put new new
    pitland inject disc.iso new.iso --encoding=CP932 纊~3.TXT=new
    same "$(isoinfo -i new.iso -x /$'\xed\x40.TXT') $(isoinfo -i new.iso -x /$'\xfa\x5c.TXT')" 'new IBM'
    fails_with 'in UTF-8' pitland inject disc.iso bad.iso --encoding=CP932 $'\xed\x41=new'
}

test_name_cut_inside_a_character() {
    make_trees CP932 "${japanese[@]}"
    put stored/$'\x90\xe0\x96.TXT'
    make_plain
    same "$(paths disc.iso 説%96.TXT 表示.TXT)" '/表示.TXT /説%96.TXT'
    rm -r stored
    put stored/$'日本語\xe3\x81'
    make_plain
    same "$(paths disc.iso)" /日本語%E3%81
}

test_label_helps_the_guess() {
    make_trees CP932 ｱ.TXT
    make_plain
    same "$(paths disc.iso)" /±.TXT
    printf 体験版 | iconv -t CP932 | poke disc.iso $((16 * 2048 + 40))
    same "$(paths disc.iso)" /ｱ.TXT
}

test_broken_joliet() {
    local at
    put tree/Qa
    put tree/Qb
    make_disc -J
    LC_ALL=C grep -aboP '\x00Q\x00[ab]' disc.iso | cut -d: -f1 >places
    while read -r at; do
        printf '\xd8' | poke disc.iso "$at"
    done <places
    same "$(paths disc.iso)" '/%D8%51a /%D8%51b'
}

test_findings() {
    make_trees CP932 表示.TXT
    make_plain -no-pad
    frame disc.iso 1 disc
    spoil disc.bin "$(lba_of disc.cue 表示.TXT)" 2000
    exits 3 pitland verify --json --no-hashes disc.cue
    same "$(jq -r '.findings[].files[0] // empty' out)" /表示.TXT
    says out 'were read as CP932'
    exits 3 pitland repair disc.cue mended.cue
    same "$(grep -c 'were read as CP932' err)" 1
    exits 3 pitland odi disc.cue disc.odi --encoding=GBK
    says err "/$(printf 表示 | iconv -t CP932 | iconv -f GBK).TXT"
    gst launch odisrc device=disc.cue encoding=GBK ! discsink location=sunk.odi >out 2>&1
    says out "/$(printf 表示 | iconv -t CP932 | iconv -f GBK).TXT"
}

test_injecting_plain_names() {
    make_trees CP932 "${japanese[@]}"
    make_plain
    put new
    pitland inject disc.iso new.iso 機能/表/ヂ.dat=new 機能/表/イ.dat=new ソ/ヂ.txt=new ｱ/予=new あ/b=new \
        "$(iconv -t CP932 <<<'ソ/表.x')=new" a一二三四五六七八九十百千.拡張=new
    # isoinfo keeps the order of the records, which must be that of their bytes.
    isoinfo -f -i new.iso | iconv -f CP932 >out
    printf '%s\n' '/A一二三四五六七八九十.拡;1' /README.TXT /あ /ソ /機能 /表示.TXT /ｱ '/あ/B.;1' '/ソ/ヂ.TXT;1' \
        '/ソ/表.X;1' /機能/ソ /機能/表 '/ｱ/予.;1' /機能/表/ア.DAT '/機能/表/イ.DAT;1' /機能/表/ヂ.DAT | diff - out
    same "$(isoinfo -p -i new.iso | iconv -f CP932 | awk 'NR > 2 { print $2, $4 }' | paste -sd' ')" \
        '1 あ 1 ソ 1 機能 1 ｱ 4 表'
    cmp new <(isoinfo -i new.iso -x "$(iconv -t CP932 <<<'/機能/表/ヂ.DAT')")
    cmp tree/機能/表/ア.DAT <(isoinfo -i new.iso -x "$(iconv -t CP932 <<<'/機能/表/ア.DAT')")
    fails_with 'are in CP932, which has no "한"' pitland inject disc.iso bad.iso 表/한=new
}

test_injecting_rock_ridge_names() {
    make_trees CP932 "${japanese[@]}"
    make_rock_ridge
    make_trees CP932 "${japanese[@]}" '機能/新しい表/long name 予定.text'
    pitland inject disc.iso new.iso '機能/新しい表/long name 予定.text=tree/機能/新しい表/long name 予定.text'
    xorriso -report_about SORRY -osirrox on -indev new.iso -extract / got
    chmod -R u+w got
    diff -r got stored
}

test_injecting_into_an_ascii_disc() {
    put tree/A
    make_disc
    exits 0 pitland inject disc.iso lossy.iso 表=tree/A
    says err 'what is not ASCII in 表 becomes "_"'
    pitland inject disc.iso new.iso 表=tree/A --encoding=CP932
    same "$(isoinfo -f -i new.iso | iconv -f CP932 | paste -sd' ')" '/A.;1 /表.;1'
    # Joliet holds the name, so the plain tree need not.
    make_disc -J
    pitland inject disc.iso joliet.iso 表한=tree/A --encoding=CP932
    same "$(isoinfo -f -i joliet.iso | iconv -f CP932 | paste -sd' ')" '/A.;1 /表_.;1'
    exits 0 pitland ls joliet.iso
    says out /表한
    same "$(cat err)" ''
    # Among names in UTF-8, the option can only be meant for the sheet.
    put tree/café
    make_disc -R
    pitland inject disc.cue rock.iso 한=tree/A --encoding=CP1252
    same "$(isoinfo -R -f -i rock.iso | sort | paste -sd' ')" '/A /café /한'
}

run_tests
