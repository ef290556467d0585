/* A frame's header, and the codecs that give its rows their meaning. */
#pragma once

#include <pitland/odb.h>

#include "base/bytes.h"

#define PIT_ODB_MAGIC "\xff\xffODA"

enum {
    PIT_ODB_MAGIC_SIZE = 5,
    PIT_ODB_PREFIX_SIZE = 57,
    PIT_ODB_MD5_DIGITS = 32,
    PIT_ODB_MARKER_SIZE = 2,
    PIT_ODB_MAX_COLUMNS = 0xfffe,
    PIT_ODB_MAX_HEADER = 32 << 20,
    PIT_ODB_MAX_DATA = 256 << 20,
};

/* Beyond this, the doubles in a header skip integers. */
#define PIT_ODB_MAX_INTEGER ((gint64)1 << 53)
/* Each stands for a missing value in its codec. */
#define PIT_ODB_SMALLEST_FLOAT 0x00800000U
#define PIT_ODB_LOWEST_FLOAT   0xff7fffffU

typedef enum {
    ODB_CONSTANT,
    ODB_CONSTANT_OR_MISSING,
    ODB_REAL_CONSTANT_OR_MISSING,
    ODB_INT8,
    ODB_INT8_MISSING,
    ODB_INT16,
    ODB_INT16_MISSING,
    ODB_INT32,
    ODB_SHORT_REAL,
    ODB_SHORT_REAL2,
    ODB_LONG_REAL,
    ODB_CONSTANT_STRING, /* from here on, they hold strings */
    ODB_LONG_CONSTANT_STRING,
    ODB_CHARS,
    ODB_INT8_STRING,
    ODB_INT16_STRING,
    ODB_CODECS,
} PitOdbCodec;

typedef struct {
    const char *name;
    guint size; /* in a row */
} PitOdbCodecInfo;

extern const PitOdbCodecInfo pit_odb_codecs[ODB_CODECS];

typedef struct {
    PitOdbColumn column;
    PitOdbCodec codec;
    gboolean has_missing;
    double min, missing_value;
    const char **strings; /* by index; a constant one is the only entry */
    guint n_strings;
    guint start; /* the size of the columns before it */
} PitOdbField;

struct PitOdbFrame {
    guint64 offset;
    gsize header_size, data_size; /* the first without the prefix */
    gboolean is_big_endian;
    int rows, n_fields;
    PitOdbField *fields; /* with one more, whose `start` is a whole row's size */
    GPtrArray *properties;
    GArray *flags;
    GStringChunk *text;
    GPtrArray *blocks; /* what the fields point to */
};

/* Their errors say what is wrong, but not where. The first sets the byte order and header size. */
gboolean pit_odb_parse_prefix(PitOdbFrame *frame, const guint8 *prefix, GError **error);
gboolean pit_odb_parse_header(PitOdbFrame *frame, const guint8 *prefix, const guint8 *header,
                              GError **error);
void pit_odb_frame_clear(PitOdbFrame *frame);

/* 2 if `name` is the column's, 1 if it is that without its "@table", or else 0. */
int pit_odb_match_name(const char *column, const char *name);
const char *pit_odb_type_name(PitOdbType type);

static inline gboolean pit_odb_is_integral(PitOdbType type)
{
    return type == PIT_ODB_INTEGER || type == PIT_ODB_BITFIELD;
}

static inline guint64 pit_odb_load(const guint8 *bytes, guint size, gboolean is_big_endian)
{
    switch (size) {
    case 0:
        return 0;
    case 1:
        return bytes[0];
    case 2:
        return is_big_endian ? pit_load_be16(bytes) : pit_load_le16(bytes);
    case 4:
        return is_big_endian ? pit_load_be32(bytes) : pit_load_le32(bytes);
    default:
        return is_big_endian ? pit_load_be64(bytes) : pit_load_le64(bytes);
    }
}

typedef union {
    double number;
    guint64 bits;
} PitOdbDouble;

typedef union {
    float number;
    guint32 bits;
} PitOdbFloat;

/* `stored` is from pit_odb_load(). */
static inline double pit_odb_number(const PitOdbField *field, guint64 stored)
{
    switch (field->codec) {
    case ODB_CONSTANT:
        return field->min;
    case ODB_INT8:
    case ODB_INT16:
        return field->min + (double)stored;
    case ODB_INT16_MISSING:
        return stored == 0xffff ? field->missing_value : field->min + (double)stored;
    case ODB_INT32:
        return (gint32)stored;
    case ODB_SHORT_REAL:
    case ODB_SHORT_REAL2:
        return stored == (field->codec == ODB_SHORT_REAL ? PIT_ODB_SMALLEST_FLOAT
                                                         : PIT_ODB_LOWEST_FLOAT)
                   ? field->missing_value
                   : (PitOdbFloat){ .bits = (guint32)stored }.number;
    case ODB_LONG_REAL:
        return (PitOdbDouble){ .bits = stored }.number;
    default:
        return stored == 0xff ? field->missing_value : field->min + (double)stored;
    }
}

static inline gboolean pit_odb_is_missing(const PitOdbField *field, double number)
{
    return field->has_missing && number == field->missing_value;
}

/* Gives a column's bytes in a checked row, or NULL if it keeps its value from the row before. */
static inline const guint8 *pit_odb_cell(const PitOdbFrame *frame, const guint8 *row, int column)
{
    const int first = pit_load_be16(row);

    return column < first ? NULL
                          : row + PIT_ODB_MARKER_SIZE + frame->fields[column].start -
                                frame->fields[first].start;
}

static inline gsize pit_odb_row_size(const PitOdbFrame *frame, const guint8 *row)
{
    return PIT_ODB_MARKER_SIZE + frame->fields[frame->n_fields].start -
           frame->fields[pit_load_be16(row)].start;
}
