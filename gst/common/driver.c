#include "common/driver.h"

#include "base/error.h"
#include "common/element.h"
#include "common/messages.h"

static void push_with_seqnum(GstPad *pad, GstEvent *event, guint32 seqnum)
{
    gst_event_set_seqnum(event, seqnum);
    gst_pad_push_event(pad, event);
}

static void post_with_seqnum(GstDriver *driver, GstMessage *message)
{
    gst_message_set_seqnum(message, driver->seqnum);
    gst_element_post_message(&driver->element, message);
}

static void start_stream(GstDriver *driver)
{
    g_autoptr(GstEvent) ours = gst_pad_get_sticky_event(driver->source, GST_EVENT_STREAM_START, 0);
    g_autoptr(GstEvent) upstream =
        gst_pad_get_sticky_event(driver->sink, GST_EVENT_STREAM_START, 0);
    guint group = 0;

    if (ours)
        return;
    g_autofree char *id = gst_pad_create_stream_id(driver->source, &driver->element, "0");
    GstEvent *event = gst_event_new_stream_start(id);
    gst_event_set_group_id(event, upstream && gst_event_parse_group_id(upstream, &group)
                                      ? group
                                      : gst_util_group_id_next());
    gst_pad_push_event(driver->source, event);
}

/* Applies a seek to a copy of the segment. Called with the object lock held. */
static gboolean plan_seek(GstDriver *driver, GstEvent *event, GstSegment *segment)
{
    const GstDriverClass *klass = driver->klass;
    GstFormat format;
    GstSeekFlags flags;
    GstSeekType types[2];
    gint64 values[2];
    gdouble rate;

    gst_event_parse_seek(event, &rate, &format, &flags, &types[0], &values[0], &types[1],
                         &values[1]);
    if (rate <= 0 || flags & GST_SEEK_FLAG_INSTANT_RATE_CHANGE)
        return FALSE;
    for (int i = 0; i < 2; i++) {
        gint64 end = -1;

        if (types[i] == GST_SEEK_TYPE_END) {
            if (!klass->convert(driver, klass->format, (gint64)driver->segment.duration, format,
                                &end) ||
                end < 0)
                return FALSE;
            values[i] = MAX(end + values[i], 0);
            types[i] = GST_SEEK_TYPE_SET;
        }
        if (types[i] != GST_SEEK_TYPE_NONE &&
            !klass->convert(driver, format, values[i], klass->format, &values[i]))
            return FALSE;
    }
    *segment = driver->segment;
    return gst_segment_do_seek(segment, rate, klass->format, flags, types[0], (guint64)values[0],
                               types[1], (guint64)values[1], NULL);
}

static gboolean open_input(GstDriver *driver, GError **error)
{
    guint64 duration = G_MAXUINT64;
    GstSegment sought;

    if (!gst_input_wait(driver->input, error))
        return FALSE;
    start_stream(driver);
    if (!driver->klass->open(driver, &duration, error)) {
        driver->klass->close(driver);
        return FALSE;
    }
    GST_OBJECT_LOCK(driver);
    driver->is_open = TRUE;
    driver->segment.duration = duration;
    if (driver->early_seek && plan_seek(driver, driver->early_seek, &sought)) {
        driver->segment = sought;
        driver->seqnum = gst_event_get_seqnum(driver->early_seek);
    }
    gst_clear_event(&driver->early_seek);
    GST_OBJECT_UNLOCK(driver);
    gst_element_post_message(&driver->element,
                             gst_message_new_duration_changed(GST_OBJECT(driver)));
    return TRUE;
}

void gst_driver_start_segment_as(GstDriver *driver, const GstSegment *segment)
{
    driver->segment_due = FALSE;
    push_with_seqnum(driver->source, gst_event_new_segment(segment), driver->seqnum);
}

gboolean gst_driver_start_segment(GstDriver *driver)
{
    if (!driver->segment_due)
        return FALSE;
    gst_driver_start_segment_as(driver, &driver->segment);
    return TRUE;
}

GstFlowReturn gst_driver_push(GstDriver *driver, GstBuffer *buffer, guint64 position)
{
    GST_OBJECT_LOCK(driver);
    driver->segment.position = MIN(position, driver->segment.stop);
    GST_OBJECT_UNLOCK(driver);
    return gst_pad_push(driver->source, buffer);
}

GstFlowReturn gst_driver_push_bytes(GstDriver *driver, GstBuffer *buffer)
{
    GST_BUFFER_OFFSET(buffer) = driver->segment.position;
    GST_BUFFER_OFFSET_END(buffer) = driver->segment.position + gst_buffer_get_size(buffer);
    return gst_driver_push(driver, buffer, GST_BUFFER_OFFSET_END(buffer));
}

static GstFlowReturn report(GstDriver *driver, const GError *error)
{
    if (!gst_input_has_aborted(driver->input)) {
        if (g_error_matches(error, PIT_ERROR, PIT_ERROR_CANCELLED))
            return GST_FLOW_FLUSHING;
        gst_pit_post_error(driver, error);
    }
    start_stream(driver);
    gst_pad_push_event(driver->source, gst_pit_aborted_event_new());
    return GST_FLOW_ERROR;
}

static void close_input(GstDriver *driver)
{
    GST_OBJECT_LOCK(driver);
    driver->is_open = FALSE;
    GST_OBJECT_UNLOCK(driver);
    driver->klass->close(driver);
}

/* Where we cannot go back ourselves, a flush from upstream starts a new file. */
static gboolean ensure_open(GstDriver *driver, GError **error)
{
    if (driver->was_flushed && driver->is_open &&
        !(driver->klass->convert && gst_input_can_seek(driver->input)))
        close_input(driver);
    driver->was_flushed = FALSE;
    return driver->is_open || open_input(driver, error);
}

static void loop(gpointer data)
{
    GstDriver *driver = data;
    g_autoptr(GError) error = NULL;
    GstFlowReturn flow =
        ensure_open(driver, &error) ? driver->klass->step(driver, &error) : GST_FLOW_ERROR;

    if (flow == GST_FLOW_OK)
        return;
    if (error)
        flow = report(driver, error);
    gst_pad_pause_task(driver->source);
    if (flow == GST_FLOW_FLUSHING)
        return;

    gst_input_rest(driver->input);
    if (flow == GST_FLOW_EOS && driver->segment.flags & GST_SEGMENT_FLAG_SEGMENT) {
        const GstFormat format = driver->klass->format;
        const gint64 stop = (gint64)MIN(driver->segment.stop, driver->segment.duration);

        post_with_seqnum(driver, gst_message_new_segment_done(GST_OBJECT(driver), format, stop));
        push_with_seqnum(driver->source, gst_event_new_segment_done(format, stop), driver->seqnum);
        return;
    }
    if (flow != GST_FLOW_EOS && flow != GST_FLOW_ERROR)
        GST_ELEMENT_FLOW_ERROR(driver, flow);
    push_with_seqnum(driver->source, gst_event_new_eos(), driver->seqnum);
}

/* Leaves the task paused, and the input ready for it. */
static void halt(GstDriver *driver)
{
    gst_input_interrupt(driver->input, TRUE);
    gst_pad_pause_task(driver->source);
    gst_input_interrupt(driver->input, FALSE);
}

static void resume(GstDriver *driver)
{
    driver->segment_due = TRUE;
    gst_pad_start_task(driver->source, loop, driver, NULL);
}

static void perform_seek(GstDriver *driver, GstEvent *event)
{
    const guint32 seqnum = gst_event_get_seqnum(event);
    const gboolean pulling = GST_PAD_MODE(driver->sink) == GST_PAD_MODE_PULL;
    GstSeekFlags flags;
    GstSegment segment;

    gst_event_parse_seek(event, NULL, NULL, &flags, NULL, NULL, NULL, NULL);
    if (flags & GST_SEEK_FLAG_FLUSH) {
        push_with_seqnum(driver->source, gst_event_new_flush_start(), seqnum);
        if (pulling)
            push_with_seqnum(driver->sink, gst_event_new_flush_start(), seqnum);
    }
    halt(driver);
    GST_PAD_STREAM_LOCK(driver->source);
    if (flags & GST_SEEK_FLAG_FLUSH) {
        if (pulling)
            push_with_seqnum(driver->sink, gst_event_new_flush_stop(TRUE), seqnum);
        push_with_seqnum(driver->source, gst_event_new_flush_stop(TRUE), seqnum);
    }
    /* Planned anew, now that the position stands still. */
    GST_OBJECT_LOCK(driver);
    if (plan_seek(driver, event, &segment))
        driver->segment = segment;
    driver->seqnum = seqnum;
    GST_OBJECT_UNLOCK(driver);
    if (flags & GST_SEEK_FLAG_SEGMENT)
        post_with_seqnum(driver,
                         gst_message_new_segment_start(GST_OBJECT(driver), driver->klass->format,
                                                       (gint64)driver->segment.position));
    resume(driver);
    GST_PAD_STREAM_UNLOCK(driver->source);
}

gboolean gst_driver_seek(GstDriver *driver, GstEvent *event)
{
    g_autoptr(GRecMutexLocker) locker = g_rec_mutex_locker_new(&driver->control);
    GstSegment segment;

    if (!driver->klass->convert)
        return FALSE;
    GST_OBJECT_LOCK(driver);
    const gboolean is_open = driver->is_open;
    const gboolean is_repeat = gst_event_get_seqnum(event) == driver->seqnum;
    const gboolean possible =
        is_open && gst_input_can_seek(driver->input) && plan_seek(driver, event, &segment);
    if (!is_open)
        gst_event_replace(&driver->early_seek, event);
    GST_OBJECT_UNLOCK(driver);
    if (possible && !is_repeat)
        perform_seek(driver, event);
    return possible || !is_open;
}

gboolean gst_driver_source_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    g_autoptr(GstEvent) owned = event;

    if (GST_EVENT_TYPE(event) == GST_EVENT_SEEK)
        return gst_driver_seek((GstDriver *)parent, event);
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
    if (!driver->input || gst_input_event(driver->input, event)) {
        gst_event_unref(event);
        return TRUE;
    }
    gst_pad_push_event(driver->source, event);
    if (type == GST_EVENT_FLUSH_START) {
        halt(driver);
        return TRUE;
    }
    GST_OBJECT_LOCK(driver);
    driver->segment.position = driver->segment.start;
    GST_OBJECT_UNLOCK(driver);
    driver->was_flushed = TRUE;
    resume(driver);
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

/* Stops the task and the streaming thread. The input outlasts this, since a flush may arrive at
 * any time. */
static void stop(GstDriver *driver)
{
    if (driver->input)
        gst_input_shut(driver->input);
    gst_pad_stop_task(driver->source);
    close_input(driver);
}

static gboolean activate_sink_mode(GstPad *pad, GstObject *parent, GstPadMode mode, gboolean active)
{
    GstDriver *driver = (GstDriver *)parent;
    g_autoptr(GRecMutexLocker) locker = g_rec_mutex_locker_new(&driver->control);

    stop(driver);
    if (!active)
        return TRUE;
    g_clear_pointer(&driver->input, gst_input_free);
    driver->input = gst_input_new(pad, mode == GST_PAD_MODE_PULL, driver->klass->spool_pipes);
    driver->seqnum = gst_util_seqnum_next();
    gst_segment_init(&driver->segment, driver->klass->format);
    resume(driver);
    return TRUE;
}

/* The pad cannot go inactive while the task waits for input, since that holds its stream lock. */
static gboolean activate_source_mode(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstPadMode mode,
                                     gboolean active)
{
    GstDriver *driver = (GstDriver *)parent;
    g_autoptr(GRecMutexLocker) locker = g_rec_mutex_locker_new(&driver->control);

    if (!active)
        stop(driver);
    return mode == GST_PAD_MODE_PUSH;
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
