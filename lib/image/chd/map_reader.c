#include "base/error.h"
#include "image/chd/map_layout.h"

enum {
    /* No writer needs more than a few symbols and 48 bits for a hunk. */
    MAX_CODED_ENTRY = 12,
    MAX_CODE_SIZE = 32,
    PLAIN_ENTRY_SIZE = 4,

    /* The entries of versions 3 and 4. */
    OLD_CRC = 8,
    OLD_SIZE = 12,
    OLD_SIZE_HIGH = 14,
    OLD_FLAGS = 15,
    OLD_ENTRY_SIZE = 16,
    OLD_LACKS_CRC = 0x10,

    /* A coded map is decoded a page at a time. */
    PAGE_HUNKS = 256,
    CACHED_PAGES = 32,
    /* Writers refer to the original, and not to another copy. */
    MAX_COPIES_IN_A_ROW = 16,
};

/* A place in a coded map. */
typedef struct {
    PitChdBits kinds, numbers;
    guint next, run;
    guint8 kind;
    guint64 offset, original, parent_unit;
} Cursor;

typedef struct {
    guint end; /* the hunk after its last, or 0 while it is empty */
    PitChdHunk hunks[PAGE_HUNKS];
} Page;

struct PitChdMap {
    PitChdHeader header;
    guint count;
    guint8 *bytes;

    /* Of a coded map. */
    guint8 head[MAP_HEAD_SIZE];
    PitChdCode code;
    Cursor *starts; /* of each page */
    Page *pages;
    guint64 end_of_hunks;
};

static guint8 take_kind(const PitChdMap *map, Cursor *cursor)
{
    if (cursor->run == 0) {
        const guint8 symbol = pit_chd_take_symbol(&cursor->kinds, &map->code);

        cursor->run = 1;
        if (symbol == MAP_LONG_RUN)
            cursor->run = MAP_LEAST_LONG_RUN +
                          pit_chd_take_symbol(&cursor->kinds, &map->code) * PIT_CHD_MAP_SYMBOLS;
        else if (symbol == MAP_SHORT_RUN)
            cursor->run = MAP_LEAST_RUN;
        else
            cursor->kind = symbol;
        if (cursor->run > 1)
            cursor->run += pit_chd_take_symbol(&cursor->kinds, &map->code);
    }
    cursor->run--;
    return cursor->kind;
}

static PitChdHunk take_stored(const PitChdMap *map, Cursor *cursor, guint8 kind)
{
    PitChdHunk hunk = { cursor->offset, map->header.hunk_size, .kind = kind, .has_crc = TRUE };

    if (kind != PIT_CHD_PLAIN)
        hunk.size = pit_chd_take_bits(&cursor->numbers, map->head[MAP_SIZE_BITS]);
    hunk.crc = pit_chd_take_bits(&cursor->numbers, 16);
    cursor->offset += hunk.size;
    cursor->numbers.failed |= hunk.size > map->header.hunk_size ||
                              (kind != PIT_CHD_PLAIN && !map->header.codec_names[kind][0]);
    return hunk;
}

static PitChdHunk take_hunk(const PitChdMap *map, Cursor *cursor)
{
    const guint8 kind = take_kind(map, cursor);
    const guint64 number = cursor->next++, units = pit_chd_hunk_units(&map->header);
    PitChdBits *bits = &cursor->numbers;

    if (kind <= PIT_CHD_PLAIN)
        return take_stored(map, cursor, kind);
    if (kind == PIT_CHD_COPY || kind == MAP_SAME_COPY || kind == MAP_NEXT_COPY) {
        cursor->original = kind == PIT_CHD_COPY ? pit_chd_take_bits(bits, map->head[MAP_COPY_BITS])
                                                : cursor->original + (kind == MAP_NEXT_COPY);
        bits->failed |= cursor->original >= number;
        return (PitChdHunk){ cursor->original, .kind = PIT_CHD_COPY };
    }
    if (kind == PIT_CHD_INHERITED)
        cursor->parent_unit = pit_chd_take_bits(bits, map->head[MAP_PARENT_BITS]);
    else if (kind == MAP_PARENT_HERE)
        cursor->parent_unit = number * units;
    else if (kind == MAP_NEXT_PARENT)
        cursor->parent_unit += units;
    bits->failed |= kind > MAP_NEXT_PARENT || !map->header.has_parent;
    return (PitChdHunk){ cursor->parent_unit, .kind = PIT_CHD_INHERITED };
}

/* Goes through all of it, and notes where each page starts. */
static gboolean survey(PitChdMap *map, gsize size)
{
    Cursor cursor = { .kinds = { .bytes = map->bytes, .size = size },
                      .offset = pit_load_be(map->head + MAP_FIRST_OFFSET, 6) };
    guint16 crc = MAP_FIRST_CRC;

    pit_chd_read_map_code(&cursor.kinds, &map->code);

    Cursor ahead = cursor;
    for (guint i = 0; i < map->count && !ahead.kinds.failed; i++)
        take_kind(map, &ahead);
    cursor.numbers = ahead.kinds;
    for (guint i = 0; i < map->count && !cursor.numbers.failed; i++) {
        if (i % PAGE_HUNKS == 0)
            map->starts[i / PAGE_HUNKS] = cursor;

        const PitChdHunk hunk = take_hunk(map, &cursor);
        crc = pit_chd_map_update_crc(crc, &hunk);
    }
    map->end_of_hunks = cursor.offset;
    return !cursor.numbers.failed && crc == pit_load_be16(map->head + MAP_CRC);
}

static gboolean load(PitChdMap *map, guint64 offset, gsize size, PitSource *file, GError **error)
{
    /* What is not there gets no memory, and fails as a truncated file. */
    map->bytes = g_malloc0((size <= file->size ? size : 0) + PIT_BITS_PADDING);
    return pit_source_read(file, offset, map->bytes, size, error);
}

static gboolean read_coded(PitChdMap *map, PitSource *file, GError **error)
{
    const guint64 offset = map->header.map_offset;

    if (!pit_source_read(file, offset, map->head, sizeof map->head, error))
        return FALSE;

    const gsize size = MIN(pit_load_be32(map->head), MAX_CODE_SIZE + map->count * MAX_CODED_ENTRY);
    map->starts = g_new(Cursor, map->count / PAGE_HUNKS + 1);
    map->pages = g_new0(Page, CACHED_PAGES);
    return load(map, offset + MAP_HEAD_SIZE, size, file, error) &&
           (survey(map, size) ||
            PIT_FAIL(error, CORRUPT,
                     "%s: the map of hunks at byte %" G_GUINT64_FORMAT " is corrupt", file->name,
                     offset));
}

PitChdMap *pit_chd_map_read(const PitChdHeader *header, PitSource *file, GError **error)
{
    g_autoptr(PitChdMap) map = g_new0(PitChdMap, 1);
    const gboolean is_old = header->version < PIT_CHD_VERSION;

    map->header = *header;
    map->count = pit_chd_count_hunks(header);

    const gsize size = (gsize)map->count * (is_old ? OLD_ENTRY_SIZE : PLAIN_ENTRY_SIZE);
    return (!is_old && header->codec_names[0][0] ? read_coded(map, file, error)
                                                 : load(map, header->map_offset, size, file, error))
               ? g_steal_pointer(&map)
               : NULL;
}

void pit_chd_map_free(PitChdMap *map)
{
    g_free(map->bytes);
    g_free(map->starts);
    g_free(map->pages);
    g_free(map);
}

static PitChdHunk get_coded(PitChdMap *map, guint number)
{
    const guint first = number - number % PAGE_HUNKS, end = MIN(first + PAGE_HUNKS, map->count);
    Page *page = &map->pages[number / PAGE_HUNKS % CACHED_PAGES];

    if (page->end != end) {
        Cursor cursor = map->starts[number / PAGE_HUNKS];

        for (guint i = 0; i < end - first; i++)
            page->hunks[i] = take_hunk(map, &cursor);
        page->end = end;
    }
    return page->hunks[number - first];
}

static PitChdHunk get_plain(const PitChdMap *map, guint number)
{
    const PitChdHeader *header = &map->header;
    const guint64 place = pit_load_be32(map->bytes + (gsize)number * PLAIN_ENTRY_SIZE);

    if (place == 0 && header->has_parent)
        return (PitChdHunk){ (guint64)number * pit_chd_hunk_units(header),
                             .kind = PIT_CHD_INHERITED };
    return (PitChdHunk){ place * header->hunk_size, place ? header->hunk_size : 0,
                         .kind = PIT_CHD_PLAIN };
}

/* Such a map has no checksum, so a bad entry costs only its hunk. */
static PitChdHunk get_old(const PitChdMap *map, guint number)
{
    static const guint8 kinds[] = { PIT_CHD_LOST,  0,
                                    PIT_CHD_PLAIN, PIT_CHD_PATTERN,
                                    PIT_CHD_COPY,  PIT_CHD_INHERITED };
    const PitChdHeader *header = &map->header;
    const guint8 *entry = map->bytes + (gsize)number * OLD_ENTRY_SIZE;
    const guint type = entry[OLD_FLAGS] & 15;
    PitChdHunk hunk = { pit_load_be64(entry), 0, pit_load_be32(entry + OLD_CRC),
                        kinds[type < G_N_ELEMENTS(kinds) ? type : 0], FALSE };

    if (hunk.kind == 0)
        hunk.size = pit_load_be16(entry + OLD_SIZE) | (guint32)entry[OLD_SIZE_HIGH] << 16;
    if (hunk.kind == PIT_CHD_PLAIN)
        hunk.size = header->hunk_size;
    if (hunk.kind == PIT_CHD_INHERITED)
        hunk.offset = MIN(hunk.offset, G_MAXUINT32) * pit_chd_hunk_units(header);
    else
        hunk.has_crc = !(entry[OLD_FLAGS] & OLD_LACKS_CRC);
    return hunk.size > header->hunk_size || (hunk.kind == 0 && !header->codec_names[0][0]) ||
                   (hunk.kind == PIT_CHD_INHERITED && !header->has_parent)
               ? (PitChdHunk){ .kind = PIT_CHD_LOST }
               : hunk;
}

PitChdHunk pit_chd_map_get(PitChdMap *map, guint number)
{
    PitChdHunk hunk = { number, .kind = PIT_CHD_COPY };

    for (int copies = 0; hunk.kind == PIT_CHD_COPY; copies++) {
        if (copies > MAX_COPIES_IN_A_ROW || hunk.offset >= map->count)
            return (PitChdHunk){ .kind = PIT_CHD_LOST };
        hunk = map->pages                              ? get_coded(map, (guint)hunk.offset)
               : map->header.version < PIT_CHD_VERSION ? get_old(map, (guint)hunk.offset)
                                                       : get_plain(map, (guint)hunk.offset);
    }
    return hunk;
}

guint64 pit_chd_map_get_end_of_hunks(const PitChdMap *map)
{
    return map->end_of_hunks;
}
