/* The last word on a sector, once no more reads of it will come. */
#pragma once

#include "cd/disc.h"
#include "drive/evidence.h"

typedef struct {
    const PitTrack *track;
    int lba;
    gboolean drive_omits_edc;
    gboolean cache_may_answer; /* the disc is too small to push a sector out of the cache */
    gboolean in_safedisc_gap;
    gboolean is_cut_short; /* more reads were wanted */
} PitCircumstances;

/* For a data sector that fails its checks in the same way on every read, and is kept so. */
typedef enum {
    PIT_FLAW_NONE,
    PIT_FLAW_DELIBERATE,
    PIT_FLAW_UNEXPLAINED,
} PitFlaw;

/* The evidence's data may still change. */
PitStatus pit_conclude(PitEvidence *evidence, const PitDriveOptions *options,
                       const PitCircumstances *circumstances, PitFlaw *flaw);
