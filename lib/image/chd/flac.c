#include "image/chd/flac.h"

#include "base/bytes.h"
#include "cd/address.h"

enum {
    /* Other readers make up a header, whose block size is the hunk's samples, halved until they are
     * no more than these. See MAME's chdcodec.cpp. */
    MAX_CD_BLOCK = 4 * PIT_SAMPLES_PER_SECTOR,
    MAX_PLAIN_BLOCK = 2048,
    /* The next level takes half as long again, to save 0.03%. */
    LEVEL = 7,
};

typedef struct {
    guint8 *bytes;
    gsize size, room;
} Output;

static FLAC__StreamEncoderWriteStatus keep_frame(G_GNUC_UNUSED const FLAC__StreamEncoder *encoder,
                                                 const FLAC__byte *bytes, size_t size,
                                                 uint32_t samples, G_GNUC_UNUSED uint32_t frame,
                                                 void *data)
{
    Output *output = data;

    if (samples > 0 && output->size + size <= output->room)
        memcpy(output->bytes + output->size, bytes, size);
    output->size += samples > 0 ? size : 0;
    return FLAC__STREAM_ENCODER_WRITE_STATUS_OK;
}

gsize pit_chd_flac_compress(FLAC__StreamEncoder *encoder, const guint8 *in, gsize size,
                            gboolean is_for_cd, guint8 *out, gsize room)
{
    Output output = { .room = room };
    FLAC__int32 values[2 * MAX_CD_BLOCK];
    gsize block = size / PIT_SAMPLE_SIZE;

    while (block > (is_for_cd ? MAX_CD_BLOCK : MAX_PLAIN_BLOCK))
        block /= 2;
    output.bytes = out;
    FLAC__stream_encoder_set_compression_level(encoder, LEVEL);
    FLAC__stream_encoder_set_blocksize(encoder, (uint32_t)block);

    gboolean ok = FLAC__stream_encoder_init_stream(encoder, keep_frame, NULL, NULL, NULL,
                                                   &output) == FLAC__STREAM_ENCODER_INIT_STATUS_OK;
    for (gsize done = 0, count; ok && done < size / 2; done += count) {
        count = MIN(size / 2 - done, G_N_ELEMENTS(values));
        for (gsize i = 0; i < count; i++)
            values[i] = (gint16)pit_load_be16(in + 2 * (done + i));
        ok = FLAC__stream_encoder_process_interleaved(encoder, values, (uint32_t)count / 2);
    }
    return FLAC__stream_encoder_finish(encoder) && ok && output.size <= room ? output.size : 0;
}

struct PitChdFlacDecoder {
    FLAC__StreamDecoder *flac;
    const guint8 *in;
    gsize in_size, taken;
    Output output;
    gboolean failed;
};

static FLAC__StreamDecoderReadStatus feed(G_GNUC_UNUSED const FLAC__StreamDecoder *flac,
                                          FLAC__byte *into, size_t *size, void *data)
{
    PitChdFlacDecoder *decoder = data;

    *size = MIN(*size, decoder->in_size - decoder->taken);
    if (*size == 0)
        return FLAC__STREAM_DECODER_READ_STATUS_ABORT;
    memcpy(into, decoder->in + decoder->taken, *size);
    decoder->taken += *size;
    return FLAC__STREAM_DECODER_READ_STATUS_CONTINUE;
}

static FLAC__StreamDecoderTellStatus tell(G_GNUC_UNUSED const FLAC__StreamDecoder *flac,
                                          FLAC__uint64 *offset, void *data)
{
    *offset = ((PitChdFlacDecoder *)data)->taken;
    return FLAC__STREAM_DECODER_TELL_STATUS_OK;
}

static FLAC__StreamDecoderWriteStatus keep_samples(G_GNUC_UNUSED const FLAC__StreamDecoder *flac,
                                                   const FLAC__Frame *frame,
                                                   const FLAC__int32 *const *channels, void *data)
{
    Output *output = &((PitChdFlacDecoder *)data)->output;
    const gsize count = frame->header.blocksize;

    if (frame->header.channels != 2 || count * PIT_SAMPLE_SIZE > output->room - output->size)
        return FLAC__STREAM_DECODER_WRITE_STATUS_ABORT;

    const FLAC__int32 *restrict left = channels[0], *restrict right = channels[1];
    guint8 *restrict out = output->bytes + output->size;
    for (gsize i = 0; i < count; i++)
        pit_store_le32(out + i * PIT_SAMPLE_SIZE, (guint16)left[i] | (guint32)right[i] << 16);
    pit_swap_pairs(out, count * PIT_SAMPLE_SIZE);
    output->size += count * PIT_SAMPLE_SIZE;
    return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
}

static void note_error(G_GNUC_UNUSED const FLAC__StreamDecoder *flac,
                       G_GNUC_UNUSED FLAC__StreamDecoderErrorStatus status, void *data)
{
    ((PitChdFlacDecoder *)data)->failed = TRUE;
}

PitChdFlacDecoder *pit_chd_flac_decoder_new(void)
{
    PitChdFlacDecoder *decoder = g_new0(PitChdFlacDecoder, 1);

    decoder->flac = FLAC__stream_decoder_new();
    if (!decoder->flac || FLAC__stream_decoder_init_stream(
                              decoder->flac, feed, NULL, tell, NULL, NULL, keep_samples, NULL,
                              note_error, decoder) != FLAC__STREAM_DECODER_INIT_STATUS_OK)
        g_error("no memory for a FLAC decoder");
    return decoder;
}

void pit_chd_flac_decoder_free(PitChdFlacDecoder *decoder)
{
    FLAC__stream_decoder_delete(decoder->flac);
    g_free(decoder);
}

gsize pit_chd_flac_expand(PitChdFlacDecoder *decoder, const guint8 *in, gsize in_size, guint8 *out,
                          gsize size)
{
    FLAC__uint64 used = 0;

    *decoder = (PitChdFlacDecoder){ .flac = decoder->flac, .in = in, .in_size = in_size };
    decoder->output.bytes = out;
    decoder->output.room = size;
    /* After a flush, it looks for frames and expects no header. */
    gboolean ok = FLAC__stream_decoder_flush(decoder->flac);
    while (ok && decoder->output.size < size)
        ok = FLAC__stream_decoder_process_single(decoder->flac) && !decoder->failed &&
             FLAC__stream_decoder_get_state(decoder->flac) < FLAC__STREAM_DECODER_END_OF_STREAM;
    return ok && FLAC__stream_decoder_get_decode_position(decoder->flac, &used) ? used : 0;
}
