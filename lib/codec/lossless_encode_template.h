/* What the SIMD audio encoders share. They find residuals for all predictors in one pass, and merge
 * four codes into one word before the bit writer sees them. */
#pragma once

#include "base/simd.h"
#include "codec/lossless_template.h"

enum {
    HISTORY = 32, /* room before a channel's samples, for the past that predictors look at */
    QUADS = SAMPLES / 4,
};

typedef struct {
    _Alignas(64) guint16 samples[HISTORY + PADDED_SAMPLES];
} Channel;

typedef struct {
    _Alignas(64) guint64 bits[PADDED_SAMPLES / 4];
    guint64 lengths[PADDED_SAMPLES / 4]; /* above PIT_BITS_AT_ONCE where `bits` overflowed */
} Quads;

/* With the first sample repeated into the past, its residuals came out as zero. */
static inline void restore_first_residual(Residuals *residuals, guint16 first)
{
    for (int p = 1; p < PREDICTORS; p++) {
        residuals->values[p][0] = zigzag(first);
        residuals->sums[p] += zigzag(first);
    }
}

PIT_INLINE_SIMD void put_quads(PitBitWriter *writer, const Quads *quads, const guint16 *values,
                               unsigned rice)
{
#pragma GCC unroll 3
    for (gsize i = 0; i < QUADS; i++) {
        if (G_LIKELY(quads->lengths[i] <= PIT_BITS_AT_ONCE)) {
            pit_bits_put(writer, quads->bits[i], (unsigned)quads->lengths[i]);
        } else {
            for (gsize t = 4 * i; t < 4 * i + 4; t++)
                put_code(writer, values[t], rice);
        }
    }
}

/* Splits 16 samples from `t` into left and side. The includer defines it. */
PIT_INLINE_SIMD void split_16(const guint8 *pcm, gsize t, Channel channels[2]);

PIT_INLINE_SIMD void split_channels(const guint8 *pcm, Channel channels[2])
{
    for (int c = 0; c < 2; c++)
        memset(channels[c].samples + HISTORY + SAMPLES, 0, (PADDED_SAMPLES - SAMPLES) * 2UL);
    for (gsize t = 0; t + 16 <= SAMPLES; t += 16)
        split_16(pcm, t, channels);
    split_16(pcm, SAMPLES - 16, channels);
    for (int c = 0; c < 2; c++) {
        for (int t = HISTORY - 3; t < HISTORY; t++)
            channels[c].samples[t] = channels[c].samples[HISTORY];
    }
}
