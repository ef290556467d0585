/* What the plain and the SIMD audio coders share. */
#pragma once

#include "codec/lossless.h"

enum {
    SAMPLES = PIT_LOSSLESS_SAMPLES,
    PADDED_SAMPLES = 608, /* a whole number of vectors */
    PREDICTORS = 4,
    MAX_RICE = 15,
    RICE_CANDIDATES = 3,
    CHANNEL_HEADER_BITS = 6,
};

/* One channel's zigzagged residuals under each predictor. The padding is zero. */
typedef struct {
    _Alignas(64) guint16 values[PREDICTORS][PADDED_SAMPLES];
    guint32 sums[PREDICTORS];
} Residuals;

typedef struct {
    unsigned predictor, rice, bits;
} Coding;

typedef void (*FindResiduals)(const guint8 *pcm, Residuals channels[2]);
/* Sums value >> k for RICE_CANDIDATES parameters from `rice` up. Each sum fits 16 bits. */
typedef void (*SumQuotients)(const guint16 *values, unsigned rice, unsigned *sums);
typedef void (*PutCodes)(PitBitWriter *writer, const guint16 *values, unsigned rice);

static inline guint16 zigzag(guint16 residual)
{
    return (guint16)(residual << 1 ^ -(residual >> 15));
}

/* Going from k to k + 1 costs one bit a sample and saves the sum of (v + 2^k) >> (k + 1). With
 * mean m, that sum is at most one a sample once 2^k >= m, and more than one while 2^k <= m / 3.
 * The cost is convex in k, so the best k is ceil(log2 m) or one of the two below. */
static inline unsigned lowest_candidate(guint32 sum)
{
    const unsigned mean = (sum + SAMPLES - 1) / SAMPLES;
    const unsigned highest = mean > 4 ? 32 - (unsigned)__builtin_clz(mean - 1) : 2;

    return MIN(highest, (unsigned)MAX_RICE) - (RICE_CANDIDATES - 1);
}

PIT_ALWAYS_INLINE Coding choose_coding(const Residuals *residuals, SumQuotients sum_quotients)
{
    guint32 best = G_MAXUINT32;

    for (unsigned predictor = 0; predictor < PREDICTORS; predictor++) {
        const unsigned lowest = lowest_candidate(residuals->sums[predictor]);
        unsigned sums[RICE_CANDIDATES];

        sum_quotients(residuals->values[predictor], lowest, sums);
        for (unsigned i = 0; i < RICE_CANDIDATES; i++) {
            const unsigned bits = CHANNEL_HEADER_BITS + SAMPLES * (lowest + i + 1) + sums[i];

            best = MIN(best, bits << 6 | predictor << 4 | (lowest + i));
        }
    }
    return (Coding){ .predictor = best >> 4 & 3, .rice = best & 15, .bits = best >> 6 };
}

PIT_ALWAYS_INLINE void put_code(PitBitWriter *writer, unsigned value, unsigned rice)
{
    unsigned zeros = value >> rice;

    for (; G_UNLIKELY(zeros > 32); zeros -= 32)
        pit_bits_put(writer, 0, 32);
    pit_bits_put(writer, 1U << rice | (value & ((1U << rice) - 1)), zeros + 1 + rice);
}

PIT_ALWAYS_INLINE gsize encode_sector(const guint8 *pcm, guint8 *out, FindResiduals find_residuals,
                                      SumQuotients sum_quotients, PutCodes put_codes)
{
    Residuals channels[2];
    PitBitWriter writer = { .next = out };

    find_residuals(pcm, channels);
    const Coding codings[2] = { choose_coding(&channels[0], sum_quotients),
                                choose_coding(&channels[1], sum_quotients) };
    if ((codings[0].bits + codings[1].bits + 7) / 8 >= PIT_LOSSLESS_BYTES)
        return 0;

    for (int c = 0; c < 2; c++) {
        pit_bits_put(&writer, codings[c].rice << 2 | codings[c].predictor, CHANNEL_HEADER_BITS);
        put_codes(&writer, channels[c].values[codings[c].predictor], codings[c].rice);
    }
    return pit_bits_size(&writer, out);
}

/* A reader of one block. Once it fails, it stays inside the block and gives nonsense. */
typedef struct {
    const guint8 *bytes;
    gsize position, end;
    unsigned rice;
    gboolean failed;
} CodeReader;

static inline CodeReader start_reading(const PitLosslessBlock *block)
{
    return (CodeReader){ .bytes = block->in, .end = block->size * 8 };
}

static inline void advance(CodeReader *reader, gsize bits)
{
    reader->position += bits;
    if (reader->position > reader->end) {
        reader->position = reader->end;
        reader->failed = TRUE;
    }
}

/* Returns the predictor. */
static inline unsigned get_channel_header(CodeReader *reader)
{
    const guint64 header = pit_bits_peek(reader->bytes, reader->position) >> 58;

    advance(reader, CHANNEL_HEADER_BITS);
    reader->rice = (unsigned)header >> 2;
    return header & 3;
}

PIT_ALWAYS_INLINE guint16 get_code(CodeReader *reader)
{
    guint64 bits = pit_bits_peek(reader->bytes, reader->position), quotient = 0;

    while (G_UNLIKELY(bits >> 32 == 0)) {
        quotient += 32;
        advance(reader, 32);
        if (reader->failed)
            return 0;
        bits = pit_bits_peek(reader->bytes, reader->position);
    }
    const unsigned zeros = (unsigned)__builtin_clzll(bits), length = zeros + 1 + reader->rice;
    const guint64 value = ((quotient + zeros - 1) << reader->rice) + (bits >> (64 - length));

    advance(reader, length);
    reader->failed |= value > G_MAXUINT16;
    return (guint16)value;
}

static inline gboolean read_to_the_end(const CodeReader *reader)
{
    return !reader->failed && reader->end - reader->position < 8;
}
