/* All that is known of one sector while it is being read, at the drive's own address. */
#pragma once

#include <stdbool.h>

#include "drive/conclusion.h"
#include "drive/q_evidence.h"

/* Track-at-once recorders end a track with sectors that can never be read. */
#define PIT_RUN_OUT_SECTORS 2

typedef struct {
    PitEvidence sector;
    PitQEvidence q;
    int lag;     /* of the subchannel that came with it */
    bool needed; /* otherwise it is never read */
    bool in_doubt;
    bool looks_like_safedisc;
    guint8 q_passes;
    guint16 failures, setbacks; /* reads that failed, and all that brought it no further */

    bool concluded;
    bool is_cut_short, q_is_cut_short; /* more reads were wanted */
    bool is_safedisc;
    PitFlaw flaw;
    PitStatus status;
} PitSlot;
