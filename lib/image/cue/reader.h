#pragma once

#include "image/formats.h"

gboolean pit_cue_recognise(const guint8 *head, gsize size);
gboolean pit_cue_is_certain(const guint8 *head, gsize size);
PitReader *pit_cue_open(const PitImageFile *file, GError **error);
