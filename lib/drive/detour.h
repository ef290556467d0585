/* A second read of a sector proves nothing if it comes from the drive's cache. */
#pragma once

#include "drive/transfer.h"

/* A read counts as independent once this many other sectors have gone through the cache. 8 MB, the
 * most that drives have, holds 3566. */
#define PIT_DETOUR 4096

/* The sectors from `start` up to `end` whose byte in `chosen` is not zero. */
typedef struct {
    int start, end;
    guint8 *chosen;
} PitSectorSet;

static inline gboolean pit_sector_set_has(const PitSectorSet *set, int lba)
{
    return lba >= set->start && lba < set->end && set->chosen[lba - set->start];
}

/* Reads other sectors, for no reason but to push those of the set out of the cache. Returns how
 * many it got. */
int pit_take_detour(PitTransfer *transfer, const PitSectorSet *avoided);
