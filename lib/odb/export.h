/* ODB-2 to CSV or JSON Lines. */
#pragma once

#include "base/options.h"
#include "odb/lines.h"
#include "odb/reader.h"

typedef struct PitOdbExport PitOdbExport;

typedef struct {
    const char *columns; /* a list parted by commas, or NULL for all */
    PitOdbStyle style;
} PitOdbExportOptions;

extern const PitOptionSet pit_odb_export_options;

/* Takes over `reader`. With `can_rewind`, it is walked once first, for the union of its columns. */
PitOdbExport *pit_odb_export_new(PitOdbReader *reader, gboolean can_rewind, const char *columns,
                                 PitOdbStyle style);
void pit_odb_export_free(PitOdbExport *export);

/* Appends whole lines, some `size` bytes of them, and none at the end. */
gboolean pit_odb_export_next(PitOdbExport *export, GString *out, gsize size, GError **error);
