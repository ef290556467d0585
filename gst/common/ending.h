/* Tells an end that the application has asked for from a file that is cut short. */
#pragma once

#include <gst/gst.h>

/* For an EOS that is arriving at `sink`, after the bytes up to `position`. */
gboolean gst_pit_eos_was_asked_for(GstPad *sink, GstEvent *eos, guint64 position);

/* Our elements send this ahead of the application's EOS, past whatever is queued. */
GstEvent *gst_pit_ending_event_new(void);
gboolean gst_pit_event_is_ending(GstEvent *event);
