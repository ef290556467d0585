#include "image/odi/block.h"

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

void pit_odi_expander_add(PitOdiExpander *expander, PitOdiBlock block, const guint8 *in,
                          guint8 *out, gsize size)
{
    if (block.method == PIT_ODI_RLE)
        expander->rle[expander->n_rle++] = (PitRleBlock){ in, block.size, out, size, FALSE };
    else if (block.method == PIT_ODI_LOSSLESS)
        expander->audio[expander->n_audio++] = (PitLosslessBlock){ in, block.size, out, FALSE };
    else
        memcpy(out, in, size);
}

static const guint8 *blank(const guint8 *first_corrupt, guint8 *out, gsize size)
{
    memset(out, 0, size);
    return first_corrupt && first_corrupt < out ? first_corrupt : out;
}

const guint8 *pit_odi_expander_run(PitOdiExpander *expander)
{
    const guint8 *first_corrupt = NULL;

    pit_rle()->decode(expander->rle, expander->n_rle);
    pit_lossless()->decode(expander->audio, expander->n_audio);
    for (int i = 0; i < expander->n_rle; i++) {
        if (!expander->rle[i].valid)
            first_corrupt = blank(first_corrupt, expander->rle[i].out, expander->rle[i].size);
    }
    for (int i = 0; i < expander->n_audio; i++) {
        if (!expander->audio[i].valid)
            first_corrupt = blank(first_corrupt, expander->audio[i].pcm, PIT_LOSSLESS_BYTES);
    }
    pit_odi_expander_init(expander);
    return first_corrupt;
}
