#include "common/push_input.h"

#include "base/error.h"
#include "common/element.h"

#define MAX_QUEUED_BYTES (256 << 10)
#define MAX_NUDGED_BYTES (4 << 20)
/* Up to here, waiting is quicker than seeking. */
#define NEAR_BYTES (256 << 10)
/* Pads refuse seeks while they flush, and that flush may still be on its way to us. */
#define FLUSH_PATIENCE (500 * G_TIME_SPAN_MILLISECOND)
/* Nothing signals that a state lock has come free. */
#define LOCK_POLL_INTERVAL G_TIME_SPAN_MILLISECOND

#define NO_STOP      G_MAXUINT64
#define UNKNOWN_STOP 0

struct GstPushInput {
    GstPad *sink;
    GstInputUnit unit;
    gboolean in_bytes;

    GMutex lock;
    GCond changed;
    GQueue buffers;
    gsize queued_bytes;
    gsize limit;  /* below which the next buffer may join them */
    guint64 next; /* the offset that is expected after them */
    guint64 stop; /* that upstream was last given */
    guint64 seek_target, skip_target;
    guint32 seek_seqnum;
    GThread *seeker;  /* that is in the call which sends it */
    gboolean seeking; /* our seek is under way, and what arrives is stale */
    gboolean flowing; /* data has come since the last flush */
    gboolean rewound; /* ... and upstream has gone back to write over it */
    gboolean stands;  /* upstream has got as far as a buffer or its end, so we have been plugged */
    gboolean flushing[2]; /* for someone else, and for our seek: the two may overlap */
    gboolean refused, ended, interrupted, resting, shut;
};

GstPushInput *gst_push_input_new(GstPad *sink, GstInputUnit unit)
{
    GstPushInput *input = g_new0(GstPushInput, 1);

    input->sink = sink;
    input->unit = unit;
    input->in_bytes = unit.format == GST_FORMAT_BYTES;
    input->limit = MAX_QUEUED_BYTES;
    input->stop = NO_STOP;
    g_mutex_init(&input->lock);
    g_cond_init(&input->changed);
    return input;
}

static void drop_before(GstPushInput *input, guint64 offset)
{
    for (GstBuffer *oldest; (oldest = g_queue_peek_head(&input->buffers)) &&
                            GST_BUFFER_OFFSET_END(oldest) <= offset;) {
        input->queued_bytes -= gst_buffer_get_size(oldest);
        gst_buffer_unref(g_queue_pop_head(&input->buffers));
        g_cond_broadcast(&input->changed);
    }
}

void gst_push_input_free(GstPushInput *input)
{
    drop_before(input, G_MAXUINT64);
    g_cond_clear(&input->changed);
    g_mutex_clear(&input->lock);
    g_free(input);
}

static gboolean is_flushing(const GstPushInput *input)
{
    return input->flushing[FALSE] || input->flushing[TRUE];
}

GstFlowReturn gst_push_input_chain(GstPushInput *input, GstBuffer *buffer)
{
    g_autoptr(GstBuffer) owned = gst_buffer_make_writable(buffer);
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&input->lock);
    const gsize size = gst_buffer_get_size(owned);

    while (input->queued_bytes >= input->limit && !is_flushing(input) && !input->shut)
        g_cond_wait(&input->changed, &input->lock);
    input->limit = MAX_QUEUED_BYTES;
    if (is_flushing(input) || input->shut)
        return GST_FLOW_FLUSHING;

    input->stands = input->flowing = TRUE;
    if (input->in_bytes)
        GST_BUFFER_OFFSET(owned) = input->next;
    input->next = GST_BUFFER_OFFSET_END(owned) = GST_BUFFER_OFFSET(owned) + size / input->unit.size;
    if (!input->resting && size > 0) {
        input->queued_bytes += size;
        g_queue_push_tail(&input->buffers, g_steal_pointer(&owned));
        g_cond_broadcast(&input->changed);
    }
    return GST_FLOW_OK;
}

/* Not every element passes a seek's seqnum on to the flush. */
static gboolean answers_our_seek(const GstPushInput *input, GstEvent *flush)
{
    return gst_event_get_seqnum(flush) == input->seek_seqnum ||
           (input->seeking && (!input->seeker || input->seeker == g_thread_self()));
}

gboolean gst_push_input_event(GstPushInput *input, GstEvent *event)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&input->lock);
    const gboolean ours = answers_our_seek(input, event);
    const GstSegment *segment = NULL;

    g_cond_broadcast(&input->changed);
    switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_FLUSH_START:
        input->flushing[ours] = TRUE;
        return ours;
    case GST_EVENT_FLUSH_STOP:
        drop_before(input, G_MAXUINT64);
        input->flushing[ours] = input->ended = input->flowing = input->rewound = FALSE;
        input->seeking &= !ours;
        /* Where someone else's seek leads, the next segment or buffer will tell. */
        input->next = ours ? input->seek_target : 0;
        input->skip_target = 0;
        return ours;
    case GST_EVENT_SEGMENT:
        gst_event_parse_segment(event, &segment);
        if (input->in_bytes && segment->format == GST_FORMAT_BYTES) {
            input->rewound |= input->flowing && segment->start < input->next;
            input->next = segment->start;
        }
        return TRUE;
    case GST_EVENT_EOS:
        input->stands = input->ended = TRUE;
        return TRUE;
    default:
        return TRUE;
    }
}

static void set_flag(GstPushInput *input, gboolean *flag, gboolean value)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&input->lock);

    *flag = value;
    if (input->resting)
        drop_before(input, G_MAXUINT64);
    g_cond_broadcast(&input->changed);
}

void gst_push_input_interrupt(GstPushInput *input, gboolean interrupted)
{
    set_flag(input, &input->interrupted, interrupted);
}

/* A byte stream is left to wait instead: draining it would fetch the rest of the file. */
void gst_push_input_rest(GstPushInput *input)
{
    set_flag(input, &input->resting, !input->in_bytes);
}

void gst_push_input_nudge(GstPushInput *input)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&input->lock);

    input->limit = MAX_NUDGED_BYTES;
    g_cond_broadcast(&input->changed);
}

void gst_push_input_lose_track(GstPushInput *input)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&input->lock);

    input->stop = UNKNOWN_STOP;
}

void gst_push_input_shut(GstPushInput *input)
{
    set_flag(input, &input->shut, TRUE);
}

static gint64 to_seek_position(const GstPushInput *input, guint64 offset)
{
    if (offset == NO_STOP)
        return -1;
    return (gint64)(MAX(offset, input->unit.origin) - input->unit.origin);
}

/* Called with the lock held; drops it meanwhile. */
static void send_seek(GstPushInput *input, guint64 offset, guint64 stop)
{
    GstEvent *event = gst_event_new_seek(
        1.0, input->unit.format, GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE, GST_SEEK_TYPE_SET,
        to_seek_position(input, offset), GST_SEEK_TYPE_SET, to_seek_position(input, stop));

    GST_PIT_DEBUG(GST_PAD_PARENT(input->sink), "asks upstream for a %" GST_PTR_FORMAT,
                  (gpointer)event);
    input->seek_seqnum = gst_event_get_seqnum(event);
    input->seek_target = offset;
    input->stop = stop;
    input->seeking = TRUE;
    input->seeker = g_thread_self();
    g_mutex_unlock(&input->lock);
    const gboolean accepted = gst_pad_push_event(input->sink, event);
    g_mutex_lock(&input->lock);
    input->seeker = NULL;
    input->refused = !accepted;
    input->seeking &= accepted;
}

/* The element at the head of the stream, or NULL. */
static GstElement *find_source(GstPad *sink)
{
    GstElement *source = NULL;

    for (GstPad *next = gst_pad_get_peer(sink); next;) {
        g_autoptr(GstPad) pad = next;
        g_autoptr(GstPad) before = gst_pad_get_single_internal_link(pad);

        next = before ? gst_pad_get_peer(before) : NULL;
        if (!next)
            source = gst_pad_get_parent_element(pad);
    }
    return source;
}

/* Two flushes at once lose each other's events, and leave a source or a queue stuck. An application
 * sends its own under the source's state lock, so ours takes that too. The holder may be waiting
 * for this thread, so it only tries, and returns FALSE if it could not. Called like send_seek(). */
static gboolean try_seek(GstPushInput *input, guint64 offset, guint64 stop)
{
    g_mutex_unlock(&input->lock);
    g_autoptr(GstElement) source = find_source(input->sink);
    g_mutex_lock(&input->lock);

    if (source && !GST_STATE_TRYLOCK(source))
        return FALSE;
    send_seek(input, offset, stop);
    if (source)
        GST_STATE_UNLOCK(source);
    return TRUE;
}

/* The holder may be sending an EOS, which waits for the streaming thread. So that gets room for one
 * more buffer, however many there are. */
static void wait_for_source(GstPushInput *input)
{
    input->limit = G_MAXSIZE;
    g_cond_broadcast(&input->changed);
    g_mutex_unlock(&input->lock);
    g_usleep(LOCK_POLL_INTERVAL);
    g_mutex_lock(&input->lock);
}

/* Only a stream that still runs on towards `offset` can skip. Called like send_seek(). */
static gboolean skip(GstPushInput *input, guint64 offset, guint64 stop)
{
    if (!input->unit.new_skip || input->stop != NO_STOP)
        return FALSE;
    g_mutex_unlock(&input->lock);
    const gboolean accepted = gst_pad_push_event(input->sink, input->unit.new_skip(offset, stop));
    g_mutex_lock(&input->lock);
    if (accepted) {
        input->skip_target = offset;
        input->stop = stop;
    }
    return accepted;
}

static gboolean is_on_its_way(const GstPushInput *input, guint64 offset, guint64 stop)
{
    const guint64 reached = MAX(MAX(input->next, input->skip_target), input->unit.origin);

    return input->refused ||
           (offset <= reached + NEAR_BYTES / input->unit.size && stop == input->stop);
}

GstBuffer *gst_push_input_fetch(GstPushInput *input, guint64 offset, guint64 stop, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&input->lock);
    gboolean has_moved = FALSE, may_skip = TRUE;
    gint64 refusal_holds_from = 0;

    while (!input->interrupted && !input->shut) {
        input->resting = FALSE;
        if (input->seeking || is_flushing(input)) {
            g_cond_wait(&input->changed, &input->lock);
            continue;
        }
        if (input->rewound) {
            g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED,
                        "the input goes back to rewrite bytes that have already been passed on");
            return NULL;
        }
        drop_before(input, offset);

        GstBuffer *oldest = g_queue_peek_head(&input->buffers);
        const gboolean has_passed =
            offset < (oldest ? GST_BUFFER_OFFSET(oldest) : MAX(input->next, input->skip_target));
        const gboolean must_move =
            input->stop == UNKNOWN_STOP ||
            (!has_moved && (has_passed || !is_on_its_way(input, offset, stop)));

        if (must_move && may_skip && !has_passed) {
            has_moved = skip(input, offset, stop);
            may_skip = FALSE;
        } else if (must_move && input->stands) {
            if (!try_seek(input, offset, stop)) {
                wait_for_source(input);
                continue;
            }
            has_moved = TRUE;
            refusal_holds_from = input->refused ? g_get_monotonic_time() + FLUSH_PATIENCE : 0;
        } else if ((has_passed || (input->ended && !oldest)) &&
                   g_get_monotonic_time() < refusal_holds_from) {
            g_cond_wait_until(&input->changed, &input->lock, refusal_holds_from);
        } else if (!must_move && has_passed) {
            g_set_error(error, PIT_ERROR, PIT_ERROR_IO,
                        "the input has passed offset %" G_GUINT64_FORMAT " and cannot seek back",
                        offset);
            return NULL;
        } else if (!must_move && (oldest || input->ended)) {
            return oldest ? gst_buffer_ref(oldest) : NULL;
        } else {
            g_cond_wait(&input->changed, &input->lock);
        }
    }
    g_set_error(error, PIT_ERROR, PIT_ERROR_CANCELLED, "interrupted");
    return NULL;
}
