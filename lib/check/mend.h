/* A reader that mends another's damage, from the sectors' own ECC and from other copies. */
#pragma once

#include "check/verify.h"

typedef enum {
    PIT_MENDED_BY_ECC = 1,
    PIT_MENDED_BY_COPY = 2,
    PIT_MENDED_Q = 4,
    PIT_STILL_BAD = 8,
} PitMendOutcome;

/* Only what `verdict` calls damage is touched, and a track that is cut short gets the length that
 * a copy has. `image` and the readers in `copies` must outlive the result. It fails if a copy is of
 * another disc. Once the disc has been read, `outcomes` has the PitMendOutcome bits of each LBA. */
PitReader *pit_mend_open(PitReader *image, const PitVerdict *verdict, const GPtrArray *copies,
                         GByteArray *outcomes, GError **error);
