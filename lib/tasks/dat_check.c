#include "tasks/dat_check.h"

#include <libdeflate.h>
#include <string.h>

#include "base/bytes.h"
#include "image/cue/writer.h"
#include "image/locate.h"

/* Of a name's 255 bytes, this leaves room for " (Track 99).flac". */
#define MAX_STEM_SIZE 235

gboolean pit_task_load_dat(PitTask *task, GError **error)
{
    const char *path = pit_task_get_options(task)->dat;
    const PitWarner warner = pit_task_warner(task);

    if (task->dat || !path)
        return TRUE;
    task->dat = task->own_dat = pit_dat_load((const char *[]){ path, NULL }, &warner, error);
    return task->dat != NULL;
}

const char *pit_trusted_checksum(const PitReader *reader)
{
    return pit_report_has_damage(reader->report) || pit_reader_has_rot(reader) ? ""
                                                                               : reader->checksum;
}

/* A list is other people's text, which is not to make a folder or a hidden file. */
static char *make_safe(const char *name, gsize most)
{
    char *safe = g_utf8_make_valid(*name ? name : "_", -1);

    if (strlen(safe) > most)
        *g_utf8_find_prev_char(safe, safe + most + 1) = '\0';
    for (char *at = safe; *at; at++) {
        if (*at == '/' || *at == '\\' || g_ascii_iscntrl(*at) || (at == safe && *at == '.'))
            *at = '_';
    }
    return safe;
}

static char *name_beside(const char *path, const char *name, const char *ending)
{
    const char *slash = strrchr(path, '/');

    return g_strdup_printf("%.*s%s%s", slash ? (int)(slash + 1 - path) : 0, path, name, ending);
}

static void rename_after(PitWriter *writer, const PitDatGame *game)
{
    g_autofree char *stem = make_safe(game->stem, MAX_STEM_SIZE);
    g_autofree char *path = name_beside(writer->path, stem, strrchr(writer->path, '.'));

    pit_writer_rename(writer, path);
}

gboolean pit_any_guess_exists(PitWriter *writer, const PitDat *dat, const PitMatcher *matcher)
{
    g_autoptr(GArray) games = pit_matcher_guess(matcher);
    g_autofree char *own = g_strdup(writer->path);
    gboolean exists = FALSE;

    for (guint i = 0; i < games->len && !exists; i++) {
        rename_after(writer, pit_dat_game(dat, g_array_index(games, guint, i)));
        exists = g_file_test(pit_file_get_path(writer->files->pdata[0]), G_FILE_TEST_EXISTS);
    }
    pit_writer_rename(writer, own);
    return exists;
}

static gboolean writes_files_of(const PitWriter *writer, const PitDatMatch *match)
{
    const int count = writer->disc->n_tracks;

    for (int i = 0; i < count; i++) {
        if (!pit_cue_writer_get_track_file(writer, i))
            return FALSE;
    }
    return match->level == PIT_MATCH_VERIFIED && match->game->count == (guint)count &&
           match->game->cue.name;
}

/* A name such as "track01.bin" would be every game's. */
static gboolean has_usable_names(const PitDat *dat, const PitDatGame *game)
{
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);

    for (guint i = 0; i < game->count; i++) {
        const char *name = pit_dat_file(dat, game->first + i)->name;
        g_autofree char *safe = make_safe(name, MAX_STEM_SIZE);

        if (!g_str_equal(name, safe) || strchr(name, '"') || !pit_has_extension(name, "bin") ||
            g_ascii_strncasecmp(name, "track", strlen("track")) == 0 ||
            !g_hash_table_add(seen, (gpointer)name))
            return FALSE;
    }
    return TRUE;
}

void pit_name_after_game(PitWriter *writer, const PitDat *dat, const PitDatMatch *match)
{
    if (match->level < PIT_MATCH_IDENTIFIED)
        return;
    rename_after(writer, match->game);
    if (!writes_files_of(writer, match) || !has_usable_names(dat, match->game))
        return;
    for (guint i = 0; i < match->game->count; i++) {
        g_autofree char *path =
            name_beside(writer->path, pit_dat_file(dat, match->game->first + i)->name, "");

        pit_file_set_path(pit_cue_writer_get_track_file(writer, (int)i), path);
    }
}

static gboolean is_listed_sheet(const GString *sheet, gconstpointer data)
{
    const PitDatFile *listed = data;
    guint8 hash[PIT_MAX_HASH_SIZE];
    gsize size = sizeof hash;

    if (listed->kind == PIT_HASH_CRC32)
        return pit_load_be32(listed->hash) == libdeflate_crc32(0, sheet->str, sheet->len) &&
               (listed->size == 0 || listed->size == sheet->len);

    g_autoptr(GChecksum) checksum =
        g_checksum_new(listed->kind == PIT_HASH_MD5 ? G_CHECKSUM_MD5 : G_CHECKSUM_SHA1);
    g_checksum_update(checksum, (const guchar *)sheet->str, (gssize)sheet->len);
    g_checksum_get_digest(checksum, hash, &size);
    return memcmp(hash, listed->hash, size) == 0;
}

void pit_ask_for_game_sheet(PitWriter *writer, const PitDatMatch *match)
{
    if (writes_files_of(writer, match) && match->game->cue.kind)
        pit_cue_writer_set_test(writer, is_listed_sheet, &match->game->cue);
}
