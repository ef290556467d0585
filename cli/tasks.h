/* Each task gets its own name as its first argument. */
#pragma once

#include "console.h"
#include "image/formats.h"

ExitStatus cli_convert(const PitFormat *format, char **arguments);
ExitStatus cli_ecm(char **arguments);
ExitStatus cli_unecm(char **arguments);
ExitStatus cli_info(char **arguments);
ExitStatus cli_verify(char **arguments);
ExitStatus cli_repair(char **arguments);
ExitStatus cli_rip(char **arguments);
ExitStatus cli_ls(char **arguments);
ExitStatus cli_extract(char **arguments);
ExitStatus cli_inject(char **arguments);
ExitStatus cli_drives(char **arguments);
ExitStatus cli_offset(char **arguments);
ExitStatus cli_obs_to_ogg(char **arguments);
ExitStatus cli_obs_from_ogg(char **arguments);
ExitStatus cli_obs_carve(char **arguments);
ExitStatus cli_obs_setups(char **arguments);
ExitStatus cli_odb_info(char **arguments);
ExitStatus cli_odb_to_csv(char **arguments);
ExitStatus cli_odb_from_csv(char **arguments);

/* The command line without the program's name. */
ExitStatus cli_run_task(char **arguments);
