#include "obs/options.h"

static const PitOption read_options[] = {
    { "setup-path", "Files and folders, parted by colons, to search first for predefined setups",
      PIT_OPTION_TEXT, G_STRUCT_OFFSET(PitObsReadOptions, setup_path), .operand = "PATH" },
    { 0 },
};

static const PitOption write_options[] = {
    { "version", "The format's version; 0 is for older games, and cannot hold the exact length",
      PIT_OPTION_NUMBER, G_STRUCT_OFFSET(PitObsWriteOptions, version), .highest = 1 },
    { 0 },
};

static const PitObsReadOptions read_defaults = { 0 };
static const PitObsWriteOptions write_defaults = { .version = 1 };

const PitOptionSet pit_obs_read_options = { read_options, &read_defaults, sizeof read_defaults };
const PitOptionSet pit_obs_write_options = { write_options, &write_defaults,
                                             sizeof write_defaults };
