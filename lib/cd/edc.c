#include "cd/edc.h"

#include "base/bytes.h"

/* tables[n][b] is the EDC of byte b followed by n zeros. */
static guint32 tables[8][256];

static gpointer fill_tables(G_GNUC_UNUSED gpointer unused)
{
    for (guint32 byte = 0; byte < 256; byte++) {
        guint32 edc = byte;

        for (int n = 0; n < 8; n++) {
            for (int bit = 0; bit < 8; bit++)
                edc = edc >> 1 ^ (edc & 1 ? PIT_EDC_POLYNOMIAL : 0);
            tables[n][byte] = edc;
        }
    }
    return NULL;
}

guint32 pit_edc_update_c(guint32 edc, const guint8 *bytes, gsize size)
{
    for (; size >= 8; bytes += 8, size -= 8) {
        const guint64 word = pit_load_le64(bytes) ^ edc;

        edc = 0;
#pragma GCC unroll 8
        for (int i = 0; i < 8; i++)
            edc ^= tables[7 - i][word >> 8 * i & 0xff];
    }
    for (; size > 0; bytes++, size--)
        edc = edc >> 8 ^ tables[0][(edc ^ *bytes) & 0xff];
    return edc;
}

void pit_edc_dsp_init(PitEdcDsp *dsp, PitCpuLevel level)
{
    static GOnce once = G_ONCE_INIT;

    g_once(&once, fill_tables, NULL);
    dsp->update = pit_edc_update_c;
    if (PIT_HAS_SIMD && level > PIT_CPU_C)
        pit_edc_dsp_init_simd(dsp, level);
}

PIT_DEFINE_DISPATCH(PitEdcDsp, pit_edc_dsp, pit_edc_dsp_init)
