#include "check/ctdb/syndromes.h"

#include "base/bytes.h"
#include "check/ctdb/field.h"

/* SSE2 and NEON both have these, so there is nothing to choose at run time. */
typedef guint16 Words __attribute__((vector_size(16)));

enum {
    LANES = sizeof(Words) / sizeof(guint16),
    /* What a longer shift pushes out would overflow again, when it comes back times x^12. */
    MAX_SHIFT = 4,
};
G_STATIC_ASSERT(PIT_CTDB_SECTOR_WORDS % LANES == 0);

/* An offset moves a column by up to a row, which takes in or drops a word of these. */
typedef enum {
    BEFORE,
    FIRST,
    LAST,
    AFTER,
    N_EDGES
} Edge;

struct PitCtdbSyndromes {
    PitCtdbLayout layout;
    int count;
    int next; /* LBA */
    guint16 values[PIT_CTDB_MAX_SYNDROMES][PIT_CTDB_COLUMNS];
    guint16 edges[N_EDGES][PIT_CTDB_COLUMNS];
};

PitCtdbSyndromes *pit_ctdb_syndromes_new(const PitCtdbLayout *layout, int count)
{
    PitCtdbSyndromes *syndromes = g_new0(PitCtdbSyndromes, 1);

    syndromes->layout = *layout;
    syndromes->count = count;
    syndromes->next = layout->starts[0];
    return syndromes;
}

void pit_ctdb_syndromes_free(PitCtdbSyndromes *syndromes)
{
    g_free(syndromes);
}

PIT_ALWAYS_INLINE Words shift(Words words, int bits)
{
    const Words out = words >> (PIT_FIELD_BITS - bits);

    return words << bits ^ out << 12 ^ out << 3 ^ out << 1 ^ out;
}

static void accumulate(guint16 *values, const guint16 *words, int power)
{
    for (int at = 0; at < PIT_CTDB_SECTOR_WORDS; at += LANES) {
        Words sum, next;

        memcpy(&sum, values + at, sizeof sum);
        memcpy(&next, words + at, sizeof next);
        for (int i = 0; i < power / MAX_SHIFT; i++)
            sum = shift(sum, MAX_SHIFT);
        if (power % MAX_SHIFT)
            sum = shift(sum, power % MAX_SHIFT);
        sum ^= next;
        memcpy(values + at, &sum, sizeof sum);
    }
}

static void add(PitCtdbSyndromes *syndromes, const guint8 *sector)
{
    const int position = syndromes->next++ - syndromes->layout.starts[0];
    const int row = position / PIT_CTDB_ROW_SECTORS - 1, rows = syndromes->layout.rows;
    const int column = position % PIT_CTDB_ROW_SECTORS * PIT_CTDB_SECTOR_WORDS;
    const int edge_rows[N_EDGES] = { -1, 0, rows - 1, rows };
    guint16 words[PIT_CTDB_SECTOR_WORDS];

    for (gsize i = 0; i < G_N_ELEMENTS(words); i++)
        words[i] = pit_load_le16(sector + i * sizeof *words);
    for (int edge = 0; edge < N_EDGES; edge++) {
        if (row == edge_rows[edge])
            memcpy(syndromes->edges[edge] + column, words, sizeof words);
    }
    for (int i = 0; row >= 0 && row < rows && i < syndromes->count; i++)
        accumulate(syndromes->values[i] + column, words, i);
}

static void add_silence(PitCtdbSyndromes *syndromes, int end)
{
    static const guint8 silence[PIT_SECTOR_SIZE];

    while (syndromes->next < end)
        add(syndromes, silence);
}

void pit_ctdb_syndromes_add(PitCtdbSyndromes *syndromes, const PitSectors *sectors)
{
    const PitCtdbLayout *layout = &syndromes->layout;
    const PitSectors part =
        pit_sectors_within(sectors, syndromes->next, layout->starts[layout->n_tracks]);

    for (int i = 0; i < part.count; i++) {
        add_silence(syndromes, part.lba);
        add(syndromes, part.data[i]);
    }
}

void pit_ctdb_syndromes_finish(PitCtdbSyndromes *syndromes)
{
    add_silence(syndromes, syndromes->layout.starts[syndromes->layout.n_tracks]);
}

void pit_ctdb_syndromes_get(const PitCtdbSyndromes *syndromes, int offset, int column, int count,
                            guint16 *values)
{
    const PitField *field = pit_field_get();
    const int moved = column + 2 * offset, ours = (moved + PIT_CTDB_COLUMNS) % PIT_CTDB_COLUMNS;
    const int rows = syndromes->layout.rows;

    for (int i = 0; i < count; i++) {
        const guint16 value = syndromes->values[i][ours];

        if (moved < 0)
            values[i] = pit_field_scale(field, value ^ syndromes->edges[LAST][ours], -i) ^
                        pit_field_scale(field, syndromes->edges[BEFORE][ours], i * (rows - 1));
        else if (moved >= PIT_CTDB_COLUMNS)
            values[i] = pit_field_scale(field, value, i) ^ syndromes->edges[AFTER][ours] ^
                        pit_field_scale(field, syndromes->edges[FIRST][ours], i * rows);
        else
            values[i] = value;
    }
}
