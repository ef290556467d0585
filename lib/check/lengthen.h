/* A reader that gives an image's cut tracks their length again. What they lack is unreadable. */
#pragma once

#include "cd/reader.h"

/* A track counts as cut if `findings` show that at its end, and one of `copies`, an array of
 * readers, has it longer. NULL if none is. `image` must outlive the result. */
PitReader *pit_lengthen(PitReader *image, const GArray *findings, const GPtrArray *copies);
