/* Chooses between the sheets that a FLAC file may have inside. */
#pragma once

#include "image/cue/sheet.h"

/* Sets `*sheet`, or leaves it NULL if the file has none that is about its own tracks. */
gboolean pit_cue_find_embedded(const PitImageFile *file, guint64 sectors, const PitReader *reader,
                               PitCueSheet **sheet, GError **error);
