/* Reads the folders of a tree. */
#pragma once

#include "cd/reader.h"
#include "iso9660/names.h"
#include "iso9660/tree.h"

/* One serves all trees of a volume, since its limits count them together. Start with zeros, but for
 * the first two and `names`. */
typedef struct {
    PitReader *reader;
    gboolean is_silent; /* what cannot be read is passed over, and nothing is reported */
    gboolean has_gaps;  /* something has been passed over */
    gsize records, name_bytes;
    PitIsoNames *names; /* the volume's; UDF needs none */
} PitIsoWalk;

/* Takes over `flaw`, and returns whether to go on. */
gboolean pit_iso_walk_tolerate(PitIsoWalk *walk, GError *flaw, GError **error);
gboolean pit_iso_walk_tree(PitIsoWalk *walk, PitIsoTree *tree, const guint8 *descriptor,
                           GError **error);
/* The path of a name in `folder`. Whatever a disc calls a file, that stays below the folder. */
char *pit_iso_walk_join(const PitIsoWalk *walk, const PitIsoEntry *folder, const char *name,
                        gboolean is_fork);
/* Counts an entry of the folder at `lba` against the limits. */
gboolean pit_iso_walk_count(PitIsoWalk *walk, const char *path, guint32 lba, GError **error);
