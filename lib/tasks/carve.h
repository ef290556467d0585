/* Gets the OptimizedObs streams out of a game's archive. */
#pragma once

#include "tasks/task.h"

/* Writes each to `folder`, named by its offset. Returns a row for each, as docs/command.md has it.
 */
JsonArray *pit_carve(PitTask *task, const char *archive, const char *folder, gboolean as_ogg,
                     GError **error);
