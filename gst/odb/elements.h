#pragma once

#include <gst/gst.h>

#define GST_ODB_CAPS        "application/x-odb2"
#define GST_CSV_CAPS        "text/csv"
#define GST_JSON_LINES_CAPS "application/x-ndjson"

G_DECLARE_FINAL_TYPE(GstOdbDec, gst_odb_dec, GST, ODB_DEC, GstElement)
G_DECLARE_FINAL_TYPE(GstOdbEnc, gst_odb_enc, GST, ODB_ENC, GstElement)
