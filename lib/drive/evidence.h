/* Weighs the independent reads of one sector. */
#pragma once

#include "drive/options.h"
#include "drive/transfer.h"

typedef struct PitDispute PitDispute;

/* Start with all zeros. */
typedef struct {
    guint8 data[PIT_SECTOR_SIZE]; /* the best bytes so far */
    PitDispute *dispute;          /* only once reads are flagged or differ */
    guint16 passes;
    guint16 copies; /* how many reads vouch for every byte */
    gboolean has_data, is_audio;
    gboolean proven; /* by its EDC and ECC */
    gboolean mended;
    gboolean saw_c2; /* a read that counts came with C2 */
} PitEvidence;

typedef struct {
    gboolean omits_edc;
    gboolean may_repeat_itself; /* the disc is too small to push a sector out of the cache */
} PitDriveLimits;

void pit_evidence_clear(PitEvidence *evidence);
void pit_evidence_add(PitEvidence *evidence, const PitRead *read);
/* Whether the limits allow another read, and it could still tell something. */
gboolean pit_evidence_wants_more(const PitEvidence *evidence, const PitDriveOptions *options);

/* The last word on the sector; its data may still change. `*is_odd` is set for a data sector that
 * fails its checks on the disc itself. */
PitStatus pit_evidence_conclude(PitEvidence *evidence, int lba, const PitDriveOptions *options,
                                const PitDriveLimits *drive, gboolean *is_odd);
