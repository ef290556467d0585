#include "tasks/collection/collection.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "archive/unpacker.h"
#include "base/file.h"
#include "image/finder.h"
#include "image/locate.h"
#include "image/packed.h"

typedef struct {
    PitCollection *collection;
    PitOpenOptions options;
    GHashTable *claimed;
    PitFileSet *taken; /* the folders, archives and discs that have been met */
} Search;

static void free_entry(gpointer data)
{
    PitEntry *entry = data;

    g_clear_pointer(&entry->archive, pit_archive_unref);
    g_clear_pointer(&entry->parts, g_ptr_array_unref);
    g_clear_error(&entry->error);
    g_free(entry->path);
    g_free(entry->folder);
    g_free(entry->target);
    g_free(entry);
}

static PitEntry *add_entry(const Search *search, const char *path, const char *folder, guint64 size)
{
    PitEntry *entry = g_new(PitEntry, 1);

    *entry = (PitEntry){ g_strdup(path), g_strdup(folder), size, .fate = PIT_FATE_WAITING };
    g_ptr_array_add(search->collection->entries, entry);
    return entry;
}

/* Takes over `error`. */
static void add_failure(const Search *search, const char *path, const char *folder, GError *error)
{
    PitEntry *entry = add_entry(search, path, folder, 0);

    entry->fate = PIT_FATE_FAILED;
    entry->error = error;
}

static gboolean may_hold_discs(const char *path)
{
    return (pit_is_named_as_archive(path) || pit_is_named_as_first_piece(path)) &&
           !pit_is_litter(path);
}

static void search_archive(const Search *search, const char *path, const char *folder)
{
    GError *error = NULL;

    if (pit_is_named_as_first_piece(path)) {
        g_set_error(&error, PIT_ERROR, PIT_ERROR_UNSUPPORTED,
                    "%s: is the first piece of a split file; join the pieces first", path);
        add_failure(search, path, folder, error);
        return;
    }
    g_autoptr(PitArchive) archive = pit_archive_open(path, search->options.cancel, &error);
    if (!archive) {
        add_failure(search, path, folder, error);
        return;
    }
    g_autoptr(GArray) discs = pit_archive_find_discs(archive, &search->options),
                      members = pit_archive_list(archive);
    for (guint i = 0; i < discs->len; i++) {
        const PitFoundDisc *disc = &g_array_index(discs, PitFoundDisc, i);
        PitEntry *entry = add_entry(search, disc->path, folder, disc->size);

        entry->archive = pit_archive_ref(archive);
        entry->parts = g_ptr_array_ref(disc->parts);
    }
    for (guint i = 0; i < members->len; i++) {
        const char *member = g_array_index(members, PitListedFile, i).path;

        if (may_hold_discs(member))
            add_failure(
                search, member, folder,
                g_error_new(PIT_ERROR, PIT_ERROR_UNSUPPORTED,
                            "%s: an archive inside an archive is not read; unpack the outer one",
                            member));
    }
    pit_archive_rest(archive);
}

static void search_files(const Search *search, const GArray *files, gboolean are_named,
                         const char *folder)
{
    g_autoptr(GArray) discs = pit_find_discs(files, are_named, search->claimed, &search->options);

    for (guint i = 0; i < discs->len; i++) {
        const PitFoundDisc *disc = &g_array_index(discs, PitFoundDisc, i);

        for (guint k = 0; k < disc->parts->len; k++)
            pit_file_set_add(search->collection->files, disc->parts->pdata[k]);
        if (pit_file_set_add(search->taken, disc->path))
            add_entry(search, disc->path, folder, disc->size);
    }
}

static void list_file(const Search *search, GArray *files, const char *path, guint64 size)
{
    pit_file_set_add(search->collection->files, path);
    g_array_append_vals(files, &(PitListedFile){ g_strdup(path), size }, 1);
}

typedef struct {
    char *path, *below;
} Folder;

/* A link that leads nowhere is listed, so that it fails if it is named as a disc. */
static void search_folder(const Search *search, const Folder *folder, GQueue *pending)
{
    g_autoptr(GArray) files = pit_listed_files_new();
    g_autoptr(GPtrArray) archives = g_ptr_array_new();
    GError *error = NULL;
    g_autoptr(GPtrArray) paths = pit_list_folder(folder->path, &error);
    guint found = 0;

    if (!paths) {
        add_failure(search, folder->path, folder->below, error);
        return;
    }
    for (guint i = 0; i < paths->len; i++) {
        char *path = paths->pdata[i];
        struct stat info = { .st_mode = S_IFREG };

        if (stat(path, &info) != 0 && errno != ENOENT && errno != ELOOP) {
            pit_set_errno_error(&error, errno, path, "open");
            add_failure(search, path, folder->below, g_steal_pointer(&error));
        } else if (S_ISDIR(info.st_mode)) {
            Folder inner = { g_strdup(path),
                             g_strconcat(folder->below, strrchr(path, '/') + 1, "/", NULL) };

            g_queue_push_nth(pending, g_memdup2(&inner, sizeof inner), (int)found++);
        } else if (S_ISREG(info.st_mode)) {
            list_file(search, files, path, (guint64)info.st_size);
            if (may_hold_discs(path))
                g_ptr_array_add(archives, path);
        }
    }
    search_files(search, files, FALSE, folder->below);
    for (guint i = 0; i < archives->len && pit_check_cancel(search->options.cancel, NULL); i++) {
        if (pit_file_set_add(search->taken, archives->pdata[i]))
            search_archive(search, archives->pdata[i], folder->below);
    }
}

static void search_tree(const Search *search, const char *root)
{
    const char *output = search->collection->setup.output;
    GQueue pending = G_QUEUE_INIT;

    g_queue_push_head(&pending,
                      g_memdup2(&(Folder){ g_strdup(root), g_strdup("") }, sizeof(Folder)));
    for (Folder *folder; (folder = g_queue_pop_head(&pending)); g_free(folder)) {
        const gboolean is_output = *folder->below && output && pit_same_file(folder->path, output);

        search->collection->has_left_out_output |= is_output;
        if (!is_output && pit_check_cancel(search->options.cancel, NULL) &&
            pit_file_set_add(search->taken, folder->path))
            search_folder(search, folder, &pending);
        g_free(folder->path);
        g_free(folder->below);
    }
}

/* A wildcard also gives the texts and pictures beside the discs. */
static gboolean is_companion(const char *path)
{
    g_autoptr(PitSource) source =
        pit_is_named_as_companion(path) && g_file_test(path, G_FILE_TEST_IS_REGULAR)
            ? pit_source_open(path, NULL)
            : NULL;

    return source && !pit_has_image_header(source);
}

/* What a sheet names may lie outside all that is searched. */
static void spare_named_files(const Search *search, const char *path)
{
    g_autoptr(GPtrArray) named = g_ptr_array_new_with_free_func(g_free);
    PitOpenOptions lenient = search->options;

    lenient.salvage = lenient.outside_files = TRUE;
    lenient.named = named;

    g_autoptr(PitReader) image = pit_image_open(path, &lenient, NULL);
    for (guint i = 0; i < named->len; i++)
        pit_file_set_add(search->collection->files, named->pdata[i]);
    for (guint i = 0; image && i < image->paths->len; i++)
        pit_file_set_add(search->collection->files, image->paths->pdata[i]);
}

/* Files that are named one after another are weighed together, since a sheet may own the next. */
static void search_inputs(const Search *search, const char *const *inputs)
{
    const PitTaskOptions *chosen =
        pit_options_get(search->collection->setup.options, &pit_task_options);
    const gboolean is_alone = inputs[0] && !inputs[1];
    g_autoptr(GArray) files = pit_listed_files_new();

    for (; *inputs; inputs++) {
        struct stat info = { 0 };
        const gboolean is_file = stat(*inputs, &info) == 0 && S_ISREG(info.st_mode);
        g_autofree char *archive = pit_archive_find(*inputs);

        if (archive)
            pit_file_set_add(search->collection->files, archive);
        if (S_ISDIR(info.st_mode) || (archive && is_file)) {
            search_files(search, files, TRUE, "");
            g_array_set_size(files, 0);
        }
        if (S_ISDIR(info.st_mode)) {
            search_tree(search, *inputs);
        } else if (archive && is_file) {
            if (pit_file_set_add(search->taken, archive))
                search_archive(search, archive, "");
            if (is_alone && search->collection->entries->len == 0)
                add_entry(search, archive, "", 0);
        } else if (is_alone || !is_companion(*inputs)) {
            list_file(search, files, *inputs, (guint64)info.st_size);
            if (is_file && chosen->force)
                spare_named_files(search, *inputs);
        } else {
            pit_file_set_add(search->collection->files, *inputs);
        }
    }
    search_files(search, files, TRUE, "");
}

PitCollection *pit_collection_search(const char *const *inputs, const PitCollectionSetup *setup)
{
    PitCollection *collection = g_new(PitCollection, 1);
    g_autoptr(GHashTable) claimed = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(PitFileSet) taken = pit_file_set_new();
    Search search = { collection,
                      *(const PitOpenOptions *)pit_options_get(setup->options, &pit_image_options),
                      claimed, taken };

    *collection = (PitCollection){ *setup, g_ptr_array_new_with_free_func(free_entry),
                                   pit_file_set_new(), .listings = pit_listings_new() };
    search.options.listings = collection->listings;
    search.options.spool_folder = setup->spool_folder;
    search.options.cancel = setup->cancel;
    for (guint i = 0; setup->dat && i < setup->dat->paths->len; i++)
        pit_file_set_add(collection->files, setup->dat->paths->pdata[i]);
    search_inputs(&search, inputs);
    return collection;
}

void pit_collection_free(PitCollection *collection)
{
    g_ptr_array_unref(collection->entries);
    pit_file_set_free(collection->files);
    pit_listings_free(collection->listings);
    g_free(collection);
}
