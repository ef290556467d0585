#include "iso9660/volume.h"

#include "base/error.h"
#include "cd/repair.h"
#include "iso9660/rock_ridge.h"

enum {
    MAX_DESCRIPTORS = 32,
    MAX_PATH = 4000,
    /* These two count all trees together. */
    MAX_RECORDS = 1 << 20,
    MAX_NAME_BYTES = 48 << 20,
};

typedef struct {
    gsize records, name_bytes;
} Usage;

typedef struct {
    PitReader *reader;
    PitIsoTree *tree;
    GHashTable *visited; /* the LBAs of the folders' sectors */
    Usage *usage;
} Walk;

gboolean pit_iso_read_block(PitReader *reader, guint32 lba, guint8 *block, GError **error)
{
    const PitTrack *track = lba < PIT_LBA_LIMIT ? pit_disc_track_at(reader->disc, (int)lba) : NULL;
    guint8 sector[PIT_SECTOR_SIZE], status = PIT_STATUS_UNREADABLE;

    if (!track || track->mode == PIT_TRACK_AUDIO)
        return PIT_FAIL(error, CORRUPT, "%s: the file system points to LBA %u, outside the data",
                        reader->name, lba);
    if (!pit_reader_read(reader, (int)lba, 1, sector, NULL, &status, error))
        return FALSE;
    if (pit_sector_check_edc(sector, pit_sector_kind(sector)) == PIT_EDC_BAD &&
        (status == PIT_STATUS_UNREADABLE || !pit_sector_repair(sector, (int)lba, NULL)))
        return PIT_FAIL(error, CORRUPT, "%s: the file system's sector at LBA %u is damaged",
                        reader->name, lba);
    memcpy(block, sector + pit_sector_user_data_offset(pit_sector_kind(sector)),
           PIT_USER_DATA_SIZE);
    return TRUE;
}

static void free_entry(gpointer data)
{
    PitIsoEntry *entry = data;

    g_free(entry->path);
    g_free(entry->link);
    g_free(entry);
}

static void free_tree(gpointer data)
{
    PitIsoTree *tree = data;

    g_ptr_array_unref(tree->entries);
    g_array_unref(tree->continuations);
    g_free(tree);
}

static void strip_version(char *name)
{
    char *mark = strrchr(name, ';');

    if (mark && mark[1] && !mark[1 + strspn(mark + 1, G_CSET_DIGITS)])
        *mark = '\0';
}

static char *decode_name(const guint8 *record, gboolean is_joliet)
{
    const guint8 *bytes = record + ISO_NAME;
    const gsize length = record[ISO_NAME_LENGTH];
    gunichar2 units[ISO_MAX_RECORD / 2];

    for (gsize i = 0; is_joliet && i < length / 2; i++)
        units[i] = pit_load_be16(bytes + 2 * i);

    char *name = is_joliet ? g_utf16_to_utf8(units, (glong)length / 2, NULL, NULL, NULL) : NULL;
    name = name ? name : g_strndup((const char *)bytes, length);
    strip_version(name);
    /* A name without an extension still has its dot. */
    if (!is_joliet && strlen(name) > 1 && g_str_has_suffix(name, "."))
        name[strlen(name) - 1] = '\0';
    return name;
}

static gint64 decode_time(const guint8 *date)
{
    g_autoptr(GDateTime) time =
        g_date_time_new_utc(1900 + date[0], date[1], date[2], date[3], date[4], date[5]);

    return time ? g_date_time_to_unix(time) - (gint8)date[6] * 15 * 60 : 0;
}

static PitIsoEntry *add_entry(PitIsoTree *tree, const guint8 *record, int lba, int offset)
{
    PitIsoEntry *entry = g_new(PitIsoEntry, 1);

    *entry = (PitIsoEntry){
        .lba = tree->base + pit_load_le32(record + ISO_EXTENT) + record[ISO_ATTRIBUTE_SECTORS],
        .size = pit_load_le32(record + ISO_SIZE),
        .time = decode_time(record + ISO_DATE),
        .is_folder = (record[ISO_FLAGS] & ISO_FLAG_FOLDER) != 0,
        .is_scattered = record[ISO_FLAGS] & ISO_FLAG_CONTINUES || record[ISO_UNIT_SIZE],
        .record_lba = lba,
        .record_offset = offset,
    };
    g_ptr_array_add(tree->entries, entry);
    return entry;
}

/* Whatever a disc calls a file, its path stays below its folder. */
static char *join(const Walk *walk, const PitIsoEntry *folder, const char *name, gboolean is_fork)
{
    const gboolean is_special = !*name || strcmp(name, ".") == 0 || strcmp(name, "..") == 0;
    g_autofree char *safe = g_strdelimit(g_strconcat(is_special ? "_" : "", name, NULL), "/", '_');

    if (strcmp(safe, name) != 0)
        pit_reader_warn(walk->reader, "\"%s\" cannot be a file's name, and becomes \"%s\"", name,
                        safe);
    return g_strconcat(folder->path, *folder->path ? "/" : "", safe, is_fork ? ".rsrc" : "", NULL);
}

static gboolean take_record(const Walk *walk, const PitIsoEntry *folder, const guint8 *record,
                            int lba, int offset, GError **error)
{
    PitIsoTree *tree = walk->tree;
    gsize start = MIN(pit_iso_system_use_offset(record), record[0]);
    const gboolean has_xa =
        record[0] - start >= ISO_XA_SIZE && memcmp(record + start + 6, "XA", 2) == 0;
    const gboolean is_first = !folder->parent && record[ISO_NAME] == 0 && pit_iso_is_dot(record);
    g_auto(PitRockRidge) fields = { 0 };
    guint8 block[PIT_USER_DATA_SIZE];

    tree->has_xa |= has_xa;
    start += has_xa ? ISO_XA_SIZE : 0;
    if ((tree->has_rock_ridge || is_first) &&
        !pit_rock_ridge_read(walk->reader, record + start, record[0] - start, tree->base, &fields,
                             tree->continuations, error))
        return FALSE;
    tree->has_rock_ridge |= is_first && fields.has_signature;
    if (pit_iso_is_dot(record) || fields.is_relocated)
        return TRUE;

    g_autofree char *name =
        fields.name ? g_strdup(fields.name->str) : decode_name(record, tree->is_joliet);
    PitIsoEntry *entry = add_entry(tree, record, lba, offset);
    entry->parent = folder;
    entry->path = join(walk, folder, name, record[ISO_FLAGS] & ISO_FLAG_ASSOCIATED);
    entry->link = fields.link && !entry->is_folder ? g_strdup(fields.link->str) : NULL;
    entry->is_executable = (fields.mode & 0100) != 0;
    if (fields.child && !entry->link) {
        if (!pit_iso_read_block(walk->reader, tree->base + fields.child, block, error))
            return FALSE;
        entry->is_folder = TRUE;
        entry->lba = tree->base + fields.child;
        entry->size = pit_load_le32(block + ISO_SIZE);
    }
    walk->usage->name_bytes += strlen(entry->path) + (entry->link ? strlen(entry->link) : 0);
    return strlen(entry->path) <= MAX_PATH ||
           PIT_FAIL(error, UNSUPPORTED, "%s: the folder at LBA %d has a path of more than %d bytes",
                    walk->reader->name, lba, MAX_PATH);
}

static gboolean check_usage(const Walk *walk, guint32 lba, GError **error)
{
    return (walk->usage->records <= MAX_RECORDS && walk->usage->name_bytes <= MAX_NAME_BYTES) ||
           PIT_FAIL(error, UNSUPPORTED,
                    "%s: by LBA %u, the file system has more than %d records or %d MiB of paths",
                    walk->reader->name, lba, MAX_RECORDS, MAX_NAME_BYTES >> 20);
}

static gboolean read_folder(const Walk *walk, const PitIsoEntry *folder, GError **error)
{
    guint8 block[PIT_USER_DATA_SIZE];

    for (guint32 lba = folder->lba, left = (guint32)pit_iso_sectors(folder->size); left > 0;
         lba++, left--) {
        if (!g_hash_table_add(walk->visited, GUINT_TO_POINTER(lba)))
            return PIT_FAIL(error, CORRUPT,
                            "%s: the folder /%s loops: LBA %u belongs to another too",
                            walk->reader->name, folder->path, lba);
        if (!check_usage(walk, lba, error) || !pit_iso_read_block(walk->reader, lba, block, error))
            return FALSE;
        for (int at = 0; at < PIT_USER_DATA_SIZE && block[at] > 0; at += block[at]) {
            if (block[at] <= ISO_NAME || at + block[at] > PIT_USER_DATA_SIZE ||
                ISO_NAME + block[at + ISO_NAME_LENGTH] > block[at])
                return PIT_FAIL(error, CORRUPT,
                                "%s: the folder /%s has a corrupt record at byte %d of LBA %u",
                                walk->reader->name, folder->path, at, lba);
            walk->usage->records++;
            if (!take_record(walk, folder, block + at, (int)lba, at, error))
                return FALSE;
        }
    }
    return TRUE;
}

/* A root before its own track shows an ISO that was made for LBA 0 and burnt elsewhere. */
static guint32 find_base(const PitTrack *track, const guint8 *descriptor)
{
    const guint32 start = (guint32)MAX(track->index[1], 0);

    return pit_load_le32(descriptor + ISO_ROOT + ISO_EXTENT) < start + ISO_FIRST_DESCRIPTOR ? start
                                                                                            : 0;
}

static gboolean read_tree(PitReader *reader, PitIsoVolume *volume, const guint8 *descriptor,
                          int lba, Usage *usage, gboolean salvages, GError **error)
{
    g_autoptr(GHashTable) visited = g_hash_table_new(NULL, NULL);
    PitIsoTree *tree = g_new(PitIsoTree, 1);
    const Walk walk = { reader, tree, visited, usage };

    *tree = (PitIsoTree){ lba, find_base(volume->track, descriptor),
                          descriptor[0] == ISO_SUPPLEMENTARY &&
                              memcmp(descriptor + ISO_ESCAPES, "%/", 2) == 0,
                          .entries = g_ptr_array_new_with_free_func(free_entry),
                          .continuations = g_array_new(FALSE, FALSE, sizeof(guint32)) };
    g_ptr_array_add(volume->trees, tree);
    if (pit_load_le16(descriptor + ISO_BLOCK_SIZE) != PIT_USER_DATA_SIZE)
        return PIT_FAIL(error, UNSUPPORTED, "%s: the file system's blocks are not of 2048 bytes",
                        reader->name);

    PitIsoEntry *root = add_entry(tree, descriptor + ISO_ROOT, lba, ISO_ROOT);
    root->path = g_strdup("");
    root->is_folder = TRUE;
    for (guint i = 0; i < tree->entries->len; i++) {
        const PitIsoEntry *entry = tree->entries->pdata[i];

        if (entry->is_folder && strlen(entry->path) <= MAX_PATH &&
            !read_folder(&walk, entry, salvages ? NULL : error) && !salvages)
            return FALSE;
    }
    return TRUE;
}

static int compare_trees(gconstpointer first, gconstpointer second)
{
    const PitIsoTree *a = *(PitIsoTree *const *)first, *b = *(PitIsoTree *const *)second;

    return (2 * b->has_rock_ridge + b->is_joliet) - (2 * a->has_rock_ridge + a->is_joliet);
}

/* A later session's file system takes in the earlier ones' files. */
static const PitTrack *find_track(const PitDisc *disc)
{
    const PitTrack *found = NULL;

    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        if (track->mode != PIT_TRACK_AUDIO && (!found || found->session < track->session))
            found = track;
    }
    return found;
}

static gboolean read_descriptors(PitReader *reader, PitIsoVolume *volume, gboolean salvages,
                                 GError **error)
{
    const int first = volume->track->index[1] + ISO_FIRST_DESCRIPTOR;
    guint8 block[PIT_USER_DATA_SIZE];
    gboolean ended = FALSE;
    Usage usage = { 0 };

    for (int lba = first; lba < MIN(first + MAX_DESCRIPTORS, volume->track->end); lba++) {
        if (!pit_iso_read_block(reader, (guint32)lba, block, ended || salvages ? NULL : error))
            return ended || salvages;
        volume->has_udf |= memcmp(block + 1, "BEA01", 5) == 0;
        if (ended || memcmp(block + 1, "CD001", 5) != 0)
            break;
        if ((block[0] == ISO_PRIMARY || block[0] == ISO_SUPPLEMENTARY) &&
            !read_tree(reader, volume, block, lba, &usage, salvages, error))
            return FALSE;
        ended = block[0] == ISO_TERMINATOR;
    }
    return TRUE;
}

static PitIsoVolume *read_volume(PitReader *reader, gboolean salvages, GError **error)
{
    g_autoptr(PitIsoVolume) volume = g_new0(PitIsoVolume, 1);

    volume->trees = g_ptr_array_new_with_free_func(free_tree);
    volume->track = find_track(reader->disc);
    if (volume->track && !read_descriptors(reader, volume, salvages, error))
        return NULL;
    if (volume->trees->len == 0) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNKNOWN_FORMAT, "%s: the disc has no %s",
                    reader->name, volume->track ? "ISO 9660 file system" : "data track");
        return NULL;
    }
    g_ptr_array_sort(volume->trees, compare_trees);
    return g_steal_pointer(&volume);
}

PitIsoVolume *pit_iso_volume_read(PitReader *reader, GError **error)
{
    return read_volume(reader, FALSE, error);
}

PitIsoVolume *pit_iso_volume_salvage(PitReader *reader)
{
    return read_volume(reader, TRUE, NULL);
}

void pit_iso_volume_free(PitIsoVolume *volume)
{
    g_ptr_array_unref(volume->trees);
    g_free(volume);
}

const PitIsoEntry *pit_iso_tree_find(const PitIsoTree *tree, const char *path)
{
    g_autofree char *slashed = g_strdelimit(g_strdup(path), "\\", '/');
    g_autofree char *tidy = g_canonicalize_filename(slashed + strspn(slashed, "/"), "/");
    const PitIsoEntry *near = NULL;

    strip_version(tidy);
    for (guint i = 0; i < tree->entries->len; i++) {
        const PitIsoEntry *entry = tree->entries->pdata[i];

        if (strcmp(entry->path, tidy + 1) == 0 || strcmp(entry->path, path) == 0)
            return entry;
        near = !near && g_ascii_strcasecmp(entry->path, tidy + 1) == 0 ? entry : near;
    }
    return near;
}

char *pit_iso_entry_label(const PitIsoEntry *entry)
{
    return g_strconcat("/", entry->path, entry->is_folder && entry->parent ? "/" : "", NULL);
}
