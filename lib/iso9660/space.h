/* Finds room in a file system that is being changed through an overlay. */
#pragma once

#include "iso9660/volume.h"

/* Gives the first of enough sectors for `size` bytes. They are those of `old`, if that is not NULL
 * and they suffice with the free ones after them; else free ones; else new ones at the disc's end.
 * `name` is for the error. */
gboolean pit_iso_allocate(PitReader *overlay, const PitIsoVolume *volume, const PitIsoEntry *old,
                          guint32 size, const char *name, guint32 *lba, GError **error);
