/* The sectors that hold a file system's own structures. */
#pragma once

#include "cd/reader.h"

/* pit_disc_track_at() for an address that a file system gives, which may be anything. */
const PitTrack *pit_iso_track_at(const PitDisc *disc, gint64 lba);

/* One sector's 2048 bytes, corrected if need be. Damage is an error. */
gboolean pit_iso_read_block(PitReader *reader, guint32 lba, guint8 *block, GError **error);
/* The same for all the sectors that `size` bytes take. */
GByteArray *pit_iso_read_blocks(PitReader *reader, guint32 lba, guint32 size, GError **error);
