#include "odb/lines.h"

#include <float.h>
#include <math.h>

#include "odb/formula.h"
#include "odb/number.h"

#define SHORT_COPY 32

typedef struct {
    const PitOdbField *field;
    int column, shift, bits; /* the last two for a member */
    guint size;
    gboolean is_real; /* in the frame, and in a typed header too */
    gboolean has_stored;
    guint64 stored;
    /* The value, and then any cells that cannot change. */
    GString *text, *after;
    gsize start; /* in the line */
} Cell;

struct PitOdbLines {
    const PitOdbFrame *frame;
    PitOdbStyle style;
    const guint8 *row;
    int rows_left;
    GArray *cells;
    guint *first_cells; /* for each marker, the first cell that may have changed */
    GString *line;
    guint first_number; /* the first heading that is not a string, or else 0 */
};

static void put_csv_string(GString *out, const char *text, gboolean verbatim)
{
    /* Other delimiters are quoted too, so that no reader has to guess. */
    const gboolean is_quoted = strpbrk(text, ",;\t|\"\r\n") != NULL;

    if (is_quoted)
        g_string_append_c(out, '"');
    if (!verbatim && pit_needs_apostrophe(text))
        g_string_append_c(out, '\'');
    for (; *text; text++) {
        if (*text == '"')
            g_string_append_c(out, '"');
        g_string_append_c(out, *text);
    }
    if (is_quoted)
        g_string_append_c(out, '"');
}

/* The format names no charset, so what is not UTF-8 is taken as Latin-1. */
static void put_json_string(GString *out, const char *text)
{
    const gboolean is_utf8 = g_utf8_validate(text, -1, NULL);

    g_string_append_c(out, '"');
    for (; *text; text = is_utf8 ? g_utf8_next_char(text) : text + 1) {
        const gunichar character = is_utf8 ? g_utf8_get_char(text) : (guint8)*text;

        if (character == '"' || character == '\\')
            g_string_append_c(out, '\\');
        if (g_unichar_iscntrl(character))
            g_string_append_printf(out, "\\u%04x", character);
        else
            g_string_append_unichar(out, character);
    }
    g_string_append_c(out, '"');
}

static void put_string(const PitOdbLines *lines, GString *out, const char *text)
{
    if (lines->style.as_json)
        put_json_string(out, text);
    else
        put_csv_string(out, text, lines->style.verbatim);
}

static void put_number(const PitOdbLines *lines, const Cell *cell, double number)
{
    const gboolean is_float = fabs(number) <= FLT_MAX && (float)number == number;
    char text[PIT_NUMBER_SIZE];

    if (pit_odb_is_missing(cell->field, number) || (cell->bits >= 0 && !(fabs(number) < 0x1p63))) {
        g_string_append(cell->text, lines->style.as_json ? "null" : "");
    } else if (cell->bits >= 0) {
        const guint64 member =
            cell->bits ? (guint64)(gint64)number >> cell->shift & G_MAXUINT64 >> (64 - cell->bits)
                       : 0;

        g_string_append_len(cell->text, text,
                            (gssize)pit_format_number((double)member, FALSE, text));
    } else if (!isfinite(number)) {
        pit_format_number(number, FALSE, text);
        g_string_append_printf(cell->text, lines->style.as_json ? "\"%s\"" : "%s", text);
    } else if (cell->is_real && !is_float && lines->style.typed_header) {
        g_string_append(cell->text, g_ascii_formatd(text, sizeof text, "%.17e", number));
    } else {
        g_string_append_len(cell->text, text,
                            (gssize)pit_format_number(number, cell->is_real && is_float, text));
    }
}

/* Without `bytes`, it is what a first row leaves out. */
static void format_cell(const PitOdbLines *lines, Cell *cell, const guint8 *bytes)
{
    const PitOdbField *field = cell->field;
    char chars[9] = { 0 };

    g_string_truncate(cell->text, 0);
    if (field->column.type != PIT_ODB_STRING)
        put_number(lines, cell, bytes ? pit_odb_number(field, cell->stored) : field->missing_value);
    else if (bytes && field->codec == ODB_CHARS)
        put_string(lines, cell->text, memcpy(chars, bytes, 8));
    else
        put_string(lines, cell->text, bytes ? field->strings[cell->stored] : "");
    /* "odc compare" tells an empty string from a missing one, by its bytes alone. */
    if (lines->style.typed_header && field->column.type == PIT_ODB_STRING && cell->text->len == 0 &&
        bytes && field->missing_value != (field->codec == ODB_CONSTANT_STRING ? field->min : 0))
        g_string_append(cell->text, "\"\"");
    g_string_append_len(cell->text, cell->after->str, (gssize)cell->after->len);
}

static gboolean find_member(Cell *cell, const char *member)
{
    const PitOdbColumn *column = &cell->field->column;

    for (int i = 0; i < column->n_members; cell->shift += column->members[i++].bits) {
        if (strcmp(column->members[i].name, member) == 0) {
            cell->bits = column->members[i].bits;
            return TRUE;
        }
    }
    return FALSE;
}

static void clear_cell(gpointer data)
{
    g_string_free(((Cell *)data)->text, TRUE);
    g_string_free(((Cell *)data)->after, TRUE);
}

/* Text that never changes joins the cell before it, or the start of the line. */
static GString *fixed_text(const PitOdbLines *lines)
{
    return lines->cells->len ? g_array_index(lines->cells, Cell, lines->cells->len - 1).after
                             : lines->line;
}

static void add_cell(PitOdbLines *lines, const PitOdbHeading *heading, int column,
                     gboolean is_first)
{
    Cell cell = { column >= 0 ? &lines->frame->fields[column] : NULL, column, .bits = -1 };
    GString *fixed = fixed_text(lines);

    g_string_append(fixed, is_first ? "" : ",");
    if (lines->style.as_json) {
        put_json_string(fixed, heading->label);
        g_string_append_c(fixed, ':');
    }
    if (!cell.field || (heading->member && !find_member(&cell, heading->member))) {
        g_string_append(fixed, lines->style.as_json ? "null" : "");
        return;
    }
    cell.size = pit_odb_codecs[cell.field->codec].size;
    cell.is_real = cell.field->column.type == PIT_ODB_REAL &&
                   !(lines->style.typed_header && heading->type == PIT_ODB_DOUBLE);
    cell.text = g_string_sized_new(SHORT_COPY);
    cell.after = g_string_new(NULL);
    if (cell.size > 0 || !pit_odb_cell(lines->frame, lines->row, column)) {
        g_array_append_val(lines->cells, cell);
        return;
    }
    format_cell(lines, &cell, lines->row);
    g_string_append(fixed, cell.text->str);
    clear_cell(&cell);
}

PitOdbLines *pit_odb_lines_new(const PitOdbSchema *schema, const PitOdbFrame *frame,
                               const guint8 *rows, PitOdbStyle style)
{
    const GPtrArray *headings = pit_odb_schema_get_headings(schema);
    g_autofree int *columns = pit_odb_schema_locate(schema, frame);
    PitOdbLines *lines = g_new(PitOdbLines, 1);

    *lines = (PitOdbLines){ frame,
                            style,
                            rows,
                            frame->rows,
                            g_array_new(FALSE, FALSE, sizeof(Cell)),
                            g_new(guint, (gsize)frame->n_fields + 1),
                            g_string_new(style.as_json ? "{" : ""),
                            0 };
    g_array_set_clear_func(lines->cells, clear_cell);
    for (guint i = 0; i < headings->len; i++)
        add_cell(lines, headings->pdata[i], columns[i], i == 0);
    for (guint i = headings->len; i-- > 0;) {
        if (((PitOdbHeading *)headings->pdata[i])->type != PIT_ODB_STRING)
            lines->first_number = i;
    }
    g_string_append(fixed_text(lines), style.as_json ? "}\n" : "\r\n");

    for (int marker = 0; marker <= frame->n_fields; marker++)
        lines->first_cells[marker] = lines->cells->len;
    for (guint i = 0; i < lines->cells->len; i++) {
        Cell *cell = &g_array_index(lines->cells, Cell, i);

        format_cell(lines, cell, NULL);
        cell->start = lines->line->len;
        g_string_append(lines->line, cell->text->str);
        lines->first_cells[cell->column] = MIN(lines->first_cells[cell->column], i);
    }
    for (int marker = frame->n_fields - 1; marker >= 0; marker--)
        lines->first_cells[marker] =
            MIN(lines->first_cells[marker], lines->first_cells[marker + 1]);
    return lines;
}

void pit_odb_lines_free(PitOdbLines *lines)
{
    g_array_unref(lines->cells);
    g_string_free(lines->line, TRUE);
    g_free(lines->first_cells);
    g_free(lines);
}

static void update_line(PitOdbLines *lines)
{
    const guint first = lines->first_cells[pit_load_be16(lines->row)];
    GString *line = lines->line;
    gsize length =
        first < lines->cells->len ? g_array_index(lines->cells, Cell, first).start : line->len;

    for (guint i = first; i < lines->cells->len; i++) {
        Cell *cell = &g_array_index(lines->cells, Cell, i);
        const guint8 *bytes = pit_odb_cell(lines->frame, lines->row, cell->column);
        const guint64 stored =
            bytes ? pit_odb_load(bytes, cell->size, lines->frame->is_big_endian) : 0;

        if (bytes && (stored != cell->stored || !cell->has_stored)) {
            cell->stored = stored;
            cell->has_stored = TRUE;
            format_cell(lines, cell, bytes);
        }
        if (length + cell->text->len + SHORT_COPY >= line->allocated_len)
            g_string_set_size(line, length + cell->text->len + SHORT_COPY);
        /* A copy of fixed size needs no call. */
        memcpy(line->str + length, cell->text->str, SHORT_COPY);
        if (cell->text->len > SHORT_COPY)
            memcpy(line->str + length, cell->text->str, cell->text->len);
        cell->start = length;
        length += cell->text->len;
    }
    g_string_set_size(line, length);
}

gboolean pit_odb_lines_put(PitOdbLines *lines, GString *out, gsize size)
{
    for (; lines->rows_left > 0 && out->len < size; lines->rows_left--) {
        update_line(lines);
        g_string_append_len(out, lines->line->str, (gssize)lines->line->len);
        /* Otherwise a row of missing values would pass for a blank line. */
        if (lines->line->str[strspn(lines->line->str, ",")] == '\r')
            g_string_insert(out, (gssize)(out->len - lines->line->len + lines->first_number),
                            "\"\"");
        lines->row += pit_odb_row_size(lines->frame, lines->row);
    }
    return lines->rows_left > 0;
}

void pit_odb_put_header_line(const PitOdbSchema *schema, PitOdbStyle style, GString *out)
{
    const GPtrArray *headings = pit_odb_schema_get_headings(schema);

    for (guint i = 0; i < headings->len; i++) {
        const PitOdbHeading *heading = headings->pdata[i];
        g_autofree char *text = g_strconcat(
            heading->label, style.typed_header ? ":" : NULL, pit_odb_type_name(heading->type),
            heading->type == PIT_ODB_BITFIELD ? heading->members : "", NULL);

        put_csv_string(out, text, style.verbatim);
        g_string_append(out, i + 1 < headings->len ? "," : "\r\n");
    }
}
