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
/* The same, with the warnings so far. */
void cli_print_json_report(JsonObject *object);

/* These print, and add to the command's one report. --quiet hides all but damage. */
void cli_warn(PitSeverity severity, const char *format, ...) G_GNUC_PRINTF(2, 3);
void cli_take_report(PitReport *report);
extern const PitWarner cli_warner;
/* Ends the work on one input: a clean `status` turns to EXIT_DAMAGED if the report has damage. The
 * next one gets a new report. */
ExitStatus cli_conclude(ExitStatus status);
ExitStatus cli_worse(ExitStatus a, ExitStatus b);

ExitStatus cli_fail(const GError *error);
ExitStatus cli_fail_usage(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* These two are shown only on a terminal, each in place of the last. */
void cli_show_status(const char *line);
/* `done` and `total` are bytes; 0 is an unknown total. `activity` is a drive's, or NULL. */
void cli_show_progress(guint64 done, guint64 total, const char *activity);
void cli_clear_progress(void);
