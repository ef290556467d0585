#include "odb/import.h"

#include <float.h>
#include <math.h>

#include "base/transcode.h"
#include "odb/builder.h"
#include "odb/formula.h"
#include "odb/table.h"

#define MAX_QUOTED 40

/* A short cell is remembered, and not parsed again while it repeats. */
typedef struct {
    char text[24];
    guint length; /* G_MAXUINT for none */
    gboolean is_quoted, has_warned;
} Memory;

struct PitOdbImport {
    PitOdbTable *table;
    PitCsv *csv;
    PitOdbBuilder *builder;
    Memory *memories;
    gboolean verbatim, has_frames;
    PitWarner warner;
};

static const PitOption options[] = {
    { "encoding", "The code page of a file that is not Unicode; by default a guess",
      PIT_OPTION_TEXT, G_STRUCT_OFFSET(PitOdbImportOptions, encoding), .operand = "NAME" },
    { "verbatim", "Keep the apostrophe before a string that a spreadsheet would run",
      PIT_OPTION_FLAG, .offset = G_STRUCT_OFFSET(PitOdbImportOptions, verbatim) },
    { 0 },
};

static const PitOdbImportOptions defaults = { 0 };

const PitOptionSet pit_odb_import_options = { options, &defaults, sizeof defaults };

PitOdbImport *pit_odb_import_new(PitSource *source, const char *encoding, gboolean verbatim,
                                 PitWarner warner, GError **error)
{
    g_autoptr(PitSource) text = pit_transcode(source, encoding, &warner, error);
    PitOdbTable *table = text ? pit_odb_table_new(text, verbatim, &warner, error) : NULL;

    if (!table)
        return NULL;

    PitOdbImport *import = g_new(PitOdbImport, 1);
    *import = (PitOdbImport){ table,
                              pit_csv_new(text, table->delimiter, table->is_spaced),
                              pit_odb_builder_new((PitOdbColumn *)table->columns->data,
                                                  (int)table->columns->len),
                              g_new0(Memory, table->columns->len + 1),
                              verbatim,
                              FALSE,
                              warner };
    return import;
}

void pit_odb_import_free(PitOdbImport *import)
{
    pit_odb_builder_free(import->builder);
    pit_csv_free(import->csv);
    pit_odb_table_free(import->table);
    g_free(import->memories);
    g_free(import);
}

static char *describe(const PitOdbImport *import, const PitCsvRecord *record, int column)
{
    const PitCsvCell *cell = &record->cells[column];

    return g_strdup_printf("%s: line %" G_GUINT64_FORMAT ", column %d (%s): \"%.*s\"",
                           import->table->source->name, record->line, column + 1,
                           g_array_index(import->table->columns, PitOdbColumn, column).name,
                           (int)MIN(cell->length, MAX_QUOTED), cell->text);
}

static double round_real(const PitOdbImport *import, const PitCsvRecord *record, int column,
                         const PitNumber *number)
{
    if (number->digits >= PIT_EXACT_DIGITS || !(fabs(number->value) < 0x1.ffffffp127))
        return number->value;

    const double rounded = (float)number->value;
    if (fabs(rounded - number->value) > number->unit * 0.5001 &&
        !import->memories[column].has_warned) {
        g_autofree char *place = describe(import, record, column);

        pit_warn(&import->warner, FALSE,
                 "%s, and any like it, is rounded to fit a REAL; a DOUBLE would keep its digits",
                 place);
        import->memories[column].has_warned = TRUE;
    }
    return rounded;
}

static const char *set_number(const PitOdbImport *import, const PitCsvRecord *record, int column,
                              PitOdbType type)
{
    PitCsvCell cell = record->cells[column];
    PitNumber number;

    for (; cell.length > 0 && cell.text[0] == ' '; cell.length--)
        cell.text++;
    while (cell.length > 0 && cell.text[cell.length - 1] == ' ')
        cell.length--;
    if (cell.length == 0 || (cell.length == 4 && g_ascii_strncasecmp(cell.text, "NULL", 4) == 0)) {
        pit_odb_builder_set_missing(import->builder, column);
        return NULL;
    }
    if (!pit_parse_number(cell.text, cell.length, &number))
        return "is not a number";
    if (!pit_odb_table_takes_point(import->table, &number) ||
        (pit_odb_is_integral(type) && number.may_be_grouped))
        return "may have a decimal or a thousands separator";
    if (pit_odb_is_integral(type) && !number.is_integer &&
        (!(fabs(number.value) < 1e15) || (number.unit < 1 && number.value != 0)))
        return "is not an integer of up to 53 bits";
    pit_odb_builder_set_number(import->builder, column,
                               type == PIT_ODB_REAL ? round_real(import, record, column, &number)
                               : type == PIT_ODB_DOUBLE ? number.value
                                                        : (double)(gint64)number.value);
    return NULL;
}

static gboolean repeats(Memory *memory, const PitCsvCell *cell)
{
    gboolean same = cell->length == memory->length && cell->is_quoted == memory->is_quoted;

    for (guint i = 0; same && i < cell->length; i++)
        same = memory->text[i] == cell->text[i];
    if (same)
        return TRUE;
    memory->length = cell->length <= sizeof memory->text ? cell->length : G_MAXUINT;
    memory->is_quoted = cell->is_quoted;
    memcpy(memory->text, cell->text, MIN(cell->length, sizeof memory->text));
    return FALSE;
}

static gboolean add_row(const PitOdbImport *import, const PitCsvRecord *record, GError **error)
{
    const GArray *columns = import->table->columns;

    for (int i = 0; i < (int)columns->len; i++) {
        if (repeats(&import->memories[i], &record->cells[i]))
            continue;

        const PitOdbType type = g_array_index(columns, PitOdbColumn, i).type;
        const char *problem = type == PIT_ODB_STRING ? NULL : set_number(import, record, i, type);
        if (problem) {
            g_autofree char *place = describe(import, record, i);

            return PIT_FAIL(error, CORRUPT, "%s %s", place, problem);
        }
        if (type == PIT_ODB_STRING && record->cells[i].length == 0 &&
            !(record->cells[i].is_quoted && import->table->declares_types)) {
            pit_odb_builder_set_missing(import->builder, i);
        } else if (type == PIT_ODB_STRING) {
            const char *text = pit_csv_unquote(import->csv, &record->cells[i]);

            pit_odb_builder_set_string(import->builder, i,
                                       import->verbatim ? text : pit_drop_apostrophe(text));
        }
    }
    pit_odb_builder_end_row(import->builder);
    return TRUE;
}

gboolean pit_odb_import_next(PitOdbImport *import, GBytes **frame, GError **error)
{
    PitCsvRecord record;

    *frame = NULL;
    for (guint i = 0; i < import->table->columns->len; i++)
        import->memories[i].length = G_MAXUINT;
    do {
        if (!pit_odb_table_next(import->table, import->csv, &record, error) ||
            (record.cells && !add_row(import, &record, error)))
            return FALSE;
    } while (record.cells && !pit_odb_builder_is_full(import->builder));

    /* A header without rows is kept, as an empty frame. */
    if (pit_odb_builder_count_rows(import->builder) == 0 &&
        (import->has_frames || import->table->columns->len == 0))
        return TRUE;
    import->has_frames = TRUE;
    *frame = pit_odb_builder_finish(import->builder, NULL, error);
    return *frame != NULL;
}
