/* CSV to ODB-2. */
#pragma once

#include "base/error.h"
#include "base/source.h"

typedef struct PitOdbImport PitOdbImport;

/* `encoding` may be NULL. */
PitOdbImport *pit_odb_import_new(PitSource *source, const char *encoding, gboolean verbatim,
                                 PitWarner warner, GError **error);
void pit_odb_import_free(PitOdbImport *import);
/* `*frame` is NULL at the end. */
gboolean pit_odb_import_next(PitOdbImport *import, GBytes **frame, GError **error);
