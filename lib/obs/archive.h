/* A game's archive: NAME.rio and its further volumes, NAME.rio.002 and up, as one row of bytes. */
#pragma once

#include "base/error.h"
#include "base/source.h"

PitSource *pit_obs_archive_open(const char *path, const PitWarner *warner, GError **error);
