/* pitland ls and extract */
#include "tasks.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "images.h"
#include "iso9660/extract.h"
#include "pipeline.h"

typedef struct {
    PitReader *reader;
    PitIsoVolume *volume;
    GPtrArray *chosen;
} Listing;

static void clear_listing(Listing *listing)
{
    g_clear_pointer(&listing->chosen, g_ptr_array_unref);
    g_clear_pointer(&listing->volume, pit_iso_volume_free);
    pit_reader_free(listing->reader);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Listing, clear_listing)

/* The operands are the image and any paths. A folder stands for all under it. */
static gboolean open_listing(Listing *listing, GstElement *settings, char **operands,
                             GError **error)
{
    g_autoptr(GHashTable) wanted = g_hash_table_new(NULL, NULL);

    if (!(listing->reader = cli_open_image(settings, operands[0], error)) ||
        !(listing->volume = pit_iso_volume_read(listing->reader, error)))
        return FALSE;
    cli_print_reader_warnings(listing->reader);

    const PitIsoTree *tree = listing->volume->trees->pdata[0];
    for (char **path = operands + 1; *path; path++) {
        const PitIsoEntry *entry = pit_iso_tree_find(tree, *path);

        if (!entry)
            return PIT_FAIL(error, NOT_FOUND, "%s: the disc has no %s", listing->reader->name,
                            *path);
        g_hash_table_add(wanted, (gpointer)entry);
    }
    listing->chosen = g_ptr_array_new();
    for (guint i = 1; i < tree->entries->len; i++) {
        PitIsoEntry *entry = tree->entries->pdata[i];

        if (!operands[1] || g_hash_table_contains(wanted, entry) ||
            g_hash_table_contains(wanted, entry->parent)) {
            g_hash_table_add(wanted, entry);
            g_ptr_array_add(listing->chosen, entry);
        }
    }
    return TRUE;
}

static int compare_paths(gconstpointer a, gconstpointer b)
{
    return strcmp((*(PitIsoEntry *const *)a)->path, (*(PitIsoEntry *const *)b)->path);
}

static void list_entry(const PitIsoEntry *entry, JsonArray *rows)
{
    g_autoptr(GDateTime) time = g_date_time_new_from_unix_utc(entry->time);
    g_autofree char *date = g_date_time_format(time, cli_json ? "%FT%TZ" : "%F %R");
    g_autofree char *label = pit_iso_entry_label(entry);

    if (!cli_json) {
        cli_print("%10u  LBA %-6u  %s  %s%s%s", entry->size, entry->lba, date, label,
                  entry->link ? " -> " : "", entry->link ? entry->link : "");
        return;
    }
    JsonObject *row = json_object_new();
    json_object_set_string_member(row, "path", label);
    json_object_set_string_member(row, "type",
                                  entry->is_folder ? "folder"
                                  : entry->link    ? "link"
                                                   : "file");
    json_object_set_int_member(row, "size", entry->size);
    json_object_set_int_member(row, "lba", entry->lba);
    json_object_set_string_member(row, "time", date);
    if (entry->link)
        json_object_set_string_member(row, "target", entry->link);
    json_array_add_object_element(rows, row);
}

ExitStatus cli_ls(char **arguments)
{
    g_autoptr(CliOptions) options =
        cli_options_new("IMAGE [PATH...]", "Lists the files in a disc's ISO 9660 file system, with "
                                           "their size, place and time in UTC.");
    g_autoptr(JsonObject) report = json_object_new();
    g_autoptr(GError) error = NULL;
    g_auto(Listing) listing = { 0 };

    cli_options_add_json(options);
    g_autoptr(GstElement) settings = cli_image_settings_new(options);
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, G_MAXUINT);
    if (!operands)
        return EXIT_USAGE;
    if (!open_listing(&listing, settings, operands, &error))
        return cli_fail(error);

    JsonArray *rows = json_array_new();
    json_object_set_array_member(report, "files", rows);
    g_ptr_array_sort(listing.chosen, compare_paths);
    for (guint i = 0; i < listing.chosen->len; i++)
        list_entry(listing.chosen->pdata[i], rows);
    if (cli_json)
        cli_print_json(report);
    return EXIT_CLEAN;
}

typedef struct {
    PitReader *reader;
    const char *folder;
    gboolean force, damaged;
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

static gboolean write_link(Extraction *extraction, const PitIsoEntry *entry, const char *path,
                           GError **error)
{
    g_autofree char *folder = g_path_get_dirname(path);

    if (!stays_inside(entry)) {
        cli_warn(TRUE, "/%s is a link to %s, outside the disc, and is left out", entry->path,
                 entry->link);
        return TRUE;
    }
    if (extraction->force && g_file_test(path, G_FILE_TEST_IS_SYMLINK))
        unlink(path);
    return (g_mkdir_with_parents(folder, 0777) == 0 && symlink(entry->link, path) == 0) ||
           PIT_FAIL_ERRNO(error, errno, path, "create");
}

static gboolean write_file(Extraction *extraction, const PitIsoEntry *entry, const char *path,
                           GError **error)
{
    const PitWarner warner = cli_warner(&extraction->damaged);
    const struct timespec times[] = { { entry->time, 0 }, { entry->time, 0 } };
    g_autoptr(GError) refusal = NULL;
    g_autoptr(PitFile) file = NULL;
    struct stat info;

    if (!pit_iso_check_extent(extraction->reader, entry, &refusal)) {
        pit_warn(&warner, refusal->code != PIT_ERROR_ARGUMENT, "%s, and is left out",
                 refusal->message);
        return TRUE;
    }
    if (!pit_check_not_an_input(path, (const char *const *)extraction->reader->paths->pdata,
                                error) ||
        !(file = pit_file_create(path, extraction->force, error)) ||
        !pit_iso_extract(extraction->reader, entry, file, &warner, error))
        return FALSE;

    /* Some file systems keep neither, which loses nothing of the content. */
    const int fd = pit_file_get_fd(file);
    if (entry->is_executable && fstat(fd, &info) == 0)
        fchmod(fd, info.st_mode | (info.st_mode & 0444) >> 2);
    if (entry->time)
        futimens(fd, times);
    return pit_file_commit_lightly(file, error);
}

static gboolean extract_entry(Extraction *extraction, const PitIsoEntry *entry, GError **error)
{
    g_autofree char *path = g_build_filename(extraction->folder, entry->path, NULL);

    if (cli_is_interrupted(error) || !check_way(extraction, entry, error))
        return FALSE;
    if (entry->is_folder)
        return g_mkdir_with_parents(path, 0777) == 0 ||
               PIT_FAIL_ERRNO(error, errno, path, "create");
    if (!g_hash_table_add(extraction->written, entry->path)) {
        cli_warn(TRUE, "a second /%s, at LBA %u, is left out", entry->path, entry->lba);
        return extraction->damaged = TRUE;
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
    g_auto(Listing) listing = { 0 };
    Extraction extraction = { .written = written };

    cli_options_add_flag(options, "force", &extraction.force, "Replace files that exist");
    cli_options_add_entry(
        options, (GOptionEntry){ "output", 'C', 0, G_OPTION_ARG_FILENAME, &folder,
                                 "The folder to write to; by default the current one", "DIR" });
    g_autoptr(GstElement) settings = cli_image_settings_new(options);
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, G_MAXUINT);
    if (!operands)
        return EXIT_USAGE;
    if (!open_listing(&listing, settings, operands, &error))
        return cli_fail(error);

    extraction.reader = listing.reader;
    extraction.folder = folder && *folder ? folder : ".";
    cli_catch_signals();
    for (guint i = 0; i < listing.chosen->len; i++) {
        if (!extract_entry(&extraction, listing.chosen->pdata[i], &error))
            return cli_fail(error);
    }
    return extraction.damaged ? EXIT_DAMAGED : EXIT_CLEAN;
}
