/* Signs that a data sector or a Q frame was made faulty on purpose. */
#pragma once

#include "cd/disc.h"

/* SafeDisc's errors lie after a file of one of these names in the root folder. */
#define PIT_SAFEDISC_FILE      "00000001.TMP"
#define PIT_SAFEDISC_LITE_FILE "00000001.LT1"
/* They end before this address. */
#define PIT_SAFEDISC_END 11000

/* Mastering tools and dumpers put 0x55 in place of a sector's data and checks. */
gboolean pit_sector_is_filler(const guint8 *sector);
/* SecuROM puts a Mode 2 sector near the end of a Mode 1 track. */
gboolean pit_sector_is_securom_mark(const PitTrack *track, int lba, const guint8 *sector);

/* For a Q frame with a wrong CRC. `expected` is the position that belongs there. */
gboolean pit_q_is_securom_mark(const guint8 *q, const guint8 *expected);
gboolean pit_q_is_libcrypt_mark(const PitTrack *track, int lba, const guint8 *q,
                                const guint8 *expected);
