#pragma once

#include <gst/gst.h>

#define GST_OBS_CAPS    "audio/x-optimizedobs"
#define GST_VORBIS_CAPS "audio/x-vorbis"

G_DECLARE_FINAL_TYPE(GstObsDemux, gst_obs_demux, GST, OBS_DEMUX, GstElement)
G_DECLARE_FINAL_TYPE(GstObsMux, gst_obs_mux, GST, OBS_MUX, GstElement)
