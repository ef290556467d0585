/* Draws a disc and its damage as SVG. */
#pragma once

#include "cd/disc.h"
#include "cd/sectors.h"

/* `ranges` holds PitRanges in rising order. `title` is any text. */
GString *pit_draw_map(const PitDisc *disc, const GArray *ranges, const char *title);
