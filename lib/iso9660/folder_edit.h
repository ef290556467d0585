/* Changes the records of one tree, through an overlay. Afterwards the volume must be read again. */
#pragma once

#include "iso9660/volume.h"

gboolean pit_iso_set_extent(PitReader *overlay, const PitIsoEntry *entry, guint32 lba, guint32 size,
                            GError **error);
/* The name is fitted to the tree. A folder that overflows moves. */
gboolean pit_iso_add_record(PitReader *overlay, const PitIsoVolume *volume, const PitIsoTree *tree,
                            const PitIsoEntry *folder, const char *name, guint32 lba, guint32 size,
                            GError **error);
