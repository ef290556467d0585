/* Reads any range of sectors once, with as few failed commands as it can: it splits commands at
 * failures and at changes of kind, leaps over stretches of damage, and makes up for the drive's
 * quirks. */
#pragma once

#include "cd/reader.h"
#include "drive/c2_timing.h"
#include "drive/probe.h"

typedef enum {
    PIT_WANT_SUBCHANNEL,
    PIT_WANT_C2,
} PitWant;

typedef struct {
    PitReadCd reply;
    const PitDisc *disc;
    PitAbilities abilities[2]; /* for data, then audio */
    PitC2Verdict c2;
    /* Where sectors are expected to fail. Each gets a command of its own. */
    PitRange minefield;

    gsize size_limit, proven_size;
    int size_strikes;
    int failures_in_a_row;
} PitTransfer;

/* Checks the tracks' kinds, with warnings to `reader` if that is given, and probes the drive.
 * `disc` must outlive the result. */
PitTransfer *pit_transfer_new(PitMmc *mmc, PitDisc *disc, const PitReader *reader);
void pit_transfer_free(PitTransfer *transfer);

/* Calls `deliver` for each sector in order, unless the drive's error gets latched. Sectors that the
 * history leaves out are not tried. `want` decides for a drive that cannot give both. */
void pit_transfer_read(PitTransfer *transfer, int lba, int count, PitWant want, PitReadFunc deliver,
                       gpointer user_data);
/* The same for one sector that the history leaves out, which is tried. */
void pit_transfer_retry(PitTransfer *transfer, int lba, PitReadFunc deliver, gpointer user_data);
/* Reads with a single command, only to fill the drive's cache. Returns how many sectors that
 * covered, negated if it failed; 0 if the first has a mark. */
int pit_transfer_touch(PitTransfer *transfer, int lba, int count);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitTransfer, pit_transfer_free)
