/* losslessaudiodec decodes what losslessaudioenc writes, however it was cut into buffers.
 *
 *   gst-launch-1.0 filesrc location=a.odia ! losslessaudiodec ! wavenc ! filesink location=a.wav
 */
#include "disc/elements.h"

#include "base/error.h"
#include "common/element.h"
#include "common/ending.h"
#include "common/messages.h"
#include "disc/sector_stream.h"
#include "image/odi/frame.h"

struct _GstLosslessAudioDec {
    GstAudioDecoder parent;
    /* What parse() found, for handle_frame(). */
    PitFrame frames[PIT_BATCH_SECTORS];
    int n_frames;
    guint64 offset;
    gsize unparsed;
    gboolean was_ended; /* by the application, so that the last frame may be cut */
};

G_DEFINE_TYPE(GstLosslessAudioDec, gst_lossless_audio_dec, GST_TYPE_AUDIO_DECODER)

/* Lossless means that a bad frame is never skipped. */
static GstFlowReturn fail(GstLosslessAudioDec *dec, GError *error)
{
    g_prefix_error(&error, "byte %" G_GUINT64_FORMAT ": ", dec->offset);
    gst_pit_post_error(dec, error);
    g_error_free(error);
    return GST_FLOW_ERROR;
}

/* Takes all whole frames at once, since they decode fastest side by side. */
static GstFlowReturn parse(GstAudioDecoder *base, GstAdapter *adapter, gint *offset, gint *length)
{
    GstLosslessAudioDec *dec = GST_LOSSLESS_AUDIO_DEC(base);
    const gsize size =
        MIN(gst_adapter_available(adapter), (gsize)PIT_BATCH_SECTORS * PIT_FRAME_MAX_SIZE);
    const guint8 *bytes = gst_adapter_map(adapter, size);
    g_autoptr(GError) error = NULL;
    gboolean at_end = FALSE;
    gsize used = 0;

    for (dec->n_frames = 0; dec->n_frames < PIT_BATCH_SECTORS && used < size;) {
        PitFrame *frame = &dec->frames[dec->n_frames];

        if (!pit_frame_parse(bytes + used, size - used, frame, &error) || frame->size == 0)
            break;
        used += frame->size;
        dec->n_frames++;
        if (frame->samples < PIT_SAMPLES_PER_SECTOR)
            break;
    }
    gst_adapter_unmap(adapter);
    dec->unparsed = gst_adapter_available(adapter) - used;
    *offset = 0;
    *length = (gint)used;
    if (used > 0)
        return GST_FLOW_OK;

    gst_audio_decoder_get_parse_state(base, NULL, &at_end);
    if (!error && at_end && !dec->was_ended)
        g_set_error(&error, PIT_ERROR, PIT_ERROR_CORRUPT, "the last audio frame is truncated");
    if (!error)
        return GST_FLOW_EOS;
    gst_adapter_clear(adapter);
    return fail(dec, g_steal_pointer(&error));
}

static gboolean set_output_format(GstAudioDecoder *base)
{
    GstAudioInfo info;

    gst_audio_info_set_format(&info, GST_AUDIO_FORMAT_S16LE, PIT_SAMPLE_RATE, 2, NULL);
    return gst_audio_decoder_set_output_format(base, &info);
}

static GstFlowReturn push_in_pieces(GstAudioDecoder *base, GstBuffer *pcm)
{
    const gsize size = gst_buffer_get_size(pcm),
                longest = (gsize)GST_CD_PCM_SECTORS * PIT_SECTOR_SIZE;
    GstFlowReturn flow = GST_FLOW_OK;

    for (gsize at = 0; at < size && flow == GST_FLOW_OK; at += longest)
        flow = gst_audio_decoder_finish_subframe(
            base, gst_buffer_copy_region(pcm, GST_BUFFER_COPY_MEMORY, at, MIN(size - at, longest)));
    /* No buffer says that the frame is done. */
    const GstFlowReturn last = gst_audio_decoder_finish_subframe(base, NULL);
    return flow == GST_FLOW_OK ? last : flow;
}

static GstFlowReturn handle_frame(GstAudioDecoder *base, GstBuffer *buffer)
{
    GstLosslessAudioDec *dec = GST_LOSSLESS_AUDIO_DEC(base);
    GError *error = NULL;
    GstMapInfo map;
    gsize at = 0, size = 0;

    if (!buffer)
        return GST_FLOW_OK;
    /* A file brings no caps. */
    if (!GST_AUDIO_INFO_IS_VALID(gst_audio_decoder_get_audio_info(base)) &&
        !set_output_format(base))
        return GST_FLOW_NOT_NEGOTIATED;
    if (!gst_buffer_map(buffer, &map, GST_MAP_READ))
        return fail(dec, g_error_new(PIT_ERROR, PIT_ERROR_IO, "cannot map an input buffer"));

    for (int i = 0; i < dec->n_frames; i++) {
        dec->frames[i].payload = map.data + at + PIT_FRAME_HEADER_SIZE;
        at += dec->frames[i].size;
        size += (gsize)dec->frames[i].samples * PIT_SAMPLE_SIZE;
    }
    guint8 *pcm = g_malloc_n((gsize)dec->n_frames, PIT_SECTOR_SIZE);
    g_autoptr(GstBuffer) output = gst_buffer_new_wrapped(pcm, size);
    const gboolean ok = pit_frames_decode(dec->frames, dec->n_frames, pcm, &error);
    gst_buffer_unmap(buffer, &map);
    if (!ok)
        return fail(dec, error);
    GST_PIT_LOG(dec, "has decoded %d frames from byte %" G_GUINT64_FORMAT, dec->n_frames,
                dec->offset);
    dec->offset += at;
    return push_in_pieces(base, output);
}

static gboolean set_format(GstAudioDecoder *base, G_GNUC_UNUSED GstCaps *caps)
{
    return set_output_format(base);
}

/* A file's segment is in bytes, which tell nothing of time: frames vary in size. */
static gboolean sink_event(GstAudioDecoder *base, GstEvent *event)
{
    GstLosslessAudioDec *dec = GST_LOSSLESS_AUDIO_DEC(base);

    GST_PIT_DEBUG(dec, "takes the event %s", GST_EVENT_TYPE_NAME(event));
    if (GST_EVENT_TYPE(event) == GST_EVENT_EOS)
        dec->was_ended =
            gst_pit_eos_was_asked_for(base->sinkpad, event, dec->offset + dec->unparsed);
    if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) {
        const guint32 seqnum = gst_event_get_seqnum(event);
        GstSegment segment;

        gst_event_copy_segment(event, &segment);
        if (segment.format != GST_FORMAT_TIME) {
            gst_segment_init(&segment, GST_FORMAT_TIME);
            gst_event_take(&event, gst_event_new_segment(&segment));
            gst_event_set_seqnum(event, seqnum);
        }
    }
    return GST_AUDIO_DECODER_CLASS(gst_lossless_audio_dec_parent_class)->sink_event(base, event);
}

static void flush(GstAudioDecoder *base, gboolean hard)
{
    GstLosslessAudioDec *dec = GST_LOSSLESS_AUDIO_DEC(base);

    if (hard) {
        dec->offset = dec->unparsed = 0;
        dec->was_ended = FALSE;
    }
}

static gboolean start(GstAudioDecoder *base)
{
    flush(base, TRUE);
    return TRUE;
}

static void gst_lossless_audio_dec_class_init(GstLosslessAudioDecClass *klass)
{
    static const GstPitElementInfo info = {
        .factory = "losslessaudiodec",
        .name = "ODI lossless audio decoder",
        .klass = "Codec/Decoder/Audio",
        .description = "Decodes ODI's lossless audio",
        .sink_caps = GST_LOSSLESS_CAPS,
        .source_caps = GST_CD_AUDIO_CAPS,
    };
    GstAudioDecoderClass *decoder = GST_AUDIO_DECODER_CLASS(klass);

    gst_pit_class_describe(klass, &info);
    decoder->start = start;
    decoder->set_format = set_format;
    decoder->parse = parse;
    decoder->handle_frame = handle_frame;
    decoder->flush = flush;
    decoder->sink_event = sink_event;
}

static void gst_lossless_audio_dec_init(GstLosslessAudioDec *dec)
{
    gst_audio_decoder_set_use_default_pad_acceptcaps(GST_AUDIO_DECODER(dec), TRUE);
    GST_PAD_SET_ACCEPT_TEMPLATE(GST_AUDIO_DECODER_SINK_PAD(dec));
}
