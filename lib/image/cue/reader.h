#pragma once

#include "image/fragments.h"

gboolean pit_cue_recognise(const guint8 *head, gsize size);
gboolean pit_cue_is_certain(const guint8 *head, gsize size);
PitReader *pit_cue_open(const PitImageFile *file, GError **error);
/* If `file` is a FLAC with a sheet inside, fills `image` by that. `samples` is its audio. */
gboolean pit_cue_open_embedded(const PitImageFile *file, PitSource *samples,
                               PitFragmentReader *image, gboolean *has_sheet, GError **error);
