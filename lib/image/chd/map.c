#include "image/chd/map.h"

#include "base/crc16.h"
#include "base/error.h"
#include "image/chd/huffman.h"

enum {
    AT_FIRST_OFFSET = 4,
    AT_CRC = 10,
    AT_SIZE_BITS = 12,
    AT_COPY_BITS = 13,
    HEAD_SIZE = 16,
    /* No writer needs more than a few symbols and 48 bits for a hunk. */
    MAX_ENTRY_SIZE = 12,
    MAX_CODE_SIZE = 32,

    /* Symbols beyond the kinds. The others refer to a parent. */
    SHORT_RUN = 7,
    LONG_RUN = 8,
    SAME_COPY = 9,
    NEXT_COPY = 10,
    /* A run repeats the last kind. One more symbol, or two, give its length from these on. */
    SHORTEST_RUN = 3,
    SHORTEST_LONG_RUN = SHORTEST_RUN + PIT_CHD_MAP_SYMBOLS,
    LONGEST_RUN = SHORTEST_LONG_RUN + 255,
};

/* The CRC covers a plain form of the map that no file holds. */
static guint16 compute_crc(const PitChdHunk *hunks, guint count)
{
    guint16 crc = 0xffff;

    for (const PitChdHunk *hunk = hunks; hunk < hunks + count; hunk++) {
        guint8 entry[12] = { hunk->kind };

        pit_store_be(entry + 1, 3, hunk->size);
        pit_store_be(entry + 4, 6, hunk->offset);
        pit_store_be16(entry + 10, hunk->crc);
        crc = pit_crc16_update_c(crc, entry, sizeof entry);
    }
    return crc;
}

static void read_kinds(PitChdBits *bits, PitChdHunk *hunks, guint count)
{
    PitChdCode code;
    guint8 kind = 0;

    pit_chd_read_map_code(bits, &code);
    for (guint i = 0; i < count && !bits->failed;) {
        const guint8 symbol = pit_chd_take_symbol(bits, &code);
        guint run = 1;

        if (symbol == LONG_RUN)
            run = SHORTEST_LONG_RUN + pit_chd_take_symbol(bits, &code) * PIT_CHD_MAP_SYMBOLS;
        else if (symbol == SHORT_RUN)
            run = SHORTEST_RUN;
        else
            kind = symbol;
        if (run > 1)
            run += pit_chd_take_symbol(bits, &code);
        for (; run > 0 && i < count; run--)
            hunks[i++].kind = kind;
    }
}

static void read_places(PitChdBits *bits, const guint8 *head, const PitChdHeader *header,
                        PitChdHunk *hunks, guint count)
{
    guint64 offset = pit_load_be(head + AT_FIRST_OFFSET, 6), original = 0;

    for (guint i = 0; i < count && !bits->failed; i++) {
        const guint8 kind = hunks[i].kind;

        if (kind <= PIT_CHD_PLAIN) {
            hunks[i].offset = offset;
            hunks[i].size = kind == PIT_CHD_PLAIN ? header->hunk_size
                                                  : pit_chd_take_bits(bits, head[AT_SIZE_BITS]);
            hunks[i].crc = (guint16)pit_chd_take_bits(bits, 16);
            offset += hunks[i].size;
            bits->failed |= hunks[i].size > header->hunk_size ||
                            (kind < PIT_CHD_PLAIN && !header->codec_names[kind][0]);
            continue;
        }
        original = kind == PIT_CHD_COPY ? pit_chd_take_bits(bits, head[AT_COPY_BITS])
                                        : original + (kind == NEXT_COPY);
        hunks[i] = (PitChdHunk){ .offset = original, .kind = PIT_CHD_COPY };
        bits->failed |=
            original >= i || (kind != PIT_CHD_COPY && kind != SAME_COPY && kind != NEXT_COPY);
    }
}

static gboolean read_coded_map(const PitChdHeader *header, PitChdHunk *hunks, guint count,
                               PitSource *file, GError **error)
{
    guint8 head[HEAD_SIZE];

    if (!pit_source_read(file, header->map_offset, head, sizeof head, error))
        return FALSE;

    const gsize size = MIN(pit_load_be32(head), MAX_CODE_SIZE + count * MAX_ENTRY_SIZE);
    g_autofree guint8 *bytes = g_malloc0(size + PIT_BITS_PADDING);
    PitChdBits bits = { .bytes = bytes, .size = size };
    if (!pit_source_read(file, header->map_offset + HEAD_SIZE, bytes, size, error))
        return FALSE;
    read_kinds(&bits, hunks, count);
    read_places(&bits, head, header, hunks, count);
    if (bits.failed || compute_crc(hunks, count) != pit_load_be16(head + AT_CRC))
        return PIT_FAIL(error, CORRUPT,
                        "%s: the map of hunks at byte %" G_GUINT64_FORMAT " is corrupt", file->name,
                        header->map_offset);
    for (guint i = 0; i < count; i++) {
        if (hunks[i].kind == PIT_CHD_COPY)
            hunks[i] = hunks[hunks[i].offset];
    }
    return TRUE;
}

static gboolean read_plain_map(const PitChdHeader *header, PitChdHunk *hunks, guint count,
                               PitSource *file, GError **error)
{
    g_autofree guint32 *places = g_new(guint32, count);

    if (!pit_source_read(file, header->map_offset, places, count * sizeof *places, error))
        return FALSE;
    for (guint i = 0; i < count; i++)
        hunks[i] = (PitChdHunk){ .offset = (guint64)GUINT32_FROM_BE(places[i]) * header->hunk_size,
                                 .size = places[i] ? header->hunk_size : 0,
                                 .kind = PIT_CHD_PLAIN };
    return TRUE;
}

PitChdHunk *pit_chd_map_read(const PitChdHeader *header, guint count, PitSource *file,
                             GError **error)
{
    g_autofree PitChdHunk *hunks = g_new0(PitChdHunk, count);

    return (header->codec_names[0][0] ? read_coded_map : read_plain_map)(header, hunks, count, file,
                                                                         error)
               ? g_steal_pointer(&hunks)
               : NULL;
}

/* The kind of each hunk as the map states it, where copies have short forms. */
static guint8 *refine_kinds(const PitChdHunk *hunks, guint count)
{
    guint8 *kinds = g_malloc(count);
    guint64 original = 0;

    for (guint i = 0; i < count; i++) {
        kinds[i] = hunks[i].kind;
        if (kinds[i] != PIT_CHD_COPY)
            continue;
        if (hunks[i].offset - original <= 1)
            kinds[i] = hunks[i].offset == original ? SAME_COPY : NEXT_COPY;
        original = hunks[i].offset;
    }
    return kinds;
}

static void write_kinds(PitBitWriter *bits, const guint8 *kinds, guint count)
{
    g_autofree guint8 *symbols = g_malloc(count);
    guint32 counts[PIT_CHD_MAP_SYMBOLS] = { 0 };
    PitChdCode code;
    guint length = 0;

    for (guint i = 0; i < count;) {
        guint run = 0;

        while (i > 0 && i + run < count && run < LONGEST_RUN && kinds[i + run] == kinds[i - 1])
            run++;
        if (run < SHORTEST_RUN) {
            symbols[length++] = kinds[i];
            run = 1;
        } else if (run < SHORTEST_LONG_RUN) {
            symbols[length++] = SHORT_RUN;
            symbols[length++] = (guint8)(run - SHORTEST_RUN);
        } else {
            symbols[length++] = LONG_RUN;
            symbols[length++] = (guint8)((run - SHORTEST_LONG_RUN) / PIT_CHD_MAP_SYMBOLS);
            symbols[length++] = (guint8)((run - SHORTEST_LONG_RUN) % PIT_CHD_MAP_SYMBOLS);
        }
        i += run;
    }
    for (guint i = 0; i < length; i++)
        counts[symbols[i]]++;
    pit_chd_write_map_code(bits, counts, &code);
    for (guint i = 0; i < length; i++)
        pit_bits_put(bits, code.codes[symbols[i]], code.lengths[symbols[i]]);
}

GBytes *pit_chd_map_to_bytes(const PitChdHunk *hunks, guint count)
{
    guint8 *map = g_malloc0(HEAD_SIZE + MAX_CODE_SIZE + count * MAX_ENTRY_SIZE + PIT_BITS_PADDING);
    g_autofree guint8 *kinds = refine_kinds(hunks, count);
    PitBitWriter bits = { .next = map + HEAD_SIZE };
    guint32 largest = 0;

    for (guint i = 0; i < count; i++)
        largest = MAX(largest, hunks[i].size);
    map[AT_SIZE_BITS] = (guint8)g_bit_storage(largest);
    map[AT_COPY_BITS] = (guint8)g_bit_storage(count);
    write_kinds(&bits, kinds, count);
    for (guint i = 0; i < count; i++) {
        if (kinds[i] < PIT_CHD_PLAIN)
            pit_bits_put(&bits, hunks[i].size, map[AT_SIZE_BITS]);
        if (kinds[i] <= PIT_CHD_PLAIN)
            pit_bits_put(&bits, hunks[i].crc, 16);
        if (kinds[i] == PIT_CHD_COPY)
            pit_bits_put(&bits, hunks[i].offset, map[AT_COPY_BITS]);
    }
    const gsize size = pit_bits_size(&bits, map);
    pit_store_be32(map, (guint32)(size - HEAD_SIZE));
    pit_store_be(map + AT_FIRST_OFFSET, 6, PIT_CHD_HEADER_SIZE);
    pit_store_be16(map + AT_CRC, compute_crc(hunks, count));
    return g_bytes_new_take(map, size);
}
