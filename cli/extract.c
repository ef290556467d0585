/* pitland extract */
#include "tasks.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "iso9660/extract.h"
#include "listing.h"
#include "pipeline.h"

typedef struct {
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
        cli_warn(PIT_DAMAGE, "/%s is a link to %s, outside the disc, and is left out", entry->path,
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
        cli_warn(refusal->code == PIT_ERROR_ARGUMENT ? PIT_NOTE : PIT_DAMAGE, "%s, and is left out",
                 refusal->message);
        return TRUE;
    }
    if (!pit_check_not_an_input(path, (const char *const *)extraction->reader->paths->pdata,
                                error) ||
        !(file = pit_file_create_in_place(path, extraction->force, error)) ||
        !pit_iso_extract(extraction->reader, entry, file, error))
        return FALSE;
    cli_take_report(extraction->reader->report);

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

    if (cli_is_interrupted(error) || !check_way(extraction, entry, error))
        return FALSE;
    if (entry->is_folder)
        return g_mkdir_with_parents(path, 0777) == 0 ||
               PIT_FAIL_ERRNO(error, errno, path, "create");
    if (!g_hash_table_add(extraction->written, entry->path)) {
        cli_warn(PIT_DAMAGE, "a second /%s, at LBA %u, is left out", entry->path, entry->lba);
        return TRUE;
    }
    return (entry->link ? write_link : write_file)(extraction, entry, path, error);
}

ExitStatus cli_extract(char **arguments)
{
    g_autoptr(CliOptions) options = cli_options_new(
        "IMAGE [PATH...]",
        "Copies files and folders, by default all, out of a disc's ISO 9660 file system.");
    g_autoptr(GHashTable) written = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GError) error = NULL;
    g_autofree char *folder = NULL;
    g_auto(CliListing) listing = { 0 };
    Extraction extraction = { .written = written };

    cli_options_add_flag(options, "force", &extraction.force, "Replace files that exist");
    cli_options_add_entry(
        options, (GOptionEntry){ "output", 'C', 0, G_OPTION_ARG_FILENAME, &folder,
                                 "The folder to write to; by default the current one", "DIR" });
    g_autoptr(GstElement) settings = cli_image_settings_new(options);
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, G_MAXUINT);
    if (!operands)
        return EXIT_USAGE;
    if (!cli_listing_open(&listing, settings, operands, &error))
        return cli_fail(error);

    extraction.reader = listing.reader;
    extraction.folder = folder && *folder ? folder : ".";
    cli_catch_signals();
    for (guint i = 0; i < listing.chosen->len; i++) {
        if (!extract_entry(&extraction, listing.chosen->pdata[i], &error))
            return cli_fail(error);
    }
    return cli_listing_finish(&listing, &error) ? EXIT_CLEAN : cli_fail(error);
}
