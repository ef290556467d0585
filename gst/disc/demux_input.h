/* Whatever feeds odidemux, as a PitReader: an ODI file that is pulled, pushed with seeks or spooled
 * from a pipe, or a sector stream. */
#pragma once

#include <gst/gst.h>

#include "cd/reader.h"

typedef struct GstDemuxInput GstDemuxInput;

GstDemuxInput *gst_demux_input_new(GstPad *sink, gboolean pull);
void gst_demux_input_free(GstDemuxInput *input);

GstFlowReturn gst_demux_input_chain(GstDemuxInput *input, GstBuffer *buffer);
/* Returns FALSE for a flush that someone else caused, which the element must pass on. */
gboolean gst_demux_input_event(GstDemuxInput *input, GstEvent *event);

/* As for GstPushInput. */
void gst_demux_input_interrupt(GstDemuxInput *input, gboolean interrupted);
void gst_demux_input_rest(GstDemuxInput *input);
void gst_demux_input_shut(GstDemuxInput *input);

/* Waits until there is enough to open. The input must outlive the result. */
PitReader *gst_demux_input_open(GstDemuxInput *input, GError **error);
/* After a failure: GST_FLOW_OK if it is ours to report, GST_FLOW_ERROR if upstream has done so,
 * GST_FLOW_EOS if a sector stream just ended early, or GST_FLOW_FLUSHING. */
GstFlowReturn gst_demux_input_blame(GstDemuxInput *input, const GError *error);
