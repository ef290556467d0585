/* Changes the records of one tree, through an overlay. */
#pragma once

#include "iso9660/space.h"

/* For a file, whose content is not packed from then on. */
gboolean pit_iso_set_extent(PitReader *overlay, PitIsoEntry *entry, guint32 lba, guint32 size,
                            GError **error);
/* Gives a record to each entry that has none yet. A folder that overflows moves, so the places of
 * the tree's records are not to be used afterwards. */
gboolean pit_iso_write_new_entries(PitReader *overlay, PitIsoSpace *space, const PitIsoTree *tree,
                                   GError **error);
