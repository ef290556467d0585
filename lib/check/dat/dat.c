#include "check/dat/builder.h"

#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "cd/disc.h"
#include "image/locate.h"

#define MAX_ITEMS  500000
#define CHUNK_SIZE (64 << 10)

PitDat *pit_dat_new(void)
{
    PitDat *dat = g_new(PitDat, 1);

    *dat = (PitDat){
        .games = g_array_new(FALSE, FALSE, sizeof(PitDatGame)),
        .files = g_array_new(FALSE, FALSE, sizeof(PitDatFile)),
        .paths = g_ptr_array_new_null_terminated(1, g_free, TRUE),
        .texts = g_string_chunk_new(CHUNK_SIZE),
        .by_hash = g_array_new(FALSE, FALSE, sizeof(guint)),
        .by_size = g_array_new(FALSE, FALSE, sizeof(guint)),
    };
    return dat;
}

void pit_dat_free(PitDat *dat)
{
    g_array_unref(dat->games);
    g_array_unref(dat->files);
    g_ptr_array_unref(dat->paths);
    g_string_chunk_free(dat->texts);
    g_array_unref(dat->by_hash);
    g_array_unref(dat->by_size);
    g_free(dat);
}

gsize pit_hash_size(PitHashKind kind)
{
    static const gsize sizes[] = { 0, 4, 16, 20 };

    return sizes[kind];
}

static gboolean count_item(PitDatBuilder *builder, GError **error)
{
    return ++builder->items <= MAX_ITEMS ||
           PIT_FAIL(error, UNSUPPORTED, "there are more than %d discs and tracks", MAX_ITEMS);
}

gboolean pit_dat_start_game(PitDatBuilder *builder, GError **error)
{
    pit_dat_end_game(builder);
    builder->game = (PitDatGame){ .name = "", .first = builder->dat->files->len };
    return count_item(builder, error);
}

void pit_dat_name_game(PitDatBuilder *builder, const char *name, const char *description)
{
    PitDatGame *game = &builder->game;

    if (game->name && name)
        game->name = g_string_chunk_insert(builder->dat->texts, name);
    if (game->name && description && !g_str_equal(description, game->name))
        game->description = g_string_chunk_insert(builder->dat->texts, description);
}

/* Spreadsheets drop a CRC's leading zeros. What is no hash, such as "-", counts as not listed. */
static gboolean parse_hash(const char *text, PitHashKind kind, guint8 *hash)
{
    const gsize digits = 2 * pit_hash_size(kind);
    guint8 parsed[PIT_MAX_HASH_SIZE] = { 0 };
    gsize length = 0;

    if (!text)
        return FALSE;
    text += strspn(text, " \t");
    text += text[0] == '0' && g_ascii_tolower(text[1]) == 'x' ? 2 : 0;
    while (g_ascii_isxdigit(text[length]))
        length++;
    if (text[length + strspn(text + length, " \t")] || length > digits ||
        length < (kind == PIT_HASH_CRC32 ? 5 : digits))
        return FALSE;
    for (gsize i = 0, place = digits - length; i < length; i++, place++)
        parsed[place / 2] |= (guint8)(g_ascii_xdigit_value(text[i]) << (place % 2 ? 0 : 4));
    memcpy(hash, parsed, sizeof parsed);
    return kind == PIT_HASH_CRC32 || !pit_all_zero(parsed, sizeof parsed);
}

/* As in "Game (Track 02).bin" and "track02.raw". */
static guint8 find_track_number(const char *name)
{
    guint64 number = 0;

    for (const char *at = name; (at = strpbrk(at, "tT")); at++) {
        const char *digits = at + strlen("track");

        if (g_ascii_strncasecmp(at, "track", strlen("track")) == 0 &&
            g_ascii_isdigit(digits[*digits == ' ']))
            number = g_ascii_strtoull(digits, NULL, 10);
    }
    return number <= PIT_MAX_TRACKS ? (guint8)number : 0;
}

static gboolean has_any_extension(const char *name, const char *const *extensions)
{
    while (*extensions && !pit_has_extension(name, *extensions))
        extensions++;
    return *extensions != NULL;
}

gboolean pit_dat_add_file(PitDatBuilder *builder, const PitDatFields *fields, GError **error)
{
    static const char *const sheets[] = { "cue", "gdi", "ccd", "mds", "toc", NULL };
    static const char *const companions[] = { "sub", "sbi", "lsd", "m3u", "log", "txt",
                                              "nfo", "pdf", "jpg", "png", NULL };
    const char *name = fields->name ? fields->name : "", *size = fields->size ? fields->size : "";
    PitDatGame *game = &builder->game;
    PitDatFile file = { .size =
                            g_ascii_strtoull(size, NULL, g_str_has_prefix(size, "0x") ? 16 : 10),
                        .track = find_track_number(name),
                        .is_bad = g_strcmp0(fields->status, "baddump") == 0 };

    if (!count_item(builder, error))
        return FALSE;
    file.kind = parse_hash(fields->sha1, PIT_HASH_SHA1, file.hash)     ? PIT_HASH_SHA1
                : parse_hash(fields->md5, PIT_HASH_MD5, file.hash)     ? PIT_HASH_MD5
                : parse_hash(fields->crc32, PIT_HASH_CRC32, file.hash) ? PIT_HASH_CRC32
                                                                       : PIT_HASH_NONE;
    if (g_strcmp0(fields->status, "nodump") == 0)
        file.kind = PIT_HASH_NONE;
    /* An empty file is no track. */
    if (!game->name || has_any_extension(name, companions) ||
        (file.size == 0 && (g_str_equal(size, "0") || !file.kind)))
        return TRUE;
    file.name = g_string_chunk_insert(builder->dat->texts, name);
    if (has_any_extension(name, sheets)) {
        game->has_sheet = TRUE;
        game->cue = pit_has_extension(name, "cue") ? file : game->cue;
    } else {
        g_array_append_val(fields->is_chd ? builder->chds : builder->dat->files, file);
    }
    return TRUE;
}

static int compare_tracks(const void *first, const void *second)
{
    return ((const PitDatFile *)first)->track - ((const PitDatFile *)second)->track;
}

/* A list that is sorted by name has track 10 before track 2. */
static void order_tracks(PitDatFile *files, guint count)
{
    gboolean is_taken[PIT_MAX_TRACKS + 1] = { TRUE };

    for (guint i = 0; i < count; i++) {
        if (is_taken[files[i].track])
            return;
        is_taken[files[i].track] = TRUE;
    }
    qsort(files, count, sizeof *files, compare_tracks);
}

static void add_game(PitDat *dat, PitDatGame game)
{
    gboolean has_hash = FALSE;

    game.count = dat->files->len - game.first;
    for (guint i = game.first; i < dat->files->len; i++) {
        g_array_index(dat->files, PitDatFile, i).game = dat->games->len;
        has_hash |= pit_dat_file(dat, i)->kind != PIT_HASH_NONE;
        game.is_bad |= pit_dat_file(dat, i)->is_bad;
    }
    if (!has_hash) {
        g_array_set_size(dat->files, game.first);
        return;
    }
    order_tracks(&g_array_index(dat->files, PitDatFile, game.first), game.count);
    if (!*game.name)
        game.name = game.description ? game.description : pit_dat_file(dat, game.first)->name;
    if (!game.stem)
        game.stem = game.name;
    g_array_append_val(dat->games, game);
}

/* Beside CHDs, the other files are the chips of an arcade machine. */
void pit_dat_end_disc(PitDatBuilder *builder)
{
    PitDat *dat = builder->dat;
    PitDatGame *game = &builder->game;

    if (!game->name)
        return;
    if (builder->chds->len > 0)
        g_array_set_size(dat->files, game->first);
    add_game(dat, *game);
    for (guint i = 0; i < builder->chds->len; i++) {
        const PitDatFile *chd = &g_array_index(builder->chds, PitDatFile, i);
        g_autofree char *stem =
            pit_has_extension(chd->name, "chd") ? pit_path_stem(chd->name) : g_strdup(chd->name);
        const PitDatGame disc = { game->name, game->description,
                                  *stem ? g_string_chunk_insert(dat->texts, stem) : NULL,
                                  dat->files->len, .is_chd = TRUE };

        g_array_append_vals(dat->files, chd, 1);
        add_game(dat, disc);
    }
    g_array_set_size(builder->chds, 0);
    *game = (PitDatGame){ game->name, game->description, .first = dat->files->len };
}

void pit_dat_end_game(PitDatBuilder *builder)
{
    pit_dat_end_disc(builder);
    builder->game.name = NULL;
}

typedef guint64 (*KeyFunc)(const PitDatFile *file);

static guint64 hash_key(const PitDatFile *file)
{
    return pit_load_be32(file->hash);
}

static guint64 size_key(const PitDatFile *file)
{
    return file->size;
}

typedef struct {
    const PitDat *dat;
    KeyFunc key;
} Order;

static int compare_keys(gconstpointer first, gconstpointer second, gpointer data)
{
    const Order *order = data;
    const guint64 a = order->key(pit_dat_file(order->dat, *(const guint *)first)),
                  b = order->key(pit_dat_file(order->dat, *(const guint *)second));

    return (a > b) - (a < b);
}

void pit_dat_index(PitDat *dat)
{
    for (guint i = 0; i < dat->files->len; i++) {
        const PitDatFile *file = pit_dat_file(dat, i);
        const gboolean is_chd = pit_dat_game(dat, file->game)->is_chd;

        if (!file->kind)
            continue;
        g_array_append_val(dat->by_hash, i);
        dat->has_chds |= is_chd;
        if (is_chd)
            continue;
        g_array_append_val(dat->by_size, i);
        dat->has_kind[file->kind] = TRUE;
        dat->lacks_sizes |= file->size == 0;
    }
    g_array_sort_with_data(dat->by_hash, compare_keys, &(Order){ dat, hash_key });
    g_array_sort_with_data(dat->by_size, compare_keys, &(Order){ dat, size_key });
}

static const guint *find(const PitDat *dat, const GArray *sorted, KeyFunc key, guint64 wanted,
                         guint *count)
{
    const guint *positions = (const guint *)sorted->data;
    guint low = 0;

    for (guint high = sorted->len; low < high;) {
        const guint middle = low + (high - low) / 2;

        if (key(pit_dat_file(dat, positions[middle])) < wanted)
            low = middle + 1;
        else
            high = middle;
    }
    for (*count = 0;
         low + *count < sorted->len && key(pit_dat_file(dat, positions[low + *count])) == wanted;)
        ++*count;
    return *count ? positions + low : NULL;
}

const guint *pit_dat_find_hash(const PitDat *dat, const guint8 *hash, guint *count)
{
    return find(dat, dat->by_hash, hash_key, pit_load_be32(hash), count);
}

const guint *pit_dat_find_size(const PitDat *dat, guint64 size, guint *count)
{
    return find(dat, dat->by_size, size_key, size, count);
}
