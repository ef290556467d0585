/* One compressed block: a sector, or its subchannel. */
#pragma once

#include "base/bits.h"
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

/* For NONE and RUN_LENGTH_ENCODING; audio is decoded in batches. PIT_BITS_PADDING bytes follow the
 * block. Returns FALSE if it is corrupt. */
gboolean pit_odi_expand(PitOdiBlock block, const guint8 *in, guint8 *out, gsize size);
