/* Images inside archives. */
#pragma once

#include "archive/archive.h"
#include "image/formats.h"

/* An array of PitFoundDisc. */
GArray *pit_archive_find_discs(PitArchive *archive, const PitOpenOptions *options);
/* `path` is a member, or the archive itself if that holds one disc. */
PitReader *pit_image_open_packed(PitArchive *archive, const char *path,
                                 const PitOpenOptions *options, GError **error);
