"""make_container.py KIND SHEET OUT [OPTION...]: puts a plain BIN/CUE into another format.

KIND is nrg1, nrg2 (disc at once), tao1, tao2, cdi2, cdi3, cdi35 or toc. The options are "cooked",
for data without its framing, and "headless", to leave out the two seconds before a session.
"""
import struct
import sys
from pathlib import Path
from types import SimpleNamespace

kind, sheet, out, *options = sys.argv[1:]
head = 0 if "headless" in options else 150


def read_sheet():
    tracks, catalog, session = [], "", 0
    for words in map(str.split, Path(sheet).read_text().splitlines()):
        if words[0] == "FILE":
            data = (Path(sheet).parent / words[1].strip('"')).read_bytes()
        elif words[0] == "CATALOG":
            catalog = words[1]
        elif words[:2] == ["REM", "SESSION"]:
            session = int(words[2]) - 1
        elif words[0] == "TRACK":
            mode = 0 if words[2] == "AUDIO" else int(words[2][4])
            tracks.append(SimpleNamespace(number=int(words[1]), mode=mode, session=session, isrc="",
                                          control=4 if mode else 0, times=[]))
        elif words[0] == "ISRC":
            tracks[-1].isrc = words[1]
        elif words[0] == "FLAGS":
            tracks[-1].control |= ("PRE" in words) + 2 * ("DCP" in words)
        elif words[0] == "INDEX":
            minute, second, frame = map(int, words[2].split(":"))
            first_is_one = int(words[1]) == 1 and not tracks[-1].times
            tracks[-1].times += [(minute * 60 + second) * 75 + frame] * (1 + first_is_one)
    for track, end in zip(tracks, [t.times[0] for t in tracks[1:]] + [len(data) // 2352]):
        shift = 11400 + 6900 * (track.session - 1) if track.session else 0
        cooked = "cooked" in options and track.mode
        start, track.size = (16, 2048 if track.mode == 1 else 2336) if cooked else (0, 2352)
        track.data = b"".join(data[at * 2352 + start:at * 2352 + start + track.size]
                              for at in range(track.times[0], end))
        track.indexes, track.end = [time + shift for time in track.times], end + shift
    return catalog, [[t for t in tracks if t.session == s] for s in range(session + 1)]


def with_heads(sessions):
    for first, *_ in sessions:
        first.indexes[0] -= head
        first.data = bytes(head * first.size) + first.data
    return sessions


def time(frames):
    return frames // 4500, frames // 75 % 60, frames % 75


def bcd(number):
    return number // 10 * 16 + number % 10


def nrg(catalog, sessions, wide):
    body, table, word = b"", b"", "Q" if wide else "I"

    def chunk(old, new, content):
        return (new if wide else old) + struct.pack(">I", len(content)) + content

    def cue(control, track, index, lba):
        address = struct.pack(">i", lba) if wide else bytes([0, *time(lba + 150)])
        return bytes([control << 4 | 1, track, bcd(index), 0]) + address

    def code(track):
        return {(0, 2352): 7, (1, 2048): 0, (1, 2352): 5, (2, 2336): 3, (2, 2352): 6}[track.mode, track.size]

    for tracks in sessions if kind.startswith("tao") else with_heads(sessions):
        cues, places = cue(0, 0, 0, tracks[0].indexes[0]), b""
        for track in tracks:
            pregap = (track.indexes[1] - track.indexes[0]) * track.size
            if kind.startswith("tao"):
                start = track.indexes[1] - 150 * (track.number - tracks[0].number)
                places += struct.pack(f">2{word}2I{word}", len(body), len(track.data) - pregap, code(track), start, 0)
                body += track.data[pregap:]
                continue
            cues += b"".join(cue(track.control, bcd(track.number), *index) for index in enumerate(track.indexes))
            places += struct.pack(f">12sH4B3{word}", track.isrc.encode(), track.size, code(track), 0, 0, 1,
                                  len(body), len(body) + pregap, len(body) + len(track.data))
            body += track.data
        if kind.startswith("tao"):
            table += chunk(b"ETNF", b"ETN2", places)
        else:
            table += chunk(b"CUES", b"CUEX", cues + cue(0, 0xAA, 1, tracks[-1].end))
            table += chunk(b"DAOI", b"DAOX", struct.pack(">I16s2B", 22 + len(places), catalog.encode(),
                                                         tracks[0].number, tracks[-1].number) + places)
        table += chunk(b"SINF", b"SINF", struct.pack(">I", len(tracks)))
    table += chunk(b"MTYP", b"MTYP", struct.pack(">I", 0x1C if "dvd" in options else 1)) + chunk(b"END!", b"END!", b"")
    return body + table + (b"NER5" if wide else b"NERO") + struct.pack(">" + word, len(body))


def cdi(catalog, sessions, version):
    mark = bytes([0, 0, 1, 0, 0, 0, 255, 255, 255, 255])
    start = bytes(4) + 2 * mark + bytes(4) + b"\5x.cdi" + bytes(19)
    start += struct.pack("<IIHH", 0x80000000, 360000, 0, 0x98) if version == 6 else bytes(4)
    body, table = b"", struct.pack("<H", len(sessions))
    for tracks in with_heads(sessions):
        table += struct.pack("<H", len(tracks))
        for position, track in enumerate(tracks):
            lengths = [end - at for at, end in zip(track.indexes, track.indexes[1:] + [track.end])]
            table += start + struct.pack(f"<H{len(lengths)}II", len(lengths), *lengths, 0)
            table += struct.pack("<2xI4x4I16x2I9x12sI", track.mode, track.session, position, track.indexes[0] + 150,
                                 sum(lengths), [2048, 2336, 2352].index(track.size), track.control,
                                 track.isrc.encode(), bool(track.isrc))
            table += {4: b"", 5: bytes(9), 6: b"\0" + b"\xff" * 8 + bytes(78)}[version]
            body += track.data
        table += bytes(12 if version == 4 else 13)
    table += bytes(2) + start + struct.pack("<I10x13sII8x", sessions[-1][-1].end, catalog.encode(), bool(catalog), 0)
    return body + table + struct.pack("<II", 0x80000000 + version, len(table) + 8 if version == 6 else len(body))


def toc(catalog, tracks):
    name, body = Path(out).with_suffix(".raw"), b""
    lines = ["CD_ROM_XA" if any(t.mode == 2 for t in tracks) else "CD_ROM"] + [f'CATALOG "{catalog}"'] * bool(catalog)
    for track in tracks:
        mode = {(0, 2352): "AUDIO", (1, 2048): "MODE1", (2, 2336): "MODE2_FORM_MIX"}.get((track.mode, track.size))
        lines += [f"TRACK {mode or f'MODE{track.mode}_RAW'}"] + [f'ISRC "{track.isrc}"'] * bool(track.isrc)
        lines += ["COPY"] * bool(track.control & 2) + ["PRE_EMPHASIS"] * (track.control & 1)
        place = f'DATAFILE "{name.name}" #{len(body)}' if track.mode else f'FILE "{name.name}" #{len(body)} 0'
        lines += [place + " %d:%d:%d" % time(track.end - track.indexes[0])]
        lines += ["START %d:%d:%d" % time(track.indexes[1] - track.indexes[0])]
        lines += ["INDEX %d:%d:%d" % time(lba - track.indexes[1]) for lba in track.indexes[2:]]
        swapped = bytearray(track.data)
        swapped[::2], swapped[1::2] = track.data[1::2], track.data[::2]
        body += track.data if track.mode else swapped
    name.write_bytes(body)
    return "\n".join(lines + [""]).encode()


catalog, sessions = read_sheet()
Path(out).parent.mkdir(exist_ok=True)
if kind == "toc":
    result = toc(catalog, *sessions)
elif kind.startswith("cdi"):
    result = cdi(catalog, sessions, {"cdi2": 4, "cdi3": 5, "cdi35": 6}[kind])
else:
    result = nrg(catalog, sessions, kind.endswith("2"))
Path(out).write_bytes(result)
