/* The tasks under "pitland obs", and what they share. */
#pragma once

#include "base/error.h"
#include "console.h"
#include "options.h"

ExitStatus cli_obs_to_ogg(char **arguments);
ExitStatus cli_obs_from_ogg(char **arguments);
ExitStatus cli_obs_carve(char **arguments);
ExitStatus cli_obs_setups(char **arguments);

static inline void cli_options_add_setup_path(CliOptions *options, char **path)
{
    cli_options_add_path(options, "setup-path", path,
                         "Files and folders, parted by colons, to search first for setups");
}
