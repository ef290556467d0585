/* Loudness by ITU-R BS.1770-4, on which ReplayGain 2.0 rests, for CD audio alone. libebur128 gives
 * the same figures for any format, but would add a third to the time of a rip. */
#pragma once

#include <glib.h>

/* ReplayGain 2.0 brings all music to this. */
#define PIT_REFERENCE_LUFS (-18.0)

typedef struct PitLoudness PitLoudness;

PitLoudness *pit_loudness_new(void);
void pit_loudness_free(PitLoudness *meter);
/* Takes stereo samples as a CD has them. */
void pit_loudness_add(PitLoudness *meter, const guint8 *samples, gsize count);

/* Both are of `count` meters together. The gain is in dB, and 0 for silence. A peak of 1 is full
 * scale. */
double pit_loudness_get_gain(PitLoudness *const *meters, int count);
double pit_loudness_get_peak(PitLoudness *const *meters, int count);
