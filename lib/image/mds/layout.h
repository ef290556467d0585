/* Where things are in an MDS 1.x file. All numbers are little-endian. */
#pragma once

#define PIT_MDS_MAGIC "MEDIA DESCRIPTOR"

enum {
    MDS_MAGIC_SIZE = 16,
    MDS_HEADER_SIZE = 88,
    MDS_MAJOR_VERSION = 0x10,
    MDS_MINOR_VERSION = 0x11,
    MDS_MEDIUM = 0x12,
    MDS_SESSION_COUNT = 0x14,
    MDS_ALWAYS_TWO = 0x16,
    MDS_SESSIONS = 0x50,
    MDS_EXTENSIONS = 0x54,
    MDS_FIRST_DVD_MEDIUM = 0x10,

    MDS_SESSION_SIZE = 24,
    MDS_SESSION_START = 0x00,
    MDS_SESSION_END = 0x04,
    MDS_SESSION_NUMBER = 0x08,
    MDS_SESSION_ENTRY_COUNT = 0x0a,
    MDS_SESSION_OTHER_COUNT = 0x0b,
    MDS_SESSION_FIRST_TRACK = 0x0c,
    MDS_SESSION_LAST_TRACK = 0x0e,
    MDS_SESSION_ENTRIES = 0x14,

    MDS_ENTRY_SIZE = 80,
    MDS_ENTRY_MODE = 0x00,
    MDS_ENTRY_SUBCHANNEL = 0x01,
    MDS_ENTRY_TOC_ROW = 0x02, /* without its session byte */
    MDS_ENTRY_INDEX_BLOCK = 0x0c,
    MDS_ENTRY_SECTOR_SIZE = 0x10,
    MDS_ENTRY_ALWAYS_TWO = 0x12,
    MDS_ENTRY_LBA = 0x24,
    MDS_ENTRY_OFFSET = 0x28,
    MDS_ENTRY_FILE_COUNT = 0x30,
    MDS_ENTRY_FILE_BLOCK = 0x34,
    MDS_INTERLEAVED_SUBCHANNEL = 8,

    MDS_INDEX_SIZE = 8, /* the pregap's length, then the track's */
    MDS_FILE_SIZE = 16, /* the name's offset, then 1 for UTF-16 */

    /* An extension: 2, 4 or 7, 1, a count, and that many LBAs. */
    MDS_BAD_SECTORS = 2,
    MDS_BAD_SECTORS_HEAD_SIZE = 16,
};
