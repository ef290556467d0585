/* Tasks that convert SOURCE to TARGET also take several sources, as a shell's wildcard gives them.
 */
#pragma once

#include "console.h"

typedef struct {
    /* Whether a file that exists is something the task reads but does not write. */
    gboolean (*is_input)(const char *path, gpointer task);
    /* `target` is NULL for the default name. It must not write over any of `taken`, and adds what
     * it has written. */
    ExitStatus (*convert)(const char *source, const char *target, GPtrArray *taken, gpointer task);
    gpointer task;
} CliBatch;

gboolean cli_batch_has_several(const CliBatch *batch, char **operands);
/* Returns the worst status. */
ExitStatus cli_batch_run_all(const CliBatch *batch, char **inputs);
ExitStatus cli_batch_run_one(const CliBatch *batch, const char *source, const char *target);

/* For convert(): fails if `target` is one of `taken`. */
gboolean cli_batch_check_target(const char *target, const GPtrArray *taken, GError **error);

/* For is_input(). FALSE for a shorter file too. */
gboolean cli_file_starts_with(const char *path, const void *magic, gsize size);
gboolean cli_file_is_empty(const char *path);

/* "-" is standard input or output. */
static inline gboolean cli_is_pipe(const char *path)
{
    return g_str_equal(path, "-");
}
