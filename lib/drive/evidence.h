/* Weighs the independent reads of one sector. */
#pragma once

#include "cd/sectors.h"
#include "drive/options.h"
#include "drive/read.h"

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
    gboolean saw_c2;      /* a read that counts came with all its C2 flags */
    gboolean is_troubled; /* a read has failed, been flagged, or differed from another */
} PitEvidence;

void pit_evidence_clear(PitEvidence *evidence);
/* `wrong` gets a bit, as C2 does, for each byte of the read that the evidence shows to be wrong. */
void pit_evidence_add(PitEvidence *evidence, const PitRead *read, guint8 *wrong);
/* No read counts any more. The bytes stay until there are others. */
void pit_evidence_start_over(PitEvidence *evidence);
/* Whether enough reads agree. */
gboolean pit_evidence_is_agreed(const PitEvidence *evidence, const PitDriveOptions *options);
/* Whether the limits allow another read, and it could still tell something. */
gboolean pit_evidence_wants_more(const PitEvidence *evidence, const PitDriveOptions *options);

/* Whether a flagged read is among those that count. */
gboolean pit_evidence_is_pieced(const PitEvidence *evidence);
/* Whether two reads have differed in bytes that neither flagged. */
gboolean pit_evidence_has_wavered(const PitEvidence *evidence);
/* Whether `data` differs in a byte that at least `votes` reads vouch for. */
gboolean pit_evidence_contradicts(const PitEvidence *evidence, const guint8 *data, int votes);
/* Flags the bytes that no read vouches for. */
void pit_evidence_flag_unvouched(const PitEvidence *evidence, guint8 *c2);
