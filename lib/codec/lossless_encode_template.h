/* What the SIMD audio encoders share. They find residuals for all predictors in one pass, and merge
 * four codes into one word before the bit writer sees them. */
#pragma once

#include "codec/lossless_template.h"
#include "codec/lossless_vector.h"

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

typedef guint32 Sums __attribute__((vector_size(WIDTH)));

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

/* The includer defines these. This one splits 16 samples from `t` into left and side. */
PIT_INLINE_SIMD void split_16(const guint8 *pcm, gsize t, Channel channels[2]);
PIT_INLINE_SIMD Sums add_words(Sums sums, Words words);
/* `count` is how many words have been added. */
PIT_INLINE_SIMD guint32 get_total(Sums sums, guint32 count);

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

PIT_INLINE_SIMD void add_residuals(const guint16 *samples, gsize t, Words keep,
                                   Residuals *residuals, Sums *sums)
{
    Words differences[PREDICTORS];

    for (gsize age = 0; age < PREDICTORS; age++)
        differences[age] = load_words(samples + t - age);
#pragma GCC unroll 4
    for (int p = 0; p < PREDICTORS; p++) {
        const Words now = differences[0];
        const Words value = ((now + now) ^ (Words)((SignedWords)now >> 15)) & keep;

        store_words(residuals->values[p] + t, value);
        sums[p] = add_words(sums[p], value);
        for (int age = 0; age + 1 < PREDICTORS - p; age++)
            differences[age] -= differences[age + 1];
    }
}

PIT_INLINE_SIMD void find_residuals_simd(const guint8 *pcm, Residuals residuals[2])
{
    const gsize whole = SAMPLES - SAMPLES % WORDS;
    Words rest = { 0 };
    Channel channels[2];

    for (int i = 0; i < SAMPLES % WORDS; i++)
        rest[i] = 0xffff;
    split_channels(pcm, channels);
    for (int c = 0; c < 2; c++) {
        const guint16 *samples = channels[c].samples + HISTORY;
        Sums sums[PREDICTORS] = { 0 };

        for (gsize t = 0; t < whole; t += WORDS)
            add_residuals(samples, t, ~(Words){ 0 }, &residuals[c], sums);
        add_residuals(samples, whole, rest, &residuals[c], sums);
        for (int p = 0; p < PREDICTORS; p++)
            residuals[c].sums[p] = get_total(sums[p], whole + WORDS);
        restore_first_residual(&residuals[c], samples[0]);
    }
}
