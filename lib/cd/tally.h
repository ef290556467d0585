/* Keeps count of what passes in a sector stream, inside the tracks. */
#pragma once

#include "cd/disc.h"
#include "cd/sectors.h"

typedef struct {
    int sectors[PIT_STATUS_COUNT];
    GArray *ranges; /* a PitRange for each run that is not good */
    gboolean with_checksums;
    /* By position. A track takes in its own pregap, as at Redump. */
    int seen[PIT_MAX_TRACKS];
    guint32 crc32[PIT_MAX_TRACKS];
} PitTally;

PitTally *pit_tally_new(gboolean with_checksums);
void pit_tally_free(PitTally *tally);
void pit_tally_add(PitTally *tally, const PitDisc *disc, const PitSectors *sectors);
/* Makes the sectors in `doubted`, an array of PitRange, unconfirmed if they were taken for sound.
 */
void pit_tally_doubt(PitTally *tally, const PitDisc *disc, const GArray *doubted);

int pit_tally_count(const PitTally *tally);
/* "LBA 30-32, LBA 60", or NULL if no sector has that status. */
char *pit_tally_list(const PitTally *tally, PitStatus status);
