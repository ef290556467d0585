#include "cd/edc_template.h"

void pit_edc_dsp_init_simd(PitEdcDsp *dsp, PitCpuLevel level)
{
    static GOnce once = G_ONCE_INIT;

    g_once(&once, fill_multipliers, NULL);
    if (level >= PIT_CPU_PMULL)
        dsp->update = update_folding;
}
