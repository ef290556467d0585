#include "base/crc16.h"

guint16 pit_crc16_update_c(guint16 start, const guint8 *bytes, gsize size)
{
    unsigned crc = start;

    /* x^16 + x^12 + x^5 + 1 is sparse enough to take a byte at a time without a table. */
    for (gsize i = 0; i < size; i++) {
        unsigned top = (crc >> 8 ^ bytes[i]) & 0xff;

        top ^= top >> 4;
        crc = crc << 8 ^ top << 12 ^ top << 5 ^ top;
    }
    return (guint16)crc;
}

void pit_crc16_dsp_init(PitCrc16Dsp *dsp, G_GNUC_UNUSED PitCpuLevel level)
{
    dsp->update = pit_crc16_update_c;
#if PIT_HAS_SIMD
    if (level >= PIT_CPU_CLMUL)
        dsp->update = pit_crc16_update_folding;
#endif
}

PIT_DEFINE_DISPATCH(PitCrc16Dsp, pit_crc16_dsp, pit_crc16_dsp_init)
