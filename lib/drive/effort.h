/* Which sectors are worth another read, and with what settings. */
#pragma once

#include "drive/slot.h"
#include "drive/transfer.h"

/* In the order in which they are served: what reads easily first, as GNU ddrescue has it. */
typedef enum {
    PIT_NEED_ORDINARY,  /* nothing is amiss, but one read is not enough */
    PIT_NEED_FIRST_TRY, /* it was skipped, inside a stretch of damage */
    PIT_NEED_RETRY,     /* it has given no bytes */
    PIT_NEED_REREAD,    /* its bytes are in doubt */
    PIT_NEED_NOTHING,
} PitNeed;

/* Start with zeros, but for the first three. */
typedef struct {
    const PitTransfer *transfer;
    const PitDriveOptions *options;
    gint64 deadline;   /* by g_get_monotonic_time(); 0 is none */
    int insist_before; /* sectors before this one get all their passes, even if these fail */
    gboolean is_out_of_time;
    int wasted_last_tries, safedisc_lookalikes;
} PitEffortPlan;

/* Looks at the clock. Between two calls, the answers below do not depend on it. */
void pit_effort_check_time(PitEffortPlan *plan);

/* What the sector would get if there were time. */
PitNeed pit_effort_wish(const PitEffortPlan *plan, const PitSlot *slot, int lba);
PitNeed pit_effort_need(const PitEffortPlan *plan, const PitSlot *slot, int lba);
/* For its next read. `slot` is NULL for any first read. */
PitSettings pit_effort_settings(const PitEffortPlan *plan, const PitSlot *slot, int lba);

/* Before a sector that has given no bytes is tried: whether that will be its last try. */
gboolean pit_effort_is_last_try(const PitEffortPlan *plan, int lba);
void pit_effort_note_last_try(PitEffortPlan *plan, gboolean succeeded);
/* After the read has gone into the slot's evidence, which had so many copies before. */
void pit_effort_note_read(PitEffortPlan *plan, PitSlot *slot, const PitRead *read, int copies);

gboolean pit_effort_is_safedisc(const PitEffortPlan *plan, const PitSlot *slot, int lba);
