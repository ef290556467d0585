/* Bit I/O, most significant bit first. Nothing here checks bounds: both directions move whole
 * words, so buffers carry PIT_BITS_PADDING spare bytes and callers watch the position. */
#pragma once

#include "base/bytes.h"

#define PIT_BITS_PADDING 128
/* The most bits that one put takes, or that one peek is sure to give. */
#define PIT_BITS_AT_ONCE 56

typedef struct {
    guint8 *next;     /* the byte being filled, which every put stores anew */
    guint64 recent;   /* the last bits written, right-aligned */
    unsigned pending; /* how many of them belong to *next: 0 to 7 */
} PitBitWriter;

/* Appends up to PIT_BITS_AT_ONCE bits. `value` has no others set. */
PIT_ALWAYS_INLINE void pit_bits_put(PitBitWriter *writer, guint64 value, unsigned count)
{
    const unsigned total = writer->pending + count;

    writer->recent = writer->recent << count | value;
    pit_store_be64(writer->next, writer->recent << (-total & 63));
    writer->next += total >> 3;
    writer->pending = total & 7;
}

/* Bytes written since `start`, counting a last one that is padded with zeros. */
static inline gsize pit_bits_size(const PitBitWriter *writer, const guint8 *start)
{
    return (gsize)(writer->next - start) + (writer->pending != 0);
}

/* The bits from `position` on, left-aligned. */
PIT_ALWAYS_INLINE guint64 pit_bits_peek(const guint8 *bytes, gsize position)
{
    return pit_load_be64(bytes + (position >> 3)) << (position & 7);
}
