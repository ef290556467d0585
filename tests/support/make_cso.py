"""make_cso.py ISO OUT cso1|cso2|zso BLOCK_SIZE SHIFT, by maxcso's description of the formats."""
import struct
import sys
import zlib

import lz4.block

kind, block_size, shift = sys.argv[3], int(sys.argv[4]), int(sys.argv[5])
with open(sys.argv[1], "rb") as file:
    iso = file.read()
blocks = [iso[at : at + block_size] for at in range(0, len(iso), block_size)]
start, index, body = 24 + 4 * len(blocks) + 4, [], bytearray()


def align():
    body.extend(b"X" * (-(start + len(body)) % (1 << shift)))
    return (start + len(body)) >> shift


for number, block in enumerate(blocks):
    uses_lz4 = kind == "zso" or (kind == "cso2" and number % 2 == 1)
    packed = lz4.block.compress(block, store_size=False) if uses_lz4 else zlib.compress(block, wbits=-15)
    is_stored = len(packed) + (1 << shift) > block_size
    flag = uses_lz4 and not is_stored if kind == "cso2" else is_stored
    index.append(align() | flag << 31)
    body += block.ljust(block_size, b"\0") if is_stored else packed
index.append(align())
with open(sys.argv[2], "wb") as file:
    magic = b"ZISO" if kind == "zso" else b"CISO"
    file.write(struct.pack("<4sIQIBBH", magic, 24, len(iso), block_size, 1 + (kind == "cso2"), shift, 0))
    file.write(struct.pack(f"<{len(index)}I", *index) + body)
