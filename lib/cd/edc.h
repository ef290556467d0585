/* The CD-ROM error detection code: a reflected CRC-32 of polynomial 0x8001801B. */
#pragma once

#include "base/cpu.h"

#define PIT_EDC_POLYNOMIAL 0xd8018001U /* reflected */

typedef struct {
    /* Start with an `edc` of 0. */
    guint32 (*update)(guint32 edc, const guint8 *bytes, gsize size);
} PitEdcDsp;

void pit_edc_dsp_init(PitEdcDsp *dsp, PitCpuLevel level);
void pit_edc_dsp_init_simd(PitEdcDsp *dsp, PitCpuLevel level);
const PitEdcDsp *pit_edc_dsp(void);
/* For kernels' short ends. */
guint32 pit_edc_update_c(guint32 edc, const guint8 *bytes, gsize size);

static inline guint32 pit_edc(const guint8 *bytes, gsize size)
{
    return pit_edc_dsp()->update(0, bytes, size);
}
