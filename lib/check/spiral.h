/* Where a sector lies on the disc. */
#pragma once

#include "cd/sectors.h"

/* The sector at `t` turns after `lba` is lba + per_turn * t + growth * t * t. */
typedef struct {
    double lba, per_turn, growth;
    gboolean is_fitted;
} PitSpiral;

/* The angle hangs on the disc's speed and pitch, which vary and are recorded nowhere. But a scratch
 * recurs once a turn, so if `damage` holds such a row of PitRanges, the spiral is fitted to it. */
PitSpiral pit_spiral_find(const GArray *damage);
double pit_spiral_turns(const PitSpiral *spiral, double lba);
/* In millimetres. */
double pit_spiral_radius(double lba);
