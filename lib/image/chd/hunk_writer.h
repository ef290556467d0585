/* Writes units as a CHD's hunks, on all cores, and then the rest of the file. */
#pragma once

#include "image/chd/finder.h"
#include "image/chd/header.h"

typedef struct PitChdHunkWriter PitChdHunkWriter;

/* `file` is empty, and outlives the result. `header` has the three sizes, and says what parent
 * there is. It takes over `parent`, which knows that one's units, or is NULL. */
PitChdHunkWriter *pit_chd_hunk_writer_new(PitFile *file, const PitChdHeader *header,
                                          const PitChdCodecs *codecs, PitChdFinder *parent,
                                          GError **error);
void pit_chd_hunk_writer_free(PitChdHunkWriter *writer);
gboolean pit_chd_hunk_writer_add(PitChdHunkWriter *writer, const guint8 *unit, GError **error);
/* `annex` goes between the hunks and the map. It may be NULL. */
gboolean pit_chd_hunk_writer_finish(PitChdHunkWriter *writer, const GArray *metadata, GBytes *annex,
                                    GError **error);
