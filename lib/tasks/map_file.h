/* The "map" option's file. */
#pragma once

#include "base/file.h"
#include "tasks/task.h"

/* Before the work, so that a file which exists is found at once. `*file` stays NULL without the
 * option. */
gboolean pit_map_create(const PitTask *task, const PitReader *reader, PitFile **file,
                        GError **error);
/* It is titled after the first of `images`, and replaces none of them. `file` may be NULL. */
gboolean pit_map_finish(PitFile *file, const PitDisc *disc, const GArray *ranges,
                        const char *const *images, GError **error);
