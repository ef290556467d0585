/* A reader that shows another with some sectors' user data changed, and their EDC and ECC with it.
 */
#pragma once

#include "cd/reader.h"

typedef struct {
    guint32 lba;
    PitSource *content;
    gboolean is_raw;           /* it consists of sectors of 2336 bytes */
    gboolean keeps_subheaders; /* or else they are those of a plain file */
} PitOverlayFile;

/* `image` must outlive the result. */
PitReader *pit_overlay_new(PitReader *image);

/* These keep the subheaders. The last of several blocks is filled up with zeros. */
void pit_overlay_set_block(PitReader *overlay, guint32 lba, const guint8 *block);
void pit_overlay_set_blocks(PitReader *overlay, guint32 lba, const GByteArray *bytes);
/* It lies over whatever was there. */
void pit_overlay_set_file(PitReader *overlay, const PitOverlayFile *file);
/* Lengthens the last track, which holds data, by empty sectors. */
gboolean pit_overlay_grow(PitReader *overlay, int sectors, GError **error);
