/* Strips data sectors to their 2048 bytes, correcting each while that is still possible. */
#pragma once

#include "cd/audit.h"

/* Arrays of PitRange. */
typedef struct {
    GArray *mended;
    GArray *spared;  /* their damage lies outside what the EDC covers */
    GArray *form2;   /* their last 276 bytes do not fit */
    GArray *modes;   /* Mode 1 in a Mode 2 track, or the other way */
    GArray *headers; /* theirs are sound, but not the ones that their place implies */
} PitUserDataLosses;

void pit_user_data_losses_init(PitUserDataLosses *losses);
void pit_user_data_losses_clear(PitUserDataLosses *losses);
/* Adds a message, after `name`, for each kind that has occurred, and forgets them. */
void pit_user_data_losses_report(PitUserDataLosses *losses, const char *name, PitReport *report);

/* Where a sector has them, though its framing may be broken. `mode` is the track's. */
const guint8 *pit_sector_user_data(const guint8 *sector, PitTrackMode mode, gboolean is_sound);
/* For a data sector as pit_audit_one() takes it. Corrects it if need be, and returns whether its
 * content can then be relied on. */
gboolean pit_make_sound(PitReader *reader, const PitSectors *batch, int position);

/* For sectors that have been added to `audit`. `out` takes 2048 bytes for each. */
void pit_extract_user_data(PitAudit *audit, const PitSectors *sectors, PitTrackMode mode,
                           guint8 *out, PitUserDataLosses *losses);
