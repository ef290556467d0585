#include "odb/table.h"

#include <math.h>

#include "odb/formula.h"
#include "odb/frame.h"

#define MAX_TITLES  5
#define MAX_MEMBERS 256 /* a member may have no bits */
#define UNTYPED     0

typedef struct {
    char delimiter;
    guint64 line, first_line; /* of the header, and of the first record */
    guint width;
    gboolean is_spaced;
    gboolean has_body, agrees; /* with the record after it */
} Layout;

/* A single "" marks a row of missing values. */
static gboolean is_blank(const PitCsvRecord *record)
{
    int quoted = 0;

    for (guint i = 0; i < record->count; i++) {
        quoted += record->cells[i].is_quoted;
        for (guint k = 0; k < record->cells[i].length; k++) {
            if (record->cells[i].text[k] != ' ')
                return FALSE;
        }
    }
    return quoted != 1;
}

static gboolean next_filled(PitCsv *csv, PitCsvRecord *record, GError **error)
{
    while (pit_csv_next(csv, record, error)) {
        if (!record->cells || !is_blank(record))
            return TRUE;
    }
    return FALSE;
}

static gboolean looks_like_names(const PitCsvRecord *record)
{
    PitNumber number;

    for (guint i = 0; i < record->filled; i++) {
        if (record->cells[i].length == 0 ||
            pit_parse_number(record->cells[i].text, record->cells[i].length, &number))
            return FALSE;
    }
    return TRUE;
}

static gboolean is_spaced(const PitCsvRecord *record)
{
    gboolean all = record->filled > 1;

    for (guint i = 1; i < record->filled; i++)
        all &= !record->cells[i].is_quoted && record->cells[i].text[0] == ' ';
    return all;
}

/* A title is narrower than the names below it, and is one cell or stands apart. */
static Layout try_delimiter(PitSource *source, char delimiter)
{
    g_autoptr(PitCsv) csv = pit_csv_new(source, delimiter, FALSE);
    Layout layout = { .delimiter = delimiter }, header = layout;
    PitCsvRecord record;

    for (int i = 0; i <= MAX_TITLES + 1 && next_filled(csv, &record, NULL) && record.cells; i++) {
        if (layout.line == header.line && i > 0) {
            header.has_body = TRUE;
            header.agrees =
                (record.filled <= header.width || header.is_spaced) && record.count >= header.width;
        }
        const gboolean below_title = record.filled > layout.width && looks_like_names(&record) &&
                                     (layout.width == 1 || record.line > layout.line + 1);
        if (i > 0 && !below_title && header.width > 1)
            break;
        layout = (Layout){ delimiter,     record.line,        i ? layout.first_line : record.line,
                           record.filled, is_spaced(&record), FALSE,
                           FALSE };
        if (i == 0 || below_title)
            header = layout;
        else if (record.filled > 1)
            break;
    }
    return header;
}

static Layout find_layout(PitSource *source)
{
    Layout best = try_delimiter(source, ',');

    for (const char *delimiter = ";\t|"; *delimiter; delimiter++) {
        const Layout tried = try_delimiter(source, *delimiter);
        const gboolean fits = tried.agrees || !tried.has_body,
                       best_fits = best.agrees || !best.has_body;

        if (tried.width > 1 && (fits != best_fits ? fits : tried.width > best.width))
            best = tried;
    }
    return best;
}

static gpointer keep(PitOdbTable *table, gpointer block)
{
    g_ptr_array_add(table->blocks, block);
    return block;
}

/* `list` is "a:1;b:3". */
static gboolean parse_members(PitOdbTable *table, PitOdbColumn *column, const char *list)
{
    g_auto(GStrv) parts = g_strsplit(list, ";", MAX_MEMBERS + 1);
    PitOdbMember *members = keep(table, g_new0(PitOdbMember, g_strv_length(parts) + 1));
    guint64 total = 0, bits = 0;

    column->members = members;
    for (char **part = parts; *part && **part; part++, total += bits) {
        const char *colon = strrchr(*part, ':');

        if (!colon || !g_ascii_string_to_unsigned(colon + 1, 10, 0, 64, &bits, NULL))
            return FALSE;
        members[column->n_members++] =
            (PitOdbMember){ keep(table, g_strstrip(g_strndup(*part, (gsize)(colon - *part)))),
                            (int)bits };
    }
    return total <= 64 && column->n_members <= MAX_MEMBERS;
}

static gboolean add_column(PitOdbTable *table, const char *text, GError **error)
{
    static const char pattern[] =
        "^(.+?): *(INTEGER|REAL|STRING|DOUBLE|BITFIELD) *(?:(?<=BITFIELD)\\[(.*)\\])?$";
    g_autoptr(GRegex) typed =
        g_regex_new(pattern, G_REGEX_CASELESS | G_REGEX_RAW | G_REGEX_DOTALL, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    char *name = keep(table, g_strstrip(g_strdup(text)));
    PitOdbColumn column = { name, UNTYPED, 0, NULL };

    if (g_regex_match(typed, name, 0, &match)) {
        g_autofree char *type = g_match_info_fetch(match, 2),
                        *members = g_match_info_fetch(match, 3);

        table->declares_types = TRUE;
        column.name = keep(table, g_match_info_fetch(match, 1));
        for (column.type = PIT_ODB_INTEGER;
             g_ascii_strcasecmp(pit_odb_type_name(column.type), type) != 0;)
            column.type++;
        if (members && !parse_members(table, &column, members))
            return PIT_FAIL(error, CORRUPT,
                            "the members must be like [a:1;b:3], of 64 bits at most");
    }
    g_array_append_val(table->columns, column);
    return *name || PIT_FAIL(error, CORRUPT, "the column has no name");
}

static gboolean read_header(PitOdbTable *table, PitCsv *csv, gboolean verbatim, GError **error)
{
    PitCsvRecord record;

    do {
        if (!next_filled(csv, &record, error))
            return FALSE;
    } while (record.cells && record.line < table->header_line);
    for (guint i = 0; record.cells && i < MAX(record.filled, 1); i++) {
        const char *text = pit_csv_unquote(csv, &record.cells[i]);

        if (!add_column(table, verbatim ? text : pit_drop_apostrophe(text), error)) {
            g_prefix_error(error,
                           "%s: line %" G_GUINT64_FORMAT ", column %u: ", table->source->name,
                           record.line, i + 1);
            return FALSE;
        }
    }
    return TRUE;
}

gboolean pit_odb_table_next(const PitOdbTable *table, PitCsv *csv, PitCsvRecord *record,
                            GError **error)
{
    const guint width = table->columns->len;

    do {
        if (!next_filled(csv, record, error))
            return FALSE;
    } while (record->cells && record->line <= table->header_line);
    return !record->cells || (record->count >= width && record->filled <= width) ||
           PIT_FAIL(error, CORRUPT,
                    "%s: line %" G_GUINT64_FORMAT
                    ", column %u: the row has %u cells, but the header has %u",
                    table->source->name, record->line, MIN(record->count, width) + 1, record->count,
                    width);
}

gboolean pit_odb_table_takes_point(const PitOdbTable *table, const PitNumber *number)
{
    return number->point != ',' || table->delimiter == ';' || !number->may_be_grouped;
}

typedef struct {
    gboolean has_text, has_number, has_real, has_point, has_comma, has_sure_point;
    guint64 odd_line; /* the first that keeps it from being numbers */
} Evidence;

static gboolean is_grouped(const PitCsvCell *cell)
{
    guint digits = 0;

    for (guint i = 0; i < cell->length; i++) {
        if (!g_ascii_isdigit(cell->text[i]) && !strchr(",. ", cell->text[i]))
            return FALSE;
        digits += g_ascii_isdigit(cell->text[i]);
    }
    return digits > 3 && digits < cell->length && cell->text[cell->length - 1] != ' ';
}

/* More digits than a double has would be lost. */
static void weigh(const PitOdbTable *table, const PitCsvCell *cell, guint64 line,
                  Evidence *evidence)
{
    PitNumber number;

    if (!pit_parse_number(cell->text, cell->length, &number) || !number.is_plain ||
        number.digits > 17 || !pit_odb_table_takes_point(table, &number) ||
        (!number.is_integer && !number.point && number.digits > 15 &&
         !memchr(cell->text, 'e', cell->length))) {
        evidence->odd_line = evidence->has_text ? evidence->odd_line : line;
        evidence->has_text = TRUE;
        evidence->has_number |= g_ascii_isdigit(cell->text[0]) && is_grouped(cell);
        return;
    }
    evidence->has_number |= isfinite(number.value);
    evidence->has_real |= !number.is_integer || (number.value == 0 && signbit(number.value));
    evidence->odd_line = evidence->odd_line || number.point != '.' ? evidence->odd_line : line;
    evidence->has_comma |= number.point == ',';
    evidence->has_point |= number.point == '.';
    evidence->has_sure_point |= number.point == '.' && !number.may_be_grouped;
}

/* Where commas are decimal, 1.234 may be a thousand and more. */
static PitOdbType conclude(const Evidence *evidence, gboolean has_commas)
{
    if (evidence->has_text ||
        (evidence->has_point &&
         (evidence->has_comma || (has_commas && !evidence->has_sure_point))) ||
        (evidence->has_real && !evidence->has_number))
        return PIT_ODB_STRING;
    return evidence->has_real ? PIT_ODB_DOUBLE : PIT_ODB_INTEGER;
}

static gboolean infer_types(PitOdbTable *table, PitCsv *csv, const PitWarner *warner,
                            GError **error)
{
    PitOdbColumn *columns = (PitOdbColumn *)table->columns->data;
    g_autofree Evidence *evidence = g_new0(Evidence, table->columns->len + 1);
    gboolean is_needed = FALSE, has_commas = FALSE;
    PitCsvRecord record;

    for (guint i = 0; i < table->columns->len; i++)
        is_needed |= columns[i].type == UNTYPED;
    while (is_needed) {
        if (!pit_odb_table_next(table, csv, &record, error))
            return FALSE;
        is_needed = record.cells != NULL;
        for (guint i = 0; record.cells && i < record.filled; i++) {
            if (columns[i].type == UNTYPED && !(evidence[i].has_text && evidence[i].has_number) &&
                record.cells[i].length > 0)
                weigh(table, &record.cells[i], record.line, &evidence[i]);
        }
    }
    for (guint i = 0; i < table->columns->len; i++)
        has_commas |= evidence[i].has_comma && !evidence[i].has_text;
    for (guint i = 0; i < table->columns->len; i++) {
        if (columns[i].type == UNTYPED) {
            columns[i].type = conclude(&evidence[i], has_commas);
            g_debug("%s: by its cells, column %u (%s) is %s", table->source->name, i + 1,
                    columns[i].name, pit_odb_type_name(columns[i].type));
        }
        if (columns[i].type == PIT_ODB_STRING && evidence[i].has_number)
            pit_warn(
                warner, FALSE,
                "%s: line %" G_GUINT64_FORMAT
                ", column %u (%s) is not plainly a number, so the whole column is kept as text",
                table->source->name, evidence[i].odd_line, i + 1, columns[i].name);
    }
    return TRUE;
}

PitOdbTable *pit_odb_table_new(PitSource *source, gboolean verbatim, const PitWarner *warner,
                               GError **error)
{
    const Layout layout = find_layout(source);
    g_autoptr(PitCsv) csv = pit_csv_new(source, layout.delimiter, layout.is_spaced);
    g_autoptr(PitOdbTable) table = g_new(PitOdbTable, 1);

    *table = (PitOdbTable){ pit_source_ref(source),
                            layout.delimiter,
                            layout.is_spaced,
                            FALSE,
                            layout.line,
                            g_array_new(FALSE, FALSE, sizeof(PitOdbColumn)),
                            g_ptr_array_new_with_free_func(g_free) };
    g_debug("%s: the cells are taken to be parted by \"%c\"", source->name, layout.delimiter);
    if (layout.line > layout.first_line)
        pit_warn(warner, FALSE,
                 "%s: line %" G_GUINT64_FORMAT
                 " is taken as the header, and the title above it is left out",
                 source->name, layout.line);
    return read_header(table, csv, verbatim, error) && infer_types(table, csv, warner, error)
               ? g_steal_pointer(&table)
               : NULL;
}

void pit_odb_table_free(PitOdbTable *table)
{
    pit_source_unref(table->source);
    g_array_unref(table->columns);
    g_ptr_array_unref(table->blocks);
    g_free(table);
}
