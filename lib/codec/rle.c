#include "codec/rle_template.h"

static void find_repeats_c(const guint8 *in, gsize size, guint8 *copy, guint64 *repeats)
{
    memcpy(copy, in, size);
    memset(copy + size, 0, RLE_OVERSHOOT);
    memset(repeats, 0, RLE_MASK_WORDS * sizeof *repeats);
    for (gsize i = 0; i + 1 < size; i++)
        repeats[i / 64] |= (guint64)(in[i] == in[i + 1]) << i % 64;
}

static void copy_shifted_c(guint8 *out, const guint8 *in, gsize count, unsigned shift)
{
    for (gsize i = 0; i < count; i += 7)
        pit_store_be64(out + i, pit_load_be64(in + i) << shift);
}

PIT_ALWAYS_INLINE void expand_c(guint8 *out, const guint8 *in, gsize count, unsigned shift,
                                gsize is_run)
{
    const guint64 run = (pit_load_be64(in) << shift >> 56) * 0x0101010101010101ULL & -is_run;

    for (gsize i = 0; i < count; i += 7, in += 7 & (is_run - 1))
        pit_store_be64(out + i, run | (pit_load_be64(in) << shift & (is_run - 1)));
}

static gsize encode_c(const guint8 *in, gsize size, guint8 *out, gsize limit)
{
    return rle_encode(in, size, out, limit, find_repeats_c, rle_list_bits, copy_shifted_c);
}

static void decode_c(PitRleBlock *blocks, int count)
{
    rle_decode(blocks, count, expand_c);
}

void pit_rle_dsp_init(PitRleDsp *dsp, PitCpuLevel level)
{
    *dsp = (PitRleDsp){ encode_c, decode_c };
    if (PIT_ARCH_X86 && level > PIT_CPU_C)
        pit_rle_dsp_init_x86(dsp, level);
}

PIT_DEFINE_DISPATCH(PitRleDsp, pit_rle, pit_rle_dsp_init)
