/* CloneCD's CCD, with its sectors in an IMG and their subchannel in a SUB. */
#pragma once

#include "image/formats.h"

/* The keys of an [Entry] that give the bytes of a TOC row. ADR and Control share the second. */
#define PIT_CCD_ROW_KEYS                                                                           \
    {                                                                                              \
        "Session", "Control", "TrackNo", "Point", "AMin", "ASec", "AFrame", "Zero", "PMin",        \
            "PSec", "PFrame"                                                                       \
    }

gboolean pit_ccd_recognise(const guint8 *head, gsize size);
gboolean pit_ccd_is_certain(const guint8 *head, gsize size);
PitReader *pit_ccd_open(const PitImageFile *file, GError **error);
extern const PitWriterClass pit_ccd_writer;
