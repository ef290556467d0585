/* The table in a CSV file as people save it: its delimiter, its header, and its columns' types. */
#pragma once

#include <pitland/odb.h>

#include "base/error.h"
#include "odb/csv.h"
#include "odb/number.h"

typedef struct {
    PitSource *source;
    char delimiter;
    gboolean is_spaced, declares_types;
    guint64 header_line;
    GArray *columns;   /* of PitOdbColumn */
    GPtrArray *blocks; /* what they point to */
} PitOdbTable;

/* Reads all of the file if a type has to be inferred. An empty file has no columns. */
PitOdbTable *pit_odb_table_new(PitSource *source, gboolean verbatim, const PitWarner *warner,
                               GError **error);
void pit_odb_table_free(PitOdbTable *table);

/* The next record after the header that is not blank. It has a cell for each column. */
gboolean pit_odb_table_next(const PitOdbTable *table, PitCsv *csv, PitCsvRecord *record,
                            GError **error);
/* Whether the number's separator is surely a decimal one in this file. */
gboolean pit_odb_table_takes_point(const PitOdbTable *table, const PitNumber *number);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitOdbTable, pit_odb_table_free)
