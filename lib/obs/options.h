/* How OptimizedObs is read and written. */
#pragma once

#include "base/options.h"

typedef struct {
    const char *setup_path; /* as for pit_obs_setups_new() */
} PitObsReadOptions;

typedef struct {
    int version;
} PitObsWriteOptions;

extern const PitOptionSet pit_obs_read_options, pit_obs_write_options;
