#include "cd/ecc_tables.h"

PIT_INLINE_SIMD void reverse_8_pairs(guint8 *out, const guint8 *in)
{
    const uint8x16_t order = { 14, 15, 12, 13, 10, 11, 8, 9, 6, 7, 4, 5, 2, 3, 0, 1 };

    vst1q_u8(out, vqtbl1q_u8(vld1q_u8(in), order));
}

typedef uint8x16_t Vector_neon;

PIT_INLINE_SIMD uint8x16_t twice_neon(uint8x16_t x)
{
    return vaddq_u8(x, x) ^ (vcltzq_s8(vreinterpretq_s8_u8(x)) & vdupq_n_u8(0x1d));
}

PIT_INLINE_SIMD uint8x16_t third_neon(uint8x16_t x)
{
    return vqtbl1q_u8(vld1q_u8(third_of_nibbles[0]), x & vdupq_n_u8(15)) ^
           vqtbl1q_u8(vld1q_u8(third_of_nibbles[1]), vshrq_n_u8(x, 4));
}

#define KERNEL(name) name##_neon
#define TARGET       PIT_TARGET_SIMD
#define WIDTH        16
#include "cd/ecc_template.h"

void pit_ecc_dsp_init_simd(PitEccDsp *dsp, PitCpuLevel level)
{
    static GOnce once = G_ONCE_INIT;

    g_once(&once, fill_tables, NULL);
    if (level >= PIT_CPU_NEON)
        dsp->generate = generate_neon;
}
