/* The kind of disc, which sets the size of its sectors and its limits.
 *
 * On every medium a batch gives each sector PIT_SECTOR_SIZE bytes. One that is not raw has its
 * bytes where a CD's Mode 1 sector has its user data. The rest, and its subchannel, are zeros. */
#pragma once

#include "cd/sectors.h"

typedef struct {
    const char *name; /* as users know it */
    gsize sector_offset, sector_size;
    int lba_limit; /* where the lead-out starts, at the latest */
    /* Its sectors come with sync, header, checks and subchannel, as a CD's do. Those of another
     * medium cannot be judged or corrected: their status says all. */
    gboolean is_raw;
} PitMedium;

extern const PitMedium pit_medium_cd;

static inline guint64 pit_medium_count_bytes(const PitMedium *medium, int sectors)
{
    return (guint64)sectors * medium->sector_size;
}

/* These two take the sectors as an image of that medium has them, which is what hashes are of. */
guint32 pit_medium_crc32(const PitMedium *medium, const PitSectors *sectors);
/* Moves the bytes together at the start of the data, which leaves the batch of no other use. */
void pit_medium_close_up(const PitMedium *medium, const PitSectors *sectors);

/* For `work`, such as "repairing", that knows only CDs. */
gboolean pit_medium_check_is_cd(const PitMedium *medium, const char *name, const char *work,
                                GError **error);
