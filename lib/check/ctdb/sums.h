/* The CRCs of the span and of each track at every offset, from one pass over the audio. */
#pragma once

#include "cd/sectors.h"
#include "check/ctdb/reply.h"

typedef struct PitCtdbSums PitCtdbSums;

PitCtdbSums *pit_ctdb_sums_new(const PitCtdbLayout *layout);
void pit_ctdb_sums_free(PitCtdbSums *sums);

/* Addresses must rise. Sectors outside the audio are ignored, and missing ones count as silence. */
void pit_ctdb_sums_add(PitCtdbSums *sums, const PitSectors *sectors);
/* Comes between the last batch and the functions below. */
void pit_ctdb_sums_finish(PitCtdbSums *sums);

guint32 pit_ctdb_sums_get_span(const PitCtdbSums *sums, int offset);
/* These give the offset nearest to 0 at which the CRC is the entry's. `track` counts from 0. */
gboolean pit_ctdb_sums_match_span(const PitCtdbSums *sums, const PitCtdbEntry *entry, int *offset);
gboolean pit_ctdb_sums_match_track(const PitCtdbSums *sums, const PitCtdbEntry *entry, int track,
                                   int *offset);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitCtdbSums, pit_ctdb_sums_free)
