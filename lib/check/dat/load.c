#include "check/dat/builder.h"

#include <string.h>

#include "archive/unpacker.h"
#include "base/folder.h"
#include "base/text.h"
#include "image/finder.h"
#include "image/locate.h"

enum {
    MAX_SIZE = 128 << 20,
    MAX_FOLDER_DEPTH = 32,
    CHUNK_SIZE = 256 << 10,
};

static gboolean fail_size(const char *name, GError **error)
{
    return PIT_FAIL(error, UNSUPPORTED, "%s: a DAT may have at most %d MiB", name, MAX_SIZE >> 20);
}

static gboolean is_clrmamepro(const char *text)
{
    g_autofree char *start = g_strndup(text, 4096);

    return g_regex_match_simple("^\\s*(clrmamepro|emulator|game|machine|set)\\s+\\((\\s|name )",
                                start, G_REGEX_MULTILINE | G_REGEX_CASELESS | G_REGEX_RAW, 0);
}

static gboolean parse_text(PitDatBuilder *builder, char *text, GError **error)
{
    if (text[strspn(text, " \t\r\n")] == '<')
        return pit_dat_parse_xml(builder, text, error);
    return is_clrmamepro(text)
               ? pit_dat_parse_clrmamepro(builder, text, error)
               : PIT_FAIL(error, UNKNOWN_FORMAT,
                          "is not a DAT in Logiqx's XML form, clrmamepro's text or MAME's");
}

/* A list that fails adds nothing. */
static gboolean parse(PitDat *dat, const char *name, GByteArray *bytes, GError **error)
{
    g_autoptr(GArray) chds = g_array_new(FALSE, FALSE, sizeof(PitDatFile));
    PitDatBuilder builder = { .dat = dat, .chds = chds };
    const guint games = dat->games->len, files = dat->files->len, size = bytes->len;
    g_autofree char *guessed = NULL, *decoded = NULL;
    char *text = (char *)g_byte_array_append(bytes, (const guint8 *)"", 1)->data;

    /* Most are plain UTF-8, and large enough for a copy to matter. */
    if (*text != '<' || !g_utf8_validate_len(text, size, NULL)) {
        decoded = pit_text_decode(bytes->data, size, NULL, &guessed, error);
        text = decoded;
    }
    if (text && parse_text(&builder, text, error))
        return TRUE;
    g_array_set_size(dat->games, games);
    g_array_set_size(dat->files, files);
    g_prefix_error(error, "%s: ", name);
    return FALSE;
}

static gboolean is_named_as_list(const char *path)
{
    return (pit_has_extension(path, "dat") || pit_has_extension(path, "xml")) &&
           !pit_is_litter(path);
}

static gboolean load_member(PitDat *dat, PitUnpacker *unpacker, const char *name, GError **error)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();

    for (gssize got = 1; got > 0;) {
        const guint size = bytes->len;

        if (size > MAX_SIZE)
            return fail_size(name, error);
        got = pit_unpacker_read(unpacker,
                                g_byte_array_set_size(bytes, size + CHUNK_SIZE)->data + size,
                                CHUNK_SIZE, error);
        if (got < 0) {
            g_prefix_error(error, "%s: ", name);
            return FALSE;
        }
        g_byte_array_set_size(bytes, size + (guint)got);
    }
    return parse(dat, name, bytes, error);
}

static gboolean load_archive(PitDat *dat, const char *path, GError **error)
{
    g_autoptr(PitUnpacker) unpacker = pit_unpacker_new(path, error);
    PitUnpackerEntry entry;

    while (unpacker && pit_unpacker_next(unpacker, &entry, error)) {
        if (!entry.name)
            return TRUE;

        g_autofree char *name = g_build_filename(path, entry.name, NULL);
        /* A lone file, as in a gzip, has no size and may have any name. */
        if (entry.is_file && (entry.size < 0 || is_named_as_list(entry.name)) &&
            !(entry.size > MAX_SIZE ? fail_size(name, error)
                                    : load_member(dat, unpacker, name, error)))
            return FALSE;
    }
    return FALSE;
}

static gboolean load_file(PitDat *dat, const char *path, GError **error)
{
    g_autoptr(PitSource) source = pit_source_open(path, error);

    if (!source)
        return FALSE;
    g_ptr_array_add(dat->paths, g_strdup(path));
    if (pit_find_packing(source) != PIT_NO_ARCHIVE)
        return load_archive(dat, path, error);
    if (source->size > MAX_SIZE)
        return fail_size(path, error);

    g_autoptr(GByteArray) bytes = g_byte_array_sized_new((guint)source->size + 1);
    g_byte_array_set_size(bytes, (guint)source->size);
    return pit_source_read(source, 0, bytes->data, bytes->len, error) &&
           parse(dat, path, bytes, error);
}

static gboolean load_folder(PitDat *dat, const char *folder, const PitWarner *warner,
                            GError **error)
{
    g_autoptr(GPtrArray) paths = pit_list_files(folder, MAX_FOLDER_DEPTH, error);

    for (guint i = 0; paths && i < paths->len; i++) {
        const char *path = paths->pdata[i];
        g_autoptr(GError) flaw = NULL;

        if ((is_named_as_list(path) || (pit_is_named_as_archive(path) && !pit_is_litter(path))) &&
            !load_file(dat, path, &flaw))
            pit_warn(warner, FALSE, "this DAT is passed over: %s", flaw->message);
    }
    return paths != NULL;
}

PitDat *pit_dat_load(const char *const *paths, const PitWarner *warner, GError **error)
{
    g_autoptr(PitDat) dat = pit_dat_new();

    for (; *paths; paths++) {
        const guint before = dat->games->len;

        if (!(g_file_test(*paths, G_FILE_TEST_IS_DIR) ? load_folder(dat, *paths, warner, error)
                                                      : load_file(dat, *paths, error)) ||
            !(dat->games->len > before ||
              PIT_FAIL(error, UNKNOWN_FORMAT, "%s: lists no discs", *paths)))
            return NULL;
    }
    pit_dat_index(dat);
    return g_steal_pointer(&dat);
}
