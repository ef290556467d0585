#include "odb/export.h"

#include "base/error.h"

struct PitOdbExport {
    PitOdbReader *reader;
    gboolean can_rewind, has_started;
    char *columns;
    PitOdbStyle style;
    PitOdbSchema *schema;
    PitOdbLines *lines;
};

#define MEMBER(member) .offset = G_STRUCT_OFFSET(PitOdbExportOptions, member)

static const PitOption options[] = {
    { "columns", "The columns to write, parted by commas; column.member is part of a bitfield",
      PIT_OPTION_TEXT, MEMBER(columns), .operand = "LIST" },
    { "typed-header", "Write each name as name:TYPE", PIT_OPTION_FLAG, MEMBER(style.typed_header) },
    { "verbatim", "Do not escape strings that a spreadsheet would run", PIT_OPTION_FLAG,
      MEMBER(style.verbatim) },
    { "json-lines", "Write JSON Lines instead of CSV", PIT_OPTION_FLAG, MEMBER(style.as_json) },
    { 0 },
};

static const PitOdbExportOptions defaults = { 0 };

const PitOptionSet pit_odb_export_options = { options, &defaults, sizeof defaults };

PitOdbExport *pit_odb_export_new(PitOdbReader *reader, gboolean can_rewind, const char *columns,
                                 PitOdbStyle style)
{
    PitOdbExport *export = g_new(PitOdbExport, 1);

    style.typed_header &= !style.as_json;
    *export = (PitOdbExport){ reader, can_rewind,
                              FALSE,  columns && *columns ? g_strdup(columns) : NULL,
                              style,  pit_odb_schema_new(),
                              NULL };
    return export;
}

void pit_odb_export_free(PitOdbExport *export)
{
    g_clear_pointer(&export->lines, pit_odb_lines_free);
    pit_odb_schema_free(export->schema);
    pit_odb_reader_free(export->reader);
    g_free(export->columns);
    g_free(export);
}

static gboolean has_own_keys(const PitOdbExport *export)
{
    return export->style.as_json && !export->columns;
}

/* Damage ends the walk quietly: it is reported after the frames before it have been written. */
static gboolean gather_columns(const PitOdbExport *export, GError **error)
{
    const PitOdbFrame *frame = NULL;
    GError *failure = NULL;

    while (pit_odb_reader_next(export->reader, &frame, &failure) && frame) {
        pit_odb_schema_merge(export->schema, frame, FALSE);
        if (!pit_odb_schema_check_size(export->schema, pit_odb_reader_get_name(export->reader),
                                       frame, error))
            return FALSE;
    }
    pit_odb_reader_rewind(export->reader);
    if (failure && (failure->code == PIT_ERROR_CANCELLED || failure->code == PIT_ERROR_IO)) {
        g_propagate_error(error, failure);
        return FALSE;
    }
    g_clear_error(&failure);
    return TRUE;
}

static gboolean start(PitOdbExport *export, GString *out, GError **error)
{
    export->has_started = TRUE;
    if (export->columns && !pit_odb_schema_select(export->schema, export->columns, error)) {
        g_prefix_error(error, "%s: ", pit_odb_reader_get_name(export->reader));
        return FALSE;
    }
    if (!export->style.as_json)
        pit_odb_put_header_line(export->schema, export->style, out);
    return TRUE;
}

static gboolean take_frame(PitOdbExport *export, const PitOdbFrame *frame, GString *out,
                           GError **error)
{
    const guint8 *rows = pit_odb_reader_load(export->reader, error);

    if (!rows)
        return FALSE;
    if (has_own_keys(export)) {
        pit_odb_schema_free(export->schema);
        export->schema = pit_odb_schema_new();
    }
    if (frame->rows == 0 && export->has_started)
        return TRUE;

    const char *changed = pit_odb_schema_merge(export->schema, frame, export->style.typed_header);
    if (changed && export->has_started && !has_own_keys(export))
        return PIT_FAIL(error, UNSUPPORTED,
                        "%s: the frame at byte %" G_GUINT64_FORMAT
                        " changes the columns, at %s, and on a pipe the "
                        "header cannot be written again; read a file, or write JSON Lines",
                        pit_odb_reader_get_name(export->reader), frame->offset, changed);
    if (frame->rows == 0)
        return TRUE;
    if (!export->has_started && !start(export, out, error))
        return FALSE;
    export->lines = pit_odb_lines_new(export->schema, frame, rows, export->style);
    return TRUE;
}

gboolean pit_odb_export_next(PitOdbExport *export, GString *out, gsize size, GError **error)
{
    const PitOdbFrame *frame = NULL;

    if (export->can_rewind && !has_own_keys(export) && !gather_columns(export, error))
        return FALSE;
    export->can_rewind = FALSE;
    while (!export->lines) {
        if (!pit_odb_reader_next(export->reader, &frame, error) ||
            (frame && !take_frame(export, frame, out, error)))
            return FALSE;
        if (!frame)
            return export->has_started || pit_odb_schema_get_headings(export->schema)->len == 0 ||
                   start(export, out, error);
    }
    if (!pit_odb_lines_put(export->lines, out, size))
        g_clear_pointer(&export->lines, pit_odb_lines_free);
    return TRUE;
}
