/* Replaces or adds a file, in every tree of the file system. */
#pragma once

#include "base/source.h"
#include "cd/reader.h"

/* `overlay` is from pit_overlay_new(). A new file's folder must exist. Gives the file's first LBA.
 */
gboolean pit_iso_inject(PitReader *overlay, const char *path, PitSource *content, guint32 *lba,
                        GError **error);
