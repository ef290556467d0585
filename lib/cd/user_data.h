/* Strips data sectors to their 2048 bytes, checking each while that is still possible. */
#pragma once

#include "cd/sectors.h"

/* Arrays of PitRange. */
typedef struct {
    GArray *mended;
    GArray *wrong;   /* they fail their EDC, beyond repair */
    GArray *form2;   /* their last 276 bytes do not fit */
    GArray *headers; /* theirs are not the ones that their place implies */
} PitUserDataLosses;

void pit_user_data_losses_init(PitUserDataLosses *losses);
void pit_user_data_losses_clear(PitUserDataLosses *losses);
/* Takes a sentence for each kind that has occurred, and forgets them. `*is_damage` is set if the
 * output is not what the disc holds. */
char **pit_user_data_losses_take(PitUserDataLosses *losses, gboolean *is_damage);

/* `out` takes 2048 bytes for each sector. `mode` is the track's. */
void pit_extract_user_data(const PitSectors *sectors, PitTrackMode mode, guint8 *out,
                           PitUserDataLosses *losses);
