/* Finds OptimizedObs streams at any offset among other data. */
#pragma once

#include "base/source.h"

typedef struct PitObsCarver PitObsCarver;

typedef enum {
    PIT_OBS_WHOLE,
    PIT_OBS_UNMARKED, /* it has no last page, as version 0 allows, so its end is a guess */
    PIT_OBS_BROKEN,   /* it is cut off or corrupt, and the span holds its good pages */
} PitObsEnding;

typedef struct {
    PitSpan span;
    PitObsEnding ending;
    int setup; /* the predefined one that it needs, or 0 */
} PitObsFind;

PitObsCarver *pit_obs_carver_new(PitSource *source);
void pit_obs_carver_free(PitObsCarver *carver);

/* Searches a short way further. `find->span.source` is NULL if that found nothing. */
gboolean pit_obs_carver_step(PitObsCarver *carver, PitObsFind *find, GError **error);
/* The search is over when this reaches the source's size. */
guint64 pit_obs_carver_tell(const PitObsCarver *carver);

/* The first offset below `count` at which pit_obs_has_signature() holds, or else `count`. */
gsize pit_obs_find_signature(const guint8 *bytes, gsize count, gsize size);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitObsCarver, pit_obs_carver_free)
