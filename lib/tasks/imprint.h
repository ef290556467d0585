/* A digest of the sectors that go into a writer, to compare an image with afterwards. So the source
 * is read only once, which matters to a drive and to an archive. */
#pragma once

#include "check/dat/matcher.h"
#include "image/writer.h"
#include "tasks/task.h"

typedef struct PitImprint PitImprint;

/* `writer` says what the format keeps, and must outlive the result. Only the first `limit` sectors
 * count. */
PitImprint *pit_imprint_new(const PitWriter *writer, int limit, gboolean with_subchannel);
void pit_imprint_free(PitImprint *imprint);
/* For sectors that the writer's audit has seen. */
void pit_imprint_add(PitImprint *imprint, const PitSectors *sectors);
/* Reads the source without writing, as far as the limit, or for a matcher all of it. That may be
 * NULL. The writer is of no more use for writing. */
gboolean pit_imprint_take(PitImprint *imprint, PitTask *task, PitReader *source,
                          PitMatcher *matcher, GError **error);

/* Opens what the writer has sealed, before that has a name. */
PitReader *pit_open_sealed(const PitWriter *writer, const PitOptions *options, GError **error);
/* Compares with the writer's own files if `is_sealed`, and else with those that have their names.
 * A difference is PIT_ERROR_CORRUPT. */
gboolean pit_imprint_compare(PitImprint *imprint, gboolean is_sealed, PitTask *task,
                             GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitImprint, pit_imprint_free)
