"""split_udf_file.py ISO SIZE: moves the extents of the file of that size into a descriptor of their
own in the image's last block, and prints where that is."""
import binascii
import struct
import sys

BLOCK = 2048
PARTITION = 257  # as genisoimage lays it out
ENTRY_TAG, MORE_EXTENTS_TAG = 261, 258


def tagged(tag, lba, body):
    head = bytearray(struct.pack("<HHxxxxHHI", tag, 2, binascii.crc_hqx(body, 0), len(body), lba - PARTITION))
    head[4] = sum(head) % 256
    return (head + body).ljust(BLOCK, b"\0")


with open(sys.argv[1], "r+b") as file:
    blocks = list(iter(lambda: file.read(BLOCK), b""))
    last = len(blocks) - 1
    for lba, block in enumerate(blocks):
        if struct.unpack_from("<H54xQ", block) == (ENTRY_TAG, int(sys.argv[2])):
            link = struct.pack("<II", 3 << 30 | BLOCK, last - PARTITION)
            blocks[lba] = tagged(ENTRY_TAG, lba, block[16:176] + link)
            blocks[last] = tagged(MORE_EXTENTS_TAG, last, struct.pack("<II", 0, 8) + block[176:184])
    file.seek(0)
    file.writelines(blocks)
print(last * BLOCK)
