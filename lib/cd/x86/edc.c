/* Carry-less multiplication folds the message onto its own later bytes, which keeps its CRC. */
#include "cd/edc.h"

#include "base/x86.h"

/* Multipliers that move a 16-byte block forward by 16, 64 and 256 bytes. */
static guint64 by_16[2], by_64[2], by_256[2];

static guint64 reflected_power_of_x(int exponent)
{
    guint32 power = 1U << 31;

    while (exponent-- > 0)
        power = power >> 1 ^ (power & 1 ? PIT_EDC_POLYNOMIAL : 0);
    return (guint64)power << 1;
}

static void fill_multipliers(guint64 pair[2], int bytes)
{
    pair[0] = reflected_power_of_x(8 * bytes + 32);
    pair[1] = reflected_power_of_x(8 * bytes - 32);
}

static gpointer fill_all_multipliers(G_GNUC_UNUSED gpointer unused)
{
    fill_multipliers(by_16, 16);
    fill_multipliers(by_64, 64);
    fill_multipliers(by_256, 256);
    return NULL;
}

PIT_INLINE_AVX2 __m128i fold128(__m128i block, const guint64 *by, __m128i onto)
{
    return _mm_clmulepi64_si128(block, load128(by), 0x00) ^
           _mm_clmulepi64_si128(block, load128(by), 0x11) ^ onto;
}

/* `blocks` stand for the 64 bytes before `bytes`. */
PIT_INLINE_AVX2 guint32 finish(const __m128i blocks[4], const guint8 *bytes, gsize size)
{
    __m128i block = blocks[0];
    guint8 rest[16];

    for (int i = 1; i < 4; i++)
        block = fold128(block, by_16, blocks[i]);
    for (; size >= 16; bytes += 16, size -= 16)
        block = fold128(block, by_16, load128(bytes));
    store128(rest, block);
    return pit_edc_update_c(pit_edc_update_c(0, rest, sizeof rest), bytes, size);
}

PIT_TARGET_AVX2 static guint32 update_avx2(guint32 edc, const guint8 *bytes, gsize size)
{
    __m128i blocks[4];

    if (size < 64)
        return pit_edc_update_c(edc, bytes, size);
    for (gsize i = 0; i < 4; i++)
        blocks[i] = load128(bytes + 16 * i);
    blocks[0] ^= _mm_cvtsi32_si128((int)edc);
    for (bytes += 64, size -= 64; size >= 64; bytes += 64, size -= 64) {
        for (gsize i = 0; i < 4; i++)
            blocks[i] = fold128(blocks[i], by_64, load128(bytes + 16 * i));
    }
    return finish(blocks, bytes, size);
}

PIT_INLINE_AVX512 __m512i fold512(__m512i blocks, const guint64 *by, __m512i onto)
{
    const __m512i multipliers = _mm512_broadcast_i32x4(load128(by));

    return _mm512_clmulepi64_epi128(blocks, multipliers, 0x00) ^
           _mm512_clmulepi64_epi128(blocks, multipliers, 0x11) ^ onto;
}

PIT_TARGET_AVX512 static guint32 update_avx512(guint32 edc, const guint8 *bytes, gsize size)
{
    __m512i rows[4];
    __m128i blocks[4];

    if (size < 256)
        return update_avx2(edc, bytes, size);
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

void pit_edc_dsp_init_x86(PitEdcDsp *dsp, PitCpuLevel level)
{
    static GOnce once = G_ONCE_INIT;

    g_once(&once, fill_all_multipliers, NULL);
    if (level >= PIT_CPU_AVX2)
        dsp->update = update_avx2;
    if (level >= PIT_CPU_AVX512)
        dsp->update = update_avx512;
}
