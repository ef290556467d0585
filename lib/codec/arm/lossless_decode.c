#include "codec/arm/lossless.h"

#include "codec/lossless_decode_template.h"

PIT_INLINE_SIMD guint64 count_leading_zeros(guint64 bits)
{
    return bits ? (guint64)__builtin_clzll(bits) : 64;
}

PIT_INLINE_SIMD Words running_sums(Words x, Words *carry)
{
    const Words zero = vdupq_n_u16(0), before = *carry;

    x += vextq_u16(zero, x, 7);
    x += vextq_u16(zero, x, 6);
    x += vextq_u16(zero, x, 4);
    *carry += vdupq_laneq_u16(x, 7);
    return x + before;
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
