#include "base/x86.h"
#include "codec/rle_template.h"

PIT_INLINE_AVX2 guint64 repeats_in_32(const guint8 *bytes)
{
    return (guint32)_mm256_movemask_epi8(_mm256_cmpeq_epi8(load256(bytes), load256(bytes + 1)));
}

PIT_INLINE_AVX2 void find_repeats_avx2(const guint8 *in, gsize size, guint8 *copy, guint64 *repeats)
{
    const gsize last = (size - 1) / 64;

    memcpy(copy, in, size);
    memset(copy + size, 0, RLE_OVERSHOOT);
    for (gsize i = 0; i <= last; i++) {
        /* Only the copy may be read past its end, but it is slow to read so soon. */
        const guint8 *bytes = (i < last ? in : copy) + i * 64;

        repeats[i] = repeats_in_32(bytes) | repeats_in_32(bytes + 32) << 32;
    }
    repeats[last] = _bzhi_u64(repeats[last], (size - 1) % 64);
}

/* Each byte is the high half of a shifted big-endian pair. */
PIT_INLINE_AVX2 __m256i load_shifted(const guint8 *in, unsigned shift)
{
    const __m256i factor = _mm256_set1_epi16((short)(1 << shift));
    const __m256i swap = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14));
    const __m256i even = _mm256_mullo_epi16(_mm256_shuffle_epi8(load256(in), swap), factor);
    const __m256i odd = _mm256_mullo_epi16(_mm256_shuffle_epi8(load256(in + 1), swap), factor);

    return _mm256_srli_epi16(even, 8) | (odd & _mm256_set1_epi16(-256));
}

/* The first round is unconditional here and below: a test for no bytes would mispredict. */
PIT_INLINE_AVX2 void copy_shifted_avx2(guint8 *out, const guint8 *in, gsize count, unsigned shift)
{
    gsize i = 0;

    do
        store256(out + i, load_shifted(in + i, shift));
    while ((i += 32) < count);
}

PIT_INLINE_AVX2 void expand_avx2(guint8 *out, const guint8 *in, gsize count, unsigned shift,
                                 gsize is_run)
{
    const __m256i use_run = _mm256_set1_epi8((char)-is_run);
    __m256i raw = load_shifted(in, shift);
    const __m256i run = _mm256_broadcastb_epi8(_mm256_castsi256_si128(raw));

    store256(out, _mm256_blendv_epi8(raw, run, use_run));
    for (gsize i = 32; i < count; i += 32) {
        raw = load_shifted(in + (i & (is_run - 1)), shift);
        store256(out + i, _mm256_blendv_epi8(raw, run, use_run));
    }
}

PIT_TARGET_AVX2 static gsize encode_avx2(const guint8 *in, gsize size, guint8 *out, gsize limit)
{
    return rle_encode(in, size, out, limit, find_repeats_avx2, rle_list_bits, copy_shifted_avx2);
}

PIT_TARGET_AVX2 static void decode_avx2(PitRleBlock *blocks, int count)
{
    rle_decode(blocks, count, expand_avx2);
}

PIT_INLINE_AVX512 void find_repeats_avx512(const guint8 *in, gsize size, guint8 *copy,
                                           guint64 *repeats)
{
    const gsize last = (size - 1) / 64;

    for (gsize i = 0; i < last; i++) {
        const __m512i bytes = _mm512_loadu_si512(in + i * 64);

        repeats[i] = _mm512_cmpeq_epi8_mask(bytes, _mm512_loadu_si512(in + i * 64 + 1));
        _mm512_storeu_si512(copy + i * 64, bytes);
    }
    const __mmask64 inside = _bzhi_u64(~0ULL, (unsigned)(size - last * 64));
    const __m512i bytes = _mm512_maskz_loadu_epi8(inside, in + last * 64);
    repeats[last] = _mm512_mask_cmpeq_epi8_mask(
        inside >> 1, bytes, _mm512_maskz_loadu_epi8(inside >> 1, in + last * 64 + 1));
    _mm512_storeu_si512(copy + last * 64, bytes);
    _mm512_storeu_si512(copy + last * 64 + 64, _mm512_setzero_si512());
}

PIT_INLINE_AVX512 void list_bits_avx512(guint64 bits, unsigned base, guint16 *list)
{
    const __m512i numbers = _mm512_set_epi64(
        0x3f3e3d3c3b3a3938, 0x3736353433323130, 0x2f2e2d2c2b2a2928, 0x2726252423222120,
        0x1f1e1d1c1b1a1918, 0x1716151413121110, 0x0f0e0d0c0b0a0908, 0x0706050403020100);
    const __m512i set = _mm512_maskz_compress_epi8(bits, numbers);
    const __m512i offset = _mm512_set1_epi16((short)base);

    _mm512_storeu_si512(list, _mm512_cvtepu8_epi16(_mm512_castsi512_si256(set)) | offset);
    _mm512_storeu_si512(list + 32,
                        _mm512_cvtepu8_epi16(_mm512_extracti64x4_epi64(set, 1)) | offset);
}

PIT_INLINE_AVX512 void copy_shifted_avx512(guint8 *out, const guint8 *in, gsize count,
                                           unsigned shift)
{
    const __m128i left = _mm_cvtsi32_si128((int)shift), right = _mm_cvtsi32_si128(8 - (int)shift);
    const __m512i high_bits = _mm512_set1_epi8((char)(0xff << shift));
    gsize i = 0;

    do {
        const __m512i high = _mm512_sll_epi16(_mm512_loadu_si512(in + i), left);
        const __m512i low = _mm512_srl_epi16(_mm512_loadu_si512(in + i + 1), right);

        _mm512_storeu_si512(out + i, (high & high_bits) | (low & ~high_bits));
    } while ((i += 64) < count);
}

PIT_TARGET_AVX512 static gsize encode_avx512(const guint8 *in, gsize size, guint8 *out, gsize limit)
{
    return rle_encode(in, size, out, limit, find_repeats_avx512, list_bits_avx512,
                      copy_shifted_avx512);
}

void pit_rle_dsp_init_x86(PitRleDsp *dsp, PitCpuLevel level)
{
    if (level >= PIT_CPU_AVX2)
        *dsp = (PitRleDsp){ encode_avx2, decode_avx2 };
    if (level >= PIT_CPU_AVX512)
        dsp->encode = encode_avx512;
}
