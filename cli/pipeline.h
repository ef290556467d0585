/* Runs a task's elements as a pipeline. */
#pragma once

#include <gst/gst.h>

#include "cd/reader.h"

typedef struct {
    const char *output_name; /* for errors of GStreamer's own sinks, which know only a descriptor */
    gboolean outlast_errors; /* of the source: wait for the others to finish what they have */

    GError *error; /* the first */
    gboolean finished, damaged;
    int padded_samples;
    char **files; /* that a discsink wrote */
} CliRun;

/* Returns a reference of the caller's, or exits if the element is missing. */
GstElement *cli_make_element(const char *factory);
GstElement *cli_make_descriptor_sink(int fd);

/* Opens an odisrc, unless `device` is NULL since it has adopted a reader, and prints its warnings.
 * From here on, Ctrl-C makes it fail. */
PitReader *cli_open_source(GstElement *source, const char *device, GError **error);
/* From here on, Ctrl-C makes cli_run() fail. */
void cli_catch_signals(void);
/* Sets `error` if so. */
gboolean cli_is_interrupted(GError **error);

/* Links the elements, a list that NULL ends, and runs them. */
void cli_run(CliRun *run, GstElement *const *elements);
