#pragma once

#include "base/source.h"
#include "cd/reader.h"

gboolean pit_odi_has_magic(const guint8 *head, gsize size);
PitReader *pit_odi_open(PitSource *source, gboolean salvage, GError **error);
