#include "common/driver.h"

#include "common/driver_task.h"
#include "common/messages.h"

gboolean gst_driver_source_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    g_autoptr(GstEvent) owned = event;

    if (GST_EVENT_TYPE(event) == GST_EVENT_SEEK)
        return gst_driver_seek((GstDriver *)parent, event);
    if (gst_pit_event_is_explained(event))
        g_atomic_int_set(&((GstDriver *)parent)->is_explained, TRUE);
    return gst_pad_event_default(pad, parent, g_steal_pointer(&owned));
}

static GstFlowReturn chain(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    return gst_input_chain(((GstDriver *)parent)->input, buffer);
}

/* Upstream's events end here, but for a flush that we did not ask for. */
static gboolean sink_event(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstDriver *driver = (GstDriver *)parent;
    const GstEventType type = GST_EVENT_TYPE(event);
    GstCaps *caps = NULL;

    if (type == GST_EVENT_CAPS && driver->klass->take_caps) {
        gst_event_parse_caps(event, &caps);
        driver->klass->take_caps(driver, caps);
    }
    /* A flush that began during one of ours arrives without its start, and has stopped nothing. */
    if (!driver->input || gst_input_event(driver->input, event) ||
        (type == GST_EVENT_FLUSH_STOP &&
         gst_pad_get_task_state(driver->source) == GST_TASK_STARTED)) {
        gst_event_unref(event);
        return TRUE;
    }
    GST_PIT_DEBUG(driver, "passes on upstream's %s", GST_EVENT_TYPE_NAME(event));
    gst_pad_push_event(driver->source, event);
    if (type == GST_EVENT_FLUSH_START) {
        gst_driver_halt(driver);
        return TRUE;
    }
    GST_OBJECT_LOCK(driver);
    driver->segment.position = driver->segment.start;
    GST_OBJECT_UNLOCK(driver);
    driver->was_flushed = TRUE;
    gst_driver_resume(driver);
    return TRUE;
}

/* Upstream's answers to these would be about its bytes, not ours. */
gboolean gst_driver_source_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    const GstQueryType type = GST_QUERY_TYPE(query);

    if (type == GST_QUERY_DURATION || type == GST_QUERY_POSITION || type == GST_QUERY_SEEKING)
        return FALSE;
    if (type != GST_QUERY_SCHEDULING)
        return gst_pad_query_default(pad, parent, query);
    gst_query_add_scheduling_mode(query, GST_PAD_MODE_PUSH);
    return TRUE;
}

/* Serialized queries would overtake the task's buffers. That downstream can seek does not mean
 * that a muxer may go back in what it gave us. */
gboolean gst_driver_sink_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    GstFormat format;

    if (GST_QUERY_TYPE(query) != GST_QUERY_SEEKING)
        return !GST_QUERY_IS_SERIALIZED(query) && gst_pad_query_default(pad, parent, query);
    gst_query_parse_seeking(query, &format, NULL, NULL, NULL);
    gst_query_set_seeking(query, format, FALSE, 0, -1);
    return TRUE;
}

static gboolean activate_sink(GstPad *pad, G_GNUC_UNUSED GstObject *parent)
{
    g_autoptr(GstQuery) query = gst_query_new_scheduling();
    const gboolean pull = gst_pad_peer_query(pad, query) &&
                          gst_query_has_scheduling_mode_with_flags(query, GST_PAD_MODE_PULL,
                                                                   GST_SCHEDULING_FLAG_SEEKABLE);

    return gst_pad_activate_mode(pad, pull ? GST_PAD_MODE_PULL : GST_PAD_MODE_PUSH, TRUE);
}

static gboolean activate_sink_mode(GstPad *pad, GstObject *parent, GstPadMode mode, gboolean active)
{
    GstDriver *driver = (GstDriver *)parent;
    g_autoptr(GRecMutexLocker) locker = g_rec_mutex_locker_new(&driver->control);

    gst_driver_stop(driver);
    if (!active)
        return TRUE;
    g_clear_pointer(&driver->input, gst_input_free);
    driver->input = gst_input_new(pad, mode == GST_PAD_MODE_PULL, driver->klass->need);
    GST_OBJECT_LOCK(driver);
    driver->seqnum = gst_util_seqnum_next();
    gst_segment_init(&driver->segment, driver->klass->format);
    GST_OBJECT_UNLOCK(driver);
    gst_driver_resume(driver);
    return TRUE;
}

/* A pull may wait for a download, and only upstream's going inactive ends that. */
static void stop_pulling(GstDriver *driver)
{
    g_rec_mutex_lock(&driver->control);
    const gboolean is_pulling = GST_PAD_MODE(driver->sink) == GST_PAD_MODE_PULL;
    if (is_pulling && driver->input)
        gst_input_shut(driver->input);
    g_rec_mutex_unlock(&driver->control);
    if (is_pulling)
        gst_pad_set_active(driver->sink, FALSE);
}

/* The pad cannot go inactive while the task waits for input, since that holds its stream lock. */
static gboolean activate_source_mode(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstPadMode mode,
                                     gboolean active)
{
    GstDriver *driver = (GstDriver *)parent;

    if (!active) {
        stop_pulling(driver);
        g_rec_mutex_lock(&driver->control);
        gst_driver_stop(driver);
        g_rec_mutex_unlock(&driver->control);
    }
    return mode == GST_PAD_MODE_PUSH;
}

static GstElementClass *element_class(void)
{
    return g_type_class_peek(GST_TYPE_ELEMENT);
}

/* A seek that is still waiting was meant for this file, not for the next. */
static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstDriver *driver = (GstDriver *)element;
    const GstStateChangeReturn result = element_class()->change_state(element, transition);

    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
        transition == GST_STATE_CHANGE_READY_TO_NULL) {
        GST_OBJECT_LOCK(driver);
        gst_clear_event(&driver->early_seek);
        driver->cannot_open = FALSE;
        GST_OBJECT_UNLOCK(driver);
    }
    return result;
}

static gboolean end_input(GstDriver *driver)
{
    g_autoptr(GRecMutexLocker) locker = g_rec_mutex_locker_new(&driver->control);

    if (GST_PAD_IS_ACTIVE(driver->sink))
        gst_input_end(driver->input);
    return GST_PAD_IS_ACTIVE(driver->sink);
}

/* The default would hand these to a pad, which refuses seeks in READY and takes an EOS for the end
 * of the input. */
static gboolean send_event(GstElement *element, GstEvent *event)
{
    GstDriver *driver = (GstDriver *)element;

    if (GST_EVENT_TYPE(event) == GST_EVENT_SEEK || GST_EVENT_TYPE(event) == GST_EVENT_TOC_SELECT)
        return GST_PAD_EVENTFUNC(driver->source)(driver->source, GST_OBJECT(element), event);
    if (GST_EVENT_TYPE(event) != GST_EVENT_EOS || driver->klass->format != GST_FORMAT_TIME)
        return element_class()->send_event(element, event);
    gst_event_unref(event);
    return end_input(driver);
}

void gst_driver_class_init(gpointer klass, const GstPitElementInfo *info)
{
    gst_pit_class_describe(klass, info);
    GST_ELEMENT_CLASS(klass)->change_state = change_state;
    GST_ELEMENT_CLASS(klass)->send_event = send_event;
}

static void clear_driver(gpointer data)
{
    GstDriver *driver = data;

    g_clear_pointer(&driver->input, gst_input_free);
    gst_clear_event(&driver->early_seek);
    g_rec_mutex_clear(&driver->control);
}

void gst_driver_init(GstDriver *driver, const GstDriverClass *klass)
{
    driver->klass = klass;
    g_rec_mutex_init(&driver->control);
    g_object_set_data_full(G_OBJECT(driver), "pitland-driver", driver, clear_driver);

    driver->sink = gst_pit_pad_new(driver, "sink");
    gst_pad_set_activate_function(driver->sink, activate_sink);
    gst_pad_set_activatemode_function(driver->sink, activate_sink_mode);
    gst_pad_set_chain_function(driver->sink, chain);
    gst_pad_set_event_function(driver->sink, sink_event);
    gst_pad_set_query_function(driver->sink, gst_driver_sink_query);
    GST_PAD_SET_ACCEPT_TEMPLATE(driver->sink);
    gst_element_add_pad(&driver->element, driver->sink);

    driver->source = gst_pit_pad_new(driver, "src");
    gst_pad_set_activatemode_function(driver->source, activate_source_mode);
    gst_pad_set_event_function(driver->source, gst_driver_source_event);
    gst_pad_set_query_function(driver->source, gst_driver_source_query);
    gst_pad_use_fixed_caps(driver->source);
    gst_element_add_pad(&driver->element, driver->source);
}
