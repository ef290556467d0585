/* Reads the folders of a tree. */
#pragma once

#include "cd/reader.h"
#include "iso9660/tree.h"

/* One serves all trees of a volume, since its limits count them together. Start with zeros, but for
 * the first two. */
typedef struct {
    PitReader *reader;
    gboolean is_silent; /* what cannot be read is passed over, and nothing is reported */
    gboolean has_gaps;  /* something has been passed over */
    gsize records, name_bytes;
} PitIsoWalk;

/* Takes over `flaw`, and returns whether to go on. */
gboolean pit_iso_walk_tolerate(PitIsoWalk *walk, GError *flaw, GError **error);
/* `root` is the record in the tree's descriptor. */
gboolean pit_iso_walk_tree(PitIsoWalk *walk, PitIsoTree *tree, const guint8 *root, GError **error);
