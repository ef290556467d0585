"""make_old_chd.py 3|4 '<'|'>' BIN DATA_SECTORS: parent.chd and child.chd, of a data track and any audio after it.

They have the binary table of tracks in that byte order, and hunks of one frame of every kind.
"""
import hashlib
import struct
import sys
import zlib

version, order, data_sectors = int(sys.argv[1]), sys.argv[2], int(sys.argv[4])
with open(sys.argv[3], "rb") as file:
    sectors = list(iter(lambda: bytearray(file.read(2352)), b""))
data_sectors = min(data_sectors, len(sectors))
for sector in sectors[data_sectors:]:
    sector[0::2], sector[1::2] = sector[1::2], sector[0::2]
counts = [count for count in (data_sectors, len(sectors) - data_sectors) if count]
frames = [bytes(sector + bytes(96)) for sector in sectors]
frames[data_sectors:data_sectors] = [b"padding!" * 306] * (-data_sectors % 4)
frames += [bytes(2448)] * (-len(frames) % 4)
words = [len(counts)] + [word for kind, count in zip((1, 7), counts) for word in (kind, 2, 2352, 0, count, -count % 4)]
table = struct.pack(f"{order}595I", *words, *[0] * (595 - len(words)))
data_sha1 = hashlib.sha1(b"".join(frames)).digest()
sha1 = hashlib.sha1(data_sha1 + b"CHCD" + hashlib.sha1(table).digest()).digest() if version == 4 else data_sha1


def write(name, is_child):
    size = 120 if version == 3 else 108
    start, entries, body = size + 16 * len(frames) + 16, b"", b""
    for number, frame in enumerate(frames):
        stored = b""
        if is_child and number % 3:
            kind, place = 5, number
        elif frame == frame[:8] * 306:
            kind, place = 3, int.from_bytes(frame[:8], "big")
        elif frames.index(frame) < number:
            kind, place = 4, frames.index(frame)
        else:
            stored = zlib.compress(frame, wbits=-15)
            kind, place = (1 if number % 2 and len(stored) < 2448 else 2), start + len(body)
            stored = stored if kind == 1 else frame
        entries += struct.pack(">QIHBB", place, zlib.crc32(frame), len(stored), 0, kind)
        body += stored
    head = struct.pack(">8s5I2Q", b"MComprHD", size, version, is_child, 1, len(frames), 2448 * len(frames), start + len(body))
    parent = sha1 if is_child else bytes(20)
    head += bytes(32) + struct.pack(">I", 2448) + sha1 + parent if version == 3 else struct.pack(">I", 2448) + sha1 + parent + data_sha1
    with open(name, "wb") as file:
        file.write(head + entries + b"EndOfListCookie\0" + body + b"CHCD" + struct.pack(">IQ", 1 << 24 | len(table), 0) + table)


write("parent.chd", False)
write("child.chd", True)
