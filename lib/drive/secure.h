/* Decides what to read and when, until each sector is confirmed or the limits are reached.
 * Addresses here are the drive's own: the read offset is applied above. */
#pragma once

#include "drive/evidence.h"
#include "drive/q_evidence.h"

/* Track-at-once recorders end a track with sectors that can never be read. */
#define PIT_RUN_OUT_SECTORS 2

typedef struct PitSecure PitSecure;

typedef struct {
    PitEvidence sector;
    PitQEvidence q;
    gint64 read_at;  /* in sectors transferred */
    gboolean needed; /* otherwise it is never read */
    gboolean concluded, is_odd;
    guint8 q_passes;
    int lag; /* of the subchannel that came with it */
    PitStatus status;
} PitSlot;

typedef gboolean (*PitNeededFunc)(gpointer user_data, int lba);

/* `transfer` and `options` must outlive the result. */
PitSecure *pit_secure_new(PitTransfer *transfer, const PitDriveOptions *options,
                          PitNeededFunc is_needed, gpointer user_data);
void pit_secure_free(PitSecure *secure);

/* Concludes the sectors from `lba` up to `end`, at most a minute and a batch, and forgets those
 * well before them. Nothing from `horizon` on is read ahead. Check the drive's error afterwards. */
void pit_secure_settle(PitSecure *secure, int lba, int end, int horizon);
/* For a sector that the last call settled. */
const PitSlot *pit_secure_slot(const PitSecure *secure, int lba);

/* Whether the disc was ever too small to fill the cache that the drive claims to have. */
gboolean pit_secure_cache_may_have_answered(const PitSecure *secure);
