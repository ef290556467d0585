/* Keeps count of what passes in a sector stream, inside the tracks. */
#pragma once

#include "cd/findings.h"
#include "cd/sectors.h"

typedef struct {
    int sectors[PIT_STATUS_COUNT];
    GArray *ranges; /* a PitRange for each run that is not good */
    gboolean has_checksums;
    /* By position. A track takes in its own pregap, as at Redump. */
    int seen[PIT_MAX_TRACKS];
    guint32 crc32[PIT_MAX_TRACKS];
} PitTally;

PitTally *pit_tally_new(void);
void pit_tally_free(PitTally *tally);
/* Gives the CRC of each track's part of a batch, by position. Any thread may call it. */
void pit_tally_sum(const PitDisc *disc, const PitSectors *sectors, guint32 *crc32);
/* `crc32` is from there, or NULL if no checksums are wanted. */
void pit_tally_add(PitTally *tally, const PitDisc *disc, const PitSectors *sectors,
                   const guint32 *crc32);
/* Makes the sectors that `findings` call damaged unconfirmed, if they were taken for sound. */
void pit_tally_doubt(PitTally *tally, const PitDisc *disc, const GArray *findings);

/* Whether all of the track at that position has been summed. */
gboolean pit_tally_has_crc32(const PitTally *tally, const PitDisc *disc, int position);
int pit_tally_count(const PitTally *tally);
/* "LBA 30-32, LBA 60", or NULL if no sector has that status. */
char *pit_tally_list(const PitTally *tally, PitStatus status);
