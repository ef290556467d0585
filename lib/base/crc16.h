/* The CRC of polynomial 0x1021, most significant bit first, with nothing inverted. */
#pragma once

#include "base/cpu.h"

typedef struct {
    guint16 (*update)(guint16 crc, const guint8 *bytes, gsize size);
} PitCrc16Dsp;

void pit_crc16_dsp_init(PitCrc16Dsp *dsp, PitCpuLevel level);
const PitCrc16Dsp *pit_crc16_dsp(void);
/* For a few bytes, and for kernels' short ends. */
guint16 pit_crc16_update_c(guint16 start, const guint8 *bytes, gsize size);
guint16 pit_crc16_update_folding(guint16 crc, const guint8 *bytes, gsize size);
