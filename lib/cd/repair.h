/* Error correction for data sectors. */
#pragma once

#include "cd/sector.h"

/* One bit for each byte of a sector, most significant first, as drives report C2 errors. */
#define PIT_C2_SIZE 294

static inline gboolean pit_c2_is_set(const guint8 *c2, int byte)
{
    return c2[byte / 8] >> (7 - byte % 8) & 1;
}

/* Decodes P and Q in turn until the EDC matches, taking the bytes flagged in `c2`, which may be
 * NULL, as erasures. Only then is `sector` changed, and TRUE returned. Tasks use pit_mend_sector().
 */
gboolean pit_sector_repair(guint8 *sector, int lba, const guint8 *c2);
