/* Works out, from an entry's parity, which words of our audio are wrong. */
#pragma once

#include "check/ctdb/sums.h"
#include "check/ctdb/syndromes.h"

/* Of one syndrome of all columns. A parity file has one such plane after the other. */
#define PIT_CTDB_PLANE_SIZE (PIT_CTDB_COLUMNS * sizeof(guint16))

typedef struct {
    int word; /* from the audio's start */
    guint16 mask;
} PitCtdbFix;

typedef struct PitCtdbSolver PitCtdbSolver;

/* Whether the span is short enough for each row to have a locator of its own: 145 minutes. */
gboolean pit_ctdb_can_solve(const PitCtdbLayout *layout);

/* Looks for the offsets at which the entry might be reached. `is_doubted` has a flag for each
 * sector of the audio. All the arguments must outlive the result. */
PitCtdbSolver *pit_ctdb_solver_new(const PitCtdbLayout *layout, const PitCtdbSums *sums,
                                   const PitCtdbSyndromes *syndromes, const guint8 *is_doubted,
                                   const PitCtdbEntry *entry, const gint *cancel);
void pit_ctdb_solver_free(PitCtdbSolver *solver);

/* If not, the parity is not worth fetching. */
gboolean pit_ctdb_solver_has_hope(const PitCtdbSolver *solver);

/* With the first `n_planes` of the parity file. Returns the PitCtdbFixes, by word, that give the
 * span the entry's CRC at `*offset`. NULL if there are none, or it was cancelled. */
GArray *pit_ctdb_solve(PitCtdbSolver *solver, const guint8 *parity, int n_planes, int *offset);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitCtdbSolver, pit_ctdb_solver_free)
