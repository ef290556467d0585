#include "codec/x86/lossless.h"

void pit_lossless_dsp_init_simd(PitLosslessDsp *dsp, PitCpuLevel level)
{
    if (level >= PIT_CPU_AVX2)
        *dsp = (PitLosslessDsp){ pit_lossless_encode_avx2, pit_lossless_decode_avx2 };
    if (level >= PIT_CPU_AVX512)
        *dsp = (PitLosslessDsp){ pit_lossless_encode_avx512, pit_lossless_decode_avx512 };
}
