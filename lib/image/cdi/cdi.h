/* DiscJuggler's CDI, in versions 2, 3 and 3.5. */
#pragma once

#include "image/formats.h"

gboolean pit_cdi_has_footer(const guint8 *tail, guint64 file_size);
PitReader *pit_cdi_open(const PitImageFile *file, GError **error);
