/* A batch of consecutive sectors. */
#pragma once

#include <pitland/reader.h>

#include "base/report.h"

/* A sector, its subchannel and its status. */
#define PIT_RECORD_SIZE (PIT_SECTOR_SIZE + PIT_SUBCHANNEL_SIZE + 1)
/* Small enough to stay in a core's cache, large enough that handing it on costs nothing. */
#define PIT_BATCH_SECTORS 128
#define PIT_STATUS_COUNT  (PIT_STATUS_GENERATED + 1)

typedef struct {
    int lba, count;
    guint8 (*data)[PIT_SECTOR_SIZE];
    guint8 (*subchannel)[PIT_SUBCHANNEL_SIZE];
    guint8 *status;
} PitSectors;

/* A run of sectors that share a status. */
typedef struct {
    int lba, count;
    PitStatus status;
} PitRange;

/* Lays the three arrays out one after the other, as a buffer of the sector stream does. */
PitSectors pit_sectors_in_block(guint8 *block, int lba, int count);
/* The part of `sectors` that starts at `lba`. */
PitSectors pit_sectors_slice(const PitSectors *sectors, int lba, int count);
/* The part that lies from `start` up to `end`, which may be empty. */
PitSectors pit_sectors_within(const PitSectors *sectors, int start, int end);
/* Copies the sectors that both batches cover. */
void pit_sectors_copy(const PitSectors *to, const PitSectors *from);
void pit_sectors_set_unreadable(const PitSectors *sectors);

const char *pit_status_name(PitStatus status);
static inline gboolean pit_status_is_damage(PitStatus status)
{
    return status == PIT_STATUS_UNCONFIRMED || status == PIT_STATUS_UNREADABLE;
}

static inline gboolean pit_range_holds(const PitRange *range, int lba)
{
    return lba >= range->lba && lba - range->lba < range->count;
}

/* An array of PitRange. */
GArray *pit_ranges_new(void);
/* Adds one sector. Addresses must rise. */
void pit_ranges_add(GArray *ranges, int lba, PitStatus status);
/* "LBA 60" or "LBA 30-32". */
char *pit_range_to_string(const PitRange *range);
/* The first few ranges, and how many more there are. */
char *pit_ranges_to_string(const GArray *ranges);
/* If there are any, adds the message "`name`: ranges: `what`". */
void pit_ranges_report(const GArray *ranges, PitReport *report, PitSeverity severity,
                       const char *name, const char *what);
