#include "codec/arm/lossless.h"

#include "codec/lossless_encode_template.h"

PIT_INLINE_SIMD void split_16(const guint8 *pcm, gsize t, Channel channels[2])
{
    for (const gsize end = t + 16; t < end; t += 8) {
        const uint16x8_t a = vreinterpretq_u16_u8(vld1q_u8(pcm + 4 * t));
        const uint16x8_t b = vreinterpretq_u16_u8(vld1q_u8(pcm + 4 * t + 16));
        const uint16x8_t left = vuzp1q_u16(a, b);

        vst1q_u16(channels[0].samples + HISTORY + t, left);
        vst1q_u16(channels[1].samples + HISTORY + t, vuzp2q_u16(a, b) - left);
    }
}

PIT_INLINE_SIMD Sums add_words(Sums sums, Words words)
{
    return vpadalq_u16(sums, words);
}

PIT_INLINE_SIMD guint32 get_total(Sums sums, G_GNUC_UNUSED guint32 count)
{
    return vaddvq_u32(sums);
}

PIT_INLINE_SIMD uint16x8_t load_quotients(const guint16 *values, unsigned rice)
{
    return vshlq_u16(vld1q_u16(values), vdupq_n_s16((gint16)-rice));
}

PIT_INLINE_SIMD void sum_quotients(const guint16 *values, unsigned rice, unsigned *sums)
{
    uint16x8_t lanes[RICE_CANDIDATES] = { 0 };

    for (gsize t = 0; t < SAMPLES; t += 8) {
        const uint16x8_t lowest = load_quotients(values + t, rice);

        lanes[0] += lowest;
        lanes[1] = vsraq_n_u16(lanes[1], lowest, 1);
        lanes[2] = vsraq_n_u16(lanes[2], lowest, 2);
    }
    for (int i = 0; i < RICE_CANDIDATES; i++)
        sums[i] = vaddvq_u16(lanes[i]);
}

PIT_INLINE_SIMD void put_codes(PitBitWriter *writer, const guint16 *values, unsigned rice)
{
    const uint16x8_t stop_bit = vdupq_n_u16((guint16)(1 << rice));
    Quads quads;

    for (gsize t = 0; t < SAMPLES; t += 8) {
        const uint16x8_t lengths = load_quotients(values + t, rice) + (guint16)(rice + 1);
        const uint32x4_t codes =
            vreinterpretq_u32_u16((vld1q_u16(values + t) & (stop_bit - 1)) | stop_bit);
        const int32x4_t second = vreinterpretq_s32_u32(vreinterpretq_u32_u16(lengths) >> 16);
        const uint64x2_t pairs =
            vreinterpretq_u64_u32(vshlq_u32(codes & 0xffff, second) | codes >> 16);
        uint32x4_t pair_lengths = vpaddlq_u16(lengths);

        pair_lengths |= vcgtq_u32(pair_lengths, vdupq_n_u32(32));

        const int64x2_t later = vreinterpretq_s64_u64(vreinterpretq_u64_u32(pair_lengths) >> 32);
        vst1q_u64(quads.bits + t / 4, vshlq_u64(pairs & 0xffffffff, later) | pairs >> 32);
        vst1q_u64(quads.lengths + t / 4, vpaddlq_u32(pair_lengths));
    }
    put_quads(writer, &quads, values, rice);
}

gsize pit_lossless_encode_neon(const guint8 *pcm, guint8 *out)
{
    return encode_sector(pcm, out, find_residuals_simd, sum_quotients, put_codes);
}
