/* The RLE coder, written once and compiled for each instruction set around a few kernels. */
#pragma once

#include "codec/rle.h"

#define RLE_MASK_WORDS (PIT_RLE_MAX_INPUT / 64 + 1)
/* How far kernels may overshoot what they were asked for. */
#define RLE_OVERSHOOT 64

/* Copies `in` to `copy` and sets bit i of `repeats` where byte i equals byte i + 1. */
typedef void (*RleFindRepeats)(const guint8 *in, gsize size, guint8 *copy, guint64 *repeats);
/* Stores `base` plus the number of each set bit. */
typedef void (*RleListBits)(guint64 bits, unsigned base, guint16 *list);
/* Sets each of `count` bytes to the 8 bits that start `shift` (0 to 8) bits into its source. */
typedef void (*RleCopyShifted)(guint8 *out, const guint8 *in, gsize count, unsigned shift);
typedef void (*RleFill)(guint8 *out, guint8 value, gsize count);

/* A sequence starts with its type bit, then the Exp-Golomb code of `number` - 1, which is
 * `number` itself after one zero for each of its bits but the first. */
PIT_ALWAYS_INLINE unsigned rle_head_bits(unsigned number)
{
    return 2 * (32 - (unsigned)__builtin_clz(number));
}

PIT_ALWAYS_INLINE void rle_list_bits(guint64 bits, unsigned base, guint16 *list)
{
    /* Fixed rounds mispredict less than a test after every bit. */
    for (; bits; list += 8) {
#pragma GCC unroll 8
        for (int i = 0; i < 8; i++) {
            list[i] = (guint16)(base + (unsigned)__builtin_ctzll(bits | 1ULL << 63));
            bits &= bits - 1;
        }
    }
}

/* Appends a raw sequence. An empty one appends nothing, without a branch to mispredict. */
PIT_ALWAYS_INLINE void rle_put_raw(PitBitWriter *writer, const guint8 *bytes, unsigned count,
                                   RleCopyShifted copy_shifted)
{
    const unsigned keep = -(count != 0);
    const unsigned rest = (count - 1) & keep;

    /* With the first byte in the head, the pending bits are those of the source. */
    pit_bits_put(writer, (count << 8 | bytes[0]) & keep, (rle_head_bits(count | 1) + 8) & keep);
    copy_shifted(writer->next, bytes, rest, 8 - writer->pending);
    writer->next += rest;
    writer->recent ^= (writer->recent ^ bytes[rest]) & keep;
}

PIT_ALWAYS_INLINE gsize rle_encode(const guint8 *source, gsize size, guint8 *out, gsize limit,
                                   RleFindRepeats find_repeats, RleListBits list_bits,
                                   RleCopyShifted copy_shifted)
{
    guint8 in[PIT_RLE_MAX_INPUT + 2 * RLE_OVERSHOOT];
    guint64 repeats[RLE_MASK_WORDS];
    guint16 edges[PIT_RLE_MAX_INPUT + RLE_OVERSHOOT]; /* the first and last byte of each run */
    const gsize words = (size + 63) / 64;
    gsize n_repeats = 0, n_edges = 0;

    find_repeats(source, size, in, repeats);
    for (gsize i = 0; i < words; i++)
        n_repeats += (gsize)__builtin_popcountll(repeats[i]);
    if (size - n_repeats >= limit)
        return 0;

    guint64 carry = 0;
    for (gsize i = 0; i < words; i++) {
        const guint64 changes = repeats[i] ^ (repeats[i] << 1 | carry);

        list_bits(changes, (unsigned)i * 64, edges + n_edges);
        n_edges += (gsize)__builtin_popcountll(changes);
        carry = repeats[i] >> 63;
    }

    PitBitWriter writer = { .next = out };
    unsigned done = 0;
    for (gsize i = 0; i < n_edges; i += 2) {
        const unsigned first = edges[i], extra = edges[i + 1] - first;
        const unsigned head = rle_head_bits(extra);

        if ((gsize)(writer.next - out) + first - done >= limit)
            return 0;
        rle_put_raw(&writer, in + done, first - done, copy_shifted);
        pit_bits_put(&writer, (1ULL << (head - 1) | extra) << 8 | in[first], head + 8);
        done = first + extra + 1;
    }
    if ((gsize)(writer.next - out) + size - done >= limit)
        return 0;
    rle_put_raw(&writer, in + done, (unsigned)size - done, copy_shifted);
    *writer.next = (guint8)(writer.recent << (8 - writer.pending));

    const gsize coded = pit_bits_size(&writer, out);
    return coded < limit ? coded : 0;
}

PIT_ALWAYS_INLINE gboolean rle_decode(const guint8 *in, gsize in_size, guint8 *target, gsize size,
                                      RleCopyShifted copy_shifted, RleFill fill)
{
    guint8 out[PIT_RLE_MAX_INPUT + RLE_OVERSHOOT];
    const gsize end = in_size * 8;
    gsize position = 0;

    for (gsize done = 0; done < size;) {
        const guint64 bits = pit_bits_peek(in, position);
        /* The sentinel caps the count of zeros at one that no block can hold. */
        const unsigned head = 2 * (unsigned)__builtin_clzll(bits << 1 | 1ULL << 48) + 2;
        const gsize is_run = bits >> 63;
        const gsize count = (bits << 1 >> (65 - head)) + is_run;
        const gsize start = position + head;

        position = start + (is_run ? 8 : count * 8);
        if (head > rle_head_bits(PIT_RLE_MAX_INPUT) || count > size - done || position > end)
            return FALSE;
        if (is_run)
            fill(out + done, (guint8)(bits << head >> 56), count);
        else
            copy_shifted(out + done, in + (start >> 3), count, start & 7);
        done += count;
    }
    memcpy(target, out, size);
    return (position + 7) / 8 == in_size;
}
