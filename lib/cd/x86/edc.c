#include "cd/edc_template.h"

PIT_TARGET_VPCLMUL PIT_ALWAYS_INLINE __m256i fold256(__m256i blocks, PitHalves by, __m256i onto)
{
    const __m256i multipliers = _mm256_broadcastsi128_si256((__m128i)by);

    return _mm256_clmulepi64_epi128(blocks, multipliers, 0x00) ^
           _mm256_clmulepi64_epi128(blocks, multipliers, 0x11) ^ onto;
}

PIT_TARGET_VPCLMUL static guint32 update_vpclmul(guint32 edc, const guint8 *bytes, gsize size)
{
    __m256i rows[4];
    PitHalves blocks[4];

    if (size < 128)
        return update_folding(edc, bytes, size);
    for (gsize i = 0; i < 4; i++)
        rows[i] = load256(bytes + 32 * i);
    rows[0] ^= _mm256_zextsi128_si256(_mm_cvtsi32_si128((int)edc));
    for (bytes += 128, size -= 128; size >= 128; bytes += 128, size -= 128) {
        for (gsize i = 0; i < 4; i++)
            rows[i] = fold256(rows[i], by_128, load256(bytes + 32 * i));
    }
    for (gsize i = 0; i < 2; i++)
        store256(blocks + 2 * i, fold256(rows[i], by_64, rows[i + 2]));
    return finish(blocks, bytes, size);
}

PIT_INLINE_AVX512 __m512i fold512(__m512i blocks, PitHalves by, __m512i onto)
{
    const __m512i multipliers = _mm512_broadcast_i32x4((__m128i)by);

    return _mm512_clmulepi64_epi128(blocks, multipliers, 0x00) ^
           _mm512_clmulepi64_epi128(blocks, multipliers, 0x11) ^ onto;
}

PIT_TARGET_AVX512 static guint32 update_avx512(guint32 edc, const guint8 *bytes, gsize size)
{
    __m512i rows[4];
    PitHalves blocks[4];

    if (size < 256)
        return update_folding(edc, bytes, size);
    for (gsize i = 0; i < 4; i++)
        rows[i] = _mm512_loadu_si512(bytes + 64 * i);
    rows[0] ^= _mm512_zextsi128_si512(_mm_cvtsi32_si128((int)edc));
    for (bytes += 256, size -= 256; size >= 256; bytes += 256, size -= 256) {
        for (gsize i = 0; i < 4; i++)
            rows[i] = fold512(rows[i], by_256, _mm512_loadu_si512(bytes + 64 * i));
    }
    for (int i = 1; i < 4; i++)
        rows[0] = fold512(rows[0], by_64, rows[i]);
    for (; size >= 64; bytes += 64, size -= 64)
        rows[0] = fold512(rows[0], by_64, _mm512_loadu_si512(bytes));
    _mm512_storeu_si512(blocks, rows[0]);
    return finish(blocks, bytes, size);
}

void pit_edc_dsp_init_simd(PitEdcDsp *dsp, PitCpuLevel level)
{
    static GOnce once = G_ONCE_INIT;

    g_once(&once, fill_multipliers, NULL);
    if (level >= PIT_CPU_AVX2)
        dsp->update = update_folding;
    if (level >= PIT_CPU_VPCLMUL)
        dsp->update = update_vpclmul;
    if (level >= PIT_CPU_AVX512)
        dsp->update = update_avx512;
}
