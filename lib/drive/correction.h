/* Where a drive's read offset correction is looked up and kept. */
#pragma once

#include "cd/disc.h"
#include "drive/mmc.h"
#include "drive/options.h"

/* Fills in the drive's name, its correction, and where that came from: "option", "saved",
 * "whipper", "table" or "none". A file that exists but cannot be understood is an error. */
gboolean pit_correction_look_up(const PitMmc *mmc, const PitDriveOptions *options,
                                PitOrigin *origin, GError **error);
/* Returns the path of the file that now holds it. */
char *pit_correction_save(const char *drive, int correction, GError **error);
