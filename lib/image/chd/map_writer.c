#include "base/ledger.h"
#include "image/chd/map_layout.h"

enum {
    CHUNK_SIZE = 64 << 10,
    CHUNK_ROWS = 4096,
};

/* What the second part of the map says of a hunk. */
typedef struct {
    guint32 value;
    guint16 crc, kind;
} Row;

struct PitChdMapWriter {
    guint hunk_units;
    GByteArray *kinds; /* as the map states them, where references have short forms */
    PitLedger *rows;
    guint row_count;
    guint32 largest[PIT_CHD_INHERITED + 1]; /* value, by kind; all codecs count as the first */
    guint64 original, parent_unit;
    guint16 crc;
};

typedef struct {
    PitBitWriter bits;
    PitFile *file;
    guint64 size; /* of what the file has got */
    guint8 chunk[CHUNK_SIZE + PIT_BITS_PADDING];
} Output;

PitChdMapWriter *pit_chd_map_writer_new(guint hunk_units)
{
    PitChdMapWriter *writer = g_new(PitChdMapWriter, 1);

    *writer =
        (PitChdMapWriter){ hunk_units, g_byte_array_new(), pit_ledger_new(), .crc = MAP_FIRST_CRC };
    return writer;
}

void pit_chd_map_writer_free(PitChdMapWriter *writer)
{
    g_byte_array_unref(writer->kinds);
    pit_ledger_free(writer->rows);
    g_free(writer);
}

static guint8 refine_kind(PitChdMapWriter *writer, const PitChdHunk *hunk)
{
    if (hunk->kind == PIT_CHD_COPY) {
        const guint64 step = hunk->offset - writer->original;

        writer->original = hunk->offset;
        return step == 0 ? MAP_SAME_COPY : step == 1 ? MAP_NEXT_COPY : PIT_CHD_COPY;
    }
    if (hunk->kind != PIT_CHD_INHERITED)
        return hunk->kind;

    const guint64 step = hunk->offset - writer->parent_unit;
    writer->parent_unit = hunk->offset;
    return hunk->offset == (guint64)writer->kinds->len * writer->hunk_units ? MAP_PARENT_HERE
           : step == 0                                                      ? MAP_SAME_PARENT
           : step == writer->hunk_units                                     ? MAP_NEXT_PARENT
                                                                            : PIT_CHD_INHERITED;
}

gboolean pit_chd_map_writer_add(PitChdMapWriter *writer, const PitChdHunk *hunk, GError **error)
{
    const guint8 kind = refine_kind(writer, hunk);
    const Row row = { kind <= PIT_CHD_PLAIN ? hunk->size : (guint32)hunk->offset,
                      (guint16)hunk->crc, kind < PIT_CHD_PLAIN ? 0 : kind };

    writer->crc = pit_chd_map_update_crc(writer->crc, hunk);
    g_byte_array_append(writer->kinds, &kind, 1);
    if (kind > PIT_CHD_INHERITED)
        return TRUE;
    writer->largest[row.kind] = MAX(writer->largest[row.kind], row.value);
    writer->row_count++;
    return pit_ledger_append(writer->rows, &row, sizeof row, error);
}

/* In place, since a run never takes more symbols than it stands for. */
static void code_runs(GByteArray *array)
{
    guint8 *kinds = array->data;
    guint length = 0;

    for (guint i = 0, last = G_MAXUINT; i < array->len;) {
        guint run = 0;

        while (i + run < array->len && run < MAP_MOST_RUN && kinds[i + run] == last)
            run++;
        if (run < MAP_LEAST_RUN) {
            last = kinds[length++] = kinds[i];
            run = 1;
        } else if (run < MAP_LEAST_LONG_RUN) {
            kinds[length++] = MAP_SHORT_RUN;
            kinds[length++] = (guint8)(run - MAP_LEAST_RUN);
        } else {
            kinds[length++] = MAP_LONG_RUN;
            kinds[length++] = (guint8)((run - MAP_LEAST_LONG_RUN) / PIT_CHD_MAP_SYMBOLS);
            kinds[length++] = (guint8)((run - MAP_LEAST_LONG_RUN) % PIT_CHD_MAP_SYMBOLS);
        }
        i += run;
    }
    g_byte_array_set_size(array, length);
}

/* The byte that is being filled stays in the bit writer. */
static gboolean put(Output *output, guint64 value, unsigned count, GError **error)
{
    pit_bits_put(&output->bits, value, count);

    const gsize size = (gsize)(output->bits.next - output->chunk);
    if (size < CHUNK_SIZE)
        return TRUE;
    if (!pit_file_append(output->file, output->chunk, size, error))
        return FALSE;
    output->size += size;
    output->chunk[0] = *output->bits.next;
    output->bits.next = output->chunk;
    return TRUE;
}

static gboolean write_kinds(const GByteArray *symbols, Output *output, GError **error)
{
    guint32 counts[PIT_CHD_MAP_SYMBOLS] = { 0 };
    PitChdCode code;

    for (guint i = 0; i < symbols->len; i++)
        counts[symbols->data[i]]++;
    pit_chd_write_map_code(&output->bits, counts, &code);
    for (guint i = 0; i < symbols->len; i++) {
        if (!put(output, code.codes[symbols->data[i]], code.lengths[symbols->data[i]], error))
            return FALSE;
    }
    return TRUE;
}

static unsigned count_bits(const PitChdMapWriter *writer, guint kind)
{
    return writer->largest[kind] ? g_bit_storage(writer->largest[kind]) : 0;
}

static gboolean write_rows(const PitChdMapWriter *writer, Output *output, GError **error)
{
    Row rows[CHUNK_ROWS];

    for (guint done = 0, count; done < writer->row_count; done += count) {
        count = MIN(writer->row_count - done, CHUNK_ROWS);
        if (!pit_ledger_read(writer->rows, done * sizeof *rows, rows, count * sizeof *rows, error))
            return FALSE;
        for (const Row *row = rows; row < rows + count; row++) {
            if ((row->kind != PIT_CHD_PLAIN &&
                 !put(output, row->value, count_bits(writer, row->kind), error)) ||
                (row->kind <= PIT_CHD_PLAIN && !put(output, row->crc, 16, error)))
                return FALSE;
        }
    }
    return TRUE;
}

gboolean pit_chd_map_writer_finish(PitChdMapWriter *writer, PitFile *file, guint64 *offset,
                                   GError **error)
{
    g_autofree Output *output = g_new0(Output, 1);
    guint8 head[MAP_HEAD_SIZE] = { 0 };

    output->bits.next = output->chunk + sizeof head;
    output->file = file;
    code_runs(writer->kinds);
    if (!write_kinds(writer->kinds, output, error) || !write_rows(writer, output, error))
        return FALSE;

    const gsize rest = pit_bits_size(&output->bits, output->chunk);
    const guint64 start = *offset;
    *offset += output->size + rest;
    pit_store_be32(head, (guint32)(*offset - start - sizeof head));
    pit_store_be(head + MAP_FIRST_OFFSET, 6, PIT_CHD_HEADER_SIZE);
    pit_store_be16(head + MAP_CRC, writer->crc);
    head[MAP_SIZE_BITS] = (guint8)count_bits(writer, 0);
    head[MAP_COPY_BITS] = (guint8)count_bits(writer, PIT_CHD_COPY);
    head[MAP_PARENT_BITS] = (guint8)count_bits(writer, PIT_CHD_INHERITED);

    g_autoptr(GBytes) bytes = g_bytes_new(head, sizeof head);
    return pit_file_append(file, output->chunk, rest, error) &&
           pit_file_patch(file, start, bytes, error);
}
