/* What the command prints. Results go to standard output, all else to standard error, and no
 * text from a disc or a file name reaches a terminal as a control code. */
#pragma once

#include <json-glib/json-glib.h>

#include "base/error.h"
#include "cd/reader.h"

typedef enum {
    EXIT_CLEAN = 0,
    EXIT_FAILED = 1,
    EXIT_USAGE = 2,
    EXIT_DAMAGED = 3,
} ExitStatus;

extern gboolean cli_quiet, cli_json;

/* One line of the result. */
void cli_print(const char *format, ...) G_GNUC_PRINTF(1, 2);
void cli_print_json(JsonObject *object);
/* --quiet hides a warning, unless it tells of damage. */
void cli_warn(gboolean is_damage, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Prints warnings, and sets `*damaged` for one that tells of damage. */
PitWarner cli_warner(gboolean *damaged);
void cli_print_reader_warnings(PitReader *reader);
ExitStatus cli_fail(const GError *error);
ExitStatus cli_fail_usage(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* These two are shown only on a terminal, each in place of the last. */
void cli_show_status(const char *line);
/* `done` and `total` are bytes; 0 is an unknown total. `activity` is a drive's, or NULL. */
void cli_show_progress(guint64 done, guint64 total, const char *activity);
void cli_clear_progress(void);
