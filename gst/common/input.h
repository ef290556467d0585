/* An element's input, read at will from another thread: pulled, pushed with seeks, or a pipe. */
#pragma once

#include "base/source.h"
#include "common/push_input.h"

typedef struct GstInput GstInput;

typedef enum {
    GST_INPUT_ANY_BYTES, /* read in order; wherever they end, they are whole */
    GST_INPUT_IN_ORDER,
    GST_INPUT_AT_RANDOM, /* a pipe is stored whole before it is read */
} GstInputNeed;

GstInput *gst_input_new(GstPad *sink, gboolean pull, GstInputNeed need);
void gst_input_free(GstInput *input);

/* For the streaming thread. */
void gst_input_expect_units(GstInput *input, GstInputUnit unit);
GstFlowReturn gst_input_chain(GstInput *input, GstBuffer *buffer);
/* Returns FALSE for a flush that someone else caused, which the element must pass on. */
gboolean gst_input_event(GstInput *input, GstEvent *event);

/* As for GstPushInput. */
void gst_input_interrupt(GstInput *input, gboolean interrupted);
void gst_input_rest(GstInput *input);
void gst_input_shut(GstInput *input);

/* Once the application has ended the stream, reads fail as cancelled, until a flush revives it. */
void gst_input_end(GstInput *input);
void gst_input_revive(GstInput *input);
gboolean gst_input_was_ended(GstInput *input);
/* Fails like a read. Upstream tells of such an end only when it is read, so call this often. */
gboolean gst_input_check_going(GstInput *input, GError **error);
/* For pit_check_cancel(), in work that does not read the input. */
const gint *gst_input_get_cancel(const GstInput *input);

/* Waits until reading can start. The functions below come after it. */
gboolean gst_input_wait(GstInput *input, GError **error);
gboolean gst_input_can_seek(const GstInput *input);
/* Upstream's path or URI, for messages. */
char *gst_input_name(GstInput *input);
/* NULL unless units were expected. */
GstPushInput *gst_input_get_units(GstInput *input);
/* A PitReadAtFunc whose `data` is the input. */
gssize gst_input_read(gpointer data, guint64 offset, guint8 *into, gsize size, GError **error);
/* For an input that is read at random, and outlives the result. */
PitSource *gst_input_to_source(GstInput *input, GError **error);

/* Whether upstream has failed, and has said so. */
gboolean gst_input_has_aborted(GstInput *input);
