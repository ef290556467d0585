/* What the command prints. Results go to standard output, all else to standard error, and no
 * text from a disc or a file name reaches a terminal as a control code. */
#pragma once

#include "tasks/task.h"

typedef enum {
    EXIT_CLEAN = PIT_OUTCOME_CLEAN,
    EXIT_FAILED = PIT_OUTCOME_FAILED,
    EXIT_USAGE = 2,
    EXIT_DAMAGED = PIT_OUTCOME_DAMAGED,
} ExitStatus;

/* The options that every task has, or may have. */
extern gboolean cli_quiet, cli_json;

/* One line of the result. */
void cli_print(const char *format, ...) G_GNUC_PRINTF(1, 2);
/* One line to standard error, even with --quiet. */
void cli_tell(const char *format, ...) G_GNUC_PRINTF(1, 2);
void cli_print_json(JsonObject *object);
/* The same with the task's warnings. It takes over `result`. */
void cli_print_result(const PitTask *task, JsonObject *result);
void cli_print_files(char *const *files);
/* --quiet hides all but damage. */
void cli_print_warning(const PitMessage *warning);

/* Ends the work on one input. `error` is NULL if that has finished. */
ExitStatus cli_conclude(const PitTask *task, const GError *error);
ExitStatus cli_worse(ExitStatus a, ExitStatus b);
ExitStatus cli_fail(const GError *error);
ExitStatus cli_fail_usage(const char *format, ...) G_GNUC_PRINTF(1, 2);
