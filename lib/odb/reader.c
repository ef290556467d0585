#include "odb/reader.h"

#include <math.h>

#include "base/error.h"

#define FIRST_READ (1 << 20)

struct PitOdbReader {
    PitReadAtFunc read;
    gpointer data;
    char *name;
    PitSpan file; /* if it opened one itself */

    PitOdbFrame frame;
    guint64 next;
    GByteArray *bytes;
    gboolean has_frame, is_loaded;
};

PitOdbReader *pit_odb_reader_new(PitReadAtFunc read, gpointer data, const char *name)
{
    PitOdbReader *reader = g_new(PitOdbReader, 1);

    *reader = (PitOdbReader){ read, data, g_strdup(name), .bytes = g_byte_array_sized_new(1) };
    return reader;
}

PitOdbReader *pit_odb_reader_open(const char *path, GError **error)
{
    PitSource *source = pit_source_open(path, error);
    PitOdbReader *reader = source ? pit_odb_reader_new(pit_span_read, NULL, source->name) : NULL;

    if (reader) {
        reader->file = (PitSpan){ source, 0, source->size };
        reader->data = &reader->file;
    }
    return reader;
}

void pit_odb_reader_free(PitOdbReader *reader)
{
    if (!reader)
        return;
    pit_odb_frame_clear(&reader->frame);
    g_clear_pointer(&reader->file.source, pit_source_unref);
    g_byte_array_unref(reader->bytes);
    g_free(reader->name);
    g_free(reader);
}

const char *pit_odb_reader_get_name(const PitOdbReader *reader)
{
    return reader->name;
}

void pit_odb_reader_rewind(PitOdbReader *reader)
{
    reader->next = 0;
    reader->has_frame = FALSE;
}

static gboolean fail_truncated(GError **error)
{
    return PIT_FAIL(error, CORRUPT, "it is cut off");
}

/* The buffer grows with what arrives, since `size` may be a lie. */
static gboolean read_bytes(PitOdbReader *reader, guint64 offset, gsize size, GError **error)
{
    for (gsize done = 0, part; done < size; done += part) {
        part = MIN(size - done, MAX(done, FIRST_READ));

        const gssize got = reader->read(
            reader->data, offset + done,
            g_byte_array_set_size(reader->bytes, (guint)(done + part))->data + done, part, error);
        if (got != (gssize)part)
            return got >= 0 && fail_truncated(error);
    }
    return TRUE;
}

static gboolean name_place(const PitOdbReader *reader, GError **error)
{
    if (error && g_error_matches(*error, PIT_ERROR, PIT_ERROR_CANCELLED))
        return FALSE;
    g_prefix_error(error, "%s: the frame at byte %" G_GUINT64_FORMAT ": ", reader->name,
                   reader->frame.offset);
    return FALSE;
}

static gboolean read_header(PitOdbReader *reader, GError **error)
{
    PitOdbFrame *frame = &reader->frame;
    guint8 prefix[PIT_ODB_PREFIX_SIZE];
    const gssize got = reader->read(reader->data, frame->offset, prefix, sizeof prefix, error);

    if (got <= 0)
        return got == 0;
    if (memcmp(prefix, PIT_ODB_MAGIC, MIN(got, PIT_ODB_MAGIC_SIZE)) != 0)
        return frame->offset ? PIT_FAIL(error, CORRUPT, "no frame starts there")
                             : PIT_FAIL(error, UNKNOWN_FORMAT, "this is not an ODB-2 file");
    if (got < PIT_ODB_PREFIX_SIZE)
        return fail_truncated(error);
    reader->has_frame =
        pit_odb_parse_prefix(frame, prefix, error) &&
        read_bytes(reader, frame->offset + sizeof prefix, frame->header_size, error) &&
        pit_odb_parse_header(frame, prefix, reader->bytes->data, error);
    if (reader->has_frame)
        reader->next = frame->offset + sizeof prefix + frame->header_size + frame->data_size;
    return reader->has_frame;
}

/* Rows that are passed over must be there all the same. */
static gboolean check_skipped_rows(PitOdbReader *reader, GError **error)
{
    return !reader->has_frame || reader->is_loaded || reader->frame.data_size == 0 ||
           read_bytes(reader, reader->next - 1, 1, error);
}

gboolean pit_odb_reader_next(PitOdbReader *reader, const PitOdbFrame **frame, GError **error)
{
    *frame = NULL;
    if (!check_skipped_rows(reader, error))
        return name_place(reader, error);
    pit_odb_frame_clear(&reader->frame);
    reader->frame.offset = reader->next;
    reader->has_frame = reader->is_loaded = FALSE;
    if (!read_header(reader, error))
        return name_place(reader, error);
    *frame = reader->has_frame ? &reader->frame : NULL;
    return TRUE;
}

static gboolean check_rows(const PitOdbFrame *frame, const guint8 *row, GError **error)
{
    g_autoptr(GArray) tables = g_array_new(FALSE, FALSE, sizeof(int));
    const guint8 *end = row + frame->data_size;

    for (int i = frame->n_fields - 1; i >= 0; i--) {
        if (frame->fields[i].codec >= ODB_INT8_STRING)
            g_array_append_val(tables, i);
    }
    for (int number = 1; number <= frame->rows; number++, row += pit_odb_row_size(frame, row)) {
        if (end - row < PIT_ODB_MARKER_SIZE || pit_load_be16(row) > frame->n_fields ||
            pit_odb_row_size(frame, row) > (gsize)(end - row))
            return PIT_FAIL(error, CORRUPT, "its row %d is corrupt", number);
        for (guint i = 0; i < tables->len && g_array_index(tables, int, i) >= pit_load_be16(row);
             i++) {
            const int column = g_array_index(tables, int, i);
            const PitOdbField *field = &frame->fields[column];

            if (pit_odb_load(pit_odb_cell(frame, row, column), field[1].start - field->start,
                             frame->is_big_endian) >= field->n_strings)
                return PIT_FAIL(error, CORRUPT, "its row %d names a string that %s lacks", number,
                                field->column.name);
        }
    }
    return TRUE;
}

const guint8 *pit_odb_reader_load(PitOdbReader *reader, GError **error)
{
    const PitOdbFrame *frame = &reader->frame;

    reader->is_loaded =
        reader->is_loaded ||
        (read_bytes(reader, reader->next - frame->data_size, frame->data_size, error) &&
         check_rows(frame, reader->bytes->data, error)) ||
        name_place(reader, error);
    return reader->is_loaded ? reader->bytes->data : NULL;
}

static void decode_strings(const PitOdbFrame *frame, const guint8 *row, const PitOdbArray *array)
{
    const PitOdbField *field = &frame->fields[array->column];
    const char *text = "";

    for (int i = 0; i < frame->rows; i++, row += pit_odb_row_size(frame, row)) {
        const guint8 *cell = pit_odb_cell(frame, row, array->column);

        if (cell && field->codec == ODB_CHARS)
            text = g_string_chunk_insert_len(frame->text, (const char *)cell, 8);
        else if (cell)
            text = field->strings[pit_odb_load(cell, field[1].start - field->start,
                                               frame->is_big_endian)];
        ((const char **)array->values)[i] = text;
        if (array->missing)
            array->missing[i] = !*text;
    }
}

static gboolean decode_numbers(const PitOdbFrame *frame, const guint8 *row,
                               const PitOdbArray *array, GError **error)
{
    const PitOdbField *field = &frame->fields[array->column];
    double number = field->missing_value;

    for (int i = 0; i < frame->rows; i++, row += pit_odb_row_size(frame, row)) {
        const guint8 *cell = pit_odb_cell(frame, row, array->column);

        if (cell)
            number = pit_odb_number(
                field, pit_odb_load(cell, field[1].start - field->start, frame->is_big_endian));

        const gboolean missing = pit_odb_is_missing(field, number);
        if (array->missing)
            array->missing[i] = (guint8)missing;
        if (!pit_odb_is_integral(field->column.type))
            ((double *)array->values)[i] = missing ? NAN : number;
        else if (missing || (fabs(number) < 0x1p63 && number == (double)(gint64)number))
            ((gint64 *)array->values)[i] = missing ? 0 : (gint64)number;
        else
            return PIT_FAIL(error, CORRUPT, "in its row %d, %s is not an integer", i + 1,
                            field->column.name);
    }
    return TRUE;
}

gboolean pit_odb_reader_decode(PitOdbReader *reader, const PitOdbArray *arrays, int count,
                               GError **error)
{
    const PitOdbFrame *frame = &reader->frame;

    if (!reader->has_frame)
        return PIT_FAIL(error, ARGUMENT, "%s: there is no frame to decode", reader->name);

    const guint8 *rows = pit_odb_reader_load(reader, error);
    for (const PitOdbArray *array = arrays; rows && array < arrays + count; array++) {
        if (!pit_odb_frame_get_column(frame, array->column))
            return PIT_FAIL(error, ARGUMENT, "%s: the frame has no column %d", reader->name,
                            array->column);
        if (frame->fields[array->column].column.type == PIT_ODB_STRING)
            decode_strings(frame, rows, array);
        else if (!decode_numbers(frame, rows, array, error))
            return name_place(reader, error);
    }
    return rows != NULL;
}
