/* The library's errors and warnings, as bus messages. */
#pragma once

#include <gst/gst.h>

#include "base/error.h"
#include "base/report.h"

/* It also tells upstream, so that no vaguer error follows from there. */
void gst_pit_post_error(gpointer element, const GError *error);
/* With `is_damage`, the message's details say so: the output differs from the disc. */
void gst_pit_post_warning(gpointer element, gboolean is_damage, const char *format, ...)
    G_GNUC_PRINTF(3, 4);
/* Takes its messages, and posts each as a warning. */
void gst_pit_post_report(gpointer element, PitReport *report);
PitWarner gst_pit_warner(gpointer element);

/* Whether this upstream event says that the GST_FLOW_ERROR to come has its message already. */
gboolean gst_pit_event_is_explained(GstEvent *event);
/* Whether this is the "Internal data stream error" that a source posts for a flow that failed. */
gboolean gst_pit_is_flow_error(GstMessage *message);

/* Sent before the end of a stream that an error cut short, so that nobody reports it again. */
GstEvent *gst_pit_aborted_event_new(void);
gboolean gst_pit_event_is_aborted(GstEvent *event);
