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
    gsize hunk_size, frames; /* the latter is 0 unless it is a CD's */
    gsize sector_size, size; /* of one sector, and of all */

    /* The hunk in hand. The first is for FLAC, and so big-endian. */
    guint8 *sectors, *stripped, *subchannel, *bitmap, *attempt;
    gboolean is_swapped, hurries;
    guint8 buffers[];
};

PitChdEncoder *pit_chd_encoder_new(const PitChdCodecs *codecs, gsize hunk_size)
{
    const gsize frames = codecs->slots[0]->is_for_cd ? hunk_size / PIT_CHD_FRAME_SIZE : 0;
    PitChdEncoder *encoder = g_malloc0(sizeof *encoder + 4 * hunk_size);

    encoder->codecs = *codecs;
    encoder->probe = libdeflate_alloc_compressor(PROBE_LEVEL);
    encoder->deflate = libdeflate_alloc_compressor(DEFLATE_LEVEL);
    encoder->flac = FLAC__stream_encoder_new();
    encoder->hunk_size = hunk_size;
    encoder->frames = frames;
    encoder->sector_size = frames ? PIT_SECTOR_SIZE : PIT_USER_DATA_SIZE;
    encoder->size = hunk_size - frames * PIT_SUBCHANNEL_SIZE;
    encoder->sectors = encoder->buffers;
    encoder->subchannel = encoder->sectors + encoder->size;
    encoder->stripped = encoder->buffers + hunk_size;
    encoder->bitmap = encoder->stripped + encoder->size;
    encoder->attempt = encoder->buffers + 2 * hunk_size;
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
    const gsize room = size + encoder->hunk_size - encoder->size;

    switch (method) {
    case PIT_CHD_FLAC:
        return pit_chd_flac_compress(encoder->flac, in, size, encoder->frames > 0, out, room);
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
    memset(encoder->bitmap, 0, pit_chd_bitmap_size(encoder->frames));
    for (gsize i = 0; i < encoder->frames; i++, frame += PIT_CHD_FRAME_SIZE) {
        guint8 *stripped = memcpy(encoder->stripped + i * PIT_SECTOR_SIZE, frame, PIT_SECTOR_SIZE);

        memcpy(encoder->sectors + i * PIT_SECTOR_SIZE, frame, PIT_SECTOR_SIZE);
        memcpy(encoder->subchannel + i * PIT_SUBCHANNEL_SIZE, frame + PIT_SECTOR_SIZE,
               PIT_SUBCHANNEL_SIZE);
        if (pit_sector_has_sync(frame) &&
            pit_sector_has_right_ecc(frame, frame[PIT_MODE_OFFSET] == 2 ? PIT_SECTOR_FORM1
                                                                        : PIT_SECTOR_MODE1)) {
            encoder->bitmap[i / 8] |= 1 << i % 8;
            memset(stripped, 0, PIT_SYNC_SIZE);
            memset(stripped + PIT_ECC_P_OFFSET, 0, PIT_ECC_SIZE);
        }
    }
}

/* These two code the hunk into `attempt`, and return the size, or G_MAXSIZE. */
static gsize try_on_frames(PitChdEncoder *encoder, PitChdMethod method)
{
    const int length_size = pit_chd_length_size(encoder->frames);
    const gsize bitmap_size = pit_chd_bitmap_size(encoder->frames);
    const gsize start = method == PIT_CHD_FLAC ? 0 : bitmap_size + (gsize)length_size;
    guint8 *out = encoder->attempt;
    const gsize length = compress(encoder, method, start ? encoder->stripped : encoder->sectors,
                                  encoder->size, out + start);
    const gsize rest = compress(encoder, pit_chd_subchannel_method(method), encoder->subchannel,
                                encoder->hunk_size - encoder->size, out + start + length);

    if (start) {
        memcpy(out, encoder->bitmap, bitmap_size);
        pit_store_be(out + bitmap_size, length_size, length);
    }
    return length && rest ? start + length + rest : G_MAXSIZE;
}

/* FLAC starts with a letter for the byte order. */
static gsize try_on_bytes(PitChdEncoder *encoder, PitChdMethod method)
{
    const gsize start = method == PIT_CHD_FLAC;

    encoder->attempt[0] = encoder->is_swapped ? 'L' : 'B';

    const gsize length = compress(encoder, method, start ? encoder->sectors : encoder->stripped,
                                  encoder->size, encoder->attempt + start);
    return length ? start + length : G_MAXSIZE;
}

/* Bytes that a sector takes as sound, under a fixed predictor of the second order. */
static double estimate_sector(const guint8 *sector, int size)
{
    unsigned sum = 0, used_bits = 0x8000;

    for (int i = 2 * PIT_SAMPLE_SIZE; i < size; i += 2) {
        const int sample = (gint16)pit_load_be16(sector + i);

        sum += (unsigned)ABS(sample - 2 * (gint16)pit_load_be16(sector + i - PIT_SAMPLE_SIZE) +
                             (gint16)pit_load_be16(sector + i - 2 * PIT_SAMPLE_SIZE));
        used_bits |= (unsigned)sample;
    }
    /* FLAC leaves out low bits that are always zero. */
    sum >>= g_bit_nth_lsf(used_bits, -1);
    return log2(1 + sum / (size / 2.0)) * size / 16;
}

static double estimate_as_sound(const PitChdEncoder *encoder, const guint8 *sectors)
{
    double estimate = 0;

    for (gsize at = 0; at < encoder->size; at += encoder->sector_size)
        estimate += estimate_sector(sectors + at, (int)encoder->sector_size);
    return estimate;
}

/* Sound in a DVD's files may have either byte order. */
static void take_bytes(PitChdEncoder *encoder, const guint8 *hunk)
{
    memcpy(encoder->stripped, hunk, encoder->size);
    pit_swap_pairs(memcpy(encoder->sectors, hunk, encoder->size), encoder->size);
    encoder->is_swapped =
        estimate_as_sound(encoder, encoder->sectors) < estimate_as_sound(encoder, hunk);
    if (!encoder->is_swapped)
        memcpy(encoder->sectors, hunk, encoder->size);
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
    if (method == PIT_CHD_FLAC)
        return 0.5 * estimate_as_sound(encoder, encoder->sectors);
    if (method == PIT_CHD_DEFLATE)
        return 0.92 * probed;

    /* Zeros are set aside, since stripped sectors have them however random their data is. */
    const double ratio = probed / (double)(count_nonzero(encoder->stripped, encoder->size) + 1);
    return ratio > 0.99 && probed > (double)encoder->size / 2
               ? probed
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

PitChdHunk pit_chd_encode(PitChdEncoder *encoder, guint8 *hunk)
{
    PitChdHunk best = { .size = (guint32)encoder->hunk_size,
                        .crc = pit_chd_crc(hunk, encoder->hunk_size),
                        .kind = PIT_CHD_PLAIN };

    (encoder->frames ? take_apart : take_bytes)(encoder, hunk);

    const gsize probed = libdeflate_deflate_compress(
        encoder->probe, encoder->stripped, encoder->size, encoder->attempt, 2 * encoder->hunk_size);
    const gsize assured = find_slot(&encoder->codecs, PIT_CHD_DEFLATE) < 0 ? best.size : probed;
    for (PitChdMethod method = PIT_CHD_FLAC; method <= PIT_CHD_DEFLATE; method++) {
        const int slot = find_slot(&encoder->codecs, method);

        if (slot < 0 ||
            hope_for(encoder, method, (double)probed) >= (double)MIN(best.size, assured))
            continue;

        /* A shallower search saves LZMA a sixth of its time for 0.3% in size, but costs far more on
         * sound, and where nearly all is repeats. */
        encoder->hurries = best.kind == PIT_CHD_PLAIN && probed > encoder->size / 10;

        const gsize size = (encoder->frames ? try_on_frames : try_on_bytes)(encoder, method);
        if (size < best.size) {
            best.size = (guint32)size;
            best.kind = (guint8)slot;
            memcpy(hunk, encoder->attempt, size);
        }
    }
    return best;
}
