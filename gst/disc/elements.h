#pragma once

#include <gst/audio/audio.h>
#include <gst/base/base.h>

G_DECLARE_FINAL_TYPE(GstOdiSrc, gst_odi_src, GST, ODI_SRC, GstPushSrc)
G_DECLARE_FINAL_TYPE(GstOdiMux, gst_odi_mux, GST, ODI_MUX, GstElement)
G_DECLARE_FINAL_TYPE(GstOdiDemux, gst_odi_demux, GST, ODI_DEMUX, GstElement)
G_DECLARE_FINAL_TYPE(GstDiscSink, gst_disc_sink, GST, DISC_SINK, GstBaseSink)
G_DECLARE_FINAL_TYPE(GstLosslessAudioEnc, gst_lossless_audio_enc, GST, LOSSLESS_AUDIO_ENC,
                     GstAudioEncoder)
G_DECLARE_FINAL_TYPE(GstLosslessAudioDec, gst_lossless_audio_dec, GST, LOSSLESS_AUDIO_DEC,
                     GstAudioDecoder)
