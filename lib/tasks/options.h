/* The options of the tasks themselves. Readers and writers have their own. */
#pragma once

#include "base/options.h"

typedef struct {
    gboolean force, no_hashes, verify;
    const char *format, *refine, *map, *dat, *accuraterip, *ctdb;
} PitTaskOptions;

extern const PitOptionSet pit_task_options;

/* Among all that bear on a disc. NULL if there is none of that name. */
const PitOptionSet *pit_find_option_set(const char *name);
