/* The pads, task and seeking of an element that reads its input at its own pace. A task on the
 * source pad does all the work, so the element behaves the same in every scheduling mode.
 *
 * GstBaseParse and GstBaseTransform do not fit: they hand over the input in order, while our
 * readers start with a table at a file's end, and are library code that asks for what it needs. */
#pragma once

#include "common/element.h"
#include "common/input.h"

typedef struct GstDriver GstDriver;

typedef struct {
    GstFormat format; /* of the segment */
    GstInputNeed need;
    /* Runs in the task once there is input. It sets `*duration` if it knows that, and returns the
     * caps of the output. */
    GstCaps *(*open)(GstDriver *driver, guint64 *duration, GError **error);
    /* Undoes any part of that. */
    void (*close)(GstDriver *driver);
    /* Pushes one buffer, or returns GST_FLOW_EOS. An error is reported for it. */
    GstFlowReturn (*step)(GstDriver *driver, GError **error);

    /* These may be NULL. */

    /* Converts a value for a seek; without it there is no seeking. Called with the object lock. */
    gboolean (*convert)(GstDriver *driver, GstFormat from, gint64 value, GstFormat to,
                        gint64 *result);
    /* Sees upstream's caps. */
    void (*take_caps)(GstDriver *driver, const GstCaps *caps);
    /* The application ends the stream. It must not read any more. */
    void (*break_off)(GstDriver *driver);
} GstDriverClass;

/* The element's instance struct starts with this. It is no GType, since each plugin has its own
 * copy of this code. */
struct GstDriver {
    GstElement element;
    const GstDriverClass *klass;
    GstPad *sink, *source;

    /* Held to seek, and to start or stop, so that the input stays meanwhile. */
    GRecMutex control;
    GstInput *input;

    /* Changed under the object lock. */
    gboolean is_open, cannot_open;
    GstEvent *early_seek; /* that came before either */
    GstSegment segment;
    guint32 seqnum;

    /* Under the source pad's stream lock. */
    GstCaps *caps;
    gboolean segment_due, was_flushed;

    /* Atomic. */
    GThread *thread;   /* that is in the task */
    gint is_explained; /* an element downstream has posted its error */
};

/* gst_pit_class_describe(), and what every driver's class has. */
void gst_driver_class_init(gpointer klass, const GstPitElementInfo *info);
/* Adds the pads "sink" and "src" from the class's templates. The element sets any query functions.
 */
void gst_driver_init(GstDriver *driver, const GstDriverClass *klass);

/* Pushes the segment if a new one begins, and says so. */
gboolean gst_driver_start_segment(GstDriver *driver);
/* Pushes an adjusted copy of a segment that is due. */
void gst_driver_start_segment_as(GstDriver *driver, const GstSegment *segment);
/* Pushes a buffer, after which the position is `position`. */
GstFlowReturn gst_driver_push(GstDriver *driver, GstBuffer *buffer, guint64 position);
/* The same for a segment in bytes. */
GstFlowReturn gst_driver_push_bytes(GstDriver *driver, GstBuffer *buffer);
gboolean gst_driver_seek(GstDriver *driver, GstEvent *event);

/* The pads' defaults, for elements that handle more. */
gboolean gst_driver_source_event(GstPad *pad, GstObject *parent, GstEvent *event);
gboolean gst_driver_source_query(GstPad *pad, GstObject *parent, GstQuery *query);
gboolean gst_driver_sink_query(GstPad *pad, GstObject *parent, GstQuery *query);
