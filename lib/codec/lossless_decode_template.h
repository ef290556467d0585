/* What the SIMD audio decoders share. Rice codes are read from several sectors side by side, which
 * hides the latency of each. The predictors are then undone as running sums, a vector at a time. */
#pragma once

#include "codec/lossless_template.h"
#include "codec/lossless_vector.h"

enum {
    SCALAR_LANES = 4,
    VECTOR_LANES = 16,
};

typedef struct {
    _Alignas(64) guint16 values[PADDED_SAMPLES];
} Channel;

/* Fills one Channel for each reader. */
typedef void (*GetCodes)(CodeReader *readers, Channel *channels);

/* The includer defines these. The count for 0 is 64. */
PIT_INLINE_SIMD guint64 count_leading_zeros(guint64 bits);
PIT_INLINE_SIMD void join_16(const Channel *left, const Channel *side, gsize t, guint8 *pcm);
/* Returns `carry` plus the running sums of `x`, and leaves the last of them in `carry`. */
PIT_INLINE_SIMD Words running_sums(Words x, Words *carry);

/* The way out for a run of codes that is too long for one word, or that leaves its block. */
PIT_TARGET_SIMD static __attribute__((noinline)) gsize
get_codes_slowly(CodeReader *reader, gsize position, guint16 *values, int count)
{
    reader->position = position;
    for (int i = 0; i < count; i++)
        values[i] = get_code(reader);
    return reader->position;
}

PIT_INLINE_SIMD void get_codes_scalar(CodeReader *readers, Channel *channels)
{
    gsize positions[SCALAR_LANES];

    for (int lane = 0; lane < SCALAR_LANES; lane++)
        positions[lane] = readers[lane].position;
    for (gsize t = 0; t < SAMPLES; t += 3) {
#pragma GCC unroll 4
        for (int lane = 0; lane < SCALAR_LANES; lane++) {
            CodeReader *reader = &readers[lane];
            guint16 *values = channels[lane].values + t;
            guint64 bits = pit_bits_peek(reader->bytes, positions[lane]), used = 0, all = 0;
            const guint64 rice = reader->rice;

#pragma GCC unroll 3
            for (int i = 0; i < 3; i++) {
                const guint64 zeros = count_leading_zeros(bits), last_bit = zeros + rice;
                const guint64 value = ((zeros - 1) << rice) + (bits >> (~last_bit & 63));

                values[i] = (guint16)value;
                all |= value;
                bits <<= (last_bit + 1) & 63;
                used += last_bit + 1;
            }
            if (G_LIKELY(used <= PIT_BITS_AT_ONCE && all <= G_MAXUINT16 &&
                         positions[lane] + used <= reader->end))
                positions[lane] += used;
            else
                positions[lane] = get_codes_slowly(reader, positions[lane], values, 3);
        }
    }
    for (int lane = 0; lane < SCALAR_LANES; lane++)
        readers[lane].position = positions[lane];
}

PIT_INLINE_SIMD Words unzigzag_words(Words value)
{
    /* Both spread the low bit. NEON has one instruction for the second form. */
    return value >> 1 ^ (PIT_ARCH_X86 ? -(value & 1) : (Words)((value & 1) != 0));
}

PIT_INLINE_SIMD void undo_order(guint16 *values, unsigned order)
{
    Words carries[PREDICTORS] = { 0 };

    /* The first sample is no difference: it is where the outermost sum starts. */
    if (order > 0) {
        carries[order - 1] = unzigzag_words((Words){ 0 } + values[0]);
        values[0] = 0;
    }
    for (gsize t = 0; t < SAMPLES; t += WORDS) {
        Words x = unzigzag_words(load_words(values + t));

        for (unsigned i = 0; i < order; i++)
            x = running_sums(x, &carries[i]);
        store_words(values + t, x);
    }
}

PIT_TARGET_SIMD static void undo_predictor(guint16 *values, unsigned predictor)
{
    memset(values + SAMPLES, 0, (PADDED_SAMPLES - SAMPLES) * sizeof *values);
    switch (predictor) {
    case 0:
        undo_order(values, 0);
        break;
    case 1:
        undo_order(values, 1);
        break;
    case 2:
        undo_order(values, 2);
        break;
    default:
        undo_order(values, 3);
    }
}

PIT_INLINE_SIMD void decode_in_lanes(PitLosslessBlock *blocks, int count, int lanes,
                                     GetCodes get_codes)
{
    CodeReader readers[VECTOR_LANES];
    Channel channels[2][VECTOR_LANES];
    unsigned predictors[2][VECTOR_LANES];

    for (; count > 0; blocks += lanes, count -= lanes) {
        const int used = MIN(count, lanes);

        /* Spare lanes read the first block again. */
        for (int lane = 0; lane < lanes; lane++)
            readers[lane] = start_reading(&blocks[lane < used ? lane : 0]);
        for (int c = 0; c < 2; c++) {
            for (int lane = 0; lane < lanes; lane++)
                predictors[c][lane] = get_channel_header(&readers[lane]);
            get_codes(readers, channels[c]);
        }
        for (int lane = 0; lane < used; lane++) {
            for (int c = 0; c < 2; c++)
                undo_predictor(channels[c][lane].values, predictors[c][lane]);
            for (gsize t = 0; t + 16 <= SAMPLES; t += 16)
                join_16(&channels[0][lane], &channels[1][lane], t, blocks[lane].pcm);
            join_16(&channels[0][lane], &channels[1][lane], SAMPLES - 16, blocks[lane].pcm);
            blocks[lane].valid = read_to_the_end(&readers[lane]);
        }
    }
}
