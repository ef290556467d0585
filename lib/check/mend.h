/* A reader that mends another's damage, from the sectors' own ECC and from other copies. */
#pragma once

#include "check/verify.h"

/* Arrays of PitRange, complete once the disc has been read in order. */
typedef struct {
    GArray *corrected, *copied, *q_mended, *still_bad;
} PitMendLog;

/* Only what `verdict` calls damage is touched. `image` and the readers in `copies` must outlive
 * the result. It fails if a copy is of another disc. */
PitReader *pit_mend_open(PitReader *image, const PitVerdict *verdict, const GPtrArray *copies,
                         const PitMendLog *log, GError **error);
