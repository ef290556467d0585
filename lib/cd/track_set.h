/* A choice of tracks. */
#pragma once

#include "cd/disc.h"

typedef struct {
    gboolean has[PIT_MAX_TRACKS + 1]; /* by number */
} PitTrackSet;

/* Reads a list such as "1,3:5,7:"; NULL is all tracks. Without a `disc`, only the syntax is
 * checked. */
gboolean pit_track_set_parse(PitTrackSet *set, const char *text, const PitDisc *disc,
                             GError **error);
char *pit_track_set_to_string(const PitTrackSet *set);
/* Moves `*lba` up to a sector of a chosen track. Returns where the chosen tracks that follow on
 * from there end, or 0 if there are none. */
int pit_track_set_next(const PitTrackSet *set, const PitDisc *disc, int *lba);
