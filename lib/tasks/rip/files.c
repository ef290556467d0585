/* The names of a rip's files, and the small ones among them. */
#include "tasks/rip/steps.h"

#include <string.h>

#include "album/names.h"
#include "album/sheet.h"
#include "image/locate.h"
#include "tasks/rip/log.h"

typedef struct {
    const char *const *inputs;
    gboolean replace, ignores_case;
    GHashTable *taken;
} Maker;

static PitFile *create(const Maker *maker, const char *folder, const char *name, GError **error)
{
    g_autofree char *path = g_strconcat(folder, name, NULL);

    if (!g_hash_table_add(maker->taken,
                          maker->ignores_case ? g_utf8_casefold(name, -1) : g_strdup(name))) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_ARGUMENT,
                    "%s: two tracks would get this name; put {number} into the template", path);
        return NULL;
    }
    return pit_check_not_an_input(path, maker->inputs, error)
               ? pit_file_create_in_place(path, maker->replace, error)
               : NULL;
}

static GPtrArray *make_tags(const PitAlbum *album, const PitPiece *piece)
{
    GPtrArray *tags = pit_tags_new();

    pit_tags_complete(tags, album->tracks[pit_piece_number(piece)]);
    pit_tags_complete(tags, album->tags);
    if (pit_track_flags(piece->track) & PIT_FLAG_PRE_EMPHASIS)
        pit_tags_add(tags, "PRE_EMPHASIS", "1");
    return tags;
}

/* Cuts `folder` down to the part that `path` shares. */
static void narrow_folder(char *folder, const char *path)
{
    gsize shared = 0;

    for (gsize i = 0; folder[i] && folder[i] == path[i]; i++)
        shared = folder[i] == '/' ? i + 1 : shared;
    folder[shared] = '\0';
}

static gboolean is_same_picture(const char *path, GBytes *picture)
{
    g_autoptr(GMappedFile) file =
        g_file_test(path, G_FILE_TEST_IS_REGULAR) ? g_mapped_file_new(path, FALSE, NULL) : NULL;
    g_autoptr(GBytes) bytes = file ? g_mapped_file_get_bytes(file) : NULL;

    return bytes && g_bytes_equal(bytes, picture);
}

/* The discs of a set share a folder and a cover, so only their lists need to be told apart. */
static gboolean create_lists(PitRip *rip, const Maker *maker, PitNameFacts facts, GError **error)
{
    const char *total = pit_tags_get(rip->album->tags, "DISCTOTAL");
    const char *number = pit_tags_get(rip->album->tags, "DISCNUMBER");
    const char *pattern =
        (total && !g_str_equal(total, "1")) || (number && !g_str_equal(number, "1"))
            ? "{albumartist} - {album} (Disc {disc})"
            : "{albumartist} - {album}";
    PitFile **const files[] = { &rip->sheet, &rip->playlist, &rip->log };
    static const char *const endings[] = { ".cue", ".m3u", ".log" };

    facts.tags = rip->album->tags;
    for (gsize i = 0; i < G_N_ELEMENTS(files); i++) {
        g_autofree char *name = pit_fill_template(pattern, &facts, endings[i]);

        if (!(*files[i] = create(maker, rip->folder, name, error)))
            return FALSE;
    }
    return TRUE;
}

/* Another picture may have the name already, which is no reason to give up the album. */
static void create_cover(PitRip *rip, PitTask *task, const Maker *maker)
{
    g_autofree char *path = g_strconcat(rip->folder, rip->cover.file_name, NULL);
    g_autoptr(GError) error = NULL;

    if (!is_same_picture(path, rip->cover.bytes) &&
        !(rip->picture = create(maker, rip->folder, rip->cover.file_name, &error)))
        pit_task_warn(task, PIT_NOTE, "the cover is only embedded: %s", error->message);
}

gboolean pit_rip_create_files(PitRip *rip, PitTask *task, const PitReader *source,
                              const char *output, GError **error)
{
    const PitRipOptions *options = pit_options_get(task->options, &pit_rip_options);
    const char *id = pit_tags_get(rip->album->tags, "MUSICBRAINZ_DISCID");
    g_autofree char *base = g_path_get_basename(source->name), *stem = pit_unpacked_stem(base);
    g_autofree char *root =
        g_strconcat(output, !*output || g_str_has_suffix(output, "/") ? "" : "/", NULL);
    g_autoptr(GHashTable) taken = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    const Maker maker = { (const char *const *)source->paths->pdata,
                          pit_task_get_options(task)->force, options->portable_names, taken };
    PitNameFacts facts = { NULL, rip->is_from_drive && id ? id : stem, options->portable_names };

    for (guint i = 0; i < rip->pieces->len; i++) {
        PitRippedPiece *ripped = &rip->ripped[i];

        facts.tags = ripped->tags = make_tags(rip->album, ripped->piece);

        g_autofree char *name =
            pit_fill_template(options->pattern ? options->pattern : PIT_DEFAULT_TEMPLATE, &facts,
                              ripped->piece->kind == PIT_PIECE_GAP ? " (pregap).bin" : ".flac");
        if (!(ripped->file = create(&maker, root, name, error)))
            return FALSE;
        if (!rip->folder)
            rip->folder = g_strdup(pit_file_get_path(ripped->file));
        narrow_folder(rip->folder, pit_file_get_path(ripped->file));
    }
    if (!create_lists(rip, &maker, facts, error))
        return FALSE;
    if (rip->cover.bytes)
        create_cover(rip, task, &maker);
    return TRUE;
}

/* Takes over `text`. */
static gboolean fill(PitFile *file, GString *text, GError **error)
{
    g_autoptr(GString) owned = text;

    return pit_file_append(file, owned->str, owned->len, error);
}

gboolean pit_rip_commit(PitRip *rip, const PitTask *task, GError **error)
{
    g_autofree const char **names = g_new0(const char *, rip->pieces->len);
    g_autoptr(GPtrArray) files = g_ptr_array_new();

    g_ptr_array_add(files, rip->sheet);
    for (guint i = 0; i < rip->pieces->len; i++) {
        if (rip->ripped[i].file) {
            names[i] = pit_file_get_path(rip->ripped[i].file) + strlen(rip->folder);
            g_ptr_array_add(files, rip->ripped[i].file);
        }
    }
    g_ptr_array_add(files, rip->playlist);
    g_ptr_array_add(files, rip->log);
    if (rip->picture)
        g_ptr_array_add(files, rip->picture);
    if (!fill(rip->sheet, pit_album_format_sheet(rip->album, rip->disc, rip->pieces, names),
              error) ||
        !fill(rip->playlist, pit_album_format_playlist(rip->album, rip->pieces, names), error) ||
        !fill(rip->log, pit_rip_format_log(rip, task), error) ||
        (rip->picture && !pit_file_append(rip->picture, g_bytes_get_data(rip->cover.bytes, NULL),
                                          g_bytes_get_size(rip->cover.bytes), error)) ||
        !pit_files_commit((PitFile *const *)files->pdata, files->len, error))
        return FALSE;
    rip->files = g_new0(char *, files->len + 1);
    for (guint i = 0; i < files->len; i++)
        rip->files[i] = g_strdup(pit_file_get_path(files->pdata[i]));
    return TRUE;
}
