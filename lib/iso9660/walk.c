#include "iso9660/walk.h"

#include "base/error.h"
#include "iso9660/block.h"
#include "iso9660/namesakes.h"
#include "iso9660/rock_ridge.h"

enum {
    MAX_PATH = 4000,
    MAX_RECORDS = 1 << 20,
    MAX_NAME_BYTES = 48 << 20,
    MAX_SAMPLE = 4096,
};

#define FORK_SUFFIX ".rsrc"

/* Far more than any disc holds, and its sectors can still be counted. */
#define MAX_FILE_SIZE (G_GUINT64_CONSTANT(1) << 40)

typedef struct {
    PitIsoWalk *walk;
    PitIsoTree *tree;
    GHashTable *visited;     /* the LBAs of the folders' sectors */
    PitIsoEntry *unfinished; /* whose last record said that another follows */
    GPtrArray *sample;       /* if not NULL, gets names that are not UTF-8, and none is decoded */
} Pass;

static void add_to_sample(GPtrArray *sample, const char *bytes)
{
    if (sample->len < MAX_SAMPLE && !g_utf8_validate(bytes, -1, NULL))
        g_ptr_array_add(sample, g_strdup(bytes));
}

static char *decode(const Pass *pass, const char *bytes)
{
    if (!pass->sample)
        return pit_iso_names_decode(pass->walk->names, bytes);
    add_to_sample(pass->sample, bytes);
    return g_strdup(bytes);
}

/* `*stored` gets the name before it is decoded. The version and the dot come off afterwards, when
 * the second byte of a character cannot pass for them. */
static char *read_name(const Pass *pass, const guint8 *record, const PitRockRidge *fields,
                       char **stored)
{
    const gboolean is_joliet = pass->tree->is_joliet;

    if (fields->name)
        return decode(pass, *stored = g_strdup(fields->name->str));
    *stored = is_joliet ? pit_iso_decode_joliet(record + ISO_NAME, record[ISO_NAME_LENGTH])
                        : g_strndup((const char *)record + ISO_NAME, record[ISO_NAME_LENGTH]);

    char *name = is_joliet ? g_strdup(*stored) : decode(pass, *stored);
    const gsize whole = strlen(name);
    pit_iso_strip_version(name);
    /* A name without an extension still has its dot. */
    if (!is_joliet && strlen(name) > 1 && g_str_has_suffix(name, "."))
        name[strlen(name) - 1] = '\0';
    (*stored)[strlen(*stored) - (whole - strlen(name))] = '\0';
    return name;
}

static gint64 decode_time(const guint8 *date)
{
    g_autoptr(GDateTime) time =
        g_date_time_new_utc(1900 + date[0], date[1], date[2], date[3], date[4], date[5]);

    return time ? g_date_time_to_unix(time) - (gint8)date[6] * 15 * 60 : 0;
}

static void add_extent(const PitIsoTree *tree, PitIsoEntry *entry, const guint8 *record)
{
    const guint32 address = pit_load_le32(record + ISO_EXTENT) + record[ISO_ATTRIBUTE_SECTORS];
    const gboolean is_lacking = pit_iso_tree_lacks(tree, address);
    const gboolean is_empty = pit_load_le32(record + ISO_SIZE) == 0;
    const PitIsoExtent extent = {
        /* An empty file's address means nothing, and is often 0. */
        is_lacking && is_empty ? tree->start : pit_iso_tree_locate(tree, address),
        (guint32)MIN(pit_load_le32(record + ISO_SIZE), MAX_FILE_SIZE - entry->size),
        record[ISO_UNIT_SIZE],
        record[ISO_GAP_SIZE],
        FALSE,
    };

    if (!entry->extents) {
        entry->lba = extent.lba;
        if (!entry->is_folder && (record[ISO_FLAGS] & ISO_FLAG_CONTINUES || extent.unit))
            entry->extents = g_array_new(FALSE, FALSE, sizeof extent);
    }
    if (entry->extents)
        g_array_append_val(entry->extents, extent);
    entry->size += extent.size;
    entry->is_lost |= is_lacking && !is_empty;
}

static void describe(const PitIsoTree *tree, PitIsoEntry *entry, const guint8 *record,
                     PitIsoPlace place)
{
    entry->time = decode_time(record + ISO_DATE);
    entry->is_folder = record[ISO_FLAGS] & ISO_FLAG_FOLDER || !entry->parent;
    entry->record = place;
    add_extent(tree, entry, record);
}

char *pit_iso_walk_join(const PitIsoWalk *walk, const PitIsoEntry *folder, const char *name,
                        gboolean is_fork)
{
    const gboolean is_special = !*name || strcmp(name, ".") == 0 || strcmp(name, "..") == 0;
    g_autofree char *safe = g_strdelimit(g_strconcat(is_special ? "_" : "", name, NULL), "/", '_');

    if (strcmp(safe, name) != 0 && !walk->is_silent)
        pit_reader_warn(walk->reader, "\"%s\" cannot be a file's name, and becomes \"%s\"", name,
                        safe);
    return g_strconcat(folder->path, *folder->path ? "/" : "", safe, is_fork ? FORK_SUFFIX : "",
                       NULL);
}

static void keep_stored_name(PitIsoEntry *entry, const char *stored, gboolean is_fork)
{
    g_autofree char *name = g_strconcat(stored, is_fork ? FORK_SUFFIX : "", NULL);

    if (!g_str_equal(name, pit_iso_entry_name(entry)))
        entry->stored_name = g_steal_pointer(&name);
}

static gboolean take_fields(const Pass *pass, PitIsoEntry *entry, const PitRockRidge *fields,
                            GError **error)
{
    guint8 block[PIT_USER_DATA_SIZE];

    entry->link = fields->link && !entry->is_folder ? decode(pass, fields->link->str) : NULL;
    entry->is_executable = (fields->mode & 0100) != 0;
    entry->zisofs = fields->zisofs;
    entry->unpacked_size = fields->unpacked_size;
    if (!fields->child || entry->link)
        return TRUE;

    const guint32 lba = pit_iso_tree_locate(pass->tree, fields->child);
    entry->is_lost = pit_iso_tree_lacks(pass->tree, fields->child);
    if (!entry->is_lost && !pit_iso_read_block(pass->walk->reader, lba, block, error))
        return FALSE;
    g_clear_pointer(&entry->extents, g_array_unref);
    entry->is_folder = TRUE;
    entry->lba = lba;
    entry->size = entry->is_lost ? 0 : pit_load_le32(block + ISO_SIZE);
    return TRUE;
}

static gboolean fail_unfinished(const Pass *pass, GError **error)
{
    return PIT_FAIL(error, CORRUPT, "%s: the folder at LBA %u lacks the last extent of /%s",
                    pass->walk->reader->name, pass->unfinished->record.lba, pass->unfinished->path);
}

static gboolean check_path(const PitIsoWalk *walk, const char *path, guint32 lba, GError **error)
{
    return strlen(path) <= MAX_PATH ||
           PIT_FAIL(error, UNSUPPORTED, "%s: the folder at LBA %u has a path of more than %d bytes",
                    walk->reader->name, lba, MAX_PATH);
}

static gboolean take_record(Pass *pass, PitIsoEntry *folder, const guint8 *record,
                            PitIsoPlace place, GError **error)
{
    PitIsoWalk *walk = pass->walk;
    PitIsoTree *tree = pass->tree;
    const gboolean is_first = !folder->parent && record[ISO_NAME] == 0 && pit_iso_is_dot(record);
    g_auto(PitRockRidge) fields = { 0 };

    tree->has_xa |= pit_iso_has_xa(record);
    if ((tree->has_rock_ridge || is_first) &&
        !pit_rock_ridge_read(walk->reader, tree, record, place, &fields, error))
        return FALSE;
    tree->has_rock_ridge |= is_first && fields.has_signature;
    if (pit_iso_is_dot(record) || fields.is_relocated)
        return TRUE;

    const gboolean is_fork = record[ISO_FLAGS] & ISO_FLAG_ASSOCIATED;
    g_autofree char *stored = NULL, *name = read_name(pass, record, &fields, &stored);
    g_autofree char *path = pit_iso_walk_join(walk, folder, name, is_fork);
    PitIsoEntry *entry = pass->unfinished;
    if (entry && strcmp(entry->path, path) != 0)
        return fail_unfinished(pass, error);
    if (entry) {
        add_extent(tree, entry, record);
    } else {
        entry = pit_iso_tree_add(tree, folder, g_steal_pointer(&path));
        describe(tree, entry, record, place);
        keep_stored_name(entry, stored, is_fork);
        entry->is_audio =
            pit_iso_has_xa(record) &&
            pit_load_be16(record + pit_iso_system_use_offset(record) + ISO_XA_ATTRIBUTES) &
                ISO_XA_AUDIO;
        if (!take_fields(pass, entry, &fields, error))
            return FALSE;
    }
    pass->unfinished = entry->extents && record[ISO_FLAGS] & ISO_FLAG_CONTINUES ? entry : NULL;
    walk->name_bytes += strlen(entry->path) + (entry->link ? strlen(entry->link) : 0);
    return check_path(walk, entry->path, place.lba, error);
}

static gboolean check_usage(const PitIsoWalk *walk, guint32 lba, GError **error)
{
    return (walk->records <= MAX_RECORDS && walk->name_bytes <= MAX_NAME_BYTES) ||
           PIT_FAIL(error, UNSUPPORTED,
                    "%s: by LBA %u, the file system has more than %d records or %d MiB of paths",
                    walk->reader->name, lba, MAX_RECORDS, MAX_NAME_BYTES >> 20);
}

gboolean pit_iso_walk_count(PitIsoWalk *walk, const char *path, guint32 lba, GError **error)
{
    walk->records++;
    walk->name_bytes += strlen(path);
    return check_path(walk, path, lba, error) && check_usage(walk, lba, error);
}

static gboolean read_records(Pass *pass, PitIsoEntry *folder, guint32 lba, GError **error)
{
    PitIsoWalk *walk = pass->walk;
    guint8 block[PIT_USER_DATA_SIZE];

    if (!check_usage(walk, lba, error) || !pit_iso_read_block(walk->reader, lba, block, error))
        return FALSE;
    /* Every folder lists at least itself, so one that has been wiped does not pass for empty. */
    for (guint32 at = 0;
         at < PIT_USER_DATA_SIZE && (block[at] > 0 || (at == 0 && lba == folder->lba));
         at += block[at]) {
        if (block[at] <= ISO_NAME || at + block[at] > PIT_USER_DATA_SIZE ||
            ISO_NAME + block[at + ISO_NAME_LENGTH] > block[at])
            return PIT_FAIL(error, CORRUPT,
                            "%s: the folder /%s has a corrupt record at byte %u of LBA %u",
                            walk->reader->name, folder->path, at, lba);
        walk->records++;
        if (!take_record(pass, folder, block + at, (PitIsoPlace){ lba, at }, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean read_folder(Pass *pass, PitIsoEntry *folder, GError **error)
{
    const char *name = pass->walk->reader->name;

    pass->unfinished = NULL;
    for (guint32 lba = folder->lba, left = (guint32)pit_iso_sectors(folder->size); left > 0;
         lba++, left--) {
        if (!g_hash_table_add(pass->visited, GUINT_TO_POINTER(lba)))
            return PIT_FAIL(error, CORRUPT,
                            "%s: the folder /%s loops: LBA %u belongs to another too", name,
                            folder->path, lba);
        if (!read_records(pass, folder, lba, error))
            return FALSE;
    }
    return !pass->unfinished || fail_unfinished(pass, error);
}

gboolean pit_iso_walk_tolerate(PitIsoWalk *walk, GError *flaw, GError **error)
{
    walk->has_gaps = TRUE;
    if (!walk->is_silent)
        return pit_reader_tolerate(walk->reader, flaw, error);
    g_error_free(flaw);
    return TRUE;
}

static gboolean read_folders(PitIsoWalk *walk, PitIsoTree *tree, const guint8 *descriptor,
                             GPtrArray *sample, GError **error)
{
    g_autoptr(GHashTable) visited = g_hash_table_new(NULL, NULL);
    Pass pass = { walk, tree, visited, NULL, sample };

    describe(tree, pit_iso_tree_add(tree, NULL, g_strdup("")), descriptor + ISO_ROOT,
             (PitIsoPlace){ (guint32)tree->descriptor, ISO_ROOT });
    for (guint i = 0; i < tree->entries->len; i++) {
        PitIsoEntry *entry = tree->entries->pdata[i];
        const guint first = tree->entries->len;
        GError *flaw = NULL;

        if (!entry->is_folder || entry->is_lost || strlen(entry->path) > MAX_PATH)
            continue;
        if (!read_folder(&pass, entry, &flaw) && !pit_iso_walk_tolerate(walk, flaw, error))
            return FALSE;
        pit_iso_part_namesakes(tree, first, walk->names->page,
                               walk->is_silent ? NULL : walk->reader);
    }
    return TRUE;
}

/* One name says too little, so the guess takes a walk of its own. */
static void guess_code_page(const PitIsoWalk *walk, const PitIsoTree *tree,
                            const guint8 *descriptor)
{
    g_autoptr(GPtrArray) sample = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *label = g_strndup((const char *)descriptor + ISO_LABEL, ISO_LABEL_SIZE);
    PitIsoTree *scratch = pit_iso_tree_new();
    PitIsoWalk silent = *walk;

    silent.is_silent = TRUE;
    scratch->start = tree->start;
    scratch->origin = tree->origin;
    read_folders(&silent, scratch, descriptor, sample, NULL);
    pit_iso_tree_free(scratch);
    if (sample->len == 0)
        return;
    add_to_sample(sample, label);
    pit_iso_names_guess(walk->names, sample);
}

gboolean pit_iso_walk_tree(PitIsoWalk *walk, PitIsoTree *tree, const guint8 *descriptor,
                           GError **error)
{
    if (!tree->is_joliet && !walk->names->page)
        guess_code_page(walk, tree, descriptor);
    return read_folders(walk, tree, descriptor, NULL, error);
}
