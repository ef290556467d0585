/* El Torito's catalogue and boot images, which no folder need list. */
#pragma once

#include "iso9660/volume.h"

/* For a boot record among the volume descriptors. Adds them to the volume's structures. Returns
 * FALSE if the catalogue cannot be read. */
gboolean pit_iso_add_boot_structures(PitReader *reader, const guint8 *descriptor,
                                     PitIsoVolume *volume);
