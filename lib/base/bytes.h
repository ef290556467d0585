/* Unaligned loads and stores of a stated byte order. */
#pragma once

#include <glib.h>
#include <string.h>

#define PIT_ALWAYS_INLINE static inline __attribute__((always_inline))

#define PIT_DEFINE_ACCESSORS(order, ORDER, bits)                                                   \
    static inline guint##bits pit_load_##order##bits(const guint8 *bytes)                          \
    {                                                                                              \
        guint##bits value;                                                                         \
        memcpy(&value, bytes, sizeof value);                                                       \
        return GUINT##bits##_FROM_##ORDER(value);                                                  \
    }                                                                                              \
    static inline void pit_store_##order##bits(guint8 *bytes, guint##bits value)                   \
    {                                                                                              \
        value = GUINT##bits##_TO_##ORDER(value);                                                   \
        memcpy(bytes, &value, sizeof value);                                                       \
    }

PIT_DEFINE_ACCESSORS(le, LE, 16)
PIT_DEFINE_ACCESSORS(le, LE, 32)
PIT_DEFINE_ACCESSORS(le, LE, 64)
PIT_DEFINE_ACCESSORS(be, BE, 16)
PIT_DEFINE_ACCESSORS(be, BE, 32)
PIT_DEFINE_ACCESSORS(be, BE, 64)

static inline guint64 pit_load_le48(const guint8 *bytes)
{
    return pit_load_le32(bytes) | (guint64)pit_load_le16(bytes + 4) << 32;
}

static inline void pit_store_le48(guint8 *bytes, guint64 value)
{
    pit_store_le32(bytes, (guint32)value);
    pit_store_le16(bytes + 4, (guint16)(value >> 32));
}

/* For fields of odd widths, up to eight bytes. */
static inline guint64 pit_load_be(const guint8 *bytes, int width)
{
    guint64 value = 0;

    for (int i = 0; i < width; i++)
        value = value << 8 | bytes[i];
    return value;
}

static inline void pit_store_be(guint8 *bytes, int width, guint64 value)
{
    for (int i = width - 1; i >= 0; i--, value >>= 8)
        bytes[i] = (guint8)value;
}

static inline gboolean pit_all_zero(const guint8 *bytes, gsize size)
{
    return size == 0 || (bytes[0] == 0 && memcmp(bytes, bytes + 1, size - 1) == 0);
}

/* Turns 16-bit samples from one byte order to the other. */
static inline void pit_swap_pairs(guint8 *bytes, gsize size)
{
    for (gsize i = 0; i < size; i += 2)
        pit_store_le16(bytes + i, pit_load_be16(bytes + i));
}
