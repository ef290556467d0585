/* losslessaudioenc codes CD audio as ODI does, in frames that delimit themselves.
 *
 *   gst-launch-1.0 filesrc location=a.wav ! wavparse ! losslessaudioenc ! filesink location=a.odia
 */
#include "disc/elements.h"

#include "common/element.h"
#include "disc/sector_stream.h"
#include "image/odi/frame.h"

struct _GstLosslessAudioEnc {
    GstAudioEncoder parent;
    /* Samples short of a frame. They are held here, not in the base class, so that a new stream
     * can end them before its start is announced. */
    guint8 held[PIT_SECTOR_SIZE];
    gsize held_size;
};

G_DEFINE_TYPE(GstLosslessAudioEnc, gst_lossless_audio_enc, GST_TYPE_AUDIO_ENCODER)

/* Codes the held samples and `size` more bytes. Unless `is_last`, an odd end is held in turn. */
static GstFlowReturn encode(GstLosslessAudioEnc *enc, const guint8 *pcm, gsize size,
                            gboolean is_last)
{
    const gsize total = enc->held_size + size;
    const gsize taken = is_last ? total : total - total % PIT_SECTOR_SIZE;
    const gsize frames = (taken + PIT_SECTOR_SIZE - 1) / PIT_SECTOR_SIZE;
    guint8 *out = frames ? g_malloc(frames * PIT_FRAME_MAX_SIZE + PIT_BITS_PADDING) : NULL;
    gsize out_size = 0;

    for (gsize left = taken; left > 0;) {
        const gsize frame_size = MIN(left, PIT_SECTOR_SIZE), fresh = frame_size - enc->held_size;

        if (enc->held_size)
            memcpy(enc->held + enc->held_size, pcm, fresh);
        out_size += pit_frame_encode(enc->held_size ? enc->held : pcm,
                                     (int)frame_size / PIT_SAMPLE_SIZE, out + out_size);
        enc->held_size = 0;
        pcm += fresh;
        size -= fresh;
        left -= frame_size;
    }
    memcpy(enc->held + enc->held_size, pcm, size);
    enc->held_size += size;
    return out ? gst_audio_encoder_finish_frame(GST_AUDIO_ENCODER(enc),
                                                gst_buffer_new_wrapped(out, out_size),
                                                (int)(taken / PIT_SAMPLE_SIZE))
               : GST_FLOW_OK;
}

/* An event has no way to carry a failure upstream, so it is posted here. */
static GstFlowReturn drain(GstLosslessAudioEnc *enc)
{
    static const guint8 nothing[1];

    GST_PIT_DEBUG(enc, "ends the stream, with %zu bytes in its last frame", enc->held_size);
    const GstFlowReturn flow = encode(enc, nothing, 0, TRUE);
    if (flow < GST_FLOW_EOS)
        GST_ELEMENT_FLOW_ERROR(enc, flow);
    return flow;
}

static GstFlowReturn handle_frame(GstAudioEncoder *base, GstBuffer *buffer)
{
    GstMapInfo map;

    if (!buffer)
        return drain(GST_LOSSLESS_AUDIO_ENC(base));
    if (!gst_buffer_map(buffer, &map, GST_MAP_READ)) {
        GST_ELEMENT_ERROR(base, RESOURCE, READ, ("cannot map an input buffer"), (NULL));
        return GST_FLOW_ERROR;
    }
    const GstFlowReturn flow = encode(GST_LOSSLESS_AUDIO_ENC(base), map.data, map.size, FALSE);
    gst_buffer_unmap(buffer, &map);
    return flow;
}

static gboolean sink_event(GstAudioEncoder *base, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) == GST_EVENT_STREAM_START)
        drain(GST_LOSSLESS_AUDIO_ENC(base));
    return GST_AUDIO_ENCODER_CLASS(gst_lossless_audio_enc_parent_class)->sink_event(base, event);
}

static gboolean set_format(GstAudioEncoder *base, G_GNUC_UNUSED GstAudioInfo *info)
{
    g_autoptr(GstCaps) caps = gst_pad_get_pad_template_caps(GST_AUDIO_ENCODER_SRC_PAD(base));

    gst_audio_encoder_set_latency(base, gst_cd_sectors_to_time(1), gst_cd_sectors_to_time(1));
    return gst_audio_encoder_set_output_format(base, caps);
}

static void flush(GstAudioEncoder *base)
{
    GST_LOSSLESS_AUDIO_ENC(base)->held_size = 0;
}

static gboolean start(GstAudioEncoder *base)
{
    flush(base);
    return TRUE;
}

static void gst_lossless_audio_enc_class_init(GstLosslessAudioEncClass *klass)
{
    static const GstPitElementInfo info = {
        .factory = "losslessaudioenc",
        .name = "ODI lossless audio encoder",
        .klass = "Codec/Encoder/Audio",
        .description = "Codes CD audio as ODI does",
        .sink_caps = GST_CD_AUDIO_CAPS,
        .source_caps = GST_LOSSLESS_CAPS,
    };
    GstAudioEncoderClass *encoder = GST_AUDIO_ENCODER_CLASS(klass);

    gst_pit_class_describe(klass, &info);
    encoder->start = start;
    encoder->set_format = set_format;
    encoder->handle_frame = handle_frame;
    encoder->flush = flush;
    encoder->sink_event = sink_event;
}

static void gst_lossless_audio_enc_init(GstLosslessAudioEnc *enc)
{
    GST_PAD_SET_ACCEPT_TEMPLATE(GST_AUDIO_ENCODER_SINK_PAD(enc));
}
