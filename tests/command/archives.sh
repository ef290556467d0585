#!/usr/bin/env bash
# Images inside archives that other programs have made.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

# The tracks are larger than the start of a member that is kept in memory.
make_game() {
    make-disc whole 'mode1:1100 audio:150+1000'
    pitland cue whole.cue game/Game --merge-tracks=false --quiet
}

holds_game() {
    make-disc --dump "$1" | cmp - whole.bin
}

# unpackings COMMAND...: how often an archive is gone through, and how many members are spooled.
unpackings() {
    G_MESSAGES_DEBUG=all "$@" >/dev/null 2>log
    echo "$(grep -c 'unpacked from its start' log || true) $(grep -c 'bin is kept whole' log || true)"
}

test_each_kind() {
    local name
    make_game
    zip -qr1 a.zip game
    zip -qr0 stored.zip game
    zip -qr1 - game | cat >piped.zip
    7z a -mx1 a.7z game >/dev/null
    7z a -mx1 -ms=off loose.7z game >/dev/null
    tar czf a.tar.gz game
    tar c game | zstd -q >a.tar.zst
    cp a.zip misnamed.bin
    for name in *.zip *.7z *.tar.* misnamed.bin; do
        pitland odi "$name" "$name.odi" --quiet
        holds_game "$name.odi"
    done
    holds_game a.7z/game/Game.cue
    same "$(pitland verify a.zip --json | jq -c .tracks)" "$(pitland verify game --json | jq -c .tracks)"
    fails_with 'no such file' pitland info a.zip/Game.cue
}

test_packed_images() {
    make_game
    pitland ecm game/*.bin --quiet
    rm game/*.bin
    7z a -mx1 ecm.7z game >/dev/null
    holds_game ecm.7z
    pitland chd whole.cue --quiet
    zip -q chd.zip whole.chd
    holds_game chd.zip
    make-disc bare mode1:50
    gzip -k bare.bin
    make-disc --dump bare.bin.gz | cmp - bare.bin
}

test_every_task() {
    mkdir tree
    head -c 3000000 /dev/urandom >tree/big
    echo text >tree/small
    genisoimage -quiet -R -o disc.iso tree
    zip -q disc.zip disc.iso
    says <(pitland info disc.zip) 'Track'
    says <(pitland ls disc.zip) small
    pitland extract disc.zip --output copy
    diff -r tree copy
    pitland repair disc.zip mended.iso --quiet
    cmp mended.iso disc.iso
    pitland inject disc.zip changed.iso new=tree/small --quiet
    says <(pitland ls changed.iso) new
    launch odisrc device=disc.zip ! discsink location=element.iso
    cmp element.iso disc.iso
    fails_with 'is part of the source' pitland iso disc.zip disc.zip --force
}

test_nothing_is_unpacked_over_and_over() {
    local n
    make_game
    (cd game && tar czf ../first.tgz Game.cue ./*.bin && tar czf ../last.tgz ./*.bin Game.cue)
    (cd game && 7z a -mx1 ../solid.7z . >/dev/null)
    for n in 1 2 3 4 5 6; do make-disc "set$n" mode1:1000 $n; done
    7z a -mx1 set.7z set?.* >/dev/null
    same "$(unpackings pitland odi solid.7z --output a | cut -d' ' -f1)" 1
    same "$(unpackings pitland odi last.tgz --output b | cut -d' ' -f1)" 1
    same "$(TMPDIR=/nowhere unpackings pitland odi set.7z --output c | cut -d' ' -f1)" 1
    for n in 1 2 3 4 5 6; do make-disc --dump "c/set$n.odi" | cmp - "set$n.bin"; done
    zip -q1 one.zip set1.*
    same "$(unpackings pitland odi one.zip --output d | cut -d' ' -f2)" 0
    same "$(find a b c d -type f | wc -l)" 9
    fails_with 'holds 6 discs; name one' pitland info set.7z
}

# Together they are more than is kept in memory.
test_many_discs_in_one_archive() {
    make-disc disc mode1:1
    python3 -c 'import io, tarfile
with tarfile.open("many.tgz", "w:gz") as tar:
    for n in range(4000):
        for kind in "cue", "bin":
            data = open("disc." + kind, "rb").read().replace(b"disc.bin", b"%d.bin" % n)
            info = tarfile.TarInfo(f"{n}.{kind}")
            info.size = len(data)
            tar.addfile(info, io.BytesIO(data))'
    G_MESSAGES_DEBUG=all exits 0 timeout 60 pitland verify many.tgz --json
    same "$(grep -c '"result":"good"' out) $(grep -c 'unpacked from its start' err)" '4000 1'
}

test_solid_archives_with_one_name_inside() {
    local n
    for n in 1 2; do
        make-disc disc mode1:7200 $n
        7z a -mx0 game$n.7z disc.* >/dev/null
    done
    pitland cue game1.7z --output made --quiet
    touch -d tomorrow made/*
    fails_with 'not as a copy of game2.7z' pitland cue game2.7z --output made
    cp game1.7z disc.7z
    same "$(unpackings pitland cue disc.7z --output made)" '0 0'
}

# Audio has no checksum but the archive's.
test_crc() {
    local task
    make-disc disc audio:1200
    zip -q0 a.zip disc.*
    7z a -mx0 a.7z disc.* >/dev/null
    for name in a.zip a.7z; do
        printf rot | poke $name 2500000
        for task in odi chd cue; do
            fails_with "$name/disc.bin: is damaged in its archive" pitland $task $name bad --quiet
        done
        exits 1 pitland verify $name
        exits 3 pitland odi $name salvaged.odi --salvage --force
    done
    same "$(files)" 'a.7z a.zip disc.bin disc.cue salvaged.odi'
    zip -q cut.zip disc.bin disc.cue
    truncate -s 1000000 cut.zip
    fails_with cut.zip pitland odi cut.zip --quiet
}

# The checksum comes after the tar's own end, and noise is stored as it is.
test_checksum_of_a_compressed_tar() {
    local kind
    make-disc disc audio:500
    head -c $((500 * 2352)) /dev/urandom >disc.bin
    for kind in gzip:gz xz:xz zstd:zst; do
        tar c -b 1024 disc.* | ${kind%:*} >"a.tar.${kind#*:}"
        printf rot | poke "a.tar.${kind#*:}" 600000
        fails_with "a.tar.${kind#*:}" pitland cue "a.tar.${kind#*:}" bad --quiet
    done
}

test_other_names_of_a_tar() {
    local name
    make-disc disc mode1:20
    tar cf plain disc.*
    gzip <plain >'a.tar (1).gz'
    zstd -q <plain >a.tzst
    xz --format=lzma <plain >a.tar.lzma
    for name in a.*; do
        mkdir games
        mv "$name" games
        pitland cue games --output made --quiet
        cmp made/disc.bin disc.bin
        rm -r games made
    done
}

test_empty_archives() {
    mkdir games
    gzip </dev/null >games/notes.txt.gz
    xz </dev/null >games/notes.txt.xz
    python3 -c 'import zipfile; zipfile.ZipFile("games/none.zip", "w").close()'
    exits 0 pitland verify games
    gzip </dev/null >games/disc.iso.gz
    fails_with disc.iso pitland verify games
}

test_names_stay_inside() {
    make-disc disc mode1:20
    mkdir -p deep/er
    tar cPf deep/up.tar --transform 's|^|../../|' disc.*
    tar cPf deep/root.tar --transform "s|^disc.cue|$PWD/root.cue|;s|^disc.bin|$PWD/disc.bin|" disc.*
    (cd deep/er && pitland odi ../*.tar --output made --quiet)
    same "$(find . -name '*.odi' | sort | paste -sd' ')" './deep/er/made/disc.odi ./deep/er/made/root.odi'
    sed 's|disc.bin|../disc.bin|' disc.cue >reach.cue
    zip -q reach.zip reach.cue
    exits 1 pitland odi reach.zip
}

test_refusals() {
    make-disc disc mode1:20
    zip -qP secret a.zip disc.*
    7z a -psecret a.7z disc.* >/dev/null
    7z a -psecret -mhe hidden.7z disc.* >/dev/null
    for name in a.zip a.7z hidden.7z; do
        fails_with encrypted pitland odi $name --quiet
        says err $name
    done
    zip -q outer.zip a.zip
    fails_with 'an archive inside an archive' pitland odi outer.zip --quiet
    echo text >notes.txt
    zip -q notes.zip notes.txt
    fails_with 'holds no disc image' pitland odi notes.zip --quiet
    truncate -s 40G huge.iso
    tar cSf huge.tar huge.iso
    fails_with 'more than 32 GiB' pitland odi huge.tar --quiet
    python3 -c 'import zipfile
with zipfile.ZipFile("many.zip", "w") as z:
    for n in range(100001): z.writestr(str(n), "")'
    fails_with 'at most 100000 members' pitland verify many.zip
}

run_tests
