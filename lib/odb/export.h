/* ODB-2 to CSV or JSON Lines. */
#pragma once

#include "odb/lines.h"
#include "odb/reader.h"

typedef struct PitOdbExport PitOdbExport;

/* Takes over `reader`. With `can_rewind`, it is walked once first, for the union of its columns.
 * `columns` is a list parted by commas, or NULL for all. */
PitOdbExport *pit_odb_export_new(PitOdbReader *reader, gboolean can_rewind, const char *columns,
                                 PitOdbStyle style);
void pit_odb_export_free(PitOdbExport *export);

/* Appends whole lines, some `size` bytes of them, and none at the end. */
gboolean pit_odb_export_next(PitOdbExport *export, GString *out, gsize size, GError **error);
