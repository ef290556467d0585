#include "codec/arm/lossless.h"

void pit_lossless_dsp_init_simd(PitLosslessDsp *dsp, PitCpuLevel level)
{
    if (level >= PIT_CPU_NEON)
        *dsp = (PitLosslessDsp){ pit_lossless_encode_neon, pit_lossless_decode_neon };
}
