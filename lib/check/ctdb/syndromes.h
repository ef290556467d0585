/* Each column of the span is a Reed-Solomon message. Its syndrome i is the sum of its words, each
 * times alpha^(i * the number of rows after it). One pass gives them for every offset. */
#pragma once

#include "cd/sectors.h"
#include "check/ctdb/layout.h"

typedef struct PitCtdbSyndromes PitCtdbSyndromes;

/* For the first `count` syndromes. */
PitCtdbSyndromes *pit_ctdb_syndromes_new(const PitCtdbLayout *layout, int count);
void pit_ctdb_syndromes_free(PitCtdbSyndromes *syndromes);

/* As pit_ctdb_sums_add() and pit_ctdb_sums_finish(). */
void pit_ctdb_syndromes_add(PitCtdbSyndromes *syndromes, const PitSectors *sectors);
void pit_ctdb_syndromes_finish(PitCtdbSyndromes *syndromes);

/* The first `count` of a column, with the span moved by `offset`. */
void pit_ctdb_syndromes_get(const PitCtdbSyndromes *syndromes, int offset, int column, int count,
                            guint16 *values);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitCtdbSyndromes, pit_ctdb_syndromes_free)
