#include "check/spiral.h"

#include <math.h>

/* Millimetres: the Red Book's start of the program area and pitch, and a sector at 1.2 m/s. */
#define START_RADIUS  25.0
#define PITCH         0.0016
#define SECTOR_LENGTH 16.0
#define GROWTH        (G_PI * PITCH / SECTOR_LENGTH)

#define MIN_HITS           12
#define MIN_HITS_FOR_PITCH 300
#define MAX_RESIDUAL       2.0 /* sectors */

double pit_spiral_radius(double lba)
{
    return sqrt(START_RADIUS * START_RADIUS + lba * SECTOR_LENGTH * PITCH / G_PI);
}

static double nominal_per_turn(double lba)
{
    return 2 * G_PI * pit_spiral_radius(lba) / SECTOR_LENGTH;
}

double pit_spiral_turns(const PitSpiral *spiral, double lba)
{
    const double square =
        spiral->per_turn * spiral->per_turn + 4 * spiral->growth * (lba - spiral->lba);

    return (sqrt(MAX(square, 0)) - spiral->per_turn) / (2 * spiral->growth);
}

static double middle_of(const PitRange *range)
{
    return range->lba + range->count / 2.0;
}

/* At 1.4 m/s a turn has a seventh fewer sectors, and each end is rounded to one. */
static gboolean is_one_turn_on(const PitRange *range)
{
    const double gap = middle_of(range) - middle_of(range - 1),
                 nominal = nominal_per_turn(range->lba);

    return gap >= 0.84 * nominal - 1 && gap <= 1.03 * nominal + 1;
}

/* Least squares on orthogonal polynomials, with turns counted from the middle hit. */
static PitSpiral fit(const PitRange *hits, int count, double *residual)
{
    const double centre = (count - 1) / 2.0, mean_square = ((double)count * count - 1) / 12;
    double mean = 0, slope = 0, curve = 0, curve_norm = 0;

    for (int i = 0; i < count; i++) {
        const double t = i - centre, bend = t * t - mean_square;

        mean += middle_of(&hits[i]) / count;
        slope += middle_of(&hits[i]) * t / (mean_square * count);
        curve += middle_of(&hits[i]) * bend;
        curve_norm += bend * bend;
    }
    const double growth =
        count >= MIN_HITS_FOR_PITCH ? CLAMP(curve / curve_norm, GROWTH / 2, GROWTH * 2) : GROWTH;
    const PitSpiral spiral = { mean - growth * mean_square, slope, growth, TRUE };

    *residual = 0;
    for (int i = 0; i < count; i++) {
        const double t = i - centre;

        *residual += pow(spiral.lba + slope * t + growth * t * t - middle_of(&hits[i]), 2) / count;
    }
    return spiral;
}

PitSpiral pit_spiral_find(const GArray *damage)
{
    const PitSpiral nominal = { 0, nominal_per_turn(0), GROWTH, FALSE };
    const PitRange *ranges = (const PitRange *)damage->data, *longest = NULL;
    int most = MIN_HITS - 1;
    double residual = 0;

    for (guint i = 1, row = 1; i < damage->len; i++) {
        row = is_one_turn_on(&ranges[i]) ? row + 1 : 1;
        if ((int)row > most) {
            most = (int)row;
            longest = &ranges[i + 1 - row];
        }
    }
    if (!longest)
        return nominal;

    const PitSpiral fitted = fit(longest, most, &residual);
    return sqrt(residual) <= MAX_RESIDUAL ? fitted : nominal;
}
