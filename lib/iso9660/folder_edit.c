#include "iso9660/folder_edit.h"

#include "base/error.h"
#include "iso9660/block.h"
#include "iso9660/overlay.h"
#include "iso9660/path_table.h"
#include "iso9660/record.h"
#include "iso9660/rock_ridge.h"

typedef struct {
    PitIsoRecord record;
    const PitIsoEntry *target; /* of a new record */
} Row;

/* A folder that is new, or gets new entries. */
typedef struct {
    PitIsoEntry *entry;
    GArray *rows;
    guint kept;           /* so many rows come before the new entries' */
    GHashTable *attempts; /* for each identifier in use, the last attempt at setting one apart */
} Folder;

typedef struct {
    PitReader *overlay;
    PitIsoSpace *space;
    const PitIsoTree *tree;
    GPtrArray *folders; /* each new one after its parent */
    GHashTable *by_entry, *identifiers;
    GHashTable *moves; /* from a folder's old LBA to its entry */
} Edit;

static gboolean is_new(const PitIsoEntry *entry)
{
    return entry->record.lba == 0;
}

gboolean pit_iso_set_extent(PitReader *overlay, PitIsoEntry *entry, guint32 lba, guint32 size,
                            GError **error)
{
    guint8 block[PIT_USER_DATA_SIZE];

    entry->lba = lba;
    entry->size = size;
    if (is_new(entry))
        return TRUE;
    if (!pit_iso_read_block(overlay, entry->record.lba, block, error))
        return FALSE;
    pit_iso_point_record(block + entry->record.offset, lba, size);
    pit_overlay_set_block(overlay, entry->record.lba, block);
    if (!entry->zisofs.lba)
        return TRUE;
    if (!pit_iso_read_block(overlay, entry->zisofs.lba, block, error))
        return FALSE;
    /* It becomes a padding field. */
    memcpy(block + entry->zisofs.offset, (guint8[]){ 'P', 'D' }, 2);
    pit_overlay_set_block(overlay, entry->zisofs.lba, block);
    return TRUE;
}

static void free_folder(gpointer data)
{
    Folder *folder = data;

    g_array_unref(folder->rows);
    g_hash_table_unref(folder->attempts);
    g_free(folder);
}

static Folder *start_folder(const Edit *edit, PitIsoEntry *entry)
{
    Folder *folder = g_new(Folder, 1);

    *folder = (Folder){ entry, g_array_new(FALSE, TRUE, sizeof(Row)), 0,
                        g_hash_table_new_full(g_bytes_hash, g_bytes_equal,
                                              (GDestroyNotify)g_bytes_unref, NULL) };
    g_ptr_array_add(edit->folders, folder);
    g_hash_table_insert(edit->by_entry, entry, folder);
    return folder;
}

static Row *append_row(const Folder *folder, const PitIsoEntry *target)
{
    g_array_append_vals(folder->rows, &(Row){ .target = target }, 1);
    return &g_array_index(folder->rows, Row, folder->rows->len - 1);
}

/* Where the record after the one at `at` starts. They were checked when the volume was read. */
static guint next_record(const GByteArray *bytes, guint at)
{
    for (at += bytes->data[at]; at < bytes->len && !bytes->data[at];)
        at = (at / PIT_USER_DATA_SIZE + 1) * PIT_USER_DATA_SIZE;
    return at;
}

static gboolean has_record_at(const GByteArray *bytes, guint at)
{
    return at < bytes->len && bytes->data[at] > ISO_NAME &&
           at % PIT_USER_DATA_SIZE + bytes->data[at] <= PIT_USER_DATA_SIZE &&
           ISO_NAME + bytes->data[at + ISO_NAME_LENGTH] <= bytes->data[at];
}

static Folder *load_folder(const Edit *edit, PitIsoEntry *entry, GError **error)
{
    g_autoptr(GByteArray) bytes =
        pit_iso_read_blocks(edit->overlay, entry->lba, (guint32)entry->size, error);
    Folder *folder = bytes ? start_folder(edit, entry) : NULL;

    for (guint at = 0; folder && has_record_at(bytes, at); at = next_record(bytes, at)) {
        const guint8 *record = bytes->data + at;

        memcpy(append_row(folder, NULL)->record.bytes, record, record[0]);
        g_hash_table_insert(folder->attempts,
                            g_bytes_new(record + ISO_NAME, record[ISO_NAME_LENGTH]), NULL);
        folder->kept++;
    }
    if (folder && folder->kept == 0) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_CORRUPT, "%s: the folder /%s has no records",
                    edit->overlay->name, entry->path);
        return NULL;
    }
    return folder;
}

static GBytes *choose_identifier(const Edit *edit, const Folder *folder, const PitIsoEntry *entry)
{
    GBytes *plain = pit_iso_make_identifier(edit->tree, entry, 0), *chosen = g_bytes_ref(plain);
    int attempt = GPOINTER_TO_INT(g_hash_table_lookup(folder->attempts, plain));

    while (g_hash_table_contains(folder->attempts, chosen)) {
        g_bytes_unref(chosen);
        chosen = pit_iso_make_identifier(edit->tree, entry, ++attempt);
    }
    g_hash_table_insert(folder->attempts, g_bytes_ref(chosen), NULL);
    g_hash_table_insert(folder->attempts, plain, GINT_TO_POINTER(attempt));
    return chosen;
}

static gboolean add_entry(const Edit *edit, PitIsoEntry *entry, GError **error)
{
    Folder *parent = g_hash_table_lookup(edit->by_entry, entry->parent);

    if (!parent && !(parent = load_folder(edit, entry->parent, error)))
        return FALSE;

    const PitIsoRecord model = g_array_index(parent->rows, Row, 0).record;
    GBytes *identifier = choose_identifier(edit, parent, entry);
    g_hash_table_insert(edit->identifiers, entry, identifier);
    if (!pit_iso_make_record(edit->tree, model.bytes, identifier, pit_iso_entry_name(entry),
                             entry->is_folder, &append_row(parent, entry)->record, error))
        return FALSE;

    Folder *folder = entry->is_folder ? start_folder(edit, entry) : NULL;
    for (guint8 dot = 0; folder && dot < 2; dot++, folder->kept++) {
        g_autoptr(GBytes) name = g_bytes_new(&dot, 1);

        pit_iso_make_record(edit->tree, model.bytes, name, NULL, TRUE,
                            &append_row(folder, dot ? entry->parent : entry)->record, NULL);
    }
    return TRUE;
}

static int compare_rows(const void *first, const void *second)
{
    const guint8 *a = ((const Row *)first)->record.bytes, *b = ((const Row *)second)->record.bytes;

    return pit_iso_compare_names(a + ISO_NAME, a[ISO_NAME_LENGTH], b + ISO_NAME,
                                 b[ISO_NAME_LENGTH]);
}

static void pad_to(GByteArray *bytes, guint size)
{
    const guint used = bytes->len;

    size = (guint)pit_iso_sectors(MAX(size, used)) * PIT_USER_DATA_SIZE;
    memset(g_byte_array_set_size(bytes, size)->data + used, 0, size - used);
}

/* The old records keep their order, and the new ones, which are sorted, go in among them. */
static GByteArray *join_rows(const Folder *folder)
{
    Row *rows = &g_array_index(folder->rows, Row, 0);
    GByteArray *bytes = g_byte_array_new();

    for (guint old = 0, added = folder->kept; old < folder->kept || added < folder->rows->len;) {
        const gboolean takes_old =
            old < folder->kept &&
            (added == folder->rows->len || pit_iso_is_dot(rows[old].record.bytes) ||
             compare_rows(&rows[old], &rows[added]) < 0);
        Row *row = &rows[takes_old ? old++ : added++];

        if (row->target)
            pit_iso_point_record(row->record.bytes, row->target->lba, (guint32)row->target->size);
        if (bytes->len % PIT_USER_DATA_SIZE + row->record.bytes[0] > PIT_USER_DATA_SIZE)
            pad_to(bytes, 0);
        g_byte_array_append(bytes, row->record.bytes, row->record.bytes[0]);
    }
    pad_to(bytes, folder->entry->size);
    return bytes;
}

static gboolean place_folder(const Edit *edit, const Folder *folder, GError **error)
{
    PitIsoEntry *entry = folder->entry;
    guint32 lba = entry->lba;

    qsort(&g_array_index(folder->rows, Row, 0) + folder->kept, folder->rows->len - folder->kept,
          sizeof(Row), compare_rows);

    g_autoptr(GByteArray) bytes = join_rows(folder);
    g_autofree char *label = pit_iso_entry_label(entry);
    if (bytes->len == entry->size)
        return TRUE;
    if (!pit_iso_allocate(edit->space, is_new(entry) ? NULL : entry, bytes->len, label, &lba,
                          error))
        return FALSE;
    if (!is_new(entry))
        g_hash_table_insert(edit->moves, GUINT_TO_POINTER(entry->lba), entry);
    entry->lba = lba;
    entry->size = bytes->len;
    return TRUE;
}

static void follow_move(GHashTable *moves, guint8 *record)
{
    const PitIsoEntry *moved =
        g_hash_table_lookup(moves, GUINT_TO_POINTER(pit_load_le32(record + ISO_EXTENT) +
                                                    record[ISO_ATTRIBUTE_SECTORS]));

    if (moved && record[ISO_FLAGS] & ISO_FLAG_FOLDER)
        pit_iso_point_record(record, moved->lba, (guint32)moved->size);
}

/* A folder is named by its parent or the descriptor, by its own ".", by its children's "..", and by
 * Rock Ridge's links to and from folders that lay too deep. */
static gboolean follow_moves(const Edit *edit, GError **error)
{
    const PitIsoTree *tree = edit->tree;
    guint8 block[PIT_USER_DATA_SIZE];

    for (guint i = 0; i < tree->entries->len; i++) {
        const PitIsoEntry *entry = tree->entries->pdata[i];
        g_autoptr(GByteArray) bytes = pit_iso_read_blocks(
            edit->overlay, entry->lba, entry->is_folder ? (guint32)entry->size : 0, error);

        if (!bytes)
            return FALSE;
        for (guint at = 0; has_record_at(bytes, at); at = next_record(bytes, at)) {
            guint8 *record = bytes->data + at;

            follow_move(edit->moves, record);
            if (tree->has_rock_ridge)
                pit_rock_ridge_follow_moves(record + pit_iso_fields_offset(record),
                                            record + record[0], edit->moves);
        }
        pit_overlay_set_blocks(edit->overlay, entry->lba, bytes);
    }
    for (guint i = 0; i < tree->continuations->len; i++) {
        const guint32 lba = g_array_index(tree->continuations, guint32, i);

        if (!pit_iso_read_block(edit->overlay, lba, block, error))
            return FALSE;
        pit_rock_ridge_follow_moves(block, block + sizeof block, edit->moves);
        pit_overlay_set_block(edit->overlay, lba, block);
    }
    if (!pit_iso_read_block(edit->overlay, (guint32)tree->descriptor, block, error))
        return FALSE;
    follow_move(edit->moves, block + ISO_ROOT);
    pit_overlay_set_block(edit->overlay, (guint32)tree->descriptor, block);
    return TRUE;
}

static gboolean write_folders(const Edit *edit, GError **error)
{
    g_autoptr(GArray) added = g_array_new(FALSE, FALSE, sizeof(PitIsoNewFolder));

    for (guint i = 0; i < edit->folders->len; i++) {
        if (!place_folder(edit, edit->folders->pdata[i], error))
            return FALSE;
    }
    for (guint i = 0; i < edit->folders->len; i++) {
        const PitIsoEntry *entry = ((Folder *)edit->folders->pdata[i])->entry;
        g_autoptr(GByteArray) bytes = join_rows(edit->folders->pdata[i]);

        pit_overlay_set_blocks(edit->overlay, entry->lba, bytes);
        if (is_new(entry))
            g_array_append_vals(added,
                                &(PitIsoNewFolder){ entry->lba, entry->parent->lba,
                                                    g_hash_table_lookup(edit->identifiers, entry) },
                                1);
    }
    const gboolean has_moves = g_hash_table_size(edit->moves) > 0;
    return (!has_moves || follow_moves(edit, error)) &&
           ((!has_moves && added->len == 0) ||
            pit_iso_update_path_tables(edit->overlay, edit->space, edit->tree, edit->moves, added,
                                       error));
}

gboolean pit_iso_write_new_entries(PitReader *overlay, PitIsoSpace *space, const PitIsoTree *tree,
                                   GError **error)
{
    g_autoptr(GPtrArray) folders = g_ptr_array_new_with_free_func(free_folder);
    g_autoptr(GHashTable) by_entry = g_hash_table_new(NULL, NULL),
                          moves = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) identifiers =
        g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_bytes_unref);
    const Edit edit = { overlay, space, tree, folders, by_entry, identifiers, moves };

    for (guint i = 0; i < tree->entries->len; i++) {
        if (is_new(tree->entries->pdata[i]) && !add_entry(&edit, tree->entries->pdata[i], error))
            return FALSE;
    }
    return write_folders(&edit, error);
}
