/* cdrdao's TOC file, which whipper writes too. */
#pragma once

#include "image/formats.h"

gboolean pit_cdrdao_is_certain(const guint8 *head, gsize size);
gboolean pit_cdrdao_recognise(const guint8 *head, gsize size);
PitReader *pit_cdrdao_open(const PitImageFile *file, GError **error);
