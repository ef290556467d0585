#include "iso9660/volume.h"

#include "base/error.h"
#include "iso9660/block.h"
#include "iso9660/boot.h"
#include "iso9660/origin.h"
#include "iso9660/udf.h"

#define MAX_DESCRIPTORS 32

static void add_structure(PitIsoVolume *volume, guint32 lba, guint32 size)
{
    g_array_append_vals(volume->structures, &(PitIsoStructure){ lba, size, FALSE }, 1);
}

static gboolean read_tree(PitIsoWalk *walk, PitIsoVolume *volume, const guint8 *descriptor, int lba,
                          GError **error)
{
    for (guint i = 0; i < volume->trees->len; i++) {
        PitIsoTree *known = volume->trees->pdata[i];
        const PitIsoEntry *root = known->entries->pdata[0];

        if (root->lba ==
            pit_iso_tree_locate(known, pit_load_le32(descriptor + ISO_ROOT + ISO_EXTENT))) {
            known->second_descriptor = lba;
            return TRUE;
        }
    }
    PitIsoTree *tree = pit_iso_tree_new();
    g_ptr_array_add(volume->trees, tree);
    tree->descriptor = lba;
    tree->start = (guint32)MAX(volume->track->index[1], 0);
    tree->origin = pit_iso_find_origin(walk->reader, volume->track, descriptor);
    if (pit_iso_tree_is_displaced(tree))
        g_debug("the file system of track %d is taken to be made for LBA %u", volume->track->number,
                tree->origin);
    tree->is_joliet =
        descriptor[0] == ISO_SUPPLEMENTARY && memcmp(descriptor + ISO_ESCAPES, "%/", 2) == 0;
    if (pit_load_le16(descriptor + ISO_BLOCK_SIZE) != PIT_USER_DATA_SIZE)
        return PIT_FAIL(error, UNSUPPORTED, "%s: the file system's blocks are not of 2048 bytes",
                        walk->reader->name);
    for (gsize i = 0; i < ISO_PATH_TABLE_COUNT; i++) {
        if (pit_iso_path_table(descriptor, i))
            add_structure(volume, pit_iso_tree_locate(tree, pit_iso_path_table(descriptor, i)),
                          pit_load_le32(descriptor + ISO_PATH_TABLE_SIZE));
    }
    return pit_iso_walk_tree(walk, tree, descriptor, error);
}

static int compare_trees(gconstpointer first, gconstpointer second)
{
    const PitIsoTree *a = *(PitIsoTree *const *)first, *b = *(PitIsoTree *const *)second;

    return (2 * b->has_rock_ridge + b->is_joliet) - (2 * a->has_rock_ridge + a->is_joliet);
}

/* A later session's file system takes in the earlier ones' files. */
const PitTrack *pit_iso_find_track(const PitDisc *disc)
{
    const PitTrack *found = NULL;

    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        if (track->mode != PIT_TRACK_AUDIO && (!found || found->session < track->session))
            found = track;
    }
    return found;
}

static gboolean is_descriptor(const guint8 *block)
{
    return memcmp(block + 1, "CD001", 5) == 0;
}

static int descriptors_end(const PitTrack *track)
{
    return MIN(track->index[1] + ISO_FIRST_DESCRIPTOR + MAX_DESCRIPTORS, track->end);
}

gint64 pit_iso_stated_end(PitReader *reader)
{
    const PitTrack *track = pit_iso_find_track(reader->disc);
    guint8 block[PIT_USER_DATA_SIZE];

    for (int lba = track ? track->index[1] + ISO_FIRST_DESCRIPTOR : 0;
         track && lba < descriptors_end(track) &&
         pit_iso_read_block(reader, (guint32)lba, block, NULL) && is_descriptor(block);
         lba++) {
        if (block[0] != ISO_PRIMARY || pit_load_le16(block + ISO_BLOCK_SIZE) != PIT_USER_DATA_SIZE)
            continue;

        const gint64 size = pit_load_le32(block + ISO_VOLUME_SIZE);
        const guint32 origin = pit_iso_find_origin(reader, track, block);
        if (pit_load_le32(block + ISO_ROOT + ISO_EXTENT) < origin)
            return size;
        /* mkisofs gives a later session's own length, and other programs where it ends. */
        return MAX(track->index[1], 0) + size - (size > origin ? origin : 0);
    }
    return 0;
}

static gboolean starts_udf(PitReader *reader, int lba)
{
    guint8 block[PIT_USER_DATA_SIZE];

    return pit_iso_read_block(reader, (guint32)lba, block, NULL) &&
           memcmp(block + 1, "BEA01", 5) == 0;
}

gboolean pit_iso_has_only_udf(PitReader *reader)
{
    const PitTrack *track = pit_iso_find_track(reader->disc);

    return track && starts_udf(reader, track->index[1] + ISO_FIRST_DESCRIPTOR);
}

static gboolean read_descriptors(PitIsoWalk *walk, PitIsoVolume *volume, GError **error)
{
    const int start = MAX(volume->track->index[1], 0);
    guint8 block[PIT_USER_DATA_SIZE];
    gboolean ended = FALSE;
    int lba = start + ISO_FIRST_DESCRIPTOR;

    for (; !ended && lba < descriptors_end(volume->track); lba++) {
        GError *flaw = NULL;

        if (!pit_iso_read_block(walk->reader, (guint32)lba, block, &flaw)) {
            if (!pit_iso_walk_tolerate(walk, flaw, error))
                return FALSE;
            continue;
        }
        if (!is_descriptor(block))
            break;
        if (block[0] == ISO_BOOT_RECORD)
            walk->has_gaps |= !pit_iso_add_boot_structures(walk->reader, block, volume);
        if ((block[0] == ISO_PRIMARY || block[0] == ISO_SUPPLEMENTARY) &&
            !read_tree(walk, volume, block, lba, error))
            return FALSE;
        ended = block[0] == ISO_TERMINATOR;
    }
    /* The system area before them may hold a console's boot code. */
    add_structure(volume, (guint32)start, (guint32)(lba - start) * PIT_USER_DATA_SIZE);
    volume->is_whole = ended && !walk->has_gaps;
    volume->has_udf = starts_udf(walk->reader, lba);
    return TRUE;
}

typedef struct {
    guint files;
    guint64 size, largest;
} Census;

static Census count_files(const PitIsoTree *tree)
{
    Census census = { 0 };

    for (guint i = 0; i < tree->entries->len; i++) {
        const PitIsoEntry *entry = tree->entries->pdata[i];

        census.files += !entry->is_folder;
        census.size += entry->size;
        census.largest = MAX(census.largest, entry->size);
    }
    return census;
}

/* Beside UDF, ISO 9660 may hold only a note that says so. And it leaves out a file of 4 GiB or
 * more, or states only part of its size. */
static gboolean add_udf(PitIsoWalk *walk, PitIsoVolume *volume, GError **error)
{
    const gboolean is_alone = volume->trees->len == 0;
    const Census iso = is_alone ? (Census){ 0 } : count_files(volume->trees->pdata[0]);
    const guint64 room =
        (guint64)(volume->track->end - volume->track->index[1]) * PIT_USER_DATA_SIZE;
    const gboolean may_lack_bytes =
        room > G_MAXUINT32 && (room - MIN(iso.size, room) > G_MAXUINT32 ||
                               iso.largest > G_MAXUINT32 - PIT_USER_DATA_SIZE);
    PitIsoWalk own = { walk->reader, walk->is_silent || !(is_alone || may_lack_bytes),
                       .records = 0 };
    GError *flaw = NULL;

    if ((iso.files > 1 || pit_iso_volume_find_displaced(volume)) && !may_lack_bytes)
        return TRUE;

    PitIsoTree *tree = pit_iso_tree_new();
    const gboolean is_read = pit_udf_walk_tree(&own, tree, volume->track, &flaw);
    const Census udf = count_files(tree);
    if (is_read && (is_alone || udf.files > iso.files || udf.largest > iso.largest)) {
        g_ptr_array_insert(volume->trees, 0, tree);
        volume->is_whole = !own.has_gaps;
    } else {
        pit_iso_tree_free(tree);
    }
    if (is_read || !is_alone)
        return is_read || pit_iso_walk_tolerate(&own, flaw, error);
    g_propagate_error(error, flaw);
    return FALSE;
}

static PitIsoVolume *read_volume(PitIsoWalk *walk, GError **error)
{
    g_autoptr(PitIsoVolume) volume = g_new0(PitIsoVolume, 1);

    volume->trees = g_ptr_array_new_with_free_func((GDestroyNotify)pit_iso_tree_free);
    volume->structures = g_array_new(FALSE, FALSE, sizeof(PitIsoStructure));
    volume->track = pit_iso_find_track(walk->reader->disc);
    walk->names = &volume->names;
    if (!pit_iso_names_choose(&volume->names, walk->reader->encoding, error) && !walk->is_silent) {
        g_prefix_error(error, "%s: ", walk->reader->name);
        return NULL;
    }
    if (volume->track && !read_descriptors(walk, volume, error))
        return NULL;
    g_ptr_array_sort(volume->trees, compare_trees);
    for (guint i = 0; i < volume->trees->len; i++) {
        PitIsoTree *tree = volume->trees->pdata[i];

        tree->page = tree->is_joliet ? NULL : pit_iso_names_get_legacy(&volume->names);
    }
    if (volume->track && volume->has_udf && !add_udf(walk, volume, error))
        return NULL;
    if (volume->trees->len == 0) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNKNOWN_FORMAT, "%s: the disc has no %s",
                    walk->reader->name,
                    volume->track ? "ISO 9660 file system, and no UDF" : "data track");
        return NULL;
    }
    return g_steal_pointer(&volume);
}

PitIsoVolume *pit_iso_volume_read(PitReader *reader, GError **error)
{
    PitIsoVolume *volume = read_volume(&(PitIsoWalk){ .reader = reader }, error);

    if (volume)
        pit_iso_volume_tell_guesses(volume, reader);
    return volume;
}

PitIsoVolume *pit_iso_volume_salvage(PitReader *reader)
{
    return read_volume(&(PitIsoWalk){ .reader = reader, .is_silent = TRUE }, NULL);
}

void pit_iso_volume_free(PitIsoVolume *volume)
{
    g_ptr_array_unref(volume->trees);
    g_array_unref(volume->structures);
    pit_iso_names_clear(&volume->names);
    g_free(volume);
}

const PitIsoTree *pit_iso_volume_find_displaced(const PitIsoVolume *volume)
{
    for (guint i = 0; i < volume->trees->len; i++) {
        if (pit_iso_tree_is_displaced(volume->trees->pdata[i]))
            return volume->trees->pdata[i];
    }
    return NULL;
}

/* Beside Joliet's, the plain names are seldom seen. */
static gboolean lists_decoded_names(const PitIsoVolume *volume)
{
    const PitIsoTree *best = volume->trees->pdata[0];

    if (volume->names.in_page == 0 || !(best->is_joliet || best->is_udf))
        return volume->names.in_page > 0;

    g_autoptr(GPtrArray) listed = pit_iso_volume_list(volume);
    for (guint i = best->entries->len - 1; i < listed->len; i++) {
        if (!g_str_is_ascii(((const PitIsoEntry *)listed->pdata[i])->path))
            return TRUE;
    }
    return FALSE;
}

void pit_iso_volume_tell_guesses(const PitIsoVolume *volume, PitReader *reader)
{
    const PitIsoTree *displaced = pit_iso_volume_find_displaced(volume);

    while (reader->under)
        reader = reader->under;
    if (reader->told_guesses)
        return;
    reader->told_guesses = TRUE;
    if (displaced && displaced->origin > 0)
        pit_reader_warn(reader,
                        "the file system of track %d is taken to be that of a later session, which "
                        "started at LBA %u of its disc",
                        volume->track->number, displaced->origin);
    if (lists_decoded_names(volume))
        pit_iso_names_tell(&volume->names, reader);
}

/* Trees share their files' extents. */
GPtrArray *pit_iso_volume_list(const PitIsoVolume *volume)
{
    g_autoptr(GHashTable) extents = g_hash_table_new(NULL, NULL);
    GPtrArray *listed = g_ptr_array_new();

    for (guint t = 0; t < volume->trees->len; t++) {
        const PitIsoTree *tree = volume->trees->pdata[t];
        const guint before = listed->len;

        for (guint i = 1; i < tree->entries->len; i++) {
            PitIsoEntry *entry = tree->entries->pdata[i];

            if (t == 0 || (!entry->is_folder && entry->size > 0 &&
                           !g_hash_table_contains(extents, GUINT_TO_POINTER(entry->lba)) &&
                           !pit_iso_tree_find(volume->trees->pdata[0], entry->path)))
                g_ptr_array_add(listed, entry);
        }
        for (guint i = before; i < listed->len; i++) {
            const PitIsoEntry *entry = listed->pdata[i];

            if (entry->size > 0)
                g_hash_table_add(extents, GUINT_TO_POINTER(entry->lba));
        }
    }
    return listed;
}

char *pit_iso_volume_decode_path(const PitIsoVolume *volume, const char *path)
{
    const PitCodePage *page = volume->names.page;
    const PitIsoTree *best = volume->trees->pdata[0];
    const PitIsoEntry *known = best->entries->pdata[0];
    const char *rest = path;

    if (!page || g_utf8_validate(path, -1, NULL))
        return g_strdup(path);
    for (guint i = 0; i < volume->trees->len; i++) {
        const char *left = path;
        const PitIsoEntry *reached = pit_iso_tree_follow_bytes(volume->trees->pdata[i], &left);

        if (left > rest) {
            known = reached;
            rest = left;
        }
    }
    g_autofree char *text = pit_code_page_decode(page, rest, NULL);
    g_autofree char *back = pit_code_page_encode(page, text, -1);
    return g_strcmp0(back, rest) == 0 ? g_strconcat(known->path, *text ? "/" : "", text, NULL)
                                      : NULL;
}

PitIsoEntry *pit_iso_volume_find(const PitIsoVolume *volume, const char *path, guint *tree)
{
    for (*tree = 0; *tree < volume->trees->len; ++*tree) {
        PitIsoEntry *entry = pit_iso_tree_find(volume->trees->pdata[*tree], path);

        if (entry)
            return entry;
    }
    return NULL;
}
