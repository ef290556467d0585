/* How a drive is read. */
#pragma once

#include "base/options.h"
#include "drive/trace.h"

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

typedef enum {
    PIT_DRIVE_READING,
    PIT_DRIVE_CONFIRMING, /* by the second read that all audio gets */
    PIT_DRIVE_RETRYING,   /* what is in doubt */
    PIT_DRIVE_FLUSHING,   /* the drive's cache, by reading elsewhere */
} PitDriveActivity;

typedef struct {
    PitDriveActivity activity;
    int lba;
    int in_doubt; /* sectors so far that are damaged, or may yet turn out to be */
} PitDriveProgress;

/* Called ahead of each read of sectors, on the thread that reads. */
typedef void (*PitDriveProgressFunc)(gpointer user_data, const PitDriveProgress *progress);

/* "reading", "confirming", "retrying" or "flushing". */
const char *pit_drive_activity_name(PitDriveActivity activity);

typedef struct {
    PitEffort effort[2]; /* for data, then audio */
    int max_rereads;     /* beyond the passes, for a data sector that no EDC vouches for */
    int time_limit;      /* in seconds, after which doubt brings no further read; 0 is none */
    int read_correction; /* in samples, with AccurateRip's sign */
    const char *drive_table;
    PitC2Timing c2_timing;
    const char *trace_path; /* for whoever opens `trace` */

    /* These may be NULL. */
    const gint *cancel; /* another thread sets it to make the current call fail */
    PitTrace *trace;
    PitDriveProgressFunc progress;
    gpointer user_data;
} PitDriveOptions;

#define PIT_DRIVE_OPTIONS_DEFAULT                                                                  \
    {                                                                                              \
        .effort = { { 1, 1, 16, 0, 1 }, { 2, 8, 255, 0, 2 } }, .max_rereads = 8,                   \
        .read_correction = PIT_CORRECTION_UNSET,                                                   \
    }

/* Of a PitDriveOptions. */
extern const PitOptionSet pit_drive_options;
