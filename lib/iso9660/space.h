/* Finds room in a file system that is being changed through an overlay. */
#pragma once

#include "iso9660/volume.h"

typedef struct PitIsoSpace PitIsoSpace;

/* `volume` is that of `image`, and as yet unchanged. */
PitIsoSpace *pit_iso_space_new(PitReader *overlay, PitReader *image, const PitIsoVolume *volume);
void pit_iso_space_free(PitIsoSpace *space);

/* Gives the first of enough sectors for `size` bytes. They are those of `old`, if that is not NULL
 * and they suffice with the free ones after them; else free ones; else new ones at the disc's end.
 * `name` is for the error. */
gboolean pit_iso_allocate(PitIsoSpace *space, const PitIsoEntry *old, guint32 size,
                          const char *name, guint32 *lba, GError **error);
/* If the disc has grown, so does the volume. */
gboolean pit_iso_space_finish(PitIsoSpace *space, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitIsoSpace, pit_iso_space_free)
