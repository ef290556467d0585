/* Reed-Solomon decoding of one column. A wrong word costs two syndromes, or one if its place is
 * known, which is called an erasure. A place is the number of rows after the word. */
#pragma once

#include "check/ctdb/layout.h"

#define PIT_CTDB_RECENT_PLACES 32

/* Start it with `rows`, and zeros for the rest. */
typedef struct {
    int rows;
    /* Damage comes in whole sectors, so a column is mostly wrong where those before it were. */
    int recent[PIT_CTDB_RECENT_PLACES];
    guint n_recent; /* that were ever added */
} PitCtdbDecoder;

typedef struct {
    int count;
    int places[PIT_CTDB_MAX_SYNDROMES];
    guint16 masks[PIT_CTDB_MAX_SYNDROMES]; /* to XOR with; 0 for an erasure that was right */
    int spare;                             /* syndromes that were left over, and bear it out */
} PitCtdbErrors;

/* `syndromes` are ours XOR the right ones. `errors` comes with the erasures as its `count` and
 * `places`, and gets the rest. Returns whether that works with `min_spare` syndromes left over. */
gboolean pit_ctdb_decode(PitCtdbDecoder *decoder, const guint16 *syndromes, int n_syndromes,
                         int min_spare, PitCtdbErrors *errors);
