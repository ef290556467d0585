#include "codec/ecm_search.h"

#include "base/x86.h"

/* A round compares 64 bytes, and so settles 61 runs of four. */
#define STEP 61

PIT_INLINE_AVX2 gsize find_repeat(const guint8 *bytes, gsize count,
                                  guint64 (*compare)(const guint8 *))
{
    for (gsize at = 0; at < count; at += STEP) {
        guint64 equal = compare(bytes + at);

        equal &= equal >> 1;
        equal &= equal >> 2;
        if (equal)
            return MIN(at + _tzcnt_u64(equal), count);
    }
    return count;
}

PIT_INLINE_AVX2 guint64 compare_32(const guint8 *bytes)
{
    return (guint32)_mm256_movemask_epi8(_mm256_cmpeq_epi8(load256(bytes), load256(bytes + 4)));
}

PIT_INLINE_AVX2 guint64 compare_avx2(const guint8 *bytes)
{
    return compare_32(bytes) | compare_32(bytes + 32) << 32;
}

PIT_INLINE_AVX512 guint64 compare_avx512(const guint8 *bytes)
{
    return _mm512_cmpeq_epi8_mask(_mm512_loadu_si512(bytes), _mm512_loadu_si512(bytes + 4));
}

PIT_TARGET_AVX2 static gsize find_repeat_avx2(const guint8 *bytes, gsize count)
{
    return find_repeat(bytes, count, compare_avx2);
}

PIT_TARGET_AVX512 static gsize find_repeat_avx512(const guint8 *bytes, gsize count)
{
    return find_repeat(bytes, count, compare_avx512);
}

void pit_ecm_dsp_init_x86(PitEcmDsp *dsp, PitCpuLevel level)
{
    if (level >= PIT_CPU_AVX2)
        dsp->find_repeat = find_repeat_avx2;
    if (level >= PIT_CPU_AVX512)
        dsp->find_repeat = find_repeat_avx512;
}
