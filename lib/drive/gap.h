/* Finds where a stretch of bad sectors ends without trying all of them, as GNU ddrescue does. */
#pragma once

#include "drive/history.h"

typedef gboolean (*PitTryFunc)(gpointer user_data, int lba);

/* `start` has failed, and so has the sector before it. Leaps ahead, though not as far as `limit`,
 * until `try_sector` succeeds, and then closes in on the edge. The untried sectors inside are
 * marked as skipped. */
void pit_gap_survey(PitHistory *history, int start, int limit, PitTryFunc try_sector,
                    gpointer user_data);
