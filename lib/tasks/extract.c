#include "tasks/files.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "iso9660/extract.h"

typedef struct {
    PitTask *task;
    PitReader *reader;
    const char *folder;
    gboolean force;
    GHashTable *written;
} Extraction;

/* A link in the folder, left by another disc perhaps, must not lead a file out of it. */
static gboolean check_way(const Extraction *extraction, const PitIsoEntry *entry, GError **error)
{
    for (entry = entry->is_folder ? entry : entry->parent; entry->parent; entry = entry->parent) {
        g_autofree char *path = g_build_filename(extraction->folder, entry->path, NULL);

        if (g_file_test(path, G_FILE_TEST_IS_SYMLINK))
            return PIT_FAIL(error, ARGUMENT, "%s: is a link, and nothing is written through one",
                            path);
    }
    return TRUE;
}

/* Going up only at its start, a link cannot be led astray by another. */
static gboolean stays_inside(const PitIsoEntry *entry)
{
    g_auto(GStrv) parts = g_strsplit(entry->link, "/", -1);
    const PitIsoEntry *folder = entry->parent;
    char **part = parts;

    for (; *part && folder && strcmp(*part, "..") == 0; part++)
        folder = folder->parent;
    return folder && entry->link[0] && entry->link[0] != '/' &&
           !g_strv_contains((const char *const *)part, "..");
}

static gboolean write_link(const Extraction *extraction, const PitIsoEntry *entry, const char *path,
                           GError **error)
{
    g_autofree char *folder = g_path_get_dirname(path);

    if (!stays_inside(entry)) {
        pit_task_warn(extraction->task, PIT_DAMAGE,
                      "/%s is a link to %s, outside the disc, and is left out", entry->path,
                      entry->link);
        return TRUE;
    }
    if (extraction->force && g_file_test(path, G_FILE_TEST_IS_SYMLINK))
        unlink(path);
    return (g_mkdir_with_parents(folder, 0777) == 0 && symlink(entry->link, path) == 0) ||
           PIT_FAIL_ERRNO(error, errno, path, "create");
}

static gboolean write_file(const Extraction *extraction, const PitIsoEntry *entry, const char *path,
                           GError **error)
{
    const struct timespec times[] = { { entry->time, 0 }, { entry->time, 0 } };
    g_autoptr(GError) refusal = NULL;
    g_autoptr(PitFile) file = NULL;
    struct stat info;

    if (!pit_iso_check_extent(extraction->reader, entry, &refusal)) {
        pit_task_warn(extraction->task, refusal->code == PIT_ERROR_ARGUMENT ? PIT_NOTE : PIT_DAMAGE,
                      "%s, and is left out", refusal->message);
        return TRUE;
    }
    if (!pit_check_not_an_input(path, (const char *const *)extraction->reader->paths->pdata,
                                error) ||
        !(file = pit_file_create_in_place(path, extraction->force, error)) ||
        !pit_iso_extract(extraction->reader, entry, file, error))
        return FALSE;
    pit_task_take_report(extraction->task, extraction->reader->report);

    /* Some file systems keep neither, which loses nothing of the content. */
    const int fd = pit_file_get_fd(file);
    if (entry->is_executable && fstat(fd, &info) == 0)
        fchmod(fd, info.st_mode | (info.st_mode & 0444) >> 2);
    if (entry->time)
        futimens(fd, times);
    return pit_file_commit_lightly(file, error);
}

static gboolean extract_entry(const Extraction *extraction, const PitIsoEntry *entry,
                              GError **error)
{
    g_autofree char *path = g_build_filename(extraction->folder, entry->path, NULL);

    /* The listing names these. */
    if (entry->is_lost)
        return TRUE;
    if (!check_way(extraction, entry, error))
        return FALSE;
    if (entry->is_folder)
        return g_mkdir_with_parents(path, 0777) == 0 ||
               PIT_FAIL_ERRNO(error, errno, path, "create");
    if (!g_hash_table_add(extraction->written, entry->path)) {
        pit_task_warn(extraction->task, PIT_DAMAGE, "a second /%s, at LBA %u, is left out",
                      entry->path, entry->lba);
        return TRUE;
    }
    return (entry->link ? write_link : write_file)(extraction, entry, path, error);
}

static gboolean extract_all(const PitListing *listing, gpointer data, GError **error)
{
    const Extraction *extraction = data;
    guint64 done = 0, total = 0;

    for (guint i = 0; i < listing->chosen->len; i++)
        total += ((const PitIsoEntry *)listing->chosen->pdata[i])->size;
    for (guint i = 0; i < listing->chosen->len; i++) {
        const PitIsoEntry *entry = listing->chosen->pdata[i];

        if (!pit_task_advance(extraction->task, done, total, error) ||
            !extract_entry(extraction, entry, error))
            return FALSE;
        done += entry->size;
    }
    return pit_task_advance(extraction->task, total, total, error);
}

gboolean pit_extract(PitTask *task, PitReader *image, char *const *paths, const char *folder,
                     GError **error)
{
    g_autoptr(GHashTable) written = g_hash_table_new(g_str_hash, g_str_equal);
    Extraction extraction = { task, image, folder, pit_task_get_options(task)->force, written };
    g_autoptr(PitListing) listing = pit_list(task, image, paths, extract_all, &extraction, error);

    return listing != NULL;
}
