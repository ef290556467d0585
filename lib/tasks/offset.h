/* Finds a drive's read offset correction. */
#pragma once

#include "tasks/task.h"

/* Compares the disc in the drive with the image `reference`, or if that is NULL, with the
 * "accuraterip" option's database. `origin` gets the drive's name and its correction. */
gboolean pit_find_offset(PitTask *task, const char *device, const char *reference,
                         PitOrigin *origin, GError **error);
