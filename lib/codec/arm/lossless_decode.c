#include "codec/arm/lossless.h"

#include "codec/lossless_decode_template.h"

PIT_INLINE_SIMD guint64 count_leading_zeros(guint64 bits)
{
    return bits ? (guint64)__builtin_clzll(bits) : 64;
}

/* Returns `carry` plus the running sums of `x`, and leaves the last of them in `carry`. */
PIT_INLINE_SIMD uint16x8_t running_sums(uint16x8_t x, uint16x8_t *carry)
{
    const uint16x8_t zero = vdupq_n_u16(0), before = *carry;

    x += vextq_u16(zero, x, 7);
    x += vextq_u16(zero, x, 6);
    x += vextq_u16(zero, x, 4);
    *carry += vdupq_laneq_u16(x, 7);
    return x + before;
}

PIT_INLINE_SIMD uint16x8_t unzigzag(uint16x8_t value)
{
    return value >> 1 ^ vtstq_u16(value, vdupq_n_u16(1));
}

PIT_INLINE_SIMD void undo_order(guint16 *values, unsigned order)
{
    uint16x8_t carries[PREDICTORS] = { 0 };

    /* The first sample is no difference: it is where the outermost sum starts. */
    if (order > 0) {
        carries[order - 1] = unzigzag(vdupq_n_u16(values[0]));
        values[0] = 0;
    }
    for (gsize t = 0; t < SAMPLES; t += 8) {
        uint16x8_t x = unzigzag(vld1q_u16(values + t));

        for (unsigned i = 0; i < order; i++)
            x = running_sums(x, &carries[i]);
        vst1q_u16(values + t, x);
    }
}

PIT_INLINE_SIMD void join_16(const Channel *left, const Channel *side, gsize t, guint8 *pcm)
{
    for (const gsize end = t + 16; t < end; t += 8) {
        const uint16x8_t l = vld1q_u16(left->values + t), r = l + vld1q_u16(side->values + t);

        vst1q_u8(pcm + 4 * t, vreinterpretq_u8_u16(vzip1q_u16(l, r)));
        vst1q_u8(pcm + 4 * t + 16, vreinterpretq_u8_u16(vzip2q_u16(l, r)));
    }
}

void pit_lossless_decode_neon(PitLosslessBlock *blocks, int count)
{
    decode_in_lanes(blocks, count, SCALAR_LANES, get_codes_scalar);
}
