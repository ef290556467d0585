#include "odb/builder.h"

#include <math.h>

#include "base/error.h"
#include "odb/choice.h"

enum {
    USUAL_ROWS = 10000, /* as in odc */
    USUAL_CELLS = 4 << 20,
    USUAL_TEXT = PIT_ODB_MAX_HEADER / 2,
    END_OF_ROW = 0xffff,
};

typedef struct {
    PitOdbField field;
    GArray *values; /* each that it changes to: a double's bits, or a string's index */
    guint used;     /* of those, while the rows are written */
    GHashTable *indexes;
    GPtrArray *strings;
    gboolean has_missing_string;
} Column;

struct PitOdbBuilder {
    Column *columns; /* with one more, for the size of a row */
    int count, rows;
    GArray *changes; /* a guint16 column for each, and END_OF_ROW */
    gsize text_size;
};

PitOdbBuilder *pit_odb_builder_new(const PitOdbColumn *columns, int count)
{
    PitOdbBuilder *builder = g_new(PitOdbBuilder, 1);

    *builder = (PitOdbBuilder){ g_new0(Column, (gsize)count + 1), count,
                                .changes = g_array_new(FALSE, FALSE, sizeof(guint16)) };
    for (int i = 0; i < count; i++)
        builder->columns[i] = (Column){ { .column = columns[i] },
                                        g_array_new(FALSE, FALSE, sizeof(guint64)),
                                        0,
                                        g_hash_table_new(g_str_hash, g_str_equal),
                                        g_ptr_array_new_with_free_func(g_free),
                                        FALSE };
    return builder;
}

void pit_odb_builder_free(PitOdbBuilder *builder)
{
    for (int i = 0; i < builder->count; i++) {
        g_array_unref(builder->columns[i].values);
        g_hash_table_unref(builder->columns[i].indexes);
        g_ptr_array_unref(builder->columns[i].strings);
    }
    g_array_unref(builder->changes);
    g_free(builder->columns);
    g_free(builder);
}

static void set(PitOdbBuilder *builder, int column, guint64 value)
{
    GArray *values = builder->columns[column].values;

    if (values->len > 0 && g_array_index(values, guint64, values->len - 1) == value)
        return;
    g_array_append_val(values, value);
    g_array_append_vals(builder->changes, &(guint16){ (guint16)column }, 1);
}

void pit_odb_builder_set_number(PitOdbBuilder *builder, int column, double number)
{
    set(builder, column, (PitOdbDouble){ isnan(number) ? NAN : number }.bits);
}

void pit_odb_builder_set_missing(PitOdbBuilder *builder, int column)
{
    if (builder->columns[column].field.column.type != PIT_ODB_STRING) {
        set(builder, column, PIT_ODB_MISSING_BITS);
        return;
    }
    builder->columns[column].has_missing_string = TRUE;
    pit_odb_builder_set_string(builder, column, "");
}

void pit_odb_builder_set_string(PitOdbBuilder *builder, int column, const char *text)
{
    const Column *into = &builder->columns[column];
    gpointer index = NULL;

    if (!g_hash_table_lookup_extended(into->indexes, text, NULL, &index)) {
        char *copy = g_strdup(text);

        index = GUINT_TO_POINTER(into->strings->len);
        g_hash_table_insert(into->indexes, copy, index);
        g_ptr_array_add(into->strings, copy);
        builder->text_size += 12 + strlen(copy);
    }
    set(builder, column, GPOINTER_TO_UINT(index));
}

void pit_odb_builder_end_row(PitOdbBuilder *builder)
{
    g_array_append_vals(builder->changes, &(guint16){ END_OF_ROW }, 1);
    builder->rows++;
}

int pit_odb_builder_count_rows(const PitOdbBuilder *builder)
{
    return builder->rows;
}

gboolean pit_odb_builder_is_full(const PitOdbBuilder *builder)
{
    return builder->rows >= USUAL_ROWS || builder->rows * builder->count >= USUAL_CELLS ||
           builder->text_size >= USUAL_TEXT;
}

static void put(GByteArray *out, guint64 value, guint size)
{
    guint8 bytes[8];

    pit_store_le64(bytes, value);
    g_byte_array_append(out, bytes, size);
}

static void put_string(GByteArray *out, const char *text)
{
    put(out, strlen(text), 4);
    g_byte_array_append(out, (const guint8 *)text, (guint)strlen(text));
}

static guint64 pack_chars(const char *text)
{
    guint8 bytes[8] = { 0 };

    memcpy(bytes, text, strnlen(text, sizeof bytes));
    return pit_load_le64(bytes);
}

static void put_field(GByteArray *out, const PitOdbField *field, double max)
{
    const PitOdbColumn *column = &field->column;

    put_string(out, column->name);
    put(out, column->type, 4);
    for (int widths = 0; column->type == PIT_ODB_BITFIELD && widths < 2; widths++) {
        put(out, (guint)column->n_members, 4);
        for (int i = 0; i < column->n_members; i++) {
            if (widths)
                put(out, (guint)column->members[i].bits, 4);
            else
                put_string(out, column->members[i].name);
        }
    }
    put_string(out, pit_odb_codecs[field->codec].name);
    put(out, field->has_missing != 0, 4);
    put(out,
        field->codec == ODB_CONSTANT_STRING && field->n_strings ? pack_chars(field->strings[0])
                                                                : (PitOdbDouble){ field->min }.bits,
        8);
    put(out, (PitOdbDouble){ max }.bits, 8);
    put(out, (PitOdbDouble){ field->missing_value }.bits, 8);
    if (field->codec >= ODB_CHARS)
        put(out, field->codec == ODB_CHARS ? 0 : field->n_strings, 4);
    for (guint i = 0; field->codec > ODB_CHARS && i < field->n_strings; i++) {
        put_string(out, field->strings[i]);
        put(out, 0, 4);
        put(out, i, 4);
    }
}

static gboolean put_fields(PitOdbBuilder *builder, GByteArray *out, GError **error)
{
    put(out, (guint)builder->count, 4);
    for (Column *column = builder->columns; column < builder->columns + builder->count; column++) {
        PitOdbField *field = &column->field;
        double max = 0;

        *field = (PitOdbField){ field->column, .has_missing = column->has_missing_string,
                                .strings = (const char **)column->strings->pdata,
                                .n_strings = column->strings->len, .start = field->start };
        if (field->column.type == PIT_ODB_STRING)
            pit_odb_choose_for_strings(field, builder->rows);
        else
            pit_odb_choose_for_numbers(field, column->values, &max);
        if (field->codec == ODB_INT16_STRING && field->n_strings > G_MAXUINT16 + 1)
            return PIT_FAIL(error, ARGUMENT, "%s has more than 65536 strings in one frame",
                            field->column.name);
        column[1].field.start = field->start + pit_odb_codecs[field->codec].size;
        put_field(out, field, max);
    }
    return TRUE;
}

/* Keeps a whole row up to date, and writes it from the first change on. Missing values at the
 * start of the first row count as no change. */
static void put_rows(const PitOdbBuilder *builder, GByteArray *out)
{
    const guint row_size = builder->columns[builder->count].field.start;
    g_autofree guint8 *row = g_malloc(row_size + 1);
    const guint start = out->len;
    int first = builder->count;

    for (guint i = 0; i < builder->changes->len && out->len - start <= PIT_ODB_MAX_DATA; i++) {
        const int index = g_array_index(builder->changes, guint16, i);
        guint8 bytes[8];

        if (index == END_OF_ROW) {
            put(out, GUINT16_SWAP_LE_BE((guint16)first), PIT_ODB_MARKER_SIZE);
            g_byte_array_append(out, row + builder->columns[first].field.start,
                                row_size - builder->columns[first].field.start);
            first = builder->count;
            continue;
        }
        Column *column = &builder->columns[index];
        const PitOdbField *field = &column->field;
        const guint64 value = g_array_index(column->values, guint64, column->used++);
        pit_store_le64(bytes, field->codec == ODB_CHARS ? pack_chars(field->strings[value])
                              : field->codec >= ODB_CONSTANT_STRING
                                  ? value
                                  : pit_odb_store_number(field, value));
        memcpy(row + field->start, bytes, column[1].field.start - field->start);
        if (column->used > 1 || value != PIT_ODB_MISSING_BITS)
            first = MIN(first, index);
    }
}

static void start_frame(PitOdbBuilder *builder)
{
    for (Column *column = builder->columns; column < builder->columns + builder->count; column++) {
        g_array_set_size(column->values, 0);
        g_hash_table_remove_all(column->indexes);
        g_ptr_array_set_size(column->strings, 0);
        column->used = 0;
        column->has_missing_string = FALSE;
    }
    g_array_set_size(builder->changes, 0);
    builder->text_size = builder->rows = 0;
}

static void fill_prefix(guint8 *frame, gsize header_size)
{
    g_autofree char *md5 =
        g_compute_checksum_for_data(G_CHECKSUM_MD5, frame + PIT_ODB_PREFIX_SIZE, header_size);
    g_autoptr(GByteArray) prefix = g_byte_array_new();

    g_byte_array_append(prefix, (const guint8 *)PIT_ODB_MAGIC, PIT_ODB_MAGIC_SIZE);
    put(prefix, 1, 4); /* the byte order */
    put(prefix, 0, 4); /* version 0.5 */
    put(prefix, 5, 4);
    put_string(prefix, md5);
    put(prefix, header_size, 4);
    memcpy(frame, prefix->data, prefix->len);
}

GBytes *pit_odb_builder_finish(PitOdbBuilder *builder, const char *const *properties,
                               GError **error)
{
    g_autoptr(GByteArray) out = g_byte_array_set_size(g_byte_array_new(), PIT_ODB_PREFIX_SIZE + 8);
    const guint n_properties = properties ? g_strv_length((char **)properties) / 2 : 0;

    put(out, 0, 8); /* the frame before, which nobody uses */
    put(out, (guint)builder->rows, 8);
    put(out, 0, 4); /* flags */
    put(out, n_properties, 4);
    for (guint i = 0; i < 2 * n_properties; i++)
        put_string(out, properties[i]);
    if (!put_fields(builder, out, error))
        return NULL;

    const guint data_start = out->len;
    put_rows(builder, out);
    start_frame(builder);
    if (data_start - PIT_ODB_PREFIX_SIZE > PIT_ODB_MAX_HEADER ||
        out->len - data_start > PIT_ODB_MAX_DATA) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_ARGUMENT,
                    "the frame is too large; give it fewer rows");
        return NULL;
    }
    pit_store_le64(out->data + PIT_ODB_PREFIX_SIZE, out->len - data_start);
    fill_prefix(out->data, data_start - PIT_ODB_PREFIX_SIZE);
    return g_byte_array_free_to_bytes(g_steal_pointer(&out));
}

static gboolean set_from_array(PitOdbBuilder *builder, int column, const PitOdbArray *array,
                               int row, GError **error)
{
    const PitOdbColumn *about = &builder->columns[column].field.column;
    const gboolean missing = array->missing && array->missing[row];

    if (missing) {
        pit_odb_builder_set_missing(builder, column);
    } else if (about->type == PIT_ODB_STRING) {
        pit_odb_builder_set_string(builder, column, ((const char **)array->values)[row]);
    } else if (pit_odb_is_integral(about->type)) {
        const gint64 value = ((const gint64 *)array->values)[row];

        if (value > PIT_ODB_MAX_INTEGER || value < -PIT_ODB_MAX_INTEGER)
            return PIT_FAIL(error, ARGUMENT, "row %d of %s is beyond the 53 bits that ODB-2 holds",
                            row + 1, about->name);
        pit_odb_builder_set_number(builder, column, (double)value);
    } else {
        pit_odb_builder_set_number(builder, column, ((const double *)array->values)[row]);
    }
    return TRUE;
}

GBytes *pit_odb_encode(const PitOdbColumn *columns, const PitOdbArray *arrays, int count, int rows,
                       const char *const *properties, GError **error)
{
    gboolean is_valid = count >= 0 && count <= PIT_ODB_MAX_COLUMNS;

    for (int i = 0; is_valid && i < count; i++)
        is_valid = columns[i].type >= PIT_ODB_INTEGER && columns[i].type <= PIT_ODB_DOUBLE;
    if (!is_valid) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_ARGUMENT,
                    "a frame takes up to %d columns, each of a known type", PIT_ODB_MAX_COLUMNS);
        return NULL;
    }
    g_autoptr(PitOdbBuilder) builder = pit_odb_builder_new(columns, count);
    for (int row = 0; row < rows; row++) {
        for (int i = 0; i < count; i++) {
            if (!set_from_array(builder, i, &arrays[i], row, error))
                return NULL;
        }
        pit_odb_builder_end_row(builder);
    }
    return pit_odb_builder_finish(builder, properties, error);
}
