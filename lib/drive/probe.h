/* Finds out what a drive really delivers. Its capability pages are never asked. */
#pragma once

#include "cd/disc.h"
#include "drive/read_cd.h"

/* For one kind of track. */
typedef struct {
    gboolean probed;
    /* The same, unless the drive gives C2 and subchannel only one at a time. */
    PitReplyShape for_subchannel, for_c2;
    int lag;            /* a frame's own address less that of the sector it came with */
    gboolean omits_edc; /* EDC and ECC arrive as zeros */
} PitAbilities;

/* Tries spots on the disc's audio or data tracks. Without any that can be read, nothing is known
 * and bare sectors are assumed. */
PitAbilities pit_drive_probe(PitReadCd *reply, const PitDisc *disc, gboolean audio);

/* "raw", "q" or "none". */
const char *pit_abilities_subchannel_name(const PitAbilities *abilities);
