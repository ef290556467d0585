/* For the tasks that work on an image's sectors at random. */
#pragma once

#include "check/verify.h"
#include "console.h"
#include "options.h"

/* Adds odisrc's options for images. The result holds their values. */
GstElement *cli_image_settings_new(CliOptions *options);
/* Any thread may call it. */
PitReader *cli_open_image(GstElement *settings, const char *path, GError **error);
/* Completes its checksums, and takes its report. */
gboolean cli_finish_image(PitReader *reader, GError **error);
/* pit_verify() that Ctrl-C stops. */
PitVerdict *cli_verify_image(PitReader *reader, gboolean with_hashes, gboolean shows_progress,
                             GError **error);

/* Fails early for what cli_write_image() would refuse. */
gboolean cli_check_target(const char *target, GError **error);
/* Takes over `reader`, and writes it in the format that the extension names, losing as little as
 * that allows. Returns the files. */
char **cli_write_image(PitReader *reader, const char *target, gboolean force, GError **error);
JsonArray *cli_describe_strings(char *const *strings, guint count);
