#include "check/dat.h"

#include <string.h>

#include "base/error.h"
#include "base/source.h"
#include "base/text.h"

#define MAX_SIZE   (64 << 20)
#define MAX_ITEMS  500000
#define MAX_DEPTH  32
#define CHUNK_SIZE (64 << 10)

typedef struct {
    const char *name;
    guint first, count; /* in `tracks` */
} Disc;

struct PitDat {
    GStringChunk *names;
    GArray *discs, *tracks;
};

static const char *find_attribute(const char **names, const char **values, const char *name)
{
    for (; *names; names++, values++) {
        if (g_ascii_strcasecmp(*names, name) == 0)
            return *values;
    }
    return "";
}

/* These describe the tracks, and a conversion changes them. */
static gboolean is_sidecar(const char *name)
{
    static const char *const extensions[] = { ".cue", ".gdi", ".ccd", ".mds", ".toc",
                                              ".sub", ".sbi", ".m3u", ".log", ".txt" };
    const char *dot = strrchr(name, '.');

    for (gsize i = 0; dot && i < G_N_ELEMENTS(extensions); i++) {
        if (g_ascii_strcasecmp(dot, extensions[i]) == 0)
            return TRUE;
    }
    return FALSE;
}

static gboolean take_hash(const char *text, char *hash, gsize room, GError **error)
{
    g_autofree char *lower = g_strstrip(g_ascii_strdown(text, -1));

    if (*lower && (strlen(lower) != room - 1 || strspn(lower, "0123456789abcdef") != room - 1))
        return PIT_FAIL(error, CORRUPT, "\"%s\" is not a hash of %d digits", text, (int)room - 1);
    g_strlcpy(hash, lower, room);
    return TRUE;
}

static gboolean check_limits(const PitDat *dat, GMarkupParseContext *context, GError **error)
{
    const GSList *open = g_markup_parse_context_get_element_stack(context);

    if (g_slist_length((GSList *)open) > MAX_DEPTH)
        return PIT_FAIL(error, UNSUPPORTED, "elements are nested more than %d deep", MAX_DEPTH);
    return MAX(dat->discs->len, dat->tracks->len) < MAX_ITEMS ||
           PIT_FAIL(error, UNSUPPORTED, "there are more than %d discs or tracks", MAX_ITEMS);
}

static void start_element(GMarkupParseContext *context, const char *element, const char **names,
                          const char **values, gpointer data, GError **error)
{
    PitDat *dat = data;
    const char *name = find_attribute(names, values, "name");
    PitHashes track = { g_ascii_strtoull(find_attribute(names, values, "size"), NULL, 10), "", "",
                        "" };

    if (!check_limits(dat, context, error))
        return;
    if (g_ascii_strcasecmp(element, "game") == 0 || g_ascii_strcasecmp(element, "machine") == 0) {
        const Disc disc = { g_string_chunk_insert(dat->names, name), dat->tracks->len, 0 };

        g_array_append_val(dat->discs, disc);
    } else if (g_ascii_strcasecmp(element, "rom") == 0 && dat->discs->len > 0 &&
               !is_sidecar(name) &&
               take_hash(find_attribute(names, values, "crc"), track.crc32, sizeof track.crc32,
                         error) &&
               take_hash(find_attribute(names, values, "md5"), track.md5, sizeof track.md5,
                         error) &&
               take_hash(find_attribute(names, values, "sha1"), track.sha1, sizeof track.sha1,
                         error)) {
        g_array_append_val(dat->tracks, track);
        g_array_index(dat->discs, Disc, dat->discs->len - 1).count++;
    }
}

static char *read_text(const char *path, GError **error)
{
    g_autoptr(PitSource) source = pit_source_open(path, error);

    if (!source ||
        !(source->size <= MAX_SIZE ||
          PIT_FAIL(error, UNSUPPORTED, "%s: a DAT may have at most %d MiB", path, MAX_SIZE >> 20)))
        return NULL;

    g_autofree guint8 *bytes = g_malloc0(source->size + 2);
    g_autofree char *guessed = NULL;
    if (!pit_source_read(source, 0, bytes, source->size, error) ||
        !(memcmp(bytes, "PK", 2) != 0 ||
          PIT_FAIL(error, UNKNOWN_FORMAT, "%s: is a ZIP file; unpack the DAT in it", path)))
        return NULL;

    char *text = pit_text_decode(bytes, source->size, NULL, &guessed, error);
    if (!text)
        g_prefix_error(error, "%s: ", path);
    return text;
}

static gboolean parse(PitDat *dat, const char *text, GError **error)
{
    static const GMarkupParser parser = { .start_element = start_element };
    g_autoptr(GMarkupParseContext) context =
        g_markup_parse_context_new(&parser, G_MARKUP_PREFIX_ERROR_POSITION, dat, NULL);

    if (text[strspn(text, " \t\r\n")] != '<')
        return PIT_FAIL(error, UNKNOWN_FORMAT, "is not a DAT in Logiqx's XML form");
    return g_markup_parse_context_parse(context, text, -1, error) &&
           g_markup_parse_context_end_parse(context, error) &&
           (dat->tracks->len > 0 || PIT_FAIL(error, UNKNOWN_FORMAT, "lists no discs"));
}

PitDat *pit_dat_load(const char *path, GError **error)
{
    g_autofree char *text = read_text(path, error);
    g_autoptr(PitDat) dat = g_new(PitDat, 1);

    *dat = (PitDat){ g_string_chunk_new(CHUNK_SIZE), g_array_new(FALSE, FALSE, sizeof(Disc)),
                     g_array_new(FALSE, FALSE, sizeof(PitHashes)) };
    if (!text)
        return NULL;
    if (parse(dat, text, error))
        return g_steal_pointer(&dat);
    g_prefix_error(error, "%s: ", path);
    return NULL;
}

void pit_dat_free(PitDat *dat)
{
    g_string_chunk_free(dat->names);
    g_array_unref(dat->discs);
    g_array_unref(dat->tracks);
    g_free(dat);
}

static gboolean allows(const char *listed, const char *found)
{
    return !*listed || strcmp(listed, found) == 0;
}

static gboolean is_same(const PitHashes *listed, const PitHashes *found)
{
    return (listed->size == 0 || listed->size == found->size) &&
           (listed->crc32[0] || listed->md5[0] || listed->sha1[0]) &&
           allows(listed->crc32, found->crc32) && allows(listed->md5, found->md5) &&
           allows(listed->sha1, found->sha1);
}

static int match_disc(const PitDat *dat, const Disc *disc, const PitHashes *tracks, int count,
                      gboolean *matches)
{
    int total = 0;

    for (int i = 0; i < count; i++) {
        matches[i] =
            (guint)i < disc->count &&
            is_same(&g_array_index(dat->tracks, PitHashes, disc->first + (guint)i), &tracks[i]);
        total += matches[i];
    }
    return total;
}

PitDatMatch pit_dat_match(const PitDat *dat, const PitHashes *tracks, int count, gboolean *matches)
{
    const Disc *best = NULL;
    int best_score = 0;

    for (guint i = 0; i < dat->discs->len; i++) {
        const Disc *disc = &g_array_index(dat->discs, Disc, i);
        const int total = match_disc(dat, disc, tracks, count, matches);
        /* Releases of one game share their audio, so the first track breaks a tie. */
        const int score = total ? 4 * total + 2 * matches[0] + (disc->count == (guint)count) : 0;

        if (score > best_score) {
            best = disc;
            best_score = score;
        }
    }
    if (!best)
        return (PitDatMatch){ 0 };

    const int total = match_disc(dat, best, tracks, count, matches);
    return (PitDatMatch){ best->name, (int)best->count,
                          total == count && best->count == (guint)count };
}
