/* Writes frames as a CHD's hunks, on all cores, and then the rest of the file. */
#pragma once

#include "image/chd/header.h"

typedef struct PitChdHunkWriter PitChdHunkWriter;

/* `file` is empty, and outlives the result. */
PitChdHunkWriter *pit_chd_hunk_writer_new(PitFile *file, const PitChdCodecs *codecs,
                                          GError **error);
void pit_chd_hunk_writer_free(PitChdHunkWriter *writer);
gboolean pit_chd_hunk_writer_add(PitChdHunkWriter *writer, const guint8 frame[PIT_CHD_FRAME_SIZE],
                                 GError **error);
gboolean pit_chd_hunk_writer_finish(PitChdHunkWriter *writer, const GArray *metadata,
                                    GError **error);
