/* --accuraterip: getting the database's response. Nothing else in Pitland uses the network. */
#pragma once

#include "check/accuraterip.h"
#include "options.h"

void cli_accuraterip_add_option(CliOptions *options, char **database);
/* `database` is a URL, a folder of responses, or one response. */
PitAccurateRip *cli_accuraterip_load(const char *database, const PitDisc *disc, GError **error);
/* `drive` must have been opened with a correction of 0. */
gboolean cli_accuraterip_find_correction(const char *database, PitReader *drive, int *correction,
                                         GError **error);
