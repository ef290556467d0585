#include "iso9660/rock_ridge.h"

#include "base/error.h"
#include "iso9660/block.h"

enum {
    FIELD_HEAD = 4,
    MAX_AREAS = 8,
    PART_CONTINUES = 1,
    PART_CURRENT = 2,
    PART_PARENT = 4,
    PART_ROOT = 8,
};

typedef struct {
    guint32 lba, offset, size;
} Area;

/* Each whole part gets a slash after it. */
static void add_link_parts(GString *link, const guint8 *part, const guint8 *end)
{
    for (; end - part >= 2 && part[1] <= end - part - 2; part += 2 + part[1]) {
        g_string_append(link, part[0] & PART_PARENT ? ".." : part[0] & PART_CURRENT ? "." : "");
        g_string_append_len(link, (const char *)part + 2, part[1]);
        if (!(part[0] & PART_CONTINUES) || part[0] & PART_ROOT)
            g_string_append_c(link, '/');
    }
}

static GString *ensure(GString **text)
{
    return *text = *text ? *text : g_string_new(NULL);
}

static gboolean is(const guint8 *field, const char *name, int least_size)
{
    return memcmp(field, name, 2) == 0 && field[2] >= least_size;
}

static gboolean is_whole(const guint8 *field, const guint8 *end)
{
    return end - field >= FIELD_HEAD && field[2] >= FIELD_HEAD && field[2] <= end - field;
}

/* Returns the area that continues this one, whose size is 0 if there is none. */
static Area read_area(const guint8 *start, Area area, PitRockRidge *fields)
{
    const guint8 *field = start, *end = start + area.size;
    Area next = { 0 };

    for (; is_whole(field, end) && !is(field, "ST", 0); field += field[2]) {
        const guint8 *body = field + FIELD_HEAD;

        if (is(field, "NM", 5))
            g_string_append_len(ensure(&fields->name), (const char *)body + 1, field[2] - 5);
        else if (is(field, "SL", 5))
            add_link_parts(ensure(&fields->link), body + 1, field + field[2]);
        else if (is(field, "PX", 12))
            fields->mode = pit_load_le32(body);
        else if (is(field, "CL", 12))
            fields->child = pit_load_le32(body);
        else if (is(field, "CE", 28))
            next = (Area){ pit_load_le32(body), pit_load_le32(body + 8), pit_load_le32(body + 16) };
        if (is(field, "ZF", 16) || is(field, "Z2", 16)) {
            fields->zisofs = (PitIsoPlace){ area.lba, area.offset + (guint32)(field - start) };
            fields->unpacked_size = pit_load_le32(body + 4);
        }
        fields->is_relocated |= is(field, "RE", 0);
        fields->has_signature |= is(field, "SP", 7);
    }
    return next;
}

gboolean pit_rock_ridge_read(PitReader *reader, PitIsoTree *tree, const guint8 *record,
                             PitIsoPlace place, PitRockRidge *fields, GError **error)
{
    const guint32 start = (guint32)pit_iso_fields_offset(record);
    Area next = read_area(record + start,
                          (Area){ place.lba, place.offset + start, record[0] - start }, fields);
    guint8 block[PIT_USER_DATA_SIZE];

    for (int count = 0; next.size > 0; count++) {
        if (pit_iso_tree_lacks(tree, next.lba))
            return PIT_FAIL(error, CORRUPT,
                            "%s: the Rock Ridge fields at LBA %u go on in an earlier session, "
                            "which the image lacks",
                            reader->name, place.lba);
        next.lba = pit_iso_tree_locate(tree, next.lba);
        if (count == MAX_AREAS || (guint64)next.offset + next.size > sizeof block)
            return PIT_FAIL(error, CORRUPT, "%s: the Rock Ridge fields at LBA %u are corrupt",
                            reader->name, next.lba);
        if (!pit_iso_read_block(reader, next.lba, block, error))
            return FALSE;
        g_array_append_val(tree->continuations, next.lba);
        next = read_area(block + next.offset, next, fields);
    }
    if (fields->link && fields->link->len > 1 && fields->link->str[fields->link->len - 1] == '/')
        g_string_truncate(fields->link, fields->link->len - 1);
    return TRUE;
}

void pit_rock_ridge_clear(PitRockRidge *fields)
{
    if (fields->name)
        g_string_free(fields->name, TRUE);
    if (fields->link)
        g_string_free(fields->link, TRUE);
}

void pit_rock_ridge_follow_moves(guint8 *field, const guint8 *end, GHashTable *moves)
{
    for (; is_whole(field, end); field += field[2]) {
        const PitIsoEntry *moved =
            is(field, "CL", 12) || is(field, "PL", 12)
                ? g_hash_table_lookup(moves, GUINT_TO_POINTER(pit_load_le32(field + FIELD_HEAD)))
                : NULL;

        if (moved)
            pit_iso_store_both(field + FIELD_HEAD, moved->lba);
    }
}
