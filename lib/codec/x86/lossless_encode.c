#include "codec/x86/lossless.h"

#include "codec/lossless_encode_template.h"

PIT_INLINE_AVX2 guint32 sum_lanes_avx2(__m256i lanes)
{
    __m128i sum = _mm_add_epi32(_mm256_castsi256_si128(lanes), _mm256_extracti128_si256(lanes, 1));

    sum = _mm_add_epi32(sum, _mm_srli_si128(sum, 8));
    return (guint32)_mm_cvtsi128_si32(_mm_add_epi32(sum, _mm_srli_si128(sum, 4)));
}

PIT_INLINE_AVX2 void split_16(const guint8 *pcm, gsize t, Channel channels[2])
{
    const __m256i order = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15));
    const __m256i a = _mm256_shuffle_epi8(load256(pcm + 4 * t), order);
    const __m256i b = _mm256_shuffle_epi8(load256(pcm + 4 * t + 32), order);
    const __m256i left = _mm256_permute4x64_epi64(_mm256_unpacklo_epi64(a, b), 0xd8);
    const __m256i right = _mm256_permute4x64_epi64(_mm256_unpackhi_epi64(a, b), 0xd8);

    store256(channels[0].samples + HISTORY + t, left);
    store256(channels[1].samples + HISTORY + t, _mm256_sub_epi16(right, left));
}

/* The multiply-add is signed, so the words go in with a bias. */
PIT_INLINE_AVX2 Sums add_words(Sums sums, Words words)
{
    return sums + (Sums)_mm256_madd_epi16((__m256i)(words ^ 0x8000), _mm256_set1_epi16(1));
}

PIT_INLINE_AVX2 guint32 get_total(Sums sums, guint32 count)
{
    return sum_lanes_avx2((__m256i)sums) + count * 0x8000;
}

PIT_INLINE_AVX2 void sum_quotients_avx2(const guint16 *values, unsigned rice, unsigned *sums)
{
    __m256i lanes[RICE_CANDIDATES] = { 0 };

    for (gsize t = 0; t < SAMPLES; t += 16) {
        const __m256i lowest = _mm256_srl_epi16(load256(values + t), _mm_cvtsi32_si128((int)rice));

        lanes[0] = _mm256_add_epi16(lanes[0], lowest);
        lanes[1] = _mm256_add_epi16(lanes[1], _mm256_srli_epi16(lowest, 1));
        lanes[2] = _mm256_add_epi16(lanes[2], _mm256_srli_epi16(lowest, 2));
    }
    for (int i = 0; i < RICE_CANDIDATES; i++)
        sums[i] = sum_lanes_avx2(_mm256_madd_epi16(lanes[i], _mm256_set1_epi16(1)));
}

PIT_INLINE_AVX2 void put_codes_avx2(PitBitWriter *writer, const guint16 *values, unsigned rice)
{
    const __m256i stop_bit = _mm256_set1_epi16((short)(1 << rice));
    const __m256i remainder = _mm256_set1_epi16((short)((1 << rice) - 1));
    const __m256i low16 = _mm256_set1_epi32(0xffff), low32 = _mm256_set1_epi64x(0xffffffff);
    Quads quads;

    for (gsize t = 0; t < SAMPLES; t += 16) {
        const __m256i value = load256(values + t);
        __m256i bits = (value & remainder) | stop_bit;
        __m256i length = _mm256_add_epi16(_mm256_srl_epi16(value, _mm_cvtsi32_si128((int)rice)),
                                          _mm256_set1_epi16((short)(rice + 1)));

        bits = _mm256_sllv_epi32(bits & low16, _mm256_srli_epi32(length, 16)) |
               _mm256_srli_epi32(bits, 16);
        length = _mm256_madd_epi16(length, _mm256_set1_epi16(1));
        length |= _mm256_cmpgt_epi32(length, _mm256_set1_epi32(32));

        const __m256i second = _mm256_srli_epi64(length, 32);
        store256(quads.bits + t / 4,
                 _mm256_sllv_epi64(bits & low32, second) | _mm256_srli_epi64(bits, 32));
        store256(quads.lengths + t / 4, _mm256_add_epi64(length & low32, second));
    }
    put_quads(writer, &quads, values, rice);
}

PIT_TARGET_AVX2 gsize pit_lossless_encode_avx2(const guint8 *pcm, guint8 *out)
{
    return encode_sector(pcm, out, find_residuals_simd, sum_quotients_avx2, put_codes_avx2);
}

PIT_INLINE_AVX512 void find_residuals_avx512(const guint8 *pcm, Residuals residuals[2])
{
    Channel channels[2];

    split_channels(pcm, channels);
    for (int c = 0; c < 2; c++) {
        const guint16 *samples = channels[c].samples + HISTORY;
        __m512i sums[PREDICTORS] = { 0 };

        for (gsize t = 0; t < PADDED_SAMPLES; t += 32) {
            const __mmask32 keep = _bzhi_u32(~0U, (unsigned)MIN(SAMPLES - t, 32));
            __m512i differences[PREDICTORS];

            for (gsize age = 0; age < PREDICTORS; age++)
                differences[age] = _mm512_maskz_loadu_epi16(keep, samples + t - age);
#pragma GCC unroll 4
            for (int p = 0; p < PREDICTORS; p++) {
                const __m512i now = differences[0];
                const __m512i value = _mm512_add_epi16(now, now) ^ _mm512_srai_epi16(now, 15);

                _mm512_store_si512(residuals[c].values[p] + t, value);
                sums[p] = _mm512_add_epi32(
                    sums[p],
                    _mm512_madd_epi16(value ^ _mm512_set1_epi16(G_MININT16), _mm512_set1_epi16(1)));
                for (int age = 0; age + 1 < PREDICTORS - p; age++)
                    differences[age] = _mm512_sub_epi16(differences[age], differences[age + 1]);
            }
        }
        for (int p = 0; p < PREDICTORS; p++)
            residuals[c].sums[p] =
                (guint32)_mm512_reduce_add_epi32(sums[p]) + PADDED_SAMPLES * 0x8000U;
        restore_first_residual(&residuals[c], samples[0]);
    }
}

PIT_INLINE_AVX512 void sum_quotients_avx512(const guint16 *values, unsigned rice, unsigned *sums)
{
    __m512i lanes[RICE_CANDIDATES] = { 0 };

    for (gsize t = 0; t < PADDED_SAMPLES; t += 32) {
        const __m512i lowest =
            _mm512_srlv_epi16(_mm512_load_si512(values + t), _mm512_set1_epi16((short)rice));

        lanes[0] = _mm512_add_epi16(lanes[0], lowest);
        lanes[1] = _mm512_add_epi16(lanes[1], _mm512_srli_epi16(lowest, 1));
        lanes[2] = _mm512_add_epi16(lanes[2], _mm512_srli_epi16(lowest, 2));
    }
    for (int i = 0; i < RICE_CANDIDATES; i++)
        sums[i] =
            (unsigned)_mm512_reduce_add_epi32(_mm512_madd_epi16(lanes[i], _mm512_set1_epi16(1)));
}

PIT_TARGET_AVX512 gsize pit_lossless_encode_avx512(const guint8 *pcm, guint8 *out)
{
    return encode_sector(pcm, out, find_residuals_avx512, sum_quotients_avx512, put_codes_avx2);
}
