/* What ODI 1.0 has no place for, stored after the point table. docs/odi.md has the layout. */
#pragma once

#include "base/source.h"
#include "cd/disc.h"

/* `ranges` holds a PitRange for each run whose status the readability flag cannot give. Returns
 * NULL where there is nothing to say. */
GBytes *pit_odi_trailer_build(const GArray *ranges, const PitDisc *disc);

/* Reads the trailer at `offset`, if there is one, into `ranges` and the disc's origin and remarks.
 */
gboolean pit_odi_trailer_read(PitSource *source, guint64 offset, GArray *ranges, PitDisc *disc,
                              GError **error);
