/* UDF's files, by way of libudfread. */
#pragma once

#include "iso9660/walk.h"

/* Fills an empty tree. */
gboolean pit_udf_walk_tree(PitIsoWalk *walk, PitIsoTree *tree, const PitTrack *track,
                           GError **error);
