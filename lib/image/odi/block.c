#include "image/odi/block.h"

#include "codec/lossless.h"
#include "codec/rle.h"

PitOdiBlock pit_odi_store(const guint8 *in, gsize size, guint8 *out)
{
    memcpy(out, in, size);
    return (PitOdiBlock){ PIT_ODI_NONE, (guint16)size };
}

PitOdiBlock pit_odi_compress(const guint8 *in, gsize size, gboolean may_be_audio, guint8 *out)
{
    const gsize audio_size = may_be_audio ? pit_lossless()->encode(in, out) : 0;
    guint8 spare[PIT_SECTOR_SIZE + PIT_BITS_PADDING];

    /* RLE wins on silence, and gives up at once on music. */
    const gsize rle_size = audio_size ? pit_rle()->encode(in, size, spare, audio_size)
                                      : pit_rle()->encode(in, size, out, size);
    if (rle_size && audio_size)
        memcpy(out, spare, rle_size);
    if (rle_size)
        return (PitOdiBlock){ PIT_ODI_RLE, (guint16)rle_size };
    if (audio_size)
        return (PitOdiBlock){ PIT_ODI_LOSSLESS, (guint16)audio_size };
    return pit_odi_store(in, size, out);
}

gboolean pit_odi_expand(PitOdiBlock block, const guint8 *in, guint8 *out, gsize size)
{
    if (block.method == PIT_ODI_RLE)
        return pit_rle()->decode(in, block.size, out, size);
    memcpy(out, in, size);
    return TRUE;
}
