/* A child holds only its differences from a parent, which it knows by its SHA-1. */
#pragma once

#include "image/chd/finder.h"
#include "image/chd/header.h"
#include "image/formats.h"

/* pit_chd_units_open(), with the parents that the file needs. `paths` gets theirs. */
PitSource *pit_chd_open_lineage(const PitChdHeader *header, const PitImageFile *file,
                                GPtrArray *paths, GError **error);

/* For writing a child of the CHD at `path`. It reads all of that, and gives `child` its SHA-1 and,
 * unless that is set, its hunk size. `paths` gets its own and its parents'. */
PitChdFinder *pit_chd_survey_parent(const char *path, PitChdHeader *child, GPtrArray *paths,
                                    const gint *cancel, GError **error);
