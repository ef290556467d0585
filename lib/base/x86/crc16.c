/* Carry-less multiplication folds the message onto its own later bytes, which keeps its CRC. */
#include "base/crc16.h"

#include "base/x86.h"

/* x^128 and x^192 modulo the polynomial, which move a block's halves forward by 16 bytes. */
static const guint64 by_16[2] = { 0xaefc, 0x650b };

PIT_INLINE_AVX2 __m128i reverse(__m128i block)
{
    return _mm_shuffle_epi8(block,
                            _mm_set_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
}

PIT_TARGET_AVX2 static guint16 update_avx2(guint16 crc, const guint8 *bytes, gsize size)
{
    guint8 rest[16];

    if (size < 32)
        return pit_crc16_update_c(crc, bytes, size);

    __m128i block = reverse(load128(bytes) ^ _mm_cvtsi32_si128(GUINT16_SWAP_LE_BE(crc)));
    for (bytes += 16, size -= 16; size >= 16; bytes += 16, size -= 16)
        block = _mm_clmulepi64_si128(block, load128(by_16), 0x00) ^
                _mm_clmulepi64_si128(block, load128(by_16), 0x11) ^ reverse(load128(bytes));
    store128(rest, reverse(block));
    return pit_crc16_update_c(pit_crc16_update_c(0, rest, sizeof rest), bytes, size);
}

void pit_crc16_dsp_init_x86(PitCrc16Dsp *dsp, PitCpuLevel level)
{
    if (level >= PIT_CPU_AVX2)
        dsp->update = update_avx2;
}
