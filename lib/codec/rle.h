/* ODI's RUN_LENGTH_ENCODING. */
#pragma once

#include "base/bits.h"
#include "base/cpu.h"

#define PIT_RLE_MAX_INPUT 2352

typedef struct {
    const guint8 *in; /* PIT_BITS_PADDING readable bytes follow it */
    gsize in_size;
    guint8 *out;
    gsize size;
    gboolean valid; /* set by decode(): the input codes exactly `size` bytes */
} PitRleBlock;

typedef struct {
    /* Codes `size` bytes, a multiple of 16 from 64 up. Returns the coded size, or 0 if that would
     * reach `limit`, which is at most `size`. `out` holds `size` bytes and PIT_BITS_PADDING. */
    gsize (*encode)(const guint8 *in, gsize size, guint8 *out, gsize limit);
    /* Takes many blocks, because each alone is one long chain of dependent steps. */
    void (*decode)(PitRleBlock *blocks, int count);
} PitRleDsp;

void pit_rle_dsp_init(PitRleDsp *dsp, PitCpuLevel level);
void pit_rle_dsp_init_x86(PitRleDsp *dsp, PitCpuLevel level);
const PitRleDsp *pit_rle(void);
