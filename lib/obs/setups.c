#include "config.h"

#include "obs/setups.h"

#include <string.h>

#include "base/error.h"
#include "base/file.h"
#include "base/folder.h"
#include "obs/ogg_reader.h"
#include "obs/vorbis.h"

enum {
    CHUNK_SIZE = 1 << 20,
    /* In a folder, anything larger is a game's data and not its program. */
    MAX_PROGRAM_SIZE = 128 << 20,
    FOLDER_DEPTH = 2,
    GAME_HEIGHT = 3, /* how many folders above a stream its game may be */
};

struct PitObsSetups {
    GPtrArray *places;
    GHashTable *searched;
    GError *problem; /* the first with a place that the user named */
    guint named_places;
    struct {
        GBytes *bytes;
        char *origin;
    } found[PIT_OBS_LAST_SETUP + 1];
};

static char *folder_under(const char *data_folder)
{
    return g_build_filename(data_folder, "pitland", PIT_OBS_SETUPS_FOLDER, NULL);
}

static void add_places(PitObsSetups *setups, const char *list)
{
    g_auto(GStrv) paths = g_strsplit(list ? list : "", G_SEARCHPATH_SEPARATOR_S, -1);

    /* A game's folder may have a colon in its name. */
    if (list && g_file_test(list, G_FILE_TEST_EXISTS)) {
        g_ptr_array_add(setups->places, g_strdup(list));
        return;
    }
    for (char **path = paths; *path; path++) {
        if (**path)
            g_ptr_array_add(setups->places, g_strdup(*path));
    }
}

PitObsSetups *pit_obs_setups_new(const char *path)
{
    PitObsSetups *setups = g_new0(PitObsSetups, 1);

    setups->places = g_ptr_array_new_with_free_func(g_free);
    setups->searched = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    add_places(setups, path);
    add_places(setups, g_getenv("PITLAND_OBS_SETUP_PATH"));
    setups->named_places = setups->places->len;
    g_ptr_array_add(setups->places, folder_under(g_get_user_data_dir()));
    for (const char *const *folder = g_get_system_data_dirs(); *folder; folder++)
        g_ptr_array_add(setups->places, folder_under(*folder));
    g_ptr_array_add(setups->places, folder_under(PIT_DATA_FOLDER));
    return setups;
}

void pit_obs_setups_free(PitObsSetups *setups)
{
    for (int id = 1; id <= PIT_OBS_LAST_SETUP; id++) {
        g_bytes_unref(setups->found[id].bytes);
        g_free(setups->found[id].origin);
    }
    g_ptr_array_unref(setups->places);
    g_hash_table_unref(setups->searched);
    g_clear_error(&setups->problem);
    g_free(setups);
}

/* Every setup has its first codebook's sync after one byte. */
static void search_bytes(PitObsSetups *setups, const guint8 *bytes, gsize size, const char *origin)
{
    const guint8 *end = bytes + size;

    for (const guint8 *sync = bytes + 1;
         sync < end && (sync = memmem(sync, (gsize)(end - sync), "BCV", 3)); sync++) {
        const int id = pit_obs_match_setup(sync - 1, (gsize)(end - sync) + 1);

        if (id && !setups->found[id].bytes) {
            setups->found[id].bytes = g_bytes_new(sync - 1, pit_obs_predefined(id)->size);
            setups->found[id].origin = g_strdup(origin);
            g_debug("%s: it holds predefined setup %d", origin, id);
        }
    }
}

/* An Ogg page's header may stand in the middle of the setup. */
static void search_ogg(PitObsSetups *setups, PitSource *source, const char *origin)
{
    g_autoptr(PitOggReader) reader = pit_ogg_reader_new(source, NULL);
    ogg_packet packet;

    for (int i = 0;
         i < PIT_VORBIS_HEADERS && pit_ogg_reader_next(reader, &packet, NULL) && packet.packet; i++)
        search_bytes(setups, packet.packet, (gsize)packet.bytes, origin);
}

static gboolean search_file(PitObsSetups *setups, const char *path, guint64 max_size,
                            GError **error)
{
    g_autoptr(PitSource) source = pit_source_open(path, error);

    if (!source || source->size > max_size)
        return source != NULL;

    g_autofree guint8 *chunk = g_malloc(CHUNK_SIZE + PIT_OBS_MAX_SETUP_SIZE);
    for (guint64 offset = 0; offset < source->size; offset += CHUNK_SIZE) {
        const gsize size = MIN(source->size - offset, CHUNK_SIZE + PIT_OBS_MAX_SETUP_SIZE);

        if (!pit_source_read(source, offset, chunk, size, error))
            return FALSE;
        search_bytes(setups, chunk, size, path);
        if (offset == 0 && size >= 4 && memcmp(chunk, "OggS", 4) == 0) {
            search_ogg(setups, source, path);
            break;
        }
    }
    return TRUE;
}

static gboolean has_name(const char *path, const char *pattern)
{
    g_autofree char *name = g_path_get_basename(path);
    g_autofree char *lower = g_ascii_strdown(name, -1);

    return g_pattern_match_simple(pattern, lower);
}

/* What cannot be read in a folder is no reason to stop. */
static gboolean search_folder(PitObsSetups *setups, const char *folder, int depth, GError **error)
{
    g_autoptr(GPtrArray) files = pit_list_files(folder, depth, error);

    for (guint i = 0; files && i < files->len; i++) {
        const char *path = files->pdata[i];

        if (!has_name(path, "*.oor") && !has_name(path, "*.rio") && !has_name(path, "*.rio.*"))
            search_file(setups, path, MAX_PROGRAM_SIZE, NULL);
    }
    return files != NULL;
}

gboolean pit_obs_setups_search(PitObsSetups *setups, const char *path, GError **error)
{
    return g_file_test(path, G_FILE_TEST_IS_DIR) ? search_folder(setups, path, FOLDER_DEPTH, error)
                                                 : search_file(setups, path, G_MAXUINT64, error);
}

/* This folder may be anyone's, so only what looks like a game's program is read. */
static void search_for_game(PitObsSetups *setups, const char *folder)
{
    g_autoptr(GPtrArray) entries = pit_list_folder(folder, NULL);

    for (guint i = 0; entries && i < entries->len; i++) {
        const char *path = entries->pdata[i];

        if (has_name(path, "*.exe") || has_name(path, "riooor.rpo"))
            search_file(setups, path, MAX_PROGRAM_SIZE, NULL);
        else if (has_name(path, "plugins") || has_name(path, PIT_OBS_SETUPS_FOLDER))
            search_folder(setups, path, 0, NULL);
    }
}

static gboolean is_first_visit(PitObsSetups *setups, const char *purpose, const char *path)
{
    return g_hash_table_add(setups->searched, g_strconcat(purpose, path, NULL));
}

static void look_for(PitObsSetups *setups, int id, const char *near)
{
    for (guint i = 0; i < setups->places->len && !setups->found[id].bytes; i++) {
        const gboolean reports = i < setups->named_places && !setups->problem;

        if (is_first_visit(setups, "place ", setups->places->pdata[i]))
            pit_obs_setups_search(setups, setups->places->pdata[i],
                                  reports ? &setups->problem : NULL);
    }
    g_autofree char *folder = near ? g_canonicalize_filename(near, NULL) : NULL;
    for (int height = 0; folder && height <= GAME_HEIGHT && !setups->found[id].bytes; height++) {
        g_autofree char *below = folder;

        folder = g_path_get_dirname(below);
        if (is_first_visit(setups, "game ", folder))
            search_for_game(setups, folder);
    }
}

const char *pit_obs_setups_get_origin(const PitObsSetups *setups, int id)
{
    return setups->found[id].origin;
}

GBytes *pit_obs_setups_require(PitObsSetups *setups, int id, const char *near, GError **error)
{
    if (id > PIT_OBS_LAST_SETUP) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED,
                    "it needs predefined setup %d, but only 1 to %d are known", id,
                    PIT_OBS_LAST_SETUP);
        return NULL;
    }
    look_for(setups, id, near);
    if (setups->found[id].bytes)
        return g_bytes_ref(setups->found[id].bytes);
    g_set_error(error, PIT_ERROR, PIT_ERROR_NOT_FOUND,
                "it needs predefined setup %d, which comes with the game; run \"pitland obs setups "
                "--import GAME_FOLDER\"%s%s",
                id, setups->problem ? ". Also, " : "",
                setups->problem ? setups->problem->message : "");
    return NULL;
}

gboolean pit_obs_setups_keep(const PitObsSetups *setups, int id, const char *folder, GError **error)
{
    g_autofree char *own = folder_under(g_get_user_data_dir());
    g_autofree char *path = g_strdup_printf("%s/%d.bin", folder ? folder : own, id);
    g_autoptr(PitFile) file = pit_file_create(path, TRUE, error);
    GBytes *bytes = setups->found[id].bytes;

    return file &&
           pit_file_append(file, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes), error) &&
           pit_file_commit(file, error);
}
