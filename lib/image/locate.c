#include "image/locate.h"

#include <string.h>

#include "base/error.h"
#include "codec/cso.h"
#include "codec/ecm_reader.h"
#include "codec/ecm_record.h"

static const char *const audio_extensions[] = { ".wav", ".flac", ".aiff", ".aif",
                                                ".ogg", ".mp3",  ".ape",  ".wv" };

static const char *extension_of(const char *path)
{
    const char *dot = strrchr(path, '.'), *slash = strrchr(path, '/');

    return dot && dot > (slash ? slash + 1 : path) ? dot : path + strlen(path);
}

char *pit_path_stem(const char *path)
{
    return g_strndup(path, (gsize)(extension_of(path) - path));
}

gboolean pit_has_extension(const char *path, const char *extension)
{
    const char *dot = extension_of(path);

    return *dot && g_ascii_strcasecmp(dot + 1, extension) == 0;
}

gboolean pit_is_named_as_packed(const char *path)
{
    return pit_has_extension(path, "ecm") || pit_has_extension(path, "cso") ||
           pit_has_extension(path, "zso");
}

char *pit_unpacked_stem(const char *path)
{
    g_autofree char *unpacked =
        pit_has_extension(path, "ecm") ? pit_path_stem(path) : g_strdup(path);

    return pit_path_stem(unpacked);
}

static char *find_path(const PitOpenOptions *options, const char *folder, const char *relative,
                       GError **error)
{
    g_auto(GStrv) parts = g_strsplit(relative, "/", -1);
    char *path = g_strdup(relative[0] == '/' ? "/" : folder);

    for (char **part = parts; *part && path; part++) {
        g_autofree char *parent = path;

        path = **part && strcmp(*part, ".") != 0
                   ? pit_find_entry(options->listings, options->files, parent, *part, error)
                   : g_steal_pointer(&parent);
    }
    if (path && g_file_test(path, G_FILE_TEST_IS_DIR))
        g_clear_pointer(&path, g_free);
    return path;
}

static char *find_beside(const PitImageFile *file, const char *relative, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(file->path);

    if (!file->options->files || file->options->files->list)
        return find_path(file->options, folder, relative, error);

    g_autofree char *path = relative[0] == '/' || !strchr(file->path, '/')
                                ? g_strdup(relative)
                                : g_build_filename(folder, relative, NULL);
    g_autoptr(PitSource) source = pit_open_file(path, file->options, NULL);
    return source ? g_steal_pointer(&path) : NULL;
}

static gboolean leaves_folder(const char *name)
{
    g_auto(GStrv) parts = g_strsplit(name, "/", -1);

    return name[0] == '/' || g_strv_contains((const char *const *)parts, "..");
}

static void add_variants(GPtrArray *names, const char *name)
{
    g_autofree char *stem = pit_path_stem(name);
    gboolean is_audio = FALSE;

    g_ptr_array_add(names, g_strdup(name));
    g_ptr_array_add(names, g_strconcat(name, ".ecm", NULL));
    for (gsize i = 0; i < G_N_ELEMENTS(audio_extensions); i++)
        is_audio |= g_ascii_strcasecmp(extension_of(name), audio_extensions[i]) == 0;
    for (gsize i = 0; is_audio && i < G_N_ELEMENTS(audio_extensions); i++)
        g_ptr_array_add(names, g_strconcat(stem, audio_extensions[i], NULL));
}

/* The names to try, the likeliest first. */
static GPtrArray *list_candidates(const PitImageFile *sheet, const PitFileName *wanted,
                                  const char *name)
{
    GPtrArray *names = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *base = g_path_get_basename(name);
    const gboolean has_drive = g_ascii_isalpha(base[0]) && base[1] == ':';

    if (sheet->options->outside_files || !leaves_folder(name))
        add_variants(names, name);
    add_variants(names, has_drive ? base + 2 : base);
    if (wanted->code_page) {
        g_autofree char *raw = g_convert(base, -1, wanted->code_page, "UTF-8", NULL, NULL, NULL);

        if (raw && !strchr(raw, '/'))
            add_variants(names, raw);
    }
    if (wanted->try_sheet_stem) {
        g_autofree char *sheet_name = g_path_get_basename(sheet->path);
        g_autofree char *stem = pit_path_stem(sheet_name);
        g_autofree char *renamed = g_strconcat(stem, extension_of(base), NULL);

        if (strcmp(renamed, sheet_name) != 0)
            add_variants(names, renamed);
    }
    return names;
}

/* NULL without an error if none of them exists. `*is_first` tells whether the first did. */
static char *find_first(const PitImageFile *sheet, const GPtrArray *candidates, gboolean *is_first,
                        GError **error)
{
    for (guint i = 0; i < candidates->len; i++) {
        GError *ambiguity = NULL;
        char *path = find_beside(sheet, candidates->pdata[i], &ambiguity);

        if (ambiguity) {
            g_propagate_error(error, ambiguity);
            return NULL;
        }
        *is_first = i == 0;
        if (path)
            return path;
    }
    return NULL;
}

PitSource *pit_open_file(const char *path, const PitOpenOptions *options, GError **error)
{
    return options->files ? options->files->open(options->files, path, error)
                          : pit_source_open(path, error);
}

PitSource *pit_open_unpacked(const char *path, const PitOpenOptions *options, GError **error)
{
    g_autoptr(PitSource) source = pit_open_file(path, options, error);
    guint8 magic[PIT_ECM_MAGIC_SIZE];
    G_STATIC_ASSERT(PIT_ECM_MAGIC_SIZE == PIT_CSO_MAGIC_SIZE);

    if (!source || source->size < sizeof magic)
        return g_steal_pointer(&source);
    /* If this failure were passed over, a packed file would be read as sectors. */
    if (!pit_source_read(source, 0, magic, sizeof magic, error))
        return NULL;
    if (pit_cso_has_magic(magic, sizeof magic))
        return pit_cso_source_new(source, options->salvage, error);
    return pit_ecm_has_magic(magic, sizeof magic) ? pit_ecm_source_new(source, error)
                                                  : g_steal_pointer(&source);
}

static gboolean is_same(const PitImageFile *file, const char *path)
{
    return file->options->files ? g_str_equal(path, file->path) : pit_same_file(path, file->path);
}

static PitSource *open_found(const PitImageFile *sheet, const char *path, PitReader *reader,
                             GError **error)
{
    g_autofree char *packed = g_strconcat(path, ".ecm", NULL);
    /* Of a file and its packed twin, the one that the user named is meant. */
    const gboolean is_named =
        sheet->data && (is_same(sheet->data, path) || is_same(sheet->data, packed));
    PitSource *source = is_named ? pit_source_ref(sheet->data->source)
                                 : pit_open_unpacked(path, sheet->options, error);

    if (is_named)
        sheet->data->is_described = TRUE;
    g_ptr_array_add(reader->paths, g_strdup(is_named ? sheet->data->path : path));
    if (sheet->options->named)
        g_ptr_array_add(sheet->options->named, g_strdup(path));
    if (source) {
        reader->is_sequential |= source->is_sequential;
        pit_reader_watch(reader, source);
    }
    return source;
}

static void fail_not_found(const PitImageFile *sheet, const char *name, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(sheet->path);

    if (error && !*error)
        g_set_error(error, PIT_ERROR, PIT_ERROR_NOT_FOUND, "cannot find \"%s\" in %s", name,
                    strcmp(folder, ".") ? folder : "this folder");
}

PitSource *pit_open_named(const PitImageFile *sheet, const PitFileName *wanted, PitReader *reader,
                          GError **error)
{
    g_autofree char *name = g_strdelimit(g_strdup(wanted->name), "\\", '/');
    g_autoptr(GPtrArray) candidates = list_candidates(sheet, wanted, name);
    const gboolean is_barred = leaves_folder(name) && !sheet->options->outside_files;
    gboolean is_first = FALSE;
    g_autofree char *path = find_first(sheet, candidates, &is_first, error);

    if (!path && is_barred && error && !*error)
        g_set_error(error, PIT_ERROR, PIT_ERROR_PERMISSION,
                    "\"%s\" is outside the sheet's folder; the outside-files option allows that",
                    wanted->name);
    if (!path) {
        fail_not_found(sheet, wanted->name, error);
        return NULL;
    }
    g_autofree char *found = g_filename_display_basename(path), *named = g_path_get_basename(name);
    if (!is_first || is_barred || strcmp(found, named) != 0)
        pit_reader_warn(reader, "using \"%s\" for \"%s\"", found, wanted->name);
    return open_found(sheet, path, reader, error);
}

PitSource *pit_open_companion(const PitImageFile *sheet, const char *ending, PitReader *reader,
                              GError **error)
{
    g_autofree char *sheet_name = g_path_get_basename(sheet->path),
                    *stem = pit_unpacked_stem(sheet_name);
    g_autofree char *name = g_strdelimit(g_strconcat(stem, ending, NULL), "/", '_');
    g_autoptr(GPtrArray) candidates = g_ptr_array_new_with_free_func(g_free);
    gboolean is_first = FALSE;

    add_variants(candidates, name);
    g_autofree char *path = find_first(sheet, candidates, &is_first, error);
    if (path)
        return open_found(sheet, path, reader, error);
    fail_not_found(sheet, name, error);
    return NULL;
}

char *pit_locate_sheet(const PitImageFile *data, const char *extension)
{
    g_autofree char *base = g_path_get_basename(data->path), *stem = pit_unpacked_stem(base);
    g_autofree char *name = g_strconcat(stem, ".", extension, NULL);

    return find_beside(data, name, NULL);
}
