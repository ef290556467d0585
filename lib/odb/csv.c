#include "odb/csv.h"

#include <string.h>

#include "base/error.h"

#define READ_SIZE  (256 << 10)
#define MAX_RECORD (8 << 20)
#define MAX_CELLS  0xfffe

struct PitCsv {
    PitSource *source;
    char delimiter;
    gboolean is_spaced;
    guint8 stops[256];
    guint64 read, line;
    GString *buffer, *value; /* the first ends in a NUL, which stops every scan */
    gsize at;
    PitCsvCell cells[MAX_CELLS];
};

typedef enum {
    WHOLE,
    CUT,
    UNCLOSED,
    STRAY_QUOTE,
    HAS_NUL,
    TOO_WIDE,
} Outcome;

PitCsv *pit_csv_new(PitSource *source, char delimiter, gboolean is_spaced)
{
    PitCsv *csv = g_new0(PitCsv, 1);

    csv->source = pit_source_ref(source);
    csv->delimiter = delimiter;
    csv->is_spaced = is_spaced;
    csv->stops[(guint8)delimiter] = csv->stops['\r'] = csv->stops['\n'] = csv->stops[0] = TRUE;
    csv->line = 1;
    csv->buffer = g_string_new(NULL);
    csv->value = g_string_new(NULL);
    return csv;
}

void pit_csv_free(PitCsv *csv)
{
    pit_source_unref(csv->source);
    g_string_free(csv->buffer, TRUE);
    g_string_free(csv->value, TRUE);
    g_free(csv);
}

static gboolean refill(PitCsv *csv, GError **error)
{
    const gsize kept = g_string_erase(csv->buffer, 0, (gssize)csv->at)->len;
    const gsize size =
        MIN(csv->source->size - csv->read, MIN(MAX(kept, READ_SIZE), MAX_RECORD - kept));

    if (!pit_source_read(csv->source, csv->read,
                         g_string_set_size(csv->buffer, kept + size)->str + kept, size, error))
        return FALSE;
    csv->at = csv->read == 0 && g_str_has_prefix(csv->buffer->str, "\xef\xbb\xbf") ? 3 : 0;
    csv->read += size;
    return TRUE;
}

/* Returns the closing quote, or a NUL. */
static const char *skip_quoted(const char *at, guint64 *lines)
{
    for (; *at && (*at != '"' || at[1] == '"'); at += 1 + (*at == '"'))
        *lines += *at == '\n' || (*at == '\r' && at[1] != '\n');
    return at;
}

static Outcome split(PitCsv *csv, PitCsvRecord *record)
{
    const char *at = csv->buffer->str + csv->at, *end = csv->buffer->str + csv->buffer->len;
    const gboolean is_final = csv->read == csv->source->size;
    const guint8 *stops = csv->stops;
    const char delimiter = csv->delimiter;
    const gboolean is_spaced = csv->is_spaced;
    PitCsvCell *cell = csv->cells;
    guint64 lines = 1;
    gboolean is_open = FALSE;

    for (; cell < csv->cells + MAX_CELLS; at++) {
        const gboolean is_quoted = *at == '"';
        const char *start = at += is_quoted;

        if (is_quoted)
            is_open = !*(at = skip_quoted(at, &lines));
        while (!is_quoted && !stops[(guint8)*at])
            at++;
        *cell++ = (PitCsvCell){ start, (guint)(at - start), is_quoted };
        at += is_quoted && !is_open;
        if (*at != delimiter)
            break;
        at += is_spaced && at[1] == ' ';
    }
    *record = (PitCsvRecord){ csv->cells, (guint)(cell - csv->cells), .line = csv->line };
    if (end - at < 2 && !is_final)
        return CUT;
    if (at < end && *at != '\r' && *at != '\n')
        return !*at ? HAS_NUL : record->count == MAX_CELLS ? TOO_WIDE : STRAY_QUOTE;
    if (is_open)
        return UNCLOSED;
    csv->at = (gsize)(at - csv->buffer->str) + (at < end) + (*at == '\r' && at[1] == '\n');
    csv->line += lines;
    return WHOLE;
}

gboolean pit_csv_next(PitCsv *csv, PitCsvRecord *record, GError **error)
{
    static const char *const problems[] = {
        [CUT] = "the row is beyond the limit of 8 MiB; is a quote not closed?",
        [UNCLOSED] = "a quote is not closed",
        [STRAY_QUOTE] = "text follows a closing quote",
        [HAS_NUL] = "it has a NUL byte, which no text has",
        [TOO_WIDE] = "there are more than the 65534 columns that ODB-2 holds",
    };

    for (;;) {
        *record = (PitCsvRecord){ 0 };
        if (csv->at == csv->buffer->len && csv->read == csv->source->size)
            return TRUE;

        const Outcome outcome = split(csv, record);
        if (outcome == WHOLE)
            break;
        if (outcome != CUT || csv->buffer->len - csv->at >= MAX_RECORD)
            return PIT_FAIL(error, CORRUPT, "%s: line %" G_GUINT64_FORMAT ", column %u: %s",
                            csv->source->name, record->line, record->count, problems[outcome]);
        if (!refill(csv, error))
            return FALSE;
    }
    record->filled = record->count;
    while (record->filled > 0 && record->cells[record->filled - 1].length == 0)
        record->filled--;
    return TRUE;
}

const char *pit_csv_unquote(PitCsv *csv, const PitCsvCell *cell)
{
    g_string_truncate(csv->value, 0);
    for (guint i = 0; i < cell->length; i += 1 + (cell->is_quoted && cell->text[i] == '"'))
        g_string_append_c(csv->value, cell->text[i]);
    return csv->value->str;
}
