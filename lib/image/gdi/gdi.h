/* A GDI lists a GD-ROM's tracks, each with its address and its file. */
#pragma once

#include "image/formats.h"

enum {
    PIT_GDI_AUDIO = 0,
    PIT_GDI_DATA = 4,
};

gboolean pit_gdi_is_certain(const guint8 *head, gsize size);
PitReader *pit_gdi_open(const PitImageFile *file, GError **error);
extern const PitWriterClass pit_gdi_writer;
