/* ODI's LOSSLESS_STEREO_AUDIO: one sector of little-endian CD audio at a time. */
#pragma once

#include "base/bits.h"
#include "base/cpu.h"

#define PIT_LOSSLESS_SAMPLES 588
#define PIT_LOSSLESS_BYTES   2352

typedef struct {
    const guint8 *in; /* PIT_BITS_PADDING readable bytes follow it */
    gsize size;
    guint8 *pcm;
    gboolean valid; /* set by decode() */
} PitLosslessBlock;

typedef struct {
    /* Codes a sector with the predictors and Rice parameters that give the fewest bits. Returns
     * the size, or 0 if that is no gain. `out` holds a sector and PIT_BITS_PADDING. */
    gsize (*encode)(const guint8 *pcm, guint8 *out);
    /* Takes many blocks, because each alone is one long chain of dependent steps. */
    void (*decode)(PitLosslessBlock *blocks, int count);
} PitLosslessDsp;

void pit_lossless_dsp_init(PitLosslessDsp *dsp, PitCpuLevel level);
void pit_lossless_dsp_init_simd(PitLosslessDsp *dsp, PitCpuLevel level);
const PitLosslessDsp *pit_lossless(void);
