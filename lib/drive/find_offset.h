/* Measures a drive's read offset against an image that is known to be right. */
#pragma once

#include "cd/reader.h"

/* `drive` must have been opened with a correction of 0. */
gboolean pit_find_correction(PitReader *drive, PitReader *reference, int *correction,
                             GError **error);
