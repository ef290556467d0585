#include "check/ctdb/reply.h"

#include "base/bytes.h"
#include "base/error.h"
#include "check/ctdb/field.h"

enum {
    OLD_PARITY_WORDS = 8,
    /* With these, a sum of confidences fits an int. Real discs stay far below both. */
    MAX_ENTRIES = 1000,
    MAX_CONFIDENCE = G_MAXINT / MAX_ENTRIES,
};

typedef struct {
    const PitCtdbLayout *layout;
    GArray *entries;
    int depth;
} Parser;

typedef struct {
    const char **names, **values;
} Attributes;

/* Empty if it is missing. */
static const char *get(const Attributes *attributes, const char *name)
{
    for (int i = 0; attributes->names[i]; i++) {
        if (g_str_equal(attributes->names[i], name))
            return attributes->values[i];
    }
    return "";
}

/* 0 if it is not a number up to `max`. */
static int get_count(const Attributes *attributes, const char *name, guint max)
{
    guint64 count = 0;

    return g_ascii_string_to_unsigned(get(attributes, name), 10, 0, max, &count, NULL) ? (int)count
                                                                                       : 0;
}

static gboolean parse_crc(const char *text, guint32 *crc)
{
    guint64 value = 0;
    const gboolean ok = g_ascii_string_to_unsigned(text, 16, 0, G_MAXUINT32, &value, NULL);

    *crc = (guint32)value;
    return ok;
}

static gboolean parse_track_crcs(const char *text, int count, guint32 *crcs)
{
    g_auto(GStrv) words = g_strsplit(text, " ", count + 1);

    for (int i = 0; i < count; i++) {
        if (!words[i] || !parse_crc(words[i], &crcs[i]))
            return FALSE;
    }
    return !words[count];
}

static gboolean parse_words(const char *base64, int count, guint16 *words)
{
    gsize size = 0;
    g_autofree guint8 *bytes = g_base64_decode(base64, &size);

    if (count == 0 || size < (gsize)count * sizeof *words)
        return FALSE;
    for (int i = 0; i < count; i++)
        words[i] = pit_load_le16(bytes + i * sizeof *words);
    return TRUE;
}

/* An old entry has the words that would follow column 0 to make all its syndromes zero. So word j
 * stands for row -1 - j, counted from the end, and their syndromes equal the column's. */
static void take_syndromes(const Attributes *attributes, PitCtdbEntry *entry)
{
    const int count = MIN(get_count(attributes, "npar", G_MAXINT), PIT_CTDB_MAX_SYNDROMES);
    guint16 parity[OLD_PARITY_WORDS];

    if (parse_words(get(attributes, "syndrome"), count, entry->syndromes)) {
        entry->n_syndromes = count;
    } else if (parse_words(get(attributes, "parity"), OLD_PARITY_WORDS, parity)) {
        entry->n_syndromes = OLD_PARITY_WORDS;
        for (int i = 0; i < OLD_PARITY_WORDS; i++) {
            for (int j = 0; j < OLD_PARITY_WORDS; j++)
                entry->syndromes[i] ^= pit_field_scale(pit_field_get(), parity[j], (-1 - j) * i);
        }
    }
}

static void take_entry(const Parser *parser, const Attributes *attributes)
{
    PitCtdbEntry entry = { .confidence = get_count(attributes, "confidence", MAX_CONFIDENCE) };
    const char *url = get(attributes, "hasparity");
    PitCtdbLayout theirs;

    if (entry.confidence == 0 || !parse_crc(get(attributes, "crc32"), &entry.crc32) ||
        get_count(attributes, "stride", G_MAXINT) != PIT_CTDB_ROW_SAMPLES ||
        !pit_ctdb_layout_from_toc(get(attributes, "toc"), &theirs) ||
        pit_ctdb_count_sectors(&theirs) != pit_ctdb_count_sectors(parser->layout))
        return;
    entry.has_track_crcs =
        parse_track_crcs(get(attributes, "trackcrcs"), parser->layout->n_tracks, entry.track_crcs);
    take_syndromes(attributes, &entry);
    if (url[0] && entry.n_syndromes > 0)
        entry.parity_url = g_strdup(url);
    g_array_append_val(parser->entries, entry);
}

static void start_element(G_GNUC_UNUSED GMarkupParseContext *context, const char *name,
                          const char **names, const char **values, gpointer data, GError **error)
{
    Parser *parser = data;

    if (parser->depth == 0 && !g_str_equal(name, "ctdb"))
        g_set_error(error, PIT_ERROR, PIT_ERROR_CORRUPT, "its root element is not \"ctdb\"");
    else if (parser->depth == 1 && g_str_equal(name, "entry") && parser->entries->len < MAX_ENTRIES)
        take_entry(parser, &(Attributes){ names, values });
    parser->depth++;
}

static void end_element(G_GNUC_UNUSED GMarkupParseContext *context, G_GNUC_UNUSED const char *name,
                        gpointer data, G_GNUC_UNUSED GError **error)
{
    ((Parser *)data)->depth--;
}

static void clear_entry(gpointer entry)
{
    g_free(((PitCtdbEntry *)entry)->parity_url);
}

static int by_confidence(gconstpointer a, gconstpointer b)
{
    return ((const PitCtdbEntry *)b)->confidence - ((const PitCtdbEntry *)a)->confidence;
}

GArray *pit_ctdb_parse_reply(GBytes *reply, const PitCtdbLayout *layout, GError **error)
{
    static const GMarkupParser callbacks = { .start_element = start_element,
                                             .end_element = end_element };
    static const char mark[] = "\xef\xbb\xbf"; /* of byte order, which GMarkup refuses */
    g_autoptr(GArray) entries = g_array_new(FALSE, FALSE, sizeof(PitCtdbEntry));
    Parser parser = { layout, entries, 0 };
    g_autoptr(GMarkupParseContext) context =
        g_markup_parse_context_new(&callbacks, 0, &parser, NULL);
    gsize size;
    const char *text = g_bytes_get_data(reply, &size);
    const gsize skip =
        size >= strlen(mark) && memcmp(text, mark, strlen(mark)) == 0 ? strlen(mark) : 0;

    g_array_set_clear_func(entries, clear_entry);
    /* GMarkup's own messages would quote the server's bytes to the terminal. */
    if (size == 0 ||
        !g_markup_parse_context_parse(context, text + skip, (gssize)(size - skip), NULL) ||
        !g_markup_parse_context_end_parse(context, NULL)) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_CORRUPT, "the reply is not the database's XML");
        return NULL;
    }
    g_array_sort(entries, by_confidence);
    return g_steal_pointer(&entries);
}
