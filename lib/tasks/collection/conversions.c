#include "tasks/collection/conversions.h"

#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "drive/reader.h"
#include "image/locate.h"
#include "tasks/convert.h"
#include "tasks/open.h"

enum {
    /* Below this, unpacking a disc to compare it takes no time to speak of. */
    QUICKLY_UNPACKED = 16 << 20,
    MAX_SHEET_SIZE = 16384,
};

typedef struct {
    PitCollection *collection;
    const PitFormat *format;
    const PitTaskOptions *options;
    GMutex lock;
    GHashTable *owners; /* the entry that has claimed each canonical path */
} Plan;

typedef struct {
    Plan *plan;
    PitEntry *entry;
} Claimant;

char *pit_name_result(const char *folder, const char *source, const PitFormat *format)
{
    g_autofree char *name = g_path_get_basename(source);
    g_autofree char *stem = pit_is_device(source) ? g_strdup("image") : pit_unpacked_stem(name);

    return g_strconcat(folder, stem, ".", format->extension, NULL);
}

static gboolean claim(const char *path, gboolean is_written, gpointer data, GError **error)
{
    const Claimant *claimant = data;
    Plan *plan = claimant->plan;
    g_autofree char *canonical = g_canonicalize_filename(path, NULL);

    g_mutex_lock(&plan->lock);
    const PitEntry *owner = g_hash_table_lookup(plan->owners, canonical);
    if (!owner)
        g_hash_table_insert(plan->owners, g_steal_pointer(&canonical), claimant->entry);
    g_mutex_unlock(&plan->lock);
    if (owner && owner != claimant->entry)
        return PIT_FAIL(
            error, ARGUMENT,
            "%s: is one of the inputs, or the result of one: both %s and %s would get this name",
            path, owner->path, claimant->entry->path);
    return !is_written || !pit_file_set_has(plan->collection->files, path) ||
           PIT_FAIL(error, ARGUMENT, "%s: is one of the inputs, or the result of one", path);
}

static gboolean is_own_result(const PitEntry *entry)
{
    return entry->target && !entry->archive && pit_same_file(entry->path, entry->target);
}

/* Where the results go beside their sources, those of an earlier run are found too. */
static void drop_earlier_results(GPtrArray *entries)
{
    g_autoptr(PitFileSet) targets = pit_file_set_new();
    guint kept = 0;

    for (guint i = 0; i < entries->len; i++) {
        PitEntry *entry = entries->pdata[i];

        if (is_own_result(entry))
            entry->fate = PIT_FATE_SKIPPED;
        else if (entry->target)
            pit_file_set_add(targets, entry->target);
    }
    for (guint i = 0; i < entries->len; i++) {
        PitEntry *entry = entries->pdata[i];

        if (entry->fate == PIT_FATE_SKIPPED && pit_file_set_has(targets, entry->path))
            continue;
        entries->pdata[i] = entries->pdata[kept];
        entries->pdata[kept++] = entry;
    }
    g_ptr_array_set_size(entries, (int)kept);
}

/* Without a DAT the names are known now, so of two discs the first gets a name that both want. */
static void name_results(Plan *plan)
{
    const char *output = plan->collection->setup.output;
    GPtrArray *entries = plan->collection->entries;

    for (guint i = 0; i < entries->len; i++) {
        PitEntry *entry = entries->pdata[i];
        g_autofree char *folder =
            g_strconcat(output ? output : "", output && !g_str_has_suffix(output, "/") ? "/" : "",
                        entry->folder, NULL);

        entry->target = pit_name_result(folder, entry->path, plan->format);
    }
    drop_earlier_results(entries);
    for (guint i = 0; i < entries->len && !plan->collection->setup.dat; i++) {
        PitEntry *entry = entries->pdata[i];

        if (entry->fate == PIT_FATE_WAITING &&
            !claim(entry->target, FALSE, &(Claimant){ plan, entry }, &entry->error))
            entry->fate = PIT_FATE_FAILED;
    }
}

/* Every game's sheet may be called "disc.gdi", and all GD-ROMs have one size. */
static gboolean is_named_after_archive(const PitEntry *entry)
{
    g_autofree char *archive = g_path_get_basename(pit_archive_get_path(entry->archive)),
                    *name = g_path_get_basename(entry->path);
    g_autofree char *stem = pit_path_stem(archive);

    if (pit_has_extension(stem, "tar"))
        *strrchr(stem, '.') = '\0';
    return g_str_has_prefix(name, stem) && !g_ascii_isalnum(name[strlen(stem)]);
}

/* Even to open a disc in a solid archive may take unpacking all of it. So a result that is newer
 * than the archive, is named after it, and has as many sectors as its files, is taken on trust. */
static gboolean seems_done(const Plan *plan, const PitEntry *entry)
{
    const PitOpenOptions *given = pit_options_get(entry->task->options, &pit_image_options);
    struct stat source, result;

    if (!entry->archive || !pit_archive_is_solid(entry->archive) ||
        entry->size < QUICKLY_UNPACKED || plan->options->force || plan->options->verify ||
        entry->task->dat || !is_named_after_archive(entry) || stat(entry->target, &result) != 0 ||
        stat(pit_archive_get_path(entry->archive), &source) != 0 ||
        result.st_mtime <= source.st_ctime)
        return FALSE;

    g_autoptr(PitReader) image =
        pit_image_open(entry->target, &(PitOpenOptions){ .parent = given->parent }, NULL);
    const guint64 size = image ? pit_disc_count_track_bytes(image->disc, G_MAXINT) : 0;
    return size <= entry->size && entry->size - size < MAX_SHEET_SIZE;
}

static PitFate convert(PitEntry *entry, gpointer data)
{
    Plan *plan = data;
    PitTask *task = entry->task;
    const PitNaming naming = { TRUE, !pit_is_device(entry->path), claim,
                               &(Claimant){ plan, entry } };

    if (seems_done(plan, entry))
        return PIT_FATE_SKIPPED;
    pit_task_set_option(task, "format", plan->format->extension, NULL);

    g_autoptr(PitReader) reader = pit_task_open(task, entry->path, &entry->error);
    g_autoptr(PitConversion) conversion =
        reader ? pit_convert_and_name(task, reader, entry->target, &naming, &entry->error) : NULL;
    if (!conversion)
        return PIT_FATE_FAILED;
    g_free(entry->target);
    entry->target = g_strdup(conversion->files[0]);
    for (char **file = conversion->files; *file; file++)
        pit_file_set_add(plan->collection->files, *file);
    if (conversion->is_skipped)
        return PIT_FATE_SKIPPED;

    const gboolean is_sound = conversion->is_sound;
    entry->result = g_steal_pointer(&conversion);
    return !task->is_damaged ? PIT_FATE_DONE : is_sound ? PIT_FATE_DIFFERENT : PIT_FATE_DAMAGED;
}

static PitFate foresee(PitEntry *entry, gpointer data)
{
    const Plan *plan = data;

    return !plan->options->force && g_file_test(entry->target, G_FILE_TEST_EXISTS)
               ? PIT_FATE_SKIPPED
               : PIT_FATE_PLANNED;
}

void pit_collection_convert(PitCollection *collection, const PitFormat *format, gboolean is_dry,
                            const PitCollectionWatcher *watcher)
{
    g_autoptr(GHashTable) owners = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    Plan plan = { collection, format, pit_options_get(collection->setup.options, &pit_task_options),
                  .owners = owners };

    g_mutex_init(&plan.lock);
    name_results(&plan);
    pit_collection_run(collection,
                       &(PitCollectionWork){ is_dry ? foresee : convert,
                                             (GDestroyNotify)pit_conversion_free, &plan },
                       watcher);
    g_mutex_clear(&plan.lock);
}
