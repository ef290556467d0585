/* Writes a disc as an image of any format. */
#pragma once

#include "cd/tally.h"
#include "check/dat/matcher.h"
#include "image/writer.h"
#include "tasks/task.h"

typedef struct {
    PitDisc *disc;
    const char *medium_reason;
    PitTally *tally;
    int padded_samples;
    char **files;
    gboolean is_sound; /* whatever the DAT says */
    gboolean has_dat;
    PitDatMatch match;   /* it points into the task's DAT */
    gboolean is_skipped; /* `files` were there, and hold this disc. Nothing was tallied. */
} PitConversion;

/* For a target that the user has not named. */
typedef struct {
    gboolean takes_game_name; /* where the DAT knows the disc */
    gboolean skips_done;      /* a result that exists is compared with the source */
    /* Is asked about each file of the result, which is to be written or else is there. May be NULL.
     */
    gboolean (*claim)(const char *path, gboolean is_written, gpointer data, GError **error);
    gpointer data;
} PitNaming;

/* Finds the format for pit_convert(), which takes a name that ends in ".bin" for a CUE's. */
const PitWriterClass *pit_convert_find_format(const PitTask *task, const char *target,
                                              GError **error);

/* As pit_task_convert(). With the "format" option and a format that can stream, a NULL `target` is
 * standard output. */
PitConversion *pit_convert(PitTask *task, PitReader *reader, const char *target, GError **error);
PitConversion *pit_convert_and_name(PitTask *task, PitReader *reader, const char *target,
                                    const PitNaming *naming, GError **error);
void pit_conversion_free(PitConversion *conversion);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitConversion, pit_conversion_free)
