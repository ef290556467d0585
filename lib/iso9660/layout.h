/* Where things are in ISO 9660 (ECMA-119). */
#pragma once

#include "base/bytes.h"
#include "cd/sector.h"

enum {
    ISO_FIRST_DESCRIPTOR = 16,
    ISO_BOOT_RECORD = 0,
    ISO_PRIMARY = 1,
    ISO_SUPPLEMENTARY = 2,
    ISO_TERMINATOR = 255,

    /* In a volume descriptor. */
    ISO_LABEL = 40,
    ISO_LABEL_SIZE = 32,
    ISO_VOLUME_SIZE = 80,
    ISO_ESCAPES = 88,
    ISO_BLOCK_SIZE = 128,
    ISO_PATH_TABLE_SIZE = 132,
    ISO_PATH_TABLES = 140, /* two little-endian ones, then two big-endian */
    ISO_ROOT = 156,

    /* In a directory record. */
    ISO_ATTRIBUTE_SECTORS = 1,
    ISO_EXTENT = 2,
    ISO_SIZE = 10,
    ISO_DATE = 18,
    ISO_FLAGS = 25,
    ISO_UNIT_SIZE = 26,
    ISO_GAP_SIZE = 27,
    ISO_SEQUENCE = 28,
    ISO_NAME_LENGTH = 32,
    ISO_NAME = 33,
    ISO_MAX_RECORD = 254,

    ISO_FLAG_FOLDER = 0x02,
    ISO_FLAG_ASSOCIATED = 0x04,
    ISO_FLAG_CONTINUES = 0x80,

    /* In the XA field that may start a record's system use area. */
    ISO_XA_ATTRIBUTES = 4,
    ISO_XA_SIGNATURE = 6,
    ISO_XA_SIZE = 14,
    ISO_XA_FILE = 0x0d55,
    ISO_XA_AUDIO = 0x4000,
    ISO_XA_FOLDER = 0x8d55,

    /* In a row of a path table. */
    ISO_ROW_NAME_LENGTH = 0,
    ISO_ROW_ATTRIBUTE_SECTORS = 1,
    ISO_ROW_EXTENT = 2,
    ISO_ROW_PARENT = 6,
    ISO_ROW_NAME = 8,

    ISO_PATH_TABLE_COUNT = 4,
};

typedef struct {
    guint32 lba, offset;
} PitIsoPlace;

/* 0 if that one is left out. */
static inline guint32 pit_iso_path_table(const guint8 *descriptor, gsize position)
{
    return (position < 2 ? pit_load_le32
                         : pit_load_be32)(descriptor + ISO_PATH_TABLES + 4 * position);
}

static inline int pit_iso_sectors(guint64 size)
{
    return (int)((size + PIT_USER_DATA_SIZE - 1) / PIT_USER_DATA_SIZE);
}

static inline void pit_iso_store_both(guint8 *bytes, guint32 value)
{
    pit_store_le32(bytes, value);
    pit_store_be32(bytes + 4, value);
}

static inline gsize pit_iso_system_use_offset(const guint8 *record)
{
    return ISO_NAME + ((gsize)record[ISO_NAME_LENGTH] | 1);
}

static inline gboolean pit_iso_has_xa(const guint8 *record)
{
    const gsize start = pit_iso_system_use_offset(record);

    return start + ISO_XA_SIZE <= record[0] &&
           memcmp(record + start + ISO_XA_SIGNATURE, "XA", 2) == 0;
}

/* Where Rock Ridge's fields would start; no further than the record's end. */
static inline gsize pit_iso_fields_offset(const guint8 *record)
{
    return MIN(pit_iso_system_use_offset(record) + (pit_iso_has_xa(record) ? ISO_XA_SIZE : 0),
               record[0]);
}

/* "." is the byte 0, and ".." the byte 1. */
static inline gboolean pit_iso_is_dot(const guint8 *record)
{
    return record[ISO_NAME_LENGTH] == 1 && record[ISO_NAME] <= 1;
}
