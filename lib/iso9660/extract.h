/* Copies a file out of a disc. */
#pragma once

#include "base/file.h"
#include "iso9660/volume.h"

/* Whether all of the file lies in data tracks. The error says why not, and is PIT_ERROR_ARGUMENT if
 * the file only stands for an audio track. */
gboolean pit_iso_check_extent(const PitReader *reader, const PitIsoEntry *entry, GError **error);
gboolean pit_iso_has_form2(PitReader *reader, const PitIsoEntry *entry, gboolean *found,
                           GError **error);

/* For a file that passes that check. One with Form 2 sectors comes out as sectors of 2336 bytes,
 * which loses nothing. Damage goes into the reader's report. */
gboolean pit_iso_extract(PitReader *reader, const PitIsoEntry *entry, PitFile *file,
                         GError **error);
