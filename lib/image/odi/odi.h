/* Overdrive's ODI, as the table of formats has it. docs/odi.md has the layout. */
#pragma once

#include "image/formats.h"

typedef struct {
    gboolean compress;
    int threads;
} PitOdiOptions;

extern const PitOptionSet pit_odi_options;

gboolean pit_odi_has_magic(const guint8 *head, gsize size);
PitReader *pit_odi_open(const PitImageFile *file, GError **error);
extern const PitWriterClass pit_odi_file_writer;
