/* Where things are in an ODI 1.0 file. All numbers are little-endian. */
#pragma once

#include "cd/sectors.h"

#define PIT_ODI_MAGIC "OVERDRIVE IMAGE"

enum {
    ODI_HEADER_SIZE = 32,
    ODI_MAJOR_VERSION = 16,
    ODI_MINOR_VERSION = 17,
    ODI_HEADER_LENGTH = 18,
    ODI_SECTOR_TABLE = 20,
    ODI_POINT_TABLE = 26,

    /* Both tables start with this header. */
    ODI_TABLE_HEADER_SIZE = 16,
    ODI_TABLE_HEADER_LENGTH = 0,
    ODI_TABLE_ENTRY_LENGTH = 2,
    ODI_TABLE_COUNT = 4,

    ODI_ENTRY_SIZE = 16,
    ODI_ENTRY_READABLE = 6,
    ODI_ENTRY_DATA = 7, /* a method byte and a 16-bit size, like the next */
    ODI_ENTRY_SUBCHANNEL = 10,

    ODI_ALIGNMENT = 16,
};

typedef enum {
    PIT_ODI_NONE = 0x00,
    PIT_ODI_RLE = 0x01,
    PIT_ODI_LOSSLESS = 0x80,
} PitOdiMethod;
