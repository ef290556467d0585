#include "config.h"

#include "image/chd/encoder.h"

#include <libdeflate.h>
#include <math.h>
#if HAVE_ZSTD
#include <zstd.h>
#endif

#include "base/bytes.h"
#include "cd/address.h"
#include "cd/ecc.h"
#include "cd/sector.h"
#include "image/chd/flac.h"

enum {
    SECTORS_SIZE = PIT_CHD_HUNK_FRAMES * PIT_SECTOR_SIZE,
    SUBCHANNEL_SIZE = PIT_CHD_HUNK_FRAMES * PIT_SUBCHANNEL_SIZE,
    PROBE_LEVEL = 1,
    DEFLATE_LEVEL = 9,
    ZSTD_LEVEL = 19,
};

struct PitChdEncoder {
    PitChdCodecs codecs;
    lzma_stream lzma;
    struct libdeflate_compressor *probe, *deflate;
    FLAC__StreamEncoder *flac;
#if HAVE_ZSTD
    ZSTD_CCtx *zstd;
#endif
    /* The hunk in hand. */
    guint8 sectors[SECTORS_SIZE], stripped[SECTORS_SIZE], subchannel[SUBCHANNEL_SIZE], bitmap;
    gboolean hurries;
    guint8 attempt[2 * PIT_CHD_HUNK_SIZE];
};

PitChdEncoder *pit_chd_encoder_new(const PitChdCodecs *codecs)
{
    PitChdEncoder *encoder = g_new0(PitChdEncoder, 1);

    encoder->codecs = *codecs;
    encoder->probe = libdeflate_alloc_compressor(PROBE_LEVEL);
    encoder->deflate = libdeflate_alloc_compressor(DEFLATE_LEVEL);
    encoder->flac = FLAC__stream_encoder_new();
    return encoder;
}

void pit_chd_encoder_free(PitChdEncoder *encoder)
{
#if HAVE_ZSTD
    ZSTD_freeCCtx(encoder->zstd);
#endif
    FLAC__stream_encoder_delete(encoder->flac);
    libdeflate_free_compressor(encoder->deflate);
    libdeflate_free_compressor(encoder->probe);
    lzma_end(&encoder->lzma);
    g_free(encoder);
}

static gsize compress_lzma(PitChdEncoder *encoder, const guint8 *in, gsize size, guint8 *out,
                           gsize room)
{
    lzma_stream *stream = &encoder->lzma;
    lzma_options_lzma options = pit_chd_lzma_options(size);
    const lzma_filter filters[] = { { LZMA_FILTER_LZMA1EXT, &options },
                                    { LZMA_VLI_UNKNOWN, NULL } };

    if (encoder->hurries) {
        options.nice_len = 40;
        options.depth = 12;
    }
    if (lzma_raw_encoder(stream, filters) != LZMA_OK)
        return 0;
    stream->next_in = in;
    stream->avail_in = size;
    stream->next_out = out;
    stream->avail_out = room;
    return lzma_code(stream, LZMA_FINISH) == LZMA_STREAM_END ? room - stream->avail_out : 0;
}

/* Returns the size, or 0 if it is more than a hunk's. */
static gsize compress(PitChdEncoder *encoder, PitChdMethod method, const guint8 *in, gsize size,
                      guint8 *out)
{
    const gsize room = size + PIT_CHD_HUNK_SIZE - SECTORS_SIZE;

    switch (method) {
    case PIT_CHD_FLAC:
        return pit_chd_flac_compress(encoder->flac, in, size, out, room);
    case PIT_CHD_LZMA:
        return compress_lzma(encoder, in, size, out, room);
#if HAVE_ZSTD
    case PIT_CHD_ZSTD:
        if (!encoder->zstd)
            encoder->zstd = ZSTD_createCCtx();
        size = ZSTD_compressCCtx(encoder->zstd, out, room, in, size, ZSTD_LEVEL);
        return ZSTD_isError(size) ? 0 : size;
#endif
    default:
        return libdeflate_deflate_compress(encoder->deflate, in, size, out, room);
    }
}

static void take_apart(PitChdEncoder *encoder, const guint8 *frame)
{
    encoder->bitmap = 0;
    for (gsize i = 0; i < PIT_CHD_HUNK_FRAMES; i++, frame += PIT_CHD_FRAME_SIZE) {
        guint8 *stripped = memcpy(encoder->stripped + i * PIT_SECTOR_SIZE, frame, PIT_SECTOR_SIZE);

        memcpy(encoder->sectors + i * PIT_SECTOR_SIZE, frame, PIT_SECTOR_SIZE);
        memcpy(encoder->subchannel + i * PIT_SUBCHANNEL_SIZE, frame + PIT_SECTOR_SIZE,
               PIT_SUBCHANNEL_SIZE);
        if (pit_sector_has_sync(frame) &&
            pit_sector_has_right_ecc(frame, frame[PIT_MODE_OFFSET] == 2 ? PIT_SECTOR_FORM1
                                                                        : PIT_SECTOR_MODE1)) {
            encoder->bitmap |= 1 << i;
            memset(stripped, 0, PIT_SYNC_SIZE);
            memset(stripped + PIT_ECC_P_OFFSET, 0, PIT_ECC_SIZE);
        }
    }
}

/* Codes the hunk into `attempt`. Returns the size, or G_MAXSIZE. */
static gsize try_method(PitChdEncoder *encoder, PitChdMethod method)
{
    const int length_size = pit_chd_length_size(PIT_CHD_HUNK_FRAMES);
    const gsize start = method == PIT_CHD_FLAC ? 0 : sizeof encoder->bitmap + (gsize)length_size;
    guint8 *out = encoder->attempt;
    const gsize length = compress(encoder, method, start ? encoder->stripped : encoder->sectors,
                                  SECTORS_SIZE, out + start);
    const gsize rest = compress(encoder, pit_chd_subchannel_method(method), encoder->subchannel,
                                SUBCHANNEL_SIZE, out + start + length);

    if (start) {
        out[0] = encoder->bitmap;
        pit_store_be(out + sizeof encoder->bitmap, length_size, length);
    }
    return length && rest ? start + length + rest : G_MAXSIZE;
}

/* Bytes that a sector takes as sound, under a fixed predictor of the second order. */
static double estimate_as_sound(const guint8 *sector)
{
    unsigned sum = 0, used_bits = 0x8000;

    for (int i = 2 * PIT_SAMPLE_SIZE; i < PIT_SECTOR_SIZE; i += 2) {
        const int sample = (gint16)pit_load_be16(sector + i);

        sum += (unsigned)ABS(sample - 2 * (gint16)pit_load_be16(sector + i - PIT_SAMPLE_SIZE) +
                             (gint16)pit_load_be16(sector + i - 2 * PIT_SAMPLE_SIZE));
        used_bits |= (unsigned)sample;
    }
    /* FLAC leaves out low bits that are always zero. */
    sum >>= g_bit_nth_lsf(used_bits, -1);
    return log2(1 + sum / (PIT_SECTOR_SIZE / 2.0)) * PIT_SECTOR_SIZE / 16;
}

static gsize count_nonzero(const guint8 *bytes, gsize size)
{
    unsigned count = 0;

    for (gsize i = 0; i < size; i++)
        count += bytes[i] != 0;
    return count;
}

/* The least that a method can be hoped to make of the sectors, given what the quickest Deflate
 * made of them. The slow dictionary coders gain on that only as far as it found anything itself,
 * so they are spared music and compressed files. */
static double hope_for(const PitChdEncoder *encoder, PitChdMethod method, double probed)
{
    if (method == PIT_CHD_FLAC) {
        double estimate = 0;

        for (gsize i = 0; i < PIT_CHD_HUNK_FRAMES; i++)
            estimate += estimate_as_sound(encoder->sectors + i * PIT_SECTOR_SIZE);
        return 0.5 * estimate;
    }
    if (method == PIT_CHD_DEFLATE)
        return 0.92 * probed;

    /* Zeros are set aside, since stripped sectors have them however random their data is. */
    const double ratio = probed / (double)(count_nonzero(encoder->stripped, SECTORS_SIZE) + 1);
    return ratio > 0.99 && probed > SECTORS_SIZE / 2.0 ? probed
                                                       : CLAMP(ratio * ratio, 0.7, 0.98) * probed;
}

static int find_slot(const PitChdCodecs *codecs, PitChdMethod method)
{
    for (int slot = 0; slot < PIT_CHD_CODEC_SLOTS; slot++) {
        if (codecs->slots[slot] && codecs->slots[slot]->method == method)
            return slot;
    }
    return -1;
}

PitChdHunk pit_chd_encode(PitChdEncoder *encoder, guint8 hunk[PIT_CHD_HUNK_SIZE])
{
    PitChdHunk best = { .size = PIT_CHD_HUNK_SIZE,
                        .crc = pit_chd_crc(hunk, PIT_CHD_HUNK_SIZE),
                        .kind = PIT_CHD_PLAIN };

    take_apart(encoder, hunk);

    const gsize probed = libdeflate_deflate_compress(
        encoder->probe, encoder->stripped, SECTORS_SIZE, encoder->attempt, sizeof encoder->attempt);
    const gsize assured = find_slot(&encoder->codecs, PIT_CHD_DEFLATE) < 0 ? best.size : probed;
    for (PitChdMethod method = PIT_CHD_FLAC; method <= PIT_CHD_DEFLATE; method++) {
        const int slot = find_slot(&encoder->codecs, method);

        if (slot < 0 ||
            hope_for(encoder, method, (double)probed) >= (double)MIN(best.size, assured))
            continue;

        /* A shallower search saves LZMA a sixth of its time for 0.3% in size, but costs far more on
         * sound, and where nearly all is repeats. */
        encoder->hurries = best.kind == PIT_CHD_PLAIN && probed > SECTORS_SIZE / 10;

        const gsize size = try_method(encoder, method);
        if (size < best.size) {
            best.size = (guint32)size;
            best.kind = (guint8)slot;
            memcpy(hunk, encoder->attempt, size);
        }
    }
    return best;
}
