/* What a whole table holds. */
#pragma once

#include <json-glib/json-glib.h>

#include "odb/reader.h"
#include "odb/schema.h"

typedef struct {
    PitOdbSchema *schema;
    JsonObject *properties;
    GPtrArray *members; /* a JsonArray for each heading */
    gint64 frames, rows;
} PitOdbSummary;

/* Takes a new reader to its end. Without `checks_rows`, only the headers are read. */
PitOdbSummary *pit_odb_summarise(PitOdbReader *reader, gboolean checks_rows, GError **error);
void pit_odb_summary_free(PitOdbSummary *summary);
/* Adds the members that docs/command.md lists. */
void pit_odb_summary_describe(const PitOdbSummary *summary, JsonObject *report);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitOdbSummary, pit_odb_summary_free)
