/* An unfinished image from a drive is hours of a failing disc's life. So it is kept beside its
 * target, and not lost by accident. */
#pragma once

#include "tasks/task.h"

char *pit_partial_path(const char *target);
/* Before a drive is read anew: fails if that would replace an unfinished image. */
gboolean pit_partial_check_absent(const PitTask *task, const char *target, GError **error);
/* Sets the "refine" option to the unfinished image if there is one, and else to the target. */
gboolean pit_partial_choose(PitTask *task, const char *target, GError **error);
