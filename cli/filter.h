/* The tasks that turn one file or pipe into another. */
#pragma once

#include "options.h"
#include "tasks/filter.h"

typedef struct {
    const PitFilter *filter;
    const char *summary;
    const PitOptionSet *options;   /* may be NULL */
    gboolean pipes_by_default;     /* unless there are several inputs */
    const char *not_for_terminals; /* what it writes, or NULL if that is text */
    /* As for a CliBatch. */
    gboolean (*is_input)(const char *path, gpointer unused);
    char *(*name_output)(const char *input, const CliOptions *options);
} CliFilter;

ExitStatus cli_run_filter(const CliFilter *filter, char **arguments);
