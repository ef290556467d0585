#include "cd/ecc_tables.h"

static guint64 twice_matrix, third_matrix;

/* Multiplication by `factor`, as GFNI's affine instruction wants it. */
static guint64 bit_matrix(guint8 factor)
{
    guint64 matrix = 0;

    for (int in = 0; in < 8; in++) {
        for (int out = 0; out < 8; out++)
            matrix |= (guint64)(pit_gf_multiply((guint8)(1 << in), factor) >> out & 1)
                      << (8 * (7 - out) + in);
    }
    return matrix;
}

static gpointer fill_all_tables(gpointer unused)
{
    twice_matrix = bit_matrix(2);
    third_matrix = bit_matrix(PIT_GF_INVERSE_OF_3);
    return fill_tables(unused);
}

PIT_INLINE_SIMD void reverse_8_pairs(guint8 *out, const guint8 *in)
{
    const __m128i order = _mm_setr_epi8(14, 15, 12, 13, 10, 11, 8, 9, 6, 7, 4, 5, 2, 3, 0, 1);

    store128(out, _mm_shuffle_epi8(load128(in), order));
}

typedef __m256i Vector_avx2;

PIT_INLINE_AVX2 __m256i twice_avx2(__m256i x)
{
    /* The shuffle gives zero where the top bit is set, so the last XOR leaves 0x1d just there. */
    const __m256i reduce = _mm256_set1_epi8(0x1d);

    return _mm256_add_epi8(x, x) ^ _mm256_shuffle_epi8(reduce, x) ^ reduce;
}

PIT_INLINE_AVX2 __m256i third_avx2(__m256i x)
{
    const __m256i low = _mm256_broadcastsi128_si256(load128(third_of_nibbles[0]));
    const __m256i high = _mm256_broadcastsi128_si256(load128(third_of_nibbles[1]));
    const __m256i nibble = _mm256_set1_epi8(15);

    return _mm256_shuffle_epi8(low, x & nibble) ^
           _mm256_shuffle_epi8(high, _mm256_srli_epi16(x, 4) & nibble);
}

#define KERNEL(name) name##_avx2
#define TARGET       PIT_TARGET_AVX2
#define WIDTH        32
#include "cd/ecc_template.h"

typedef __m512i Vector_avx512;

PIT_INLINE_AVX512 __m512i twice_avx512(__m512i x)
{
    return _mm512_gf2p8affine_epi64_epi8(x, _mm512_set1_epi64((gint64)twice_matrix), 0);
}

PIT_INLINE_AVX512 __m512i third_avx512(__m512i x)
{
    return _mm512_gf2p8affine_epi64_epi8(x, _mm512_set1_epi64((gint64)third_matrix), 0);
}

#define KERNEL(name) name##_avx512
#define TARGET       PIT_TARGET_AVX512
#define WIDTH        64
#include "cd/ecc_template.h"

void pit_ecc_dsp_init_simd(PitEccDsp *dsp, PitCpuLevel level)
{
    static GOnce once = G_ONCE_INIT;

    g_once(&once, fill_all_tables, NULL);
    if (level >= PIT_CPU_AVX2)
        dsp->generate = generate_avx2;
    if (level >= PIT_CPU_AVX512)
        dsp->generate = generate_avx512;
}
