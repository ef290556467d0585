/* Runs one element from a file or pipe to another. */
#pragma once

#include <gst/gst.h>

#include "console.h"

typedef struct {
    GstElement *settings; /* of the element */
    gboolean force;
    gboolean keeps_partial;        /* what came before corrupt input is kept */
    gboolean pipes_by_default;     /* unless there are several inputs */
    const char *not_for_terminals; /* what it writes, or NULL if that is text */
    /* As for a CliBatch. */
    gboolean (*is_input)(const char *path, gpointer filter);
    char *(*name_output)(const char *input, GstElement *settings);
} CliFilter;

/* The operands are FILE [OUT], or several files. "-" is standard input or output. */
ExitStatus cli_run_filter(CliFilter *filter, char **operands);

static inline gboolean cli_is_pipe(const char *path)
{
    return g_str_equal(path, "-");
}
