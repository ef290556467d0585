/* Where a file system takes its own track to start. That differs from the track's LBA if an ISO was
 * cut from a later session, or was made for LBA 0 and burnt elsewhere. */
#pragma once

#include "cd/reader.h"

/* The address that the tree of this volume descriptor gives to the track's first sector. */
guint32 pit_iso_find_origin(PitReader *reader, const PitTrack *track, const guint8 *descriptor);
