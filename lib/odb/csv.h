/* Splits UTF-8 CSV into records. */
#pragma once

#include "base/source.h"

/* As it stands in the file, without the quotes around it. */
typedef struct {
    const char *text;
    guint length;
    gboolean is_quoted;
} PitCsvCell;

typedef struct {
    const PitCsvCell *cells; /* until the next call; NULL at the end */
    guint count, filled;     /* the second leaves out empty cells at the end */
    guint64 line;
} PitCsvRecord;

typedef struct PitCsv PitCsv;

/* With `is_spaced`, a space after a delimiter belongs to it. */
PitCsv *pit_csv_new(PitSource *source, char delimiter, gboolean is_spaced);
void pit_csv_free(PitCsv *csv);
gboolean pit_csv_next(PitCsv *csv, PitCsvRecord *record, GError **error);

/* The cell's value, which lasts until the next call. */
const char *pit_csv_unquote(PitCsv *csv, const PitCsvCell *cell);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitCsv, pit_csv_free)
