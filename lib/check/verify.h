/* Checks every sector of a disc's tracks. */
#pragma once

#include "cd/reader.h"
#include "check/fault.h"
#include "check/hashes.h"

typedef struct {
    PitFault fault;
    int lba, count;   /* within one track */
    GPtrArray *files; /* for damage to data, the paths that it touches; otherwise NULL */
} PitFinding;

typedef struct {
    GArray *findings;          /* of PitFinding, by address */
    gboolean has_rotten_edges; /* as for PitReader */
    gboolean has_hashes;
    /* By position. A track takes in its own pregap, as at Redump. */
    PitHashes hashes[PIT_MAX_TRACKS];
} PitVerdict;

/* Gets the sectors that are done. FALSE, with an error, stops the work. */
typedef gboolean (*PitProgressFunc)(int sectors, gpointer data, GError **error);

/* `progress` may be NULL. */
PitVerdict *pit_verify(PitReader *reader, gboolean with_hashes, PitProgressFunc progress,
                       gpointer data, GError **error);
void pit_verdict_free(PitVerdict *verdict);
gboolean pit_verdict_has_damage(const PitVerdict *verdict);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitVerdict, pit_verdict_free)
