/* Runs a task's elements as a pipeline. */
#pragma once

#include <gst/gst.h>

#include "cd/reader.h"

typedef struct {
    const char *output_name; /* for errors of GStreamer's own sinks, which know only a descriptor */
    gboolean outlast_errors; /* of the source: wait for the others to finish what they have */

    GError *error; /* the first */
    gboolean finished;
    GArray *doubted; /* of PitRange: what was judged damaged, or NULL */
    int padded_samples;
    int done, total;   /* sectors, by the last report */
    char activity[64]; /* a drive's, by the same; or empty */
    char **files;      /* that a discsink wrote */
} CliRun;

/* Returns a reference of the caller's, or exits if the element is missing. */
GstElement *cli_make_element(const char *factory);
/* A new one with the same settings. */
GstElement *cli_copy_element(GstElement *model);
GstElement *cli_make_descriptor_sink(int fd);

/* Opens an odisrc, unless `device` is NULL since it has adopted a reader, and prints its warnings.
 * From here on, Ctrl-C makes it fail. `force` lets its trace replace a file. */
PitReader *cli_open_source(GstElement *source, const char *device, gboolean force, GError **error);
/* Fails if a trace at `path`, which may be NULL, would replace a file. */
gboolean cli_check_trace(const char *path, GError **error);
/* From here on, Ctrl-C makes cli_run() fail. */
void cli_catch_signals(void);
/* Sets `error` if so. */
gboolean cli_is_interrupted(GError **error);

/* Links the elements, a list that NULL ends, and runs them. */
void cli_run(CliRun *run, GstElement *const *elements);
void cli_run_clear(CliRun *run);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(CliRun, cli_run_clear)
