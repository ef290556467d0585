/* Running pipelines in tests. Any error that a test did not ask for fails it. */
#pragma once

#include <gst/app/app.h>

#include "helpers.h"

/* Like test_init() and test_run(). At the end, no GStreamer object may be left alive. */
void test_gst_init(int *argc, char ***argv);
int test_gst_run(void);

GstElement *test_pipeline(const char *format, ...) G_GNUC_PRINTF(1, 2);
/* Stops and frees it. */
void test_pipeline_free(GstElement *pipeline);
/* The element stays the pipeline's. */
GstElement *test_element(GstElement *pipeline, const char *name);
void test_preroll(GstElement *pipeline);

/* Plays to the end, and returns a line for each warning and error: "warning: ..." */
char *test_play(GstElement *pipeline);
/* The same for a new pipeline, which is then freed. */
char *test_launch(const char *format, ...) G_GNUC_PRINTF(1, 2);
/* Plays to the end, and returns all that the appsink "out" got. */
GBytes *test_collect(GstElement *pipeline);
GBytes *test_launch_and_collect(const char *format, ...) G_GNUC_PRINTF(1, 2);
GBytes *test_sample_bytes(GstSample *sample);

/* These check a report, and free it. */
void assert_quiet(char *report);
void assert_one_error(char *report, const char *message);

#define TEST_SINK "appsink name=out sync=false max-buffers=4 wait-on-eos=false"
/* Without the software volume, which playbin 1.22 leaks. */
#define TEST_PLAYER_FLAGS "flags=audio"
