#include "config.h"

#include "image/chd/decoder.h"

#include <libdeflate.h>
#if HAVE_ZSTD
#include <zstd.h>
#endif

#include "cd/ecc.h"
#include "cd/sector.h"
#include "image/chd/flac.h"
#include "image/chd/huffman.h"

struct PitChdDecoder {
    gsize hunk_size;
    guint8 *planes; /* the sectors, and then the subchannel */
    lzma_stream lzma;
    struct libdeflate_decompressor *deflate;
    PitChdFlacDecoder *flac;
#if HAVE_ZSTD
    ZSTD_DCtx *zstd;
#endif
};

PitChdDecoder *pit_chd_decoder_new(gsize hunk_size)
{
    PitChdDecoder *decoder = g_new0(PitChdDecoder, 1);

    decoder->hunk_size = hunk_size;
    decoder->planes = g_malloc(hunk_size);
    decoder->deflate = libdeflate_alloc_decompressor();
    decoder->flac = pit_chd_flac_decoder_new();
    return decoder;
}

void pit_chd_decoder_free(PitChdDecoder *decoder)
{
#if HAVE_ZSTD
    ZSTD_freeDCtx(decoder->zstd);
#endif
    pit_chd_flac_decoder_free(decoder->flac);
    libdeflate_free_decompressor(decoder->deflate);
    lzma_end(&decoder->lzma);
    g_free(decoder->planes);
    g_free(decoder);
}

static gboolean expand_lzma(lzma_stream *stream, const guint8 *in, gsize in_size, guint8 *out,
                            gsize size)
{
    lzma_options_lzma options = pit_chd_lzma_options(size);
    const lzma_filter filters[] = { { LZMA_FILTER_LZMA1EXT, &options },
                                    { LZMA_VLI_UNKNOWN, NULL } };

    options.ext_flags = LZMA_LZMA1EXT_ALLOW_EOPM;
    if (lzma_raw_decoder(stream, filters) != LZMA_OK)
        return FALSE;
    stream->next_in = in;
    stream->avail_in = in_size;
    stream->next_out = out;
    stream->avail_out = size;
    return lzma_code(stream, LZMA_FINISH) == LZMA_STREAM_END;
}

/* The first byte gives the byte order. */
static gboolean expand_flac(PitChdFlacDecoder *flac, const guint8 *in, gsize in_size, guint8 *out,
                            gsize size)
{
    if (in_size == 0 || !pit_chd_flac_expand(flac, in + 1, in_size - 1, out, size))
        return FALSE;
    if (in[0] == 'L')
        pit_swap_pairs(out, size);
    return TRUE;
}

static gboolean expand(PitChdDecoder *decoder, PitChdMethod method, const guint8 *in, gsize in_size,
                       guint8 *out, gsize capacity)
{
    switch (method) {
    case PIT_CHD_FLAC:
        return expand_flac(decoder->flac, in, in_size, out, capacity);
    case PIT_CHD_LZMA:
        return expand_lzma(&decoder->lzma, in, in_size, out, capacity);
    case PIT_CHD_HUFFMAN:
        return pit_chd_huffman_expand(in, in_size, out, capacity);
#if HAVE_ZSTD
    case PIT_CHD_ZSTD:
        if (!decoder->zstd)
            decoder->zstd = ZSTD_createDCtx();
        return ZSTD_decompressDCtx(decoder->zstd, out, capacity, in, in_size) == capacity;
#endif
    default:
        return libdeflate_deflate_decompress(decoder->deflate, in, in_size, out, capacity, NULL) ==
               LIBDEFLATE_SUCCESS;
    }
}

/* Returns where the coded subchannel starts, or 0. */
static gsize expand_sectors(PitChdDecoder *decoder, PitChdMethod method, const guint8 *in,
                            gsize in_size, gsize frames)
{
    const gsize bitmap_size = pit_chd_bitmap_size(frames), capacity = frames * PIT_SECTOR_SIZE;
    const gsize start = bitmap_size + (gsize)pit_chd_length_size(frames);

    if (method == PIT_CHD_FLAC)
        return pit_chd_flac_expand(decoder->flac, in, in_size, decoder->planes, capacity);
    if (in_size < start)
        return 0;

    const gsize coded_size = pit_load_be(in + bitmap_size, pit_chd_length_size(frames));
    if (coded_size > in_size - start ||
        !expand(decoder, method, in + start, coded_size, decoder->planes, capacity))
        return 0;
    for (gsize i = 0; i < frames; i++) {
        guint8 *sector = decoder->planes + i * PIT_SECTOR_SIZE;

        if (in[i / 8] >> i % 8 & 1) {
            memcpy(sector, pit_sync, PIT_SYNC_SIZE);
            pit_ecc()->generate(sector, sector[PIT_MODE_OFFSET] == 2, sector + PIT_ECC_P_OFFSET);
        }
    }
    return start + coded_size;
}

gboolean pit_chd_decode(PitChdDecoder *decoder, const PitChdCodec *codec, const guint8 *in,
                        gsize in_size, guint8 *hunk)
{
    const gsize frames = decoder->hunk_size / PIT_CHD_FRAME_SIZE;
    guint8 *subchannel = decoder->planes + frames * PIT_SECTOR_SIZE;

    if (!codec->is_for_cd)
        return expand(decoder, codec->method, in, in_size, hunk, decoder->hunk_size);

    const gsize used = expand_sectors(decoder, codec->method, in, in_size, frames);
    if (used == 0 || !expand(decoder, pit_chd_subchannel_method(codec->method), in + used,
                             in_size - used, subchannel, frames * PIT_SUBCHANNEL_SIZE))
        return FALSE;
    for (gsize i = 0; i < frames; i++, hunk += PIT_CHD_FRAME_SIZE) {
        memcpy(hunk, decoder->planes + i * PIT_SECTOR_SIZE, PIT_SECTOR_SIZE);
        memcpy(hunk + PIT_SECTOR_SIZE, subchannel + i * PIT_SUBCHANNEL_SIZE, PIT_SUBCHANNEL_SIZE);
    }
    return TRUE;
}
