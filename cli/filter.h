/* Runs one element from a file or pipe to another. */
#pragma once

#include <gst/gst.h>

#include "console.h"

/* "-" is standard input or output. With `keeps_partial`, what came before corrupt input is kept. */
ExitStatus cli_run_filter(GstElement *filter, const char *input, const char *output, gboolean force,
                          gboolean keeps_partial);

static inline gboolean cli_is_pipe(const char *path)
{
    return g_str_equal(path, "-");
}
