/* CSV to ODB-2. */
#pragma once

#include "base/error.h"
#include "base/options.h"
#include "base/source.h"

typedef struct PitOdbImport PitOdbImport;

typedef struct {
    const char *encoding; /* may be NULL */
    gboolean verbatim;
} PitOdbImportOptions;

extern const PitOptionSet pit_odb_import_options;

PitOdbImport *pit_odb_import_new(PitSource *source, const char *encoding, gboolean verbatim,
                                 PitWarner warner, GError **error);
void pit_odb_import_free(PitOdbImport *import);
/* `*frame` is NULL at the end. */
gboolean pit_odb_import_next(PitOdbImport *import, GBytes **frame, GError **error);
