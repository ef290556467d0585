/* The coded map of version 5, for its reader and its writer. After its head come a symbol for the
 * kind of each hunk, and then the numbers that each needs. The source is MAME's chd.cpp. */
#pragma once

#include "base/crc16.h"
#include "image/chd/huffman.h"
#include "image/chd/map.h"

enum {
    MAP_FIRST_OFFSET = 4,
    MAP_CRC = 10,
    MAP_SIZE_BITS = 12,
    MAP_COPY_BITS = 13,
    MAP_PARENT_BITS = 14,
    MAP_HEAD_SIZE = 16,

    /* Symbols beyond the kinds. */
    MAP_SHORT_RUN = 7,
    MAP_LONG_RUN = 8,
    MAP_SAME_COPY = 9,
    MAP_NEXT_COPY = 10,
    MAP_PARENT_HERE = 11,
    MAP_SAME_PARENT = 12,
    MAP_NEXT_PARENT = 13,

    /* A run repeats the last kind. One more symbol, or two, give its length from these on. */
    MAP_LEAST_RUN = 3,
    MAP_LEAST_LONG_RUN = MAP_LEAST_RUN + PIT_CHD_MAP_SYMBOLS,
    MAP_MOST_RUN = MAP_LEAST_LONG_RUN + 255,

    MAP_FIRST_CRC = 0xffff,
};

/* The CRC covers a plain form of the map that no file holds. */
static inline guint16 pit_chd_map_update_crc(guint16 crc, const PitChdHunk *hunk)
{
    guint8 entry[12] = { hunk->kind };

    pit_store_be(entry + 1, 3, hunk->size);
    pit_store_be(entry + 4, 6, hunk->offset);
    pit_store_be16(entry + 10, (guint16)hunk->crc);
    return pit_crc16_update_c(crc, entry, sizeof entry);
}
