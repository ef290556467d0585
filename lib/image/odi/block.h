/* One compressed block: a sector, or its subchannel. */
#pragma once

#include "codec/lossless.h"
#include "codec/rle.h"
#include "image/odi/layout.h"

typedef struct {
    guint8 method; /* a PitOdiMethod */
    guint16 size;
} PitOdiBlock;

/* The smallest of the methods, leaving LOSSLESS_STEREO_AUDIO out unless `may_be_audio`. `out`
 * holds `size` bytes and PIT_BITS_PADDING. */
PitOdiBlock pit_odi_compress(const guint8 *in, gsize size, gboolean may_be_audio, guint8 *out);
PitOdiBlock pit_odi_store(const guint8 *in, gsize size, guint8 *out);

static inline gboolean pit_odi_is_method(guint8 method)
{
    return method <= PIT_ODI_RLE || method == PIT_ODI_LOSSLESS;
}

static inline gboolean pit_odi_is_valid_size(PitOdiBlock block, gsize raw_size)
{
    return block.size == raw_size ||
           (block.method != PIT_ODI_NONE && block.size > 0 && block.size < raw_size);
}

/* Collects up to a batch of blocks, to decode them side by side. */
typedef struct {
    int n_rle, n_audio;
    PitRleBlock rle[PIT_BATCH_SECTORS];
    PitLosslessBlock audio[PIT_BATCH_SECTORS];
} PitOdiExpander;

static inline void pit_odi_expander_init(PitOdiExpander *expander)
{
    expander->n_rle = expander->n_audio = 0;
}

/* PIT_BITS_PADDING bytes follow the block, which must stay until the run. */
void pit_odi_expander_add(PitOdiExpander *expander, PitOdiBlock block, const guint8 *in,
                          guint8 *out, gsize size);
/* Decodes all, and leaves the expander empty. Corrupt blocks give zeros; the result is the first
 * one's `out`, or NULL. */
const guint8 *pit_odi_expander_run(PitOdiExpander *expander);
