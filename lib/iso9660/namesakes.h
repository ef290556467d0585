/* Keeps names apart that differ on the disc but read the same, as CP932's duplicates do. */
#pragma once

#include "cd/reader.h"
#include "iso9660/tree.h"

/* For the entries from `first` on, which are those of one folder and have no children yet. A name
 * that is as on the disc is never changed. `reader` is warned of the others, unless it is NULL.
 * `page` may be NULL too. */
void pit_iso_part_namesakes(const PitIsoTree *tree, guint first, const PitCodePage *page,
                            const PitReader *reader);
