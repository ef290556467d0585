/* A reader that shows another with some sectors' user data changed, and their EDC and ECC with it.
 */
#pragma once

#include "base/source.h"
#include "cd/reader.h"

/* `image` must outlive the result. */
PitReader *pit_overlay_new(PitReader *image);

/* The sector keeps its subheader. */
void pit_overlay_set_block(PitReader *overlay, guint32 lba, const guint8 *block);
/* Lays all of `source` from `lba` on. Without `keeps_subheaders`, they are those of a plain file.
 */
void pit_overlay_set_file(PitReader *overlay, guint32 lba, PitSource *source,
                          gboolean keeps_subheaders);
gboolean pit_overlay_has_file_at(const PitReader *overlay, int lba);
/* Lengthens the last track, which holds data, by empty sectors. */
gboolean pit_overlay_grow(PitReader *overlay, int sectors, GError **error);
