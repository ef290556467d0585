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
/* The same, but for a run every byte is the first. It must not branch on `is_run`, which no
 * processor predicts. */
typedef void (*RleExpand)(guint8 *out, const guint8 *in, gsize count, unsigned shift, gsize is_run);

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
        /* NOLINTNEXTLINE(clang-analyzer-core.*): it does not follow the kernels' stores. */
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
        /* NOLINTNEXTLINE(clang-analyzer-core.*): it does not know what a popcount counts. */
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

/* A block being decoded. Its bytes go to `scratch` first, since the kernels overshoot. */
typedef struct {
    PitRleBlock *block;
    guint8 *scratch;
    gsize position, done;
} RleLane;

/* Decodes one sequence. Returns FALSE if that was the last, or a bad one. */
PIT_ALWAYS_INLINE gboolean rle_step(RleLane *lane, RleExpand expand)
{
    const PitRleBlock *block = lane->block;
    const guint64 bits = pit_bits_peek(block->in, lane->position);
    /* The sentinel caps the count of zeros at one that no block can hold. */
    const unsigned head = 2 * (unsigned)__builtin_clzll(bits << 1 | 1ULL << 48) + 2;
    const gsize is_run = bits >> 63, number = bits << 1 >> (65 - head);
    const gsize start = lane->position + head, count = number + is_run;

    lane->position = start + 8 + ((number - 1) * 8 & (is_run - 1));
    if (head > rle_head_bits(PIT_RLE_MAX_INPUT) || count > block->size - lane->done ||
        lane->position > block->in_size * 8)
        return FALSE;
    expand(lane->scratch + lane->done, block->in + (start >> 3), count, start & 7, is_run);
    lane->done += count;
    return lane->done < block->size;
}

/* Hands the lane's block over, and starts it on `next`. */
PIT_ALWAYS_INLINE void rle_turn_over(RleLane *lane, PitRleBlock *next)
{
    PitRleBlock *block = lane->block;

    block->valid = lane->done == block->size && (lane->position + 7) / 8 == block->in_size;
    memcpy(block->out, lane->scratch, lane->done);
    *lane = (RleLane){ .block = next, .scratch = lane->scratch };
}

PIT_ALWAYS_INLINE void rle_decode(PitRleBlock *blocks, int count, RleExpand expand)
{
    guint8 scratch[2][PIT_RLE_MAX_INPUT + RLE_OVERSHOOT];
    RleLane first = { blocks, scratch[0], 0, 0 },
            second = { blocks + (count > 0), scratch[1], 0, 0 };
    const PitRleBlock *end = blocks + count;

    /* `second` always holds the later block, so it is the one to run out. */
    while (second.block < end) {
        if (!rle_step(&second, expand)) {
            rle_turn_over(&second, second.block + 1);
        } else if (!rle_step(&first, expand)) {
            rle_turn_over(&first, second.block + 1);

            const RleLane later = first;
            first = second;
            second = later;
        }
    }
    if (count > 0) {
        while (rle_step(&first, expand))
            continue;
        rle_turn_over(&first, NULL);
    }
}
