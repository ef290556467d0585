/* Random access to a stream that upstream pushes. Another thread reads; where what it wants is not
 * about to come, upstream is asked to seek. That flushes, which must not happen while decodebin is
 * still plugging the element, so it waits for the first buffer. */
#pragma once

#include <gst/gst.h>

typedef struct GstPushInput GstPushInput;

/* Buffers of units other than bytes bring their own offsets. */
typedef struct {
    GstFormat format;
    gsize size;     /* of one, in bytes */
    guint64 origin; /* the offset that position 0 in `format` has */
    /* Makes an event by which upstream goes forward to `offset`, and ends at `stop`, without a
     * flush. May be NULL. */
    GstEvent *(*new_skip)(guint64 offset, guint64 stop);
} GstInputUnit;

GstPushInput *gst_push_input_new(GstPad *sink, GstInputUnit unit);
void gst_push_input_free(GstPushInput *input);

/* For the streaming thread. The chain waits while the reader has enough to go on with. */
GstFlowReturn gst_push_input_chain(GstPushInput *input, GstBuffer *buffer);
/* Returns FALSE for a flush that someone else caused, which the element must pass on. */
gboolean gst_push_input_event(GstPushInput *input, GstEvent *event);

/* While interrupted, reads fail as cancelled. */
void gst_push_input_interrupt(GstPushInput *input, gboolean interrupted);
/* Until the next read, nothing is wanted, and other branches of a tee must not wait for us. */
void gst_push_input_rest(GstPushInput *input);
/* Lets one more buffer in. An application's EOS waits for the streaming thread, which must
 * therefore not stay blocked for as long as it takes to play what is queued. */
void gst_push_input_nudge(GstPushInput *input);
/* Makes the next read seek, since there is no telling where upstream is. */
void gst_push_input_lose_track(GstPushInput *input);
/* Releases the streaming thread for good. */
void gst_push_input_shut(GstPushInput *input);

/* Returns the buffer that holds `offset`; its offset fields say what it spans. `stop` is where
 * reading will end, or G_MAXUINT64. NULL without an error means that the stream ended first. */
GstBuffer *gst_push_input_fetch(GstPushInput *input, guint64 offset, guint64 stop, GError **error);
