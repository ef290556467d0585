#include "image/finder.h"

#include <string.h>

#include "archive/unpacker.h"
#include "base/error.h"
#include "image/cue/flac_sheet.h"
#include "image/foreign.h"
#include "image/locate.h"
#include "image/sniff.h"

typedef enum {
    OTHER,
    SHEET,
    IMAGE,       /* it is a disc by itself, or ought to be */
    DATA,        /* the same, unless a sheet names it */
    MAYBE_DATA,  /* the same, if its content is a disc's: a BIOS is a .bin too */
    TRACK_SOUND, /* a disc only with a sheet inside */
} Kind;

typedef struct File {
    const PitListedFile *listed;
    Kind kind;
    int rank;  /* of a sheet: the lower, the more its format can say */
    char *key; /* its folder, and its folded stem */
    struct File *owner;
    guint parts;       /* of a sheet: the files that are taken to be its */
    gboolean is_whole; /* one of those has the sheet's very stem */
    gboolean is_sure;  /* a sheet that has been read, or a file that such a sheet names */
    gboolean is_dropped;
} File;

typedef struct {
    GArray *files;
    const PitOpenOptions *options;
    GHashTable *claimed;
    GHashTable *sheets;  /* by key */
    GHashTable *doubted; /* the folders whose sheets must be read */
    GHashTable *by_path;
} Finder;

static int find_extension(const char *path, const char *const *extensions)
{
    for (int i = 0; extensions[i]; i++) {
        if (pit_has_extension(path, extensions[i]))
            return i;
    }
    return -1;
}

#define LIST(...) ((const char *const[]){ __VA_ARGS__, NULL })

gboolean pit_is_named_as_companion(const char *path)
{
    return find_extension(path,
                          LIST("txt", "nfo", "diz", "md", "pdf", "htm", "html", "url", "xml", "dat",
                               "log", "ini", "db", "m3u", "m3u8", "sfv", "md5", "sha1", "accurip",
                               "jpg", "jpeg", "png", "gif", "bmp", "tif", "webp", "svg", "mp4",
                               "sbi", "lsd", "sub", "cdt", "sav", "srm", "mcr", "mcd")) >= 0;
}

gboolean pit_is_litter(const char *path)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;

    return g_str_has_prefix(name, "._") || g_str_has_prefix(name, ".pitland-");
}

static void classify(File *file)
{
    const char *path = file->listed->path;
    const gboolean is_packed = pit_has_extension(path, "ecm");
    g_autofree char *plain = is_packed ? pit_path_stem(path) : g_strdup(path);

    file->rank = find_extension(plain, LIST("ccd", "mds", "cue", "gdi", "toc"));
    if (pit_is_litter(path))
        file->kind = OTHER;
    else if (file->rank >= 0)
        file->kind = SHEET;
    else if (find_extension(plain, LIST("chd", "odi", "nrg", "cdi", "cso", "zso", "mdx", "pbp",
                                        "isz", "daa", "uif", "b5t", "b6t", "c2d", "aaruf", "wbfs",
                                        "rvz", "gcz", "wia", "ciso", "dax", "jso", "gbi")) >= 0)
        file->kind = IMAGE;
    else if (find_extension(plain, LIST("iso", "mdf", "gcm", "toast")) >= 0)
        file->kind = DATA;
    else if (find_extension(plain, LIST("flac", "wav")) >= 0)
        file->kind = TRACK_SOUND;
    else if (is_packed ||
             find_extension(plain, LIST("bin", "img", "raw", "cdr", "udf", "cif")) >= 0)
        file->kind = MAYBE_DATA;
}

static char *make_key(const char *folder, const char *stem)
{
    g_autofree char *folded = pit_fold_name(stem);

    return g_strconcat(folder, "/", folded, NULL);
}

static char *folder_of(const File *file)
{
    return g_strndup(file->key, (gsize)(strrchr(file->key, '/') - file->key));
}

static void doubt(const Finder *finder, const File *file)
{
    g_hash_table_add(finder->doubted, folder_of(file));
}

static void add_file(const Finder *finder, File *file)
{
    g_autofree char *canonical = g_canonicalize_filename(file->listed->path, NULL);
    g_autofree char *folder = g_path_get_dirname(canonical), *name = g_path_get_basename(canonical);
    g_autofree char *stem = pit_unpacked_stem(name);

    classify(file);
    file->key = make_key(folder, stem);
    file->is_dropped = file->kind != SHEET && g_hash_table_contains(finder->claimed, canonical);
    g_hash_table_insert(finder->by_path, g_steal_pointer(&canonical), file);
    if (file->kind != SHEET)
        return;
    if (!g_hash_table_insert(finder->sheets, g_strdup(file->key), file))
        doubt(finder, file);
    if (pit_has_extension(file->listed->path, "gdi"))
        g_hash_table_insert(finder->sheets, g_strconcat(folder, "/", NULL), file);
}

/* "Game.iso" may be a disc of its own beside a "Game.cue" whose data lies elsewhere. */
static gboolean is_customary(const File *sheet, const File *file)
{
    const char *path = file->listed->path;
    g_autofree char *plain = pit_has_extension(path, "ecm") ? pit_path_stem(path) : g_strdup(path);

    return pit_has_extension(plain, pit_has_extension(sheet->listed->path, "ccd")   ? "img"
                                    : pit_has_extension(sheet->listed->path, "mds") ? "mdf"
                                                                                    : "bin");
}

/* Redump has "Game (Track 2).bin", chdman "Game02.raw" for a GDI, and TOSEC "track02.raw". */
static void presume_owner(const Finder *finder, File *file, const GRegex *numbered)
{
    g_autoptr(GMatchInfo) match = NULL;
    File *sheet = g_hash_table_lookup(finder->sheets, file->key);

    if (sheet) {
        sheet->is_whole = TRUE;
    } else if (g_regex_match(numbered, file->key, 0, &match)) {
        g_autofree char *key = g_match_info_fetch(match, 1), *word = g_match_info_fetch(match, 2);

        sheet = g_hash_table_lookup(finder->sheets, key);
        if (sheet && !*word && !pit_has_extension(sheet->listed->path, "gdi"))
            sheet = NULL;
    }
    file->owner = sheet;
    if (sheet)
        sheet->parts++;
    if (!sheet || (sheet->is_whole && (sheet->parts > 1 || !is_customary(sheet, file))))
        doubt(finder, file);
}

static gboolean may_be_part(const File *file)
{
    return file->kind >= DATA && !file->is_dropped;
}

/* Of two sheets for the same data, the first is kept. A TOC that opens nothing is whipper's. */
static void read_sheet(const Finder *finder, File *sheet)
{
    g_autoptr(GPtrArray) named = g_ptr_array_new_with_free_func(g_free);
    PitOpenOptions lenient = *finder->options;
    g_autoptr(GError) error = NULL;
    File *rival = NULL;
    guint shared = 0, own = 0;

    lenient.salvage = TRUE;
    lenient.named = named;
    pit_reader_free(pit_image_open(sheet->listed->path, &lenient, &error));
    sheet->is_sure = error == NULL;
    sheet->parts = 0;
    for (guint i = 0; i < named->len; i++) {
        char *canonical = g_canonicalize_filename(named->pdata[i], NULL);
        File *part = g_hash_table_lookup(finder->by_path, canonical);
        const gboolean is_data = !pit_is_named_as_companion(canonical);

        g_hash_table_add(finder->claimed, canonical);
        if (part && part->is_sure && part->owner && part->owner != sheet && part->owner->is_sure) {
            rival = is_data ? part->owner : rival;
            shared += is_data;
        } else if (part && part->kind != SHEET) {
            part->owner = sheet;
            part->is_sure = TRUE;
            own += is_data;
        } else {
            own += is_data;
        }
    }
    sheet->parts = own + shared;
    if (rival && ((own == 0 && shared == rival->parts) || g_str_equal(rival->key, sheet->key)))
        sheet->owner = rival;
    sheet->is_dropped =
        error && pit_has_extension(sheet->listed->path, "toc") &&
        (error->code == PIT_ERROR_UNKNOWN_FORMAT || strstr(error->message, "without its audio"));
}

static void read_doubted_sheets(const Finder *finder)
{
    File *files = &g_array_index(finder->files, File, 0), *end = files + finder->files->len;

    for (File *file = files; file < end; file++) {
        if (file->kind == SHEET && file->parts == 0)
            doubt(finder, file);
    }
    for (int rank = 0; rank < 5; rank++) {
        for (File *file = files; file < end; file++) {
            g_autofree char *folder =
                file->kind == SHEET && file->rank == rank ? folder_of(file) : NULL;

            if (folder && g_hash_table_contains(finder->doubted, folder))
                read_sheet(finder, file);
        }
    }
    for (File *file = files; file < end; file++) {
        if (file->kind != SHEET && file->owner && file->owner->is_sure && !file->is_sure)
            file->owner = NULL;
    }
}

/* A file that cannot be read may be a disc, and opening it will say what is wrong. */
static gboolean looks_like_disc(const File *file, const PitOpenOptions *options)
{
    const char *path = file->listed->path;
    const gboolean is_packed = pit_has_extension(path, "ecm");

    if (file->kind != MAYBE_DATA && (file->kind != TRACK_SOUND || !pit_has_extension(path, "flac")))
        return file->kind != OTHER && file->kind != TRACK_SOUND;
    if (is_packed)
        return TRUE;

    g_autoptr(PitSource) source = pit_open_file(path, options, NULL);
    g_auto(PitFlacSheets) sheets = { 0 };
    if (!source)
        return TRUE;
    if (file->kind == TRACK_SOUND)
        return source->size >= 4 && pit_flac_sheets_read(&sheets, source, NULL) &&
               (sheets.comment || sheets.block);
    return (pit_has_extension(path, "bin") && source->size > 0 &&
            source->size % PIT_SECTOR_SIZE == 0) ||
           pit_sniff_storage(&(PitFragment){ .mode = PIT_TRACK_MODE1, .source = source }) ||
           pit_has_image_header(source) || !pit_check_not_foreign(source, NULL);
}

static void clear_disc(gpointer data)
{
    g_free(((PitFoundDisc *)data)->path);
    g_ptr_array_unref(((PitFoundDisc *)data)->parts);
}

static GArray *gather(const Finder *finder, gboolean are_named)
{
    const File *files = &g_array_index(finder->files, File, 0);
    g_autofree guint *places = g_new0(guint, finder->files->len + 1); /* in the result, plus one */
    GArray *discs = g_array_new(FALSE, FALSE, sizeof(PitFoundDisc));

    g_array_set_clear_func(discs, clear_disc);
    for (guint i = 0; i < finder->files->len; i++) {
        const File *file = &files[i];
        const PitListedFile *listed = file->listed;

        if (file->owner || file->is_dropped ||
            !(are_named || looks_like_disc(file, finder->options)))
            continue;
        g_array_append_vals(discs,
                            &(PitFoundDisc){ g_strdup(listed->path),
                                             g_ptr_array_new_with_free_func(g_free), listed->size },
                            1);
        places[i] = discs->len;
    }
    for (const File *file = files; file < files + finder->files->len; file++) {
        if (!file->owner || !places[file->owner - files])
            continue;

        PitFoundDisc *disc = &g_array_index(discs, PitFoundDisc, places[file->owner - files] - 1);
        g_ptr_array_add(disc->parts, g_strdup(file->listed->path));
        disc->size += file->listed->size;
    }
    return discs;
}

static void clear_file(gpointer data)
{
    g_free(((File *)data)->key);
}

GArray *pit_find_discs(const GArray *listed, gboolean are_named, GHashTable *claimed,
                       const PitOpenOptions *options)
{
    g_autoptr(GArray) files =
        g_array_set_size(g_array_sized_new(FALSE, TRUE, sizeof(File), 1), listed->len);
    g_autoptr(GHashTable) sheets = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                          doubted = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                          by_path = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GRegex) numbered =
        g_regex_new("^(.*?)(?|( \\(track \\d+\\))|(?<=/)(track ?\\d+)|()\\d\\d)$",
                    G_REGEX_RAW | G_REGEX_DOTALL, 0, NULL);
    const Finder finder = { files, options, claimed, sheets, doubted, by_path };

    g_array_set_clear_func(files, clear_file);
    for (guint i = 0; i < files->len; i++) {
        g_array_index(files, File, i).listed = &g_array_index(listed, PitListedFile, i);
        add_file(&finder, &g_array_index(files, File, i));
    }
    for (guint i = 0; i < files->len; i++) {
        if (may_be_part(&g_array_index(files, File, i)))
            presume_owner(&finder, &g_array_index(files, File, i), numbered);
    }
    read_doubted_sheets(&finder);
    return gather(&finder, are_named);
}
