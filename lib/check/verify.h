/* Checks every sector of a disc's tracks. */
#pragma once

#include "cd/findings.h"
#include "cd/reader.h"
#include "check/hashes.h"

typedef struct {
    GArray *findings;
    gboolean is_damaged; /* by those, or by the reader's report */
    gboolean has_hashes;
    /* By position. A track takes in its own pregap, as at Redump. */
    PitHashes hashes[PIT_MAX_TRACKS];
} PitVerdict;

/* Gets each batch of the tracks, in order. FALSE, with an error, stops the work. */
typedef gboolean (*PitVerifyStepFunc)(const PitSectors *sectors, gpointer data, GError **error);

/* `progress` may be NULL. */
PitVerdict *pit_verify(PitReader *reader, gboolean with_hashes, PitVerifyStepFunc progress,
                       gpointer data, GError **error);
void pit_verdict_free(PitVerdict *verdict);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitVerdict, pit_verdict_free)
