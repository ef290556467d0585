/* Writes a disc as an image of any format. */
#pragma once

#include "cd/tally.h"
#include "image/writer.h"
#include "tasks/task.h"

typedef struct {
    PitDisc *disc;
    const char *medium_reason;
    PitTally *tally;
    int padded_samples;
    char **files;
} PitConversion;

/* Finds the format for pit_convert(), which takes a name that ends in ".bin" for a CUE's. */
const PitWriterClass *pit_convert_find_format(const PitTask *task, const char *target,
                                              GError **error);

/* As pit_task_convert(). With the "format" option and a format that can stream, a NULL `target` is
 * standard output. */
PitConversion *pit_convert(PitTask *task, PitReader *reader, const char *target, GError **error);
void pit_conversion_free(PitConversion *conversion);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitConversion, pit_conversion_free)
