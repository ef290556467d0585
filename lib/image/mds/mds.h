/* Alcohol 120%'s MDS, with its sectors in an MDF. */
#pragma once

#include "image/formats.h"

gboolean pit_mds_has_magic(const guint8 *head, gsize size);
PitReader *pit_mds_open(const PitImageFile *file, GError **error);
extern const PitWriterClass pit_mds_writer;
