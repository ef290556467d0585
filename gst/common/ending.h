/* Tells an end that the application has asked for from a file that is cut short or corrupt. */
#pragma once

#include <gst/gst.h>

/* For an EOS that is arriving at `sink`, after the bytes up to `position`. */
gboolean gst_pit_eos_was_asked_for(GstPad *sink, GstEvent *eos, guint64 position);

/* Our elements send this ahead of the application's EOS, past whatever is queued. */
GstEvent *gst_pit_ending_event_new(void);
gboolean gst_pit_event_is_ending(GstEvent *event);

/* What a reader that leaves bytes out asks of the element that unpacks them, before it ends. */
typedef struct {
    const gint *cancel;
    GError *error;
} GstChecksumQuestion;

/* Fails if upstream's file fails a checksum over the whole. */
gboolean gst_pit_ask_for_checksum(GstPad *sink, const gint *cancel, GError **error);
/* NULL for any other query. */
GstChecksumQuestion *gst_pit_query_get_checksum_question(GstQuery *query);
