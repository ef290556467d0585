/* Completes an earlier image from a drive. */
#pragma once

#include "cd/reader.h"

/* Takes over both readers. The result gives `earlier`, with the sectors that it lacks or could not
 * confirm read anew. Fails, now or on reading, if the drive holds another disc. */
PitReader *pit_refine_open(PitReader *drive, PitReader *earlier, GError **error);
