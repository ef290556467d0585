/* Copies a file out of a disc. */
#pragma once

#include "base/error.h"
#include "base/file.h"
#include "iso9660/volume.h"

/* Whether all of the file lies in data tracks, in one piece. The error says why not. */
gboolean pit_iso_check_extent(const PitReader *reader, const PitIsoEntry *entry, GError **error);
gboolean pit_iso_has_form2(PitReader *reader, const PitIsoEntry *entry, gboolean *found,
                           GError **error);

/* For a file that passes that check. One with Form 2 sectors comes out as sectors of 2336 bytes,
 * which loses nothing. */
gboolean pit_iso_extract(PitReader *reader, const PitIsoEntry *entry, PitFile *file,
                         const PitWarner *warner, GError **error);
