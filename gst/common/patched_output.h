/* A byte stream whose header is known only at the end. A sink that can seek gets it patched in;
 * for any other, the stream is spooled to a temporary file first. */
#pragma once

#include <gst/gst.h>

#include "base/file.h"

typedef struct {
    GstPad *pad;
    gboolean started;
    guint64 offset;
    PitFile *spool;
    GstFlowReturn flow; /* why the last call failed; an error has been posted for GST_FLOW_ERROR */
} GstPatchedOutput;

/* Adds the pad "src" from the element's template. */
void gst_patched_output_init(GstPatchedOutput *output, GstElement *element);
void gst_patched_output_reset(GstPatchedOutput *output);
/* A PitEmitFunc whose `data` is the output. The pad's caps must have been set. */
gboolean gst_patched_output_write(GBytes *bytes, gpointer data);
gboolean gst_patched_output_finish(GstPatchedOutput *output, const guint8 *header, gsize size);
