#include "odb/frame.h"

#include "base/error.h"

const PitOdbCodecInfo pit_odb_codecs[ODB_CODECS] = {
    { "constant", 0 },
    { "constant_or_missing", 1 },
    { "real_constant_or_missing", 1 },
    { "int8", 1 },
    { "int8_missing", 1 },
    { "int16", 2 },
    { "int16_missing", 2 },
    { "int32", 4 },
    { "short_real", 4 },
    { "short_real2", 4 },
    { "long_real", 8 },
    { "constant_string", 0 },
    { "long_constant_string", 0 },
    { "chars", 8 },
    { "int8_string", 1 },
    { "int16_string", 2 },
};

enum {
    AT_BYTE_ORDER = 5,
    AT_MAJOR = 9,
    AT_MINOR = 13,
    AT_MD5_LENGTH = 17,
    AT_MD5 = 21,
    AT_HEADER_SIZE = 53,
};

/* Past the end it gives zeros, and notes that. */
typedef struct {
    PitOdbFrame *frame;
    const guint8 *next, *end;
    gboolean overran;
} Cursor;

static guint64 take(Cursor *cursor, guint size)
{
    cursor->overran |= (gsize)(cursor->end - cursor->next) < size;
    if (cursor->overran)
        return 0;
    cursor->next += size;
    return pit_odb_load(cursor->next - size, size, cursor->frame->is_big_endian);
}

static double take_double(Cursor *cursor)
{
    return (PitOdbDouble){ .bits = take(cursor, 8) }.number;
}

/* Of items that take `size` bytes or more each. */
static guint take_count(Cursor *cursor, gsize size)
{
    const guint64 count = take(cursor, 4);

    cursor->overran |= count * size > (gsize)(cursor->end - cursor->next);
    return cursor->overran ? 0 : (guint)count;
}

static const char *take_text(Cursor *cursor, guint length)
{
    cursor->overran |= (gsize)(cursor->end - cursor->next) < length;
    if (cursor->overran)
        return "";
    cursor->next += length;
    return g_string_chunk_insert_len(cursor->frame->text, (const char *)cursor->next - length,
                                     length);
}

static const char *take_string(Cursor *cursor)
{
    return take_text(cursor, take_count(cursor, 1));
}

static gpointer allocate(PitOdbFrame *frame, gsize count, gsize size)
{
    gpointer block = g_malloc0_n(count + 1, size);

    g_ptr_array_add(frame->blocks, block);
    return block;
}

gboolean pit_odb_parse_prefix(PitOdbFrame *frame, const guint8 *prefix, GError **error)
{
    const gboolean big = frame->is_big_endian = pit_load_be32(prefix + AT_BYTE_ORDER) == 1;
    const guint major = (guint)pit_odb_load(prefix + AT_MAJOR, 4, big),
                minor = (guint)pit_odb_load(prefix + AT_MINOR, 4, big);

    frame->header_size = pit_odb_load(prefix + AT_HEADER_SIZE, 4, big);
    if (pit_odb_load(prefix + AT_BYTE_ORDER, 4, big) != 1 ||
        pit_odb_load(prefix + AT_MD5_LENGTH, 4, big) != PIT_ODB_MD5_DIGITS)
        return PIT_FAIL(error, CORRUPT, "its start is corrupt");
    if (major != 0 || minor < 4 || minor > 5)
        return PIT_FAIL(error, UNSUPPORTED, "its version is %u.%u, not 0.4 or 0.5", major, minor);
    return frame->header_size <= PIT_ODB_MAX_HEADER ||
           PIT_FAIL(error, UNSUPPORTED, "its header is beyond the limit of %d MiB",
                    PIT_ODB_MAX_HEADER >> 20);
}

static gboolean parse_members(Cursor *cursor, PitOdbColumn *column, GError **error)
{
    const guint count = take_count(cursor, 8);
    PitOdbMember *members = allocate(cursor->frame, count, sizeof *members);
    guint64 total = 0;

    for (guint i = 0; i < count; i++)
        members[i].name = take_string(cursor);

    const gboolean agrees = take(cursor, 4) == count;
    for (guint i = 0; i < count; i++) {
        const guint64 bits = take(cursor, 4);

        members[i].bits = (int)bits;
        total += bits;
    }
    column->n_members = (int)count;
    column->members = members;
    return (agrees && total <= 64) ||
           PIT_FAIL(error, CORRUPT, "the members of %s are corrupt", column->name);
}

/* Older files list the entries out of order. */
static gboolean parse_table(Cursor *cursor, PitOdbField *field, GError **error)
{
    field->n_strings = take_count(cursor, 12);
    field->strings = allocate(cursor->frame, field->n_strings, sizeof(char *));
    for (guint i = 0; i < field->n_strings; i++) {
        const char *text = take_string(cursor);

        take(cursor, 4);

        const guint64 index = take(cursor, 4);
        if (index >= field->n_strings || field->strings[index])
            return PIT_FAIL(error, CORRUPT, "the strings of %s are corrupt", field->column.name);
        field->strings[index] = text;
    }
    return TRUE;
}

static gboolean parse_codec(Cursor *cursor, PitOdbField *field, GError **error)
{
    const char *name = take_string(cursor), *constant = NULL;

    while (field->codec < ODB_CODECS && strcmp(pit_odb_codecs[field->codec].name, name) != 0)
        field->codec++;
    if (field->codec == ODB_CODECS)
        return PIT_FAIL(error, UNSUPPORTED, "%s has the unknown codec \"%s\"", field->column.name,
                        name);
    if ((field->codec >= ODB_CONSTANT_STRING) != (field->column.type == PIT_ODB_STRING))
        return PIT_FAIL(error, UNSUPPORTED, "%s is of type %s, but has the codec %s",
                        field->column.name, pit_odb_type_name(field->column.type), name);
    field->has_missing = take(cursor, 4) != 0;
    if (field->codec == ODB_CONSTANT_STRING)
        constant = take_text((Cursor[]){ *cursor }, 8);
    field->min = take_double(cursor);
    take_double(cursor);
    field->missing_value = take_double(cursor);

    if (field->codec == ODB_LONG_CONSTANT_STRING)
        constant = take_string(cursor);
    if (constant) {
        field->strings = allocate(cursor->frame, 1, sizeof(char *));
        field->strings[field->n_strings++] = constant;
    }
    return field->codec < ODB_CHARS || parse_table(cursor, field, error);
}

static gboolean parse_fields(Cursor *cursor, GError **error)
{
    PitOdbFrame *frame = cursor->frame;
    const guint count = take_count(cursor, 40);

    if (count > PIT_ODB_MAX_COLUMNS)
        return PIT_FAIL(error, CORRUPT, "it has more columns than a row can address");
    frame->n_fields = (int)count;
    frame->fields = allocate(frame, count, sizeof *frame->fields);
    for (PitOdbField *field = frame->fields; field < frame->fields + count; field++) {
        field->column.name = take_string(cursor);

        const guint type = (guint)take(cursor, 4);
        if (type < PIT_ODB_INTEGER || type > PIT_ODB_DOUBLE)
            return PIT_FAIL(error, UNSUPPORTED, "%s has the unknown type %u", field->column.name,
                            type);
        field->column.type = type;
        if ((type == PIT_ODB_BITFIELD && !parse_members(cursor, &field->column, error)) ||
            !parse_codec(cursor, field, error))
            return FALSE;
        field[1].start = field->start + pit_odb_codecs[field->codec].size;
    }
    return TRUE;
}

gboolean pit_odb_parse_header(PitOdbFrame *frame, const guint8 *prefix, const guint8 *header,
                              GError **error)
{
    g_autofree char *md5 = g_compute_checksum_for_data(G_CHECKSUM_MD5, header, frame->header_size);
    Cursor cursor = { frame, header, header + frame->header_size, FALSE };

    if (g_ascii_strncasecmp(md5, (const char *)prefix + AT_MD5, PIT_ODB_MD5_DIGITS) != 0)
        return PIT_FAIL(error, CORRUPT, "its header has a wrong MD5");
    frame->text = g_string_chunk_new(16 << 10);
    frame->blocks = g_ptr_array_new_with_free_func(g_free);
    frame->properties = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    frame->flags = g_array_new(FALSE, FALSE, sizeof(double));

    const guint64 data_size = take(&cursor, 8);
    take(&cursor, 8);

    const guint64 rows = take(&cursor, 8);
    if (data_size > PIT_ODB_MAX_DATA)
        return PIT_FAIL(error, UNSUPPORTED, "its rows are beyond the limit of %d MiB",
                        PIT_ODB_MAX_DATA >> 20);
    if (rows > data_size / PIT_ODB_MARKER_SIZE)
        return PIT_FAIL(error, CORRUPT, "it has more rows than room for them");
    frame->data_size = data_size;
    frame->rows = (int)rows;
    for (guint left = take_count(&cursor, 8); left > 0; left--)
        g_array_append_vals(frame->flags, &(double){ take_double(&cursor) }, 1);
    for (guint left = 2 * take_count(&cursor, 8); left > 0; left--)
        g_ptr_array_add(frame->properties, (gpointer)take_string(&cursor));

    const gboolean ok = parse_fields(&cursor, error);
    if (!cursor.overran)
        return ok;
    g_clear_error(error);
    return PIT_FAIL(error, CORRUPT, "its header is shorter than its content");
}

void pit_odb_frame_clear(PitOdbFrame *frame)
{
    if (frame->text) {
        g_string_chunk_free(frame->text);
        g_ptr_array_unref(frame->blocks);
        g_ptr_array_unref(frame->properties);
        g_array_unref(frame->flags);
    }
    *frame = (PitOdbFrame){ 0 };
}

int pit_odb_match_name(const char *column, const char *name)
{
    const gsize length = strlen(name);

    return strncmp(column, name, length) != 0 ? 0
           : column[length] == '\0'           ? 2
                                              : column[length] == '@';
}

const char *pit_odb_type_name(PitOdbType type)
{
    static const char *const names[] = { "INTEGER", "REAL", "STRING", "BITFIELD", "DOUBLE" };

    return names[type - PIT_ODB_INTEGER];
}

int pit_odb_frame_count_rows(const PitOdbFrame *frame)
{
    return frame->rows;
}

int pit_odb_frame_count_columns(const PitOdbFrame *frame)
{
    return frame->n_fields;
}

const PitOdbColumn *pit_odb_frame_get_column(const PitOdbFrame *frame, int column)
{
    return column >= 0 && column < frame->n_fields ? &frame->fields[column].column : NULL;
}

int pit_odb_frame_find_column(const PitOdbFrame *frame, const char *name)
{
    int found = -1, best = 0;

    for (int i = 0; i < frame->n_fields; i++) {
        const int match = pit_odb_match_name(frame->fields[i].column.name, name);

        found = match > best ? i : match == best ? -1 : found;
        best = MAX(best, match);
    }
    return found;
}

const char *const *pit_odb_frame_get_properties(const PitOdbFrame *frame)
{
    return (const char *const *)frame->properties->pdata;
}

const double *pit_odb_frame_get_flags(const PitOdbFrame *frame, int *count)
{
    *count = (int)frame->flags->len;
    return (const double *)frame->flags->data;
}
