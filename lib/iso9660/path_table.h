/* Keeps a tree's path tables in step with its folders. */
#pragma once

#include "iso9660/space.h"

typedef struct {
    guint32 lba, parent_lba;
    GBytes *identifier;
} PitIsoNewFolder;

/* `moves` leads from a folder's old LBA to its entry. `added` is an array of PitIsoNewFolder, each
 * after its parent. */
gboolean pit_iso_update_path_tables(PitReader *overlay, PitIsoSpace *space, const PitIsoTree *tree,
                                    GHashTable *moves, const GArray *added, GError **error);
