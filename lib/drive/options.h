/* How a drive is read. */
#pragma once

#include <glib.h>

#define PIT_CORRECTION_UNSET G_MININT
/* A minute of samples, in either direction. Real drives stay below 2000. */
#define PIT_MAX_CORRECTION (44100 * 60)

/* Overdrive's five limits, for one kind of track. */
typedef struct {
    int min_passes, max_passes;
    int max_retries; /* the drive's own */
    int min_copies, max_copies;
} PitEffort;

typedef enum {
    PIT_C2_TIMING_AUTO,
    PIT_C2_TIMING_PROMPT,
    PIT_C2_TIMING_LATE,
} PitC2Timing;

typedef struct {
    PitEffort effort[2]; /* for data, then audio */
    int max_rereads;     /* beyond the passes, for a data sector that no EDC vouches for */
    int read_correction; /* in samples, with AccurateRip's sign */
    const char *drive_table;
    PitC2Timing c2_timing;
    const gint *cancel; /* another thread sets it to make the current call fail; may be NULL */
} PitDriveOptions;

#define PIT_DRIVE_OPTIONS_DEFAULT                                                                  \
    {                                                                                              \
        .effort = { { 1, 1, 16, 0, 1 }, { 2, 8, 255, 0, 2 } }, .max_rereads = 8,                   \
        .read_correction = PIT_CORRECTION_UNSET,                                                   \
    }
