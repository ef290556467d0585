/* MAME's CHD, version 5, for CDs. docs/chd.md has the layout. */
#pragma once

#include "image/formats.h"

#define PIT_CHD_MAGIC      "MComprHD"
#define PIT_CHD_MAGIC_SIZE 8

PitReader *pit_chd_open(const PitImageFile *file, GError **error);
extern const PitWriterClass pit_chd_writer;
/* Whether the writer would take this list. */
gboolean pit_chd_check_codecs(const char *list, GError **error);
