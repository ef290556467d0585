#include "iso9660/folder_edit.h"

#include "base/error.h"
#include "iso9660/overlay.h"
#include "iso9660/space.h"

enum {
    MAX_PLAIN_STEM = 22,
    MAX_PLAIN_EXTENSION = 3,
    MAX_JOLIET_UNITS = 64,
    PX_SIZE = 36,
    NM_HEAD = 5,
    PATH_RECORD_HEAD = 8,
};

static GByteArray *read_extent(PitReader *reader, guint32 lba, guint32 size, GError **error)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    guint8 block[PIT_USER_DATA_SIZE];

    for (int i = 0; i < pit_iso_sectors(size); i++) {
        if (!pit_iso_read_block(reader, lba + (guint32)i, block, error))
            return NULL;
        g_byte_array_append(bytes, block, sizeof block);
    }
    return g_steal_pointer(&bytes);
}

static void write_extent(PitReader *overlay, guint32 lba, const GByteArray *bytes)
{
    for (guint at = 0; at < bytes->len; at += PIT_USER_DATA_SIZE)
        pit_overlay_set_block(overlay, lba++, bytes->data + at);
}

static void point_record(guint8 *record, guint32 lba, guint32 size)
{
    record[ISO_ATTRIBUTE_SECTORS] = 0;
    pit_iso_store_both(record + ISO_EXTENT, lba);
    pit_iso_store_both(record + ISO_SIZE, size);
}

gboolean pit_iso_set_extent(PitReader *overlay, const PitIsoEntry *entry, guint32 lba, guint32 size,
                            GError **error)
{
    guint8 block[PIT_USER_DATA_SIZE];

    if (!pit_iso_read_block(overlay, (guint32)entry->record_lba, block, error))
        return FALSE;
    point_record(block + entry->record_offset, lba, size);
    pit_overlay_set_block(overlay, (guint32)entry->record_lba, block);
    return TRUE;
}

/* The records were checked when the volume was read. */
static GPtrArray *split_records(const GByteArray *bytes)
{
    GPtrArray *records = g_ptr_array_new();

    for (guint at = 0; at < bytes->len;) {
        if (bytes->data[at])
            g_ptr_array_add(records, bytes->data + at);
        at = bytes->data[at] ? at + bytes->data[at]
                             : (at / PIT_USER_DATA_SIZE + 1) * PIT_USER_DATA_SIZE;
    }
    return records;
}

static void pad_to_sector(GByteArray *bytes)
{
    static const guint8 zeros[PIT_USER_DATA_SIZE];

    g_byte_array_append(bytes, zeros, -bytes->len % PIT_USER_DATA_SIZE);
}

static GByteArray *join_records(const GPtrArray *records)
{
    GByteArray *bytes = g_byte_array_new();

    for (guint i = 0; i < records->len; i++) {
        const guint8 *record = records->pdata[i];

        if (bytes->len % PIT_USER_DATA_SIZE + record[0] > PIT_USER_DATA_SIZE)
            pad_to_sector(bytes);
        g_byte_array_append(bytes, record, record[0]);
    }
    pad_to_sector(bytes);
    return bytes;
}

static void append_plain(GByteArray *identifier, const char *text, gsize length)
{
    for (gsize i = 0; i < length; i++)
        g_byte_array_append(
            identifier,
            &(guint8){ (guint8)(g_ascii_isalnum(text[i]) ? g_ascii_toupper(text[i]) : '_') }, 1);
}

/* An `attempt` above 0 goes into the name, to set it apart. */
static GByteArray *make_identifier(const PitIsoTree *tree, const char *name, int attempt)
{
    const char *dot = strrchr(name, '.'), *extension = dot ? dot + 1 : "";
    g_autofree char *number = attempt ? g_strdup_printf("%d", attempt) : g_strdup("");
    GByteArray *identifier = g_byte_array_new();

    if (tree->is_joliet) {
        g_autofree char *valid = g_strdelimit(g_utf8_make_valid(name, -1), "*:;?\\", '_');
        g_autofree char *numbered = g_strconcat(number, valid, NULL);
        g_autofree gunichar2 *units = g_utf8_to_utf16(numbered, -1, NULL, NULL, NULL);

        for (int i = 0; i < MAX_JOLIET_UNITS && units[i]; i++)
            g_byte_array_append(identifier, (guint8[]){ (guint8)(units[i] >> 8), (guint8)units[i] },
                                2);
        return identifier;
    }
    append_plain(identifier, name, MIN(dot ? (gsize)(dot - name) : strlen(name), MAX_PLAIN_STEM));
    append_plain(identifier, number, strlen(number));
    g_byte_array_append(identifier, (const guint8 *)".", 1);
    append_plain(identifier, extension, MIN(strlen(extension), MAX_PLAIN_EXTENSION));
    return g_byte_array_append(identifier, (const guint8 *)";1", 2);
}

/* Gives the place in the order of names, or FALSE if the name is taken. */
static gboolean find_place(const GPtrArray *records, const GByteArray *identifier, guint *place)
{
    *place = records->len;
    for (guint i = records->len; i-- > 0 && !pit_iso_is_dot(records->pdata[i]);) {
        const guint8 *record = records->pdata[i];
        const guint length = record[ISO_NAME_LENGTH];
        const int order = memcmp(record + ISO_NAME, identifier->data, MIN(length, identifier->len));

        if (order == 0 && length == identifier->len)
            return FALSE;
        if (order > 0 || (order == 0 && length > identifier->len))
            *place = i;
    }
    return TRUE;
}

/* The date is the folder's, so that the result depends on the inputs alone. */
static gboolean make_record(const PitIsoTree *tree, const guint8 *folder,
                            const GByteArray *identifier, const char *name, guint8 *record,
                            GError **error)
{
    static const guint8 xa[ISO_XA_SIZE] = { [4] = 0x0d, 0x55, 'X', 'A' };
    gsize size = ISO_NAME + (identifier->len | 1);

    memcpy(record + ISO_DATE, folder + ISO_DATE, ISO_FLAGS - ISO_DATE);
    memcpy(record + ISO_SEQUENCE, folder + ISO_SEQUENCE, ISO_NAME_LENGTH - ISO_SEQUENCE);
    record[ISO_NAME_LENGTH] = (guint8)identifier->len;
    memcpy(record + ISO_NAME, identifier->data, identifier->len);
    if (tree->has_xa) {
        memcpy(record + size, xa, sizeof xa);
        size += sizeof xa;
    }
    if (tree->has_rock_ridge) {
        const gsize length = strlen(name);

        if (size + PX_SIZE + NM_HEAD + length > ISO_MAX_RECORD)
            return PIT_FAIL(error, UNSUPPORTED, "%s: the name is too long for the disc", name);
        memcpy(record + size, (guint8[]){ 'P', 'X', PX_SIZE, 1 }, 4);
        pit_iso_store_both(record + size + 4, 0100444);
        pit_iso_store_both(record + size + 12, 1);
        memcpy(record + size + PX_SIZE, (guint8[]){ 'N', 'M', (guint8)(NM_HEAD + length), 1, 0 },
               NM_HEAD);
        memcpy(record + size + PX_SIZE + NM_HEAD, name, length + 1);
        size += PX_SIZE + NM_HEAD + length;
    }
    record[0] = (guint8)(size + size % 2);
    return TRUE;
}

static gboolean repoint_path_tables(PitReader *overlay, const PitIsoTree *tree, guint32 from,
                                    guint32 to, GError **error)
{
    guint8 descriptor[PIT_USER_DATA_SIZE];

    if (!pit_iso_read_block(overlay, (guint32)tree->descriptor, descriptor, error))
        return FALSE;
    for (gsize i = 0; i < 4; i++) {
        guint32 (*load)(const guint8 *) = i < 2 ? pit_load_le32 : pit_load_be32;
        const guint32 lba = load(descriptor + ISO_PATH_TABLES + 4 * i);
        const guint32 size = lba ? pit_load_le32(descriptor + ISO_PATH_TABLE_SIZE) : 0;
        g_autoptr(GByteArray) table = read_extent(overlay, lba, size, error);

        if (!table)
            return FALSE;
        for (guint32 at = 0; at + PATH_RECORD_HEAD <= size;
             at += PATH_RECORD_HEAD + (table->data[at] + 1U) / 2 * 2) {
            if (load(table->data + at + 2) == from)
                (i < 2 ? pit_store_le32 : pit_store_be32)(table->data + at + 2, to);
        }
        write_extent(overlay, lba, table);
    }
    return TRUE;
}

/* A folder is named by its parent, by its own ".", by its children's "..", and in the path tables.
 */
static gboolean repoint_folder(PitReader *overlay, const PitIsoTree *tree,
                               const PitIsoEntry *folder, guint32 lba, guint32 size, GError **error)
{
    guint8 block[PIT_USER_DATA_SIZE];

    for (guint i = 0; i < tree->entries->len; i++) {
        const PitIsoEntry *entry = tree->entries->pdata[i];
        const guint32 first = entry == folder ? lba : entry->lba;

        if (!entry->is_folder || (entry != folder && entry->parent != folder))
            continue;
        if (!pit_iso_read_block(overlay, first, block, error))
            return FALSE;
        for (int k = 0; k < 2; k++) {
            guint8 *record = block + (gsize)k * block[0];

            if (pit_load_le32(record + ISO_EXTENT) == folder->lba)
                point_record(record, lba, size);
        }
        pit_overlay_set_block(overlay, first, block);
    }
    return pit_iso_set_extent(overlay, folder, lba, size, error) &&
           repoint_path_tables(overlay, tree, folder->lba, lba, error);
}

gboolean pit_iso_add_record(PitReader *overlay, const PitIsoVolume *volume, const PitIsoTree *tree,
                            const PitIsoEntry *folder, const char *name, guint32 lba, guint32 size,
                            GError **error)
{
    g_autoptr(GByteArray) old = read_extent(overlay, folder->lba, folder->size, error);
    g_autoptr(GPtrArray) records = old ? split_records(old) : NULL;
    g_autoptr(GByteArray) identifier = make_identifier(tree, name, 0);
    g_autofree char *label = pit_iso_entry_label(folder);
    guint8 record[ISO_MAX_RECORD + 2] = { 0 };
    guint32 folder_lba = folder->lba;
    guint place = 0;

    if (!records)
        return FALSE;
    if (records->len == 0)
        return PIT_FAIL(error, CORRUPT, "%s: the folder %s has no records", overlay->name, label);
    for (int attempt = 1; !find_place(records, identifier, &place); attempt++) {
        g_byte_array_unref(identifier);
        identifier = make_identifier(tree, name, attempt);
    }
    if (!make_record(tree, records->pdata[0], identifier, name, record, error))
        return FALSE;
    point_record(record, lba, size);
    g_ptr_array_insert(records, (int)place, record);

    g_autoptr(GByteArray) bytes = join_records(records);
    while (bytes->len < old->len)
        pad_to_sector(g_byte_array_append(bytes, &(guint8){ 0 }, 1));
    if (bytes->len > old->len &&
        !pit_iso_allocate(overlay, volume, folder, bytes->len, label, &folder_lba, error))
        return FALSE;
    write_extent(overlay, folder_lba, bytes);
    return bytes->len == folder->size ||
           repoint_folder(overlay, tree, folder, folder_lba, bytes->len, error);
}
