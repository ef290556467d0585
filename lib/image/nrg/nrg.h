/* Nero's NRG, in both versions. */
#pragma once

#include "image/formats.h"

gboolean pit_nrg_has_footer(const guint8 *tail, guint64 file_size);
PitReader *pit_nrg_open(const PitImageFile *file, GError **error);
