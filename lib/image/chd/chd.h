/* MAME's CHD, for CDs, GD-ROMs and DVDs. docs/chd.md has the layout. */
#pragma once

#include "image/formats.h"

#define PIT_CHD_MAGIC       "MComprHD"
#define PIT_CHD_MAGIC_SIZE  8
#define PIT_CHD_DESCRIPTION "a CHD for emulators"

typedef struct {
    const char *codecs;
    gboolean subcode;
    int hunk_size;
} PitChdOptions;

extern const PitOptionSet pit_chd_options;

gboolean pit_chd_has_magic(const guint8 *head, gsize size);
PitReader *pit_chd_open(const PitImageFile *file, GError **error);
extern const PitWriterClass pit_chd_writer;
/* Whether the writer would take this list. */
gboolean pit_chd_check_codecs(const char *list, GError **error);
