#include "iso9660/record.h"

#include "base/error.h"

enum {
    MAX_PLAIN_STEM = 22,
    MAX_PLAIN_EXTENSION = 3,
    MAX_JOLIET_UNITS = 64,
    /* Rock Ridge's fields for the mode and the name. */
    PX_SIZE = 36,
    NM_HEAD = 5,
};

/* Appends at most `room` bytes, and never a part of a character. Without a code page, each byte
 * beyond ASCII becomes "_". */
static void append_plain(GByteArray *identifier, const PitCodePage *page, const char *text,
                         gsize length, gsize room)
{
    for (const char *end = text + length, *next; text < end; text = next) {
        next = page ? MIN(g_utf8_next_char(text), end) : text + 1;

        g_autofree char *encoded =
            next - text > 1 ? pit_code_page_encode(page, text, next - text) : NULL;
        const char plain[] = { g_ascii_isalnum(*text) ? g_ascii_toupper(*text) : '_', '\0' };
        const char *bytes = encoded ? encoded : plain;
        if (strlen(bytes) > room)
            return;
        room -= strlen(bytes);
        g_byte_array_append(identifier, (const guint8 *)bytes, (guint)strlen(bytes));
    }
}

GBytes *pit_iso_make_identifier(const PitIsoTree *tree, const PitIsoEntry *entry, int attempt)
{
    const char *name = pit_iso_entry_name(entry);
    const char *dot = entry->is_folder ? NULL : strrchr(name, '.'), *extension = dot ? dot + 1 : "";
    g_autofree char *number = attempt ? g_strdup_printf("%d", attempt) : g_strdup("");
    GByteArray *identifier = g_byte_array_new();

    if (tree->is_joliet) {
        g_autofree char *valid = g_strdelimit(g_utf8_make_valid(name, -1), "*:;?\\", '_');
        g_autofree char *numbered = g_strconcat(number, valid, NULL);
        g_autofree gunichar2 *units = g_utf8_to_utf16(numbered, -1, NULL, NULL, NULL);

        for (int i = 0; i < MAX_JOLIET_UNITS && units[i]; i++)
            g_byte_array_append(identifier, (guint8[]){ (guint8)(units[i] >> 8), (guint8)units[i] },
                                2);
        return g_byte_array_free_to_bytes(identifier);
    }
    append_plain(identifier, tree->page, name, dot ? (gsize)(dot - name) : strlen(name),
                 MAX_PLAIN_STEM);
    g_byte_array_append(identifier, (const guint8 *)number, (guint)strlen(number));
    if (!entry->is_folder) {
        g_byte_array_append(identifier, (const guint8 *)".", 1);
        append_plain(identifier, tree->page, extension, strlen(extension), MAX_PLAIN_EXTENSION);
        g_byte_array_append(identifier, (const guint8 *)";1", 2);
    }
    return g_byte_array_free_to_bytes(identifier);
}

static gsize put_rock_ridge(guint8 *fields, const char *name, gboolean is_folder)
{
    memcpy(fields, (guint8[]){ 'P', 'X', PX_SIZE, 1 }, 4);
    pit_iso_store_both(fields + 4, is_folder ? 0040555 : 0100444);
    pit_iso_store_both(fields + 12, 1);
    if (!name)
        return PX_SIZE;

    const gsize length = strlen(name);
    memcpy(fields + PX_SIZE, (guint8[]){ 'N', 'M', (guint8)(NM_HEAD + length), 1, 0 }, NM_HEAD);
    memcpy(fields + PX_SIZE + NM_HEAD, name, length + 1);
    return PX_SIZE + NM_HEAD + length;
}

gboolean pit_iso_make_record(const PitIsoTree *tree, const guint8 *model, GBytes *identifier,
                             const char *name, gboolean is_folder, PitIsoRecord *record,
                             GError **error)
{
    const gsize length = g_bytes_get_size(identifier);
    guint8 *bytes = memset(record->bytes, 0, sizeof record->bytes);
    gsize size = ISO_NAME + (length | 1);

    memcpy(bytes + ISO_DATE, model + ISO_DATE, ISO_FLAGS - ISO_DATE);
    memcpy(bytes + ISO_SEQUENCE, model + ISO_SEQUENCE, ISO_NAME_LENGTH - ISO_SEQUENCE);
    bytes[ISO_FLAGS] = is_folder ? ISO_FLAG_FOLDER : 0;
    bytes[ISO_NAME_LENGTH] = (guint8)length;
    memcpy(bytes + ISO_NAME, g_bytes_get_data(identifier, NULL), length);
    if (tree->has_xa) {
        pit_store_be16(bytes + size + ISO_XA_ATTRIBUTES, is_folder ? ISO_XA_FOLDER : ISO_XA_FILE);
        memcpy(bytes + size + ISO_XA_SIGNATURE, (guint8[]){ 'X', 'A' }, 2);
        size += ISO_XA_SIZE;
    }

    g_autofree char *encoded =
        name && tree->page ? pit_code_page_encode(tree->page, name, -1) : NULL;
    const char *stored = encoded ? encoded : name;
    if (tree->has_rock_ridge && stored &&
        size + PX_SIZE + NM_HEAD + strlen(stored) > ISO_MAX_RECORD)
        return PIT_FAIL(error, UNSUPPORTED, "%s: the name is too long for the disc", name);
    if (tree->has_rock_ridge)
        size += put_rock_ridge(bytes + size, stored, is_folder);
    bytes[0] = (guint8)(size + size % 2);
    return TRUE;
}

void pit_iso_point_record(guint8 *record, guint32 lba, guint32 size)
{
    record[ISO_ATTRIBUTE_SECTORS] = 0;
    pit_iso_store_both(record + ISO_EXTENT, lba);
    pit_iso_store_both(record + ISO_SIZE, size);
}

int pit_iso_compare_names(const guint8 *a, gsize a_length, const guint8 *b, gsize b_length)
{
    const int order = memcmp(a, b, MIN(a_length, b_length));

    return order ? order : (int)a_length - (int)b_length;
}
