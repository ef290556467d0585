#include "common/driver_task.h"

#include "base/error.h"
#include "common/ending.h"
#include "common/messages.h"
#include "common/plugging.h"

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

static void push_stream_start(GstDriver *driver)
{
    g_autoptr(GstEvent) upstream =
        gst_pad_get_sticky_event(driver->sink, GST_EVENT_STREAM_START, 0);
    g_autofree char *id = gst_pad_create_stream_id(driver->source, &driver->element, "0");
    GstEvent *event = gst_event_new_stream_start(id);
    guint group = 0;

    gst_event_set_group_id(event, upstream && gst_event_parse_group_id(upstream, &group)
                                      ? group
                                      : gst_util_group_id_next());
    gst_pad_push_event(driver->source, event);
}

/* A flush may have swallowed either event, so the pad is asked whether they are still due. */
static void start_stream(GstDriver *driver)
{
    g_autoptr(GstEvent) start = gst_pad_get_sticky_event(driver->source, GST_EVENT_STREAM_START, 0);
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(driver->source);

    if (!start)
        push_stream_start(driver);
    if (!driver->caps || caps == driver->caps)
        return;
    GST_PIT_DEBUG(driver, "gives %s",
                  gst_structure_get_name(gst_caps_get_structure(driver->caps, 0)));
    gst_pad_set_caps(driver->source, driver->caps);
    if (!caps && gst_element_get_pad_template(&driver->element, GST_PIT_UNUSED_PAD))
        gst_element_no_more_pads(&driver->element);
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

static void close_input(GstDriver *driver)
{
    GST_OBJECT_LOCK(driver);
    driver->is_open = FALSE;
    GST_OBJECT_UNLOCK(driver);
    driver->klass->close(driver);
    gst_clear_caps(&driver->caps);
}

static gboolean open_input(GstDriver *driver, GError **error)
{
    guint64 duration = G_MAXUINT64;
    GstSegment sought;

    if (!driver->cannot_open && !gst_pad_has_current_caps(driver->source))
        gst_pit_wait_until_plugged(driver->source, gst_input_get_cancel(driver->input));
    if (!gst_input_wait(driver->input, error))
        return FALSE;
    driver->caps = driver->klass->open(driver, &duration, error);
    if (!driver->caps) {
        close_input(driver);
        return FALSE;
    }
    GST_OBJECT_LOCK(driver);
    driver->is_open = TRUE;
    driver->cannot_open = FALSE;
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

/* Where we cannot go back ourselves, a flush from upstream starts a new file. */
static gboolean ensure_open(GstDriver *driver, GError **error)
{
    if (driver->was_flushed && driver->is_open &&
        !(driver->klass->convert && gst_input_can_seek(driver->input)))
        close_input(driver);
    driver->was_flushed = FALSE;
    return driver->is_open || open_input(driver, error);
}

void gst_driver_start_segment_as(GstDriver *driver, const GstSegment *segment)
{
    start_stream(driver);
    GST_PIT_DEBUG(driver, "starts the %" GST_SEGMENT_FORMAT, (gconstpointer)segment);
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
    GST_PIT_LOG(driver, "pushes %" GST_PTR_FORMAT, (gpointer)buffer);
    return gst_pad_push(driver->source, buffer);
}

GstFlowReturn gst_driver_push_bytes(GstDriver *driver, GstBuffer *buffer)
{
    GST_BUFFER_OFFSET(buffer) = driver->segment.position;
    GST_BUFFER_OFFSET_END(buffer) = driver->segment.position + gst_buffer_get_size(buffer);
    return gst_driver_push(driver, buffer, GST_BUFFER_OFFSET_END(buffer));
}

/* `error` is NULL if upstream has posted its own. */
static void abort_stream(GstDriver *driver, const GError *error)
{
    if (error)
        gst_pit_post_error(driver, error);
    start_stream(driver);
    gst_pad_push_event(driver->source, gst_pit_aborted_event_new());
}

static void break_off(GstDriver *driver)
{
    GST_PIT_INFO(driver, "the application ends the stream");
    gst_pad_push_event(driver->source, gst_pit_ending_event_new());
    if (!driver->is_open) {
        start_stream(driver);
        return;
    }
    gst_driver_start_segment(driver);
    if (driver->klass->break_off)
        driver->klass->break_off(driver);
}

static void end_segment(GstDriver *driver)
{
    const GstFormat format = driver->klass->format;
    const gint64 stop = (gint64)MIN(driver->segment.stop, driver->segment.duration);

    post_with_seqnum(driver, gst_message_new_segment_done(GST_OBJECT(driver), format, stop));
    push_with_seqnum(driver->source, gst_event_new_segment_done(format, stop), driver->seqnum);
}

/* The task has paused for `flow`, which is our own failure if there is an `error`. */
static void end_stream(GstDriver *driver, GstFlowReturn flow, const GError *error,
                       gboolean is_asked)
{
    GST_OBJECT_LOCK(driver);
    driver->cannot_open = !driver->is_open;
    gst_clear_event(&driver->early_seek);
    GST_OBJECT_UNLOCK(driver);
    gst_input_rest(driver->input);

    if (is_asked) {
        break_off(driver);
    } else if (error) {
        abort_stream(driver, gst_input_has_aborted(driver->input) ? NULL : error);
    } else if (flow == GST_FLOW_EOS && driver->segment.flags & GST_SEGMENT_FLAG_SEGMENT) {
        end_segment(driver);
        return;
    } else if (flow != GST_FLOW_EOS && !g_atomic_int_get(&driver->is_explained)) {
        GST_ELEMENT_FLOW_ERROR(driver, flow);
    }
    /* Its seqnum tells a demuxer downstream that the bytes are not cut short. */
    push_with_seqnum(driver->source, gst_event_new_eos(),
                     is_asked ? gst_util_seqnum_next() : driver->seqnum);
}

static void loop(gpointer data)
{
    GstDriver *driver = data;
    g_autoptr(GError) error = NULL;
    GstFlowReturn flow = GST_FLOW_ERROR;

    g_atomic_pointer_set(&driver->thread, g_thread_self());
    if (ensure_open(driver, &error) && gst_input_check_going(driver->input, &error)) {
        const guint32 seqnum = driver->seqnum;

        flow = driver->klass->step(driver, &error);
        /* Downstream may have sought from this very thread, which makes the result stale. */
        if (driver->seqnum != seqnum)
            flow = GST_FLOW_OK;
        if (flow == GST_FLOW_EOS && !error &&
            !gst_pit_ask_for_checksum(driver->sink, gst_input_get_cancel(driver->input), &error))
            flow = GST_FLOW_ERROR;
    }
    if (flow != GST_FLOW_OK) {
        const gboolean is_cancelled = g_error_matches(error, PIT_ERROR, PIT_ERROR_CANCELLED) &&
                                      !gst_input_has_aborted(driver->input);
        const gboolean is_asked = is_cancelled && gst_input_was_ended(driver->input);

        GST_PIT_DEBUG(driver, "pauses: %s", error ? error->message : gst_flow_get_name(flow));
        gst_pad_pause_task(driver->source);
        if (is_asked || (!is_cancelled && flow != GST_FLOW_FLUSHING))
            end_stream(driver, flow, error, is_asked);
    }
    g_atomic_pointer_set(&driver->thread, NULL);
}

void gst_driver_halt(GstDriver *driver)
{
    gst_input_interrupt(driver->input, TRUE);
    gst_pad_pause_task(driver->source);
    gst_input_interrupt(driver->input, FALSE);
}

void gst_driver_resume(GstDriver *driver)
{
    driver->segment_due = TRUE;
    g_atomic_int_set(&driver->is_explained, FALSE);
    gst_pad_start_task(driver->source, loop, driver, NULL);
}

/* The input outlasts this, since a flush may arrive at any time. */
void gst_driver_stop(GstDriver *driver)
{
    if (driver->input)
        gst_input_shut(driver->input);
    gst_pad_stop_task(driver->source);
    close_input(driver);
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
    gst_driver_halt(driver);
    GST_PAD_STREAM_LOCK(driver->source);
    if (flags & GST_SEEK_FLAG_FLUSH) {
        gst_input_revive(driver->input);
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
    gst_driver_resume(driver);
    GST_PAD_STREAM_UNLOCK(driver->source);
}

/* Whoever has control may be waiting for the task, so the task must not wait for them. */
static gboolean take_control(GstDriver *driver)
{
    if (g_atomic_pointer_get(&driver->thread) == g_thread_self())
        return g_rec_mutex_trylock(&driver->control);
    g_rec_mutex_lock(&driver->control);
    return TRUE;
}

gboolean gst_driver_seek(GstDriver *driver, GstEvent *event)
{
    GstSegment segment;

    if (!driver->klass->convert || !take_control(driver))
        return FALSE;
    GST_OBJECT_LOCK(driver);
    const gboolean is_early = !driver->is_open && !driver->cannot_open;
    const gboolean is_repeat = gst_event_get_seqnum(event) == driver->seqnum;
    const gboolean possible =
        driver->is_open && gst_input_can_seek(driver->input) && plan_seek(driver, event, &segment);
    if (is_early)
        gst_event_replace(&driver->early_seek, event);
    GST_OBJECT_UNLOCK(driver);
    GST_PIT_DEBUG(driver, "%s %" GST_PTR_FORMAT,
                  is_early   ? "keeps for later the"
                  : possible ? "follows the"
                             : "refuses the",
                  (gpointer)event);
    if (possible && !is_repeat)
        perform_seek(driver, event);
    g_rec_mutex_unlock(&driver->control);
    return possible || is_early;
}
