/* Decides what to read and when, until each sector is confirmed or the limits are reached.
 * Addresses here are the drive's own: the read offset is applied above. */
#pragma once

#include "drive/effort.h"

typedef struct PitSecure PitSecure;

typedef gboolean (*PitNeededFunc)(gpointer user_data, int lba);

/* `transfer` and `options` must outlive the result. The time limit counts from `start`, which is
 * by g_get_monotonic_time(). */
PitSecure *pit_secure_new(PitTransfer *transfer, const PitDriveOptions *options, gint64 start,
                          PitNeededFunc is_needed, gpointer user_data);
void pit_secure_free(PitSecure *secure);

/* Gives the sectors before `end` all their passes, even if these fail. */
void pit_secure_insist(PitSecure *secure, int end);

/* Concludes the sectors from `lba` up to `end`, at most a minute and a batch, and forgets those
 * well before them. Nothing from `horizon` on is read ahead. Check the drive's error afterwards. */
void pit_secure_settle(PitSecure *secure, int lba, int end, int horizon);
/* For a sector that the last call settled. */
const PitSlot *pit_secure_slot(const PitSecure *secure, int lba);
/* From now on, sectors are settled by the reads that they have had. Returns where those end. */
int pit_secure_stop(PitSecure *secure);

/* Whether the disc was ever too small to fill the cache that the drive claims to have. */
gboolean pit_secure_cache_may_have_answered(const PitSecure *secure);
