/* A byte stream whose header is known only at the end. A sink that can seek gets it patched in;
 * for any other, the stream is spooled to a temporary file first. */
#pragma once

#include <gst/gst.h>

#include "base/file.h"

typedef struct {
    GstPad *pad;
    gboolean started, failed;
    guint64 offset;
    PitFile *spool;
    GstFlowReturn flow;    /* why the last call failed */
    gboolean is_explained; /* by an error of ours, or of upstream's */
} GstPatchedOutput;

/* Adds the element's two pads, and returns "sink". */
GstPad *gst_patched_output_init(GstPatchedOutput *output, GstElement *element,
                                GstPadChainFunction chain, GstPadEventFunction event,
                                GstPadQueryFunction query);
void gst_patched_output_reset(GstPatchedOutput *output);
/* A PitEmitFunc whose `data` is the output. */
gboolean gst_patched_output_write(GBytes *bytes, gpointer data);
gboolean gst_patched_output_finish(GstPatchedOutput *output, const guint8 *header, gsize size);

/* Posts `error`. Without one, it was the output that failed. Returns the flow from now on. */
GstFlowReturn gst_patched_output_fail(GstPatchedOutput *output, const GError *error);
/* The same at the stream's end, which has no flow to carry the failure upstream. */
void gst_patched_output_fail_at_end(GstPatchedOutput *output, const GError *error);
/* Takes over an event from the sink pad, and passes it on if it concerns the bytes. */
gboolean gst_patched_output_forward(GstPatchedOutput *output, GstEvent *event);
gboolean gst_patched_output_sink_query(GstPad *pad, GstObject *parent, GstQuery *query);
