#include "iso9660/path_table.h"

#include "base/error.h"
#include "iso9660/block.h"
#include "iso9660/overlay.h"
#include "iso9660/record.h"

typedef struct Row {
    const struct Row *parent; /* NULL for the root */
    const guint8 *name;
    guint8 name_length, attribute_sectors;
    guint32 lba;
    guint depth, number; /* the root's number is 1 */
} Row;

static gsize row_size(gsize name_length)
{
    return ISO_ROW_NAME + name_length + name_length % 2;
}

static void add_row(GPtrArray *rows, Row row)
{
    row.depth = row.parent ? row.parent->depth + 1 : 0;
    row.number = rows->len + 1;
    g_ptr_array_add(rows, g_memdup2(&row, sizeof row));
}

/* The rows point into `table`. Returns where it is corrupt, or its size. */
static gsize parse(const guint8 *table, gsize size, GHashTable *moves, GPtrArray *rows)
{
    gsize at = 0;

    for (; at + ISO_ROW_NAME < size && table[at] > 0; at += row_size(table[at])) {
        const guint8 *row = table + at;
        const guint parent = pit_load_le16(row + ISO_ROW_PARENT);
        const guint32 lba = pit_load_le32(row + ISO_ROW_EXTENT);
        const PitIsoEntry *moved =
            g_hash_table_lookup(moves, GUINT_TO_POINTER(lba + row[ISO_ROW_ATTRIBUTE_SECTORS]));

        if (at + ISO_ROW_NAME + row[ISO_ROW_NAME_LENGTH] > size ||
            (rows->len && parent - 1 >= rows->len))
            return at;
        add_row(rows, (Row){ rows->len ? rows->pdata[parent - 1] : NULL, row + ISO_ROW_NAME,
                             row[ISO_ROW_NAME_LENGTH], moved ? 0 : row[ISO_ROW_ATTRIBUTE_SECTORS],
                             .lba = moved ? moved->lba : lba });
    }
    return rows->len ? size : 0;
}

static int compare_depths(gconstpointer first, gconstpointer second)
{
    return (int)(*(Row *const *)first)->depth - (int)(*(Row *const *)second)->depth;
}

static int compare_in_level(const void *first, const void *second)
{
    const Row *a = *(Row *const *)first, *b = *(Row *const *)second;

    return a->parent != b->parent
               ? (int)a->parent->number - (int)b->parent->number
               : pit_iso_compare_names(a->name, a->name_length, b->name, b->name_length);
}

/* Rows go by level, then by their parent's number, then by name. */
static void renumber(GPtrArray *rows)
{
    Row **all = (Row **)rows->pdata;

    g_ptr_array_sort(rows, compare_depths);
    for (guint start = 1, end = 1; start < rows->len; start = end) {
        while (end < rows->len && all[end]->depth == all[start]->depth)
            end++;
        qsort(all + start, end - start, sizeof(gpointer), compare_in_level);
        for (guint i = start; i < end; i++)
            all[i]->number = i + 1;
    }
}

static gboolean add_folders(GPtrArray *rows, const GArray *added)
{
    g_autoptr(GHashTable) by_lba = g_hash_table_new(NULL, NULL);

    for (guint i = 0, indexed = 0; i < added->len; i++) {
        const PitIsoNewFolder *folder = &g_array_index(added, PitIsoNewFolder, i);

        for (; indexed < rows->len; indexed++) {
            Row *row = rows->pdata[indexed];

            g_hash_table_insert(by_lba, GUINT_TO_POINTER(row->lba + row->attribute_sectors), row);
        }
        const Row *parent = g_hash_table_lookup(by_lba, GUINT_TO_POINTER(folder->parent_lba));
        if (!parent)
            return FALSE;
        add_row(rows, (Row){ parent, g_bytes_get_data(folder->identifier, NULL),
                             (guint8)g_bytes_get_size(folder->identifier), .lba = folder->lba });
    }
    if (added->len)
        renumber(rows);
    return TRUE;
}

static GByteArray *format(const GPtrArray *rows, gboolean is_big_endian)
{
    GByteArray *table = g_byte_array_new();

    for (guint i = 0; i < rows->len; i++) {
        const Row *row = rows->pdata[i];
        guint8 bytes[ISO_ROW_NAME + 256] = { row->name_length, row->attribute_sectors };

        (is_big_endian ? pit_store_be32 : pit_store_le32)(bytes + ISO_ROW_EXTENT, row->lba);
        (is_big_endian ? pit_store_be16 : pit_store_le16)(
            bytes + ISO_ROW_PARENT, (guint16)(row->parent ? row->parent->number : 1));
        memcpy(bytes + ISO_ROW_NAME, row->name, row->name_length);
        g_byte_array_append(table, bytes, (guint)row_size(row->name_length));
    }
    return table;
}

static gboolean write_tables(PitReader *overlay, PitIsoSpace *space, const GPtrArray *rows,
                             guint8 *descriptor, GError **error)
{
    const guint32 old_size = pit_load_le32(descriptor + ISO_PATH_TABLE_SIZE);

    for (gsize i = 0; i < ISO_PATH_TABLE_COUNT; i++) {
        const PitIsoEntry old = { .lba = pit_iso_path_table(descriptor, i), .size = old_size };
        g_autoptr(GByteArray) table = format(rows, i >= 2);
        guint32 lba = 0;

        if (!old.lba)
            continue;
        if (!pit_iso_allocate(space, &old, table->len, "the path table", &lba, error))
            return FALSE;
        (i < 2 ? pit_store_le32 : pit_store_be32)(descriptor + ISO_PATH_TABLES + 4 * i, lba);
        pit_iso_store_both(descriptor + ISO_PATH_TABLE_SIZE, table->len);
        pit_overlay_set_blocks(overlay, lba, table);
    }
    return TRUE;
}

gboolean pit_iso_update_path_tables(PitReader *overlay, PitIsoSpace *space, const PitIsoTree *tree,
                                    GHashTable *moves, const GArray *added, GError **error)
{
    g_autoptr(GPtrArray) rows = g_ptr_array_new_with_free_func(g_free);
    guint8 descriptor[PIT_USER_DATA_SIZE];

    if (!pit_iso_read_block(overlay, (guint32)tree->descriptor, descriptor, error))
        return FALSE;

    const guint32 lba = pit_iso_path_table(descriptor, 0);
    const guint32 size = pit_load_le32(descriptor + ISO_PATH_TABLE_SIZE);
    g_autoptr(GByteArray) table = pit_iso_read_blocks(overlay, lba, size, error);
    if (!table)
        return FALSE;
    if (size == 0 || parse(table->data, size, moves, rows) != size || !add_folders(rows, added))
        return PIT_FAIL(error, CORRUPT, "%s: the path table at LBA %u is corrupt", overlay->name,
                        lba);
    if (rows->len > G_MAXUINT16)
        return PIT_FAIL(error, NO_SPACE, "%s: a path table cannot number %u folders", overlay->name,
                        rows->len);
    if (!write_tables(overlay, space, rows, descriptor, error))
        return FALSE;
    pit_overlay_set_block(overlay, (guint32)tree->descriptor, descriptor);
    return TRUE;
}
