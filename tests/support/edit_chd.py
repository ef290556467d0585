"""edit_chd.py FILE [PATTERN REPLACEMENT]...: rewrites a CHD's metadata, as lines of a tag and its text.

A replacement may hold a newline, and so add an entry. The SHA-1 is not mended.
"""
import re
import struct
import sys

with open(sys.argv[1], "r+b") as file:
    data = file.read()
    lines, at = [], struct.unpack_from(">Q", data, 48)[0]
    while at:
        size = int.from_bytes(data[at + 5 : at + 8], "big")
        lines.append((data[at : at + 4] + data[at + 16 : at + 15 + size]).decode())
        at = struct.unpack_from(">Q", data, at + 8)[0]
    text = "\n".join(lines)
    for pattern, replacement in zip(sys.argv[2::2], sys.argv[3::2]):
        text = re.sub(pattern, replacement, text)
    lines = text.encode().split(b"\n")
    for number, line in enumerate(lines, 1):
        content = line[4:] + b"\0"
        following = file.tell() + 16 + len(content) if number < len(lines) else 0
        file.write(line[:4] + struct.pack(">IQ", 1 << 24 | len(content), following) + content)
    file.seek(48)
    file.write(struct.pack(">Q", len(data)))
