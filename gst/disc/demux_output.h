/* What odidemux makes of a disc: PCM, a track's user data, or sectors, on a timeline. */
#pragma once

#include <gst/gst.h>

#include "cd/reader.h"

typedef struct GstDemuxOutput GstDemuxOutput;

/* Chooses by `track` and by what downstream of `source` takes. Takes over `reader`. */
GstDemuxOutput *gst_demux_output_new(GstPad *source, PitReader *reader, int track, GError **error);
void gst_demux_output_free(GstDemuxOutput *output);

/* These never change, so any thread may call them. */
GstClockTime gst_demux_output_duration(const GstDemuxOutput *output);
gboolean gst_demux_output_convert(const GstDemuxOutput *output, GstFormat from, gint64 value,
                                  GstFormat to, gint64 *result);
gboolean gst_demux_output_find_entry(const GstDemuxOutput *output, const char *uid, gint64 *start);

/* The rest is for the streaming thread. */
GstCaps *gst_demux_output_make_caps(const GstDemuxOutput *output);
/* Goes to a segment that has just been pushed, and pushes whatever tags and TOC are due. */
void gst_demux_output_start_segment(GstDemuxOutput *output, const GstSegment *segment);
/* Pushes tags if a track begins. Gives NULL at the segment's end. */
gboolean gst_demux_output_next(GstDemuxOutput *output, GstBuffer **buffer, GError **error);
/* Reports what is left to, at the end of a segment. `upstream` is the sink pad if the input is a
 * sector stream, and otherwise NULL. */
gboolean gst_demux_output_finish(GstDemuxOutput *output, GstPad *upstream, GError **error);
/* Reports the damage in what has been given, without reading any more. */
void gst_demux_output_break_off(GstDemuxOutput *output);
