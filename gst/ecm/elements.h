#pragma once

#include <gst/gst.h>

#define GST_ECM_CAPS "application/x-ecm"

G_DECLARE_FINAL_TYPE(GstEcmDec, gst_ecm_dec, GST, ECM_DEC, GstElement)
G_DECLARE_FINAL_TYPE(GstEcmEnc, gst_ecm_enc, GST, ECM_ENC, GstElement)
