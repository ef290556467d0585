/* Compares audio tracks with the AccurateRip database's checksums of other people's rips. */
#pragma once

#include "cd/reader.h"

/* The database leaves this many samples out at the disc's ends, so no larger offset can match. */
#define PIT_ACCURATERIP_REACH (5 * PIT_SAMPLES_PER_SECTOR - 1)

typedef struct PitAccurateRip PitAccurateRip;

typedef struct {
    int offset; /* the rips' sample n is our sample n + offset */
    int version, confidence;
} PitAccurateMatch;

typedef struct {
    guint32 v1, v2;
    int submissions;
    GArray *matches; /* of PitAccurateMatch: offset 0 first, then by confidence */
} PitAccurateResult;

/* The response's place under the database's URL, or NULL for a disc without audio. */
char *pit_accuraterip_path(const PitDisc *disc);
/* `response` may be NULL, for a disc that is not in the database. */
PitAccurateRip *pit_accuraterip_new(const PitDisc *disc, GBytes *response, GError **error);
void pit_accuraterip_free(PitAccurateRip *rips);

gboolean pit_accuraterip_knows(const PitAccurateRip *rips, const PitTrack *track);
/* Other offsets are tried if 0 does not match, or with `all_offsets`. Free `result->matches`. */
gboolean pit_accuraterip_check(const PitAccurateRip *rips, PitReader *reader, const PitTrack *track,
                               gboolean all_offsets, PitAccurateResult *result, GError **error);

/* The checksums and the verdict, in one line. */
char *pit_accurate_result_to_string(const PitAccurateResult *result);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitAccurateRip, pit_accuraterip_free)
