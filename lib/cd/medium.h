/* The kind of disc, which sets the size of its sectors and its limits.
 *
 * Every batch holds a CD's sectors. A DVD's are dressed as Mode 1, as those of a CD's ISO are, and
 * so are generated. Only the medium's own bytes are hashed, counted and written. */
#pragma once

#include "cd/sectors.h"

typedef struct {
    const char *name, *id; /* for people, and for options and JSON */
    gsize sector_offset, sector_size;
    int lba_limit;   /* where the lead-out starts, at the latest */
    gboolean is_raw; /* the sync, header, checks and subchannel are the disc's own */
} PitMedium;

extern const PitMedium pit_medium_cd, pit_medium_dvd;
/* Its two sessions are the single-density and the high-density area. */
extern const PitMedium pit_medium_gd_rom;

enum {
    PIT_HIGH_DENSITY_LBA = 45000,
    /* Of any medium. Both sides of a DVD with two layers hold 8,347,648 sectors. */
    PIT_LONGEST_DISC = 1 << 23,
};

/* NULL if there is no such medium. */
const PitMedium *pit_medium_find(const char *id);

static inline guint64 pit_medium_count_bytes(const PitMedium *medium, int sectors)
{
    return (guint64)sectors * medium->sector_size;
}

/* The status of the medium's own bytes. */
static inline PitStatus pit_medium_status(const PitMedium *medium, PitStatus status)
{
    return !medium->is_raw && status == PIT_STATUS_GENERATED ? PIT_STATUS_GOOD : status;
}

guint32 pit_medium_crc32(const PitMedium *medium, const PitSectors *sectors);
/* Moves the bytes together at the start of the data, which leaves the batch of no other use. */
void pit_medium_close_up(const PitMedium *medium, const PitSectors *sectors);
