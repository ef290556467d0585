#include "common/input.h"

#include "base/error.h"
#include "base/file.h"
#include "common/element.h"
#include "common/ending.h"
#include "common/messages.h"

/* Half of what a buffer of audio lasts. */
#define CHECK_INTERVAL (20 * G_TIME_SPAN_MILLISECOND)
#define SPOOL_STEP     (32 << 10)

typedef enum {
    UNDECIDED,
    PULLED,
    SOUGHT,
    STREAMED,
    SPOOLED,
    UNITS,
} Mode;

struct GstInput {
    GstPad *sink;
    gboolean is_pulled, is_download;
    GstInputNeed need;

    /* The streaming thread's. */
    gboolean was_flushed; /* by someone else */
    guint64 position;
    PitFile *spool;

    /* The reader's. */
    guint64 last_pulled; /* the offset of a byte that is known to be there */
    gint64 check_due;

    GMutex lock;
    GCond changed;
    Mode mode;
    GstPushInput *pushed; /* unless pulled or spooled */
    guint64 size;
    gboolean size_is_known, ended, aborted, interrupted, shut;
    gboolean was_ended; /* by the application */
    gint cancel;        /* atomic: it was that, or is interrupted or shut */
};

typedef struct {
    PitSource source;
    GstInput *input;
} InputSource;

/* Only for the pad's activation. GstBaseSrc starts itself to answer, so from the task this could
 * meet a change of state and make filesrc stop twice, which closes descriptor 0. */
static gboolean is_download(GstPad *sink)
{
    g_autoptr(GstQuery) query = gst_query_new_scheduling();
    GstSchedulingFlags flags = 0;

    if (gst_pad_peer_query(sink, query))
        gst_query_parse_scheduling(query, &flags, NULL, NULL, NULL);
    return (flags & GST_SCHEDULING_FLAG_BANDWIDTH_LIMITED) != 0;
}

GstInput *gst_input_new(GstPad *sink, gboolean pull, GstInputNeed need)
{
    GstInput *input = g_new0(GstInput, 1);

    input->sink = sink;
    input->is_pulled = pull;
    input->is_download = pull && is_download(sink);
    input->need = need;
    input->mode = pull ? PULLED : UNDECIDED;
    if (pull)
        GST_PIT_INFO(GST_PAD_PARENT(sink), "pulls its input");
    g_mutex_init(&input->lock);
    g_cond_init(&input->changed);
    return input;
}

void gst_input_free(GstInput *input)
{
    g_clear_pointer(&input->pushed, gst_push_input_free);
    g_clear_pointer(&input->spool, pit_file_free);
    g_cond_clear(&input->changed);
    g_mutex_clear(&input->lock);
    g_free(input);
}

/* After a flush without a seek, GstBaseSrc goes on from where it was, whatever its segment says. */
static void doubt_position(GstInput *input)
{
    if (input->pushed && input->was_flushed && input->mode != STREAMED &&
        input->need != GST_INPUT_ANY_BYTES)
        gst_push_input_lose_track(input->pushed);
}

static void decide(GstInput *input, Mode mode, GstInputUnit unit)
{
    static const char *const ways[] = { [SOUGHT] = "as bytes, and can seek",
                                        [STREAMED] = "as bytes, and is read in order",
                                        [SPOOLED] = "as bytes, and is spooled",
                                        [UNITS] = "as sectors" };
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&input->lock);

    GST_PIT_INFO(GST_PAD_PARENT(input->sink), "its input is pushed %s", ways[mode]);
    input->mode = mode;
    if (mode != SPOOLED) {
        input->pushed = gst_push_input_new(input->sink, unit);
        gst_push_input_interrupt(input->pushed, input->cancel);
        if (input->shut)
            gst_push_input_shut(input->pushed);
        doubt_position(input);
    }
    g_cond_broadcast(&input->changed);
}

static GstPushInput *pushed_stream(GstInput *input)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&input->lock);

    return input->pushed;
}

static void announce(GstInput *input, gboolean *flag, gboolean value)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&input->lock);

    *flag = value;
    g_atomic_int_set(&input->cancel, input->interrupted || input->shut || input->was_ended);
    if (input->pushed)
        gst_push_input_interrupt(input->pushed, input->cancel);
    g_cond_broadcast(&input->changed);
}

static gboolean is_set(GstInput *input, const gboolean *flag)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&input->lock);

    return *flag;
}

static void tell_pushed(GstInput *input, void (*tell)(GstPushInput *pushed))
{
    GstPushInput *pushed = pushed_stream(input);

    if (pushed)
        tell(pushed);
}

static gboolean query_size(GstInput *input)
{
    gint64 size = 0;

    if (!gst_pad_peer_query_duration(input->sink, GST_FORMAT_BYTES, &size) || size < 0)
        return FALSE;
    input->size = (guint64)size;
    return input->size_is_known = TRUE;
}

static gboolean offers_no_ranges(GQuark name, const GValue *value, G_GNUC_UNUSED gpointer unused)
{
    return g_ascii_strcasecmp(g_quark_to_string(name), "Accept-Ranges") != 0 ||
           !G_VALUE_HOLDS_STRING(value) || g_strcmp0(g_value_get_string(value), "bytes") != 0;
}

static gboolean note_http_headers(G_GNUC_UNUSED GstPad *pad, GstEvent **event, gpointer lacks)
{
    const GValue *headers =
        gst_event_has_name(*event, "http-headers")
            ? gst_structure_get_value(gst_event_get_structure(*event), "response-headers")
            : NULL;

    if (headers && GST_VALUE_HOLDS_STRUCTURE(headers))
        *(gboolean *)lacks =
            gst_structure_foreach(gst_value_get_structure(headers), offers_no_ranges, NULL);
    return TRUE;
}

/* souphttpsrc claims to seek until a server has refused, and that refusal is fatal. Its headers are
 * looked for on the pads upstream, since a buffer that is pulled from does not pass them on. */
static gboolean server_lacks_ranges(GstPad *sink)
{
    gboolean lacks = FALSE;

    for (GstPad *next = gst_pad_get_peer(sink); next;) {
        g_autoptr(GstPad) source = next;
        g_autoptr(GstPad) before = gst_pad_get_single_internal_link(source);

        gst_pad_sticky_events_foreach(source, note_http_headers, &lacks);
        next = before && !lacks ? gst_pad_get_peer(before) : NULL;
    }
    return lacks;
}

static gboolean can_seek(GstInput *input)
{
    g_autoptr(GstQuery) query = gst_query_new_seeking(GST_FORMAT_BYTES);
    gboolean seekable = FALSE;

    if (!server_lacks_ranges(input->sink) && gst_pad_peer_query(input->sink, query))
        gst_query_parse_seeking(query, NULL, &seekable, NULL, NULL);
    return seekable && query_size(input) && input->size > 0;
}

static gboolean spool(GstInput *input, GstBuffer *buffer, GError **error)
{
    GstMapInfo map;

    if (!input->spool && !(input->spool = pit_file_create_spool(error)))
        return FALSE;
    if (!gst_buffer_map(buffer, &map, GST_MAP_READ))
        return PIT_FAIL(error, IO, "cannot map an input buffer");

    const gboolean ok = pit_file_append(input->spool, map.data, map.size, error);
    gst_buffer_unmap(buffer, &map);
    return ok;
}

static void decide_for_bytes(GstInput *input)
{
    decide(input,
           can_seek(input)                      ? SOUGHT
           : input->need == GST_INPUT_AT_RANDOM ? SPOOLED
                                                : STREAMED,
           (GstInputUnit){ GST_FORMAT_BYTES, 1, 0, NULL });
}

GstFlowReturn gst_input_chain(GstInput *input, GstBuffer *buffer)
{
    g_autoptr(GstBuffer) owned = buffer;
    g_autoptr(GError) error = NULL;

    if (input->mode == UNDECIDED)
        decide_for_bytes(input);
    input->position += gst_buffer_get_size(owned);
    if (input->pushed)
        return gst_push_input_chain(input->pushed, g_steal_pointer(&owned));
    if (spool(input, owned, &error))
        return GST_FLOW_OK;
    gst_pit_post_error(GST_PAD_PARENT(input->sink), error);
    announce(input, &input->aborted, TRUE);
    return GST_FLOW_ERROR;
}

void gst_input_expect_units(GstInput *input, GstInputUnit unit)
{
    if (input->mode == UNDECIDED)
        decide(input, UNITS, unit);
}

static void note_segment(GstInput *input, GstEvent *event)
{
    const GstSegment *segment = NULL;

    gst_event_parse_segment(event, &segment);
    if (segment->format == GST_FORMAT_BYTES)
        input->position = MAX(segment->start, segment->position);
}

static gboolean is_asked_to_end(GstInput *input, GstEvent *event)
{
    if (input->need == GST_INPUT_ANY_BYTES)
        return FALSE;
    if (GST_EVENT_TYPE(event) != GST_EVENT_EOS)
        return input->need == GST_INPUT_AT_RANDOM && gst_pit_event_is_ending(event);
    return input->mode != UNITS && !gst_input_has_aborted(input) &&
           gst_pit_eos_was_asked_for(input->sink, event, input->position);
}

gboolean gst_input_event(GstInput *input, GstEvent *event)
{
    const GstEventType type = GST_EVENT_TYPE(event);

    if (is_asked_to_end(input, event))
        gst_input_end(input);
    /* A flush may have taken every buffer of a file that is not empty. */
    if (type == GST_EVENT_EOS && input->mode == UNDECIDED && input->was_flushed && can_seek(input))
        decide_for_bytes(input);
    if (type == GST_EVENT_EOS)
        announce(input, &input->ended, TRUE);
    else if (type == GST_EVENT_SEGMENT)
        note_segment(input, event);
    else if (gst_pit_event_is_aborted(event))
        announce(input, &input->aborted, TRUE);
    /* A pipe that is flushed starts again. */
    else if (type == GST_EVENT_FLUSH_STOP && !input->ended && !input->is_pulled)
        g_clear_pointer(&input->spool, pit_file_free);

    GstPushInput *pushed = pushed_stream(input);
    const gboolean is_ours = pushed ? gst_push_input_event(pushed, event)
                                    : type != GST_EVENT_FLUSH_START && type != GST_EVENT_FLUSH_STOP;
    /* Our own seeks never lead to the end. Where another's has led, the segment will say. */
    if (type == GST_EVENT_FLUSH_STOP)
        input->position = is_ours ? 0 : G_MAXINT64;
    if (!is_ours && type == GST_EVENT_FLUSH_STOP) {
        announce(input, &input->was_ended, FALSE);
        input->was_flushed = TRUE;
        doubt_position(input);
    }
    return is_ours;
}

void gst_input_interrupt(GstInput *input, gboolean interrupted)
{
    announce(input, &input->interrupted, interrupted);
}

void gst_input_rest(GstInput *input)
{
    tell_pushed(input, gst_push_input_rest);
}

void gst_input_shut(GstInput *input)
{
    announce(input, &input->shut, TRUE);
    tell_pushed(input, gst_push_input_shut);
}

void gst_input_end(GstInput *input)
{
    announce(input, &input->was_ended, TRUE);
    gst_input_rest(input);
}

void gst_input_revive(GstInput *input)
{
    if (!gst_input_was_ended(input))
        return;
    announce(input, &input->was_ended, FALSE);
    tell_pushed(input, gst_push_input_lose_track);
}

gboolean gst_input_was_ended(GstInput *input)
{
    return is_set(input, &input->was_ended);
}

const gint *gst_input_get_cancel(const GstInput *input)
{
    return &input->cancel;
}

/* A source that has been sent an EOS refuses even the bytes that it has. */
static void probe_for_end(GstInput *input)
{
    g_autoptr(GstBuffer) byte = NULL;
    gint64 size = 0;

    if (input->need != GST_INPUT_ANY_BYTES &&
        gst_pad_pull_range(input->sink, input->last_pulled, 1, &byte) == GST_FLOW_EOS &&
        gst_pad_peer_query_duration(input->sink, GST_FORMAT_BYTES, &size) &&
        size > (gint64)input->last_pulled)
        gst_input_end(input);
}

gboolean gst_input_check_going(GstInput *input, GError **error)
{
    const gint64 now = g_get_monotonic_time();

    if (now >= input->check_due) {
        input->check_due = now + CHECK_INTERVAL;
        if (input->is_pulled)
            probe_for_end(input);
        else if (input->mode != UNITS)
            tell_pushed(input, gst_push_input_nudge);
    }
    return pit_check_cancel(&input->cancel, error);
}

static gboolean pull_into_spool(GstInput *input, GError **error)
{
    g_autoptr(PitFile) file = pit_file_create_spool(error);
    g_autofree guint8 *block = g_malloc(SPOOL_STEP);
    gssize got = SPOOL_STEP;

    if (!file)
        return FALSE;
    for (guint64 offset = 0; got == SPOOL_STEP; offset += SPOOL_STEP) {
        if (!pit_check_cancel(&input->cancel, error) ||
            (got = gst_input_read(input, offset, block, SPOOL_STEP, error)) < 0 ||
            !pit_file_append(file, block, (gsize)got, error))
            return FALSE;
    }
    input->spool = g_steal_pointer(&file);
    return TRUE;
}

/* A buffer for downloads offers to be pulled from at random, whatever the server can do. That is
 * known once the first byte has come. */
static gboolean prepare_to_pull(GstInput *input, GError **error)
{
    const gboolean is_in_doubt = input->mode == PULLED && !input->spool && input->is_download;
    guint8 first;

    if (is_in_doubt && gst_input_read(input, 0, &first, 1, error) < 0)
        return FALSE;
    query_size(input);
    if (!is_in_doubt || (input->size_is_known && !server_lacks_ranges(input->sink)))
        return TRUE;
    GST_PIT_INFO(GST_PAD_PARENT(input->sink), "its input is a download that cannot seek");
    if (input->need == GST_INPUT_AT_RANDOM)
        return pull_into_spool(input, error);
    input->mode = STREAMED;
    return TRUE;
}

gboolean gst_input_wait(GstInput *input, GError **error)
{
    if (input->is_pulled && !prepare_to_pull(input, error))
        return FALSE;

    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&input->lock);
    while (!input->cancel) {
        if (input->mode != UNDECIDED && input->mode != SPOOLED)
            return TRUE;
        if (input->aborted)
            break;
        if (input->ended)
            return TRUE;
        g_cond_wait(&input->changed, &input->lock);
    }
    return PIT_FAIL(error, CANCELLED, "interrupted");
}

gboolean gst_input_can_seek(const GstInput *input)
{
    return input->mode != STREAMED && input->mode != UNDECIDED;
}

char *gst_input_name(GstInput *input)
{
    g_autoptr(GstQuery) query = gst_query_new_uri();
    g_autofree char *uri = NULL;

    if (gst_pad_peer_query(input->sink, query))
        gst_query_parse_uri(query, &uri);
    char *path = uri ? g_filename_from_uri(uri, NULL, NULL) : NULL;
    return path ? path : g_strdup(uri && !g_str_has_prefix(uri, "fd:") ? uri : "input");
}

GstPushInput *gst_input_get_units(GstInput *input)
{
    return input->mode == UNITS ? input->pushed : NULL;
}

static gssize pull_some(GstInput *input, guint64 offset, guint8 *into, gsize size, GError **error)
{
    if (input->size_is_known && offset >= input->size)
        return 0;
    size = input->size_is_known ? MIN(size, input->size - offset) : size;

    /* Upstream fills our memory, which saves a copy. At the end of a file it does not say how far,
     * so that needs the size. */
    g_autoptr(GstBuffer) ours =
        input->size_is_known ? gst_buffer_new_wrapped_full(0, into, size, 0, size, NULL, NULL)
                             : NULL;
    GstBuffer *filled = ours;
    const GstFlowReturn flow = gst_pad_pull_range(input->sink, offset, (guint)size, &filled);

    if (flow == GST_FLOW_EOS) {
        probe_for_end(input);
        return pit_check_cancel(&input->cancel, error) ? 0 : -1;
    }
    if (flow != GST_FLOW_OK) {
        announce(input, &input->aborted, flow == GST_FLOW_ERROR);
        g_set_error(
            error, PIT_ERROR, flow == GST_FLOW_FLUSHING ? PIT_ERROR_CANCELLED : PIT_ERROR_IO,
            "cannot read at byte %" G_GUINT64_FORMAT ": %s", offset, gst_flow_get_name(flow));
        return -1;
    }
    g_autoptr(GstBuffer) theirs = filled == ours ? NULL : filled;
    const gsize got = ours && !theirs
                          ? MIN(gst_buffer_get_size(ours), GST_BUFFER_OFFSET_END(ours) - offset)
                          : gst_buffer_extract(theirs, 0, into, size);

    if (got > 0)
        input->last_pulled = offset + got - 1;
    return (gssize)got;
}

static gssize fetch_some(GstInput *input, guint64 offset, guint8 *into, gsize size, GError **error)
{
    GError *failure = NULL;
    g_autoptr(GstBuffer) buffer =
        gst_push_input_fetch(input->pushed, offset, G_MAXUINT64, &failure);

    if (buffer)
        return (gssize)gst_buffer_extract(buffer, offset - GST_BUFFER_OFFSET(buffer), into, size);
    if (!failure && !gst_input_has_aborted(input))
        return 0;
    g_propagate_error(error,
                      failure ? failure : g_error_new(PIT_ERROR, PIT_ERROR_IO, "upstream failed"));
    return -1;
}

gssize gst_input_read(gpointer data, guint64 offset, guint8 *into, gsize size, GError **error)
{
    GstInput *input = data;
    gsize done = 0;

    /* Asking a server for what is beyond the end would be an error. */
    if (input->mode == SOUGHT)
        size = MIN(size, input->size - MIN(offset, input->size));
    while (done < size && input->mode != UNDECIDED) {
        const gssize got = (input->is_pulled ? pull_some : fetch_some)(
            input, offset + done, into + done, size - done, error);

        if (got < 0)
            return -1;
        if (got == 0)
            break;
        done += (gsize)got;
    }
    return (gssize)done;
}

static gboolean read_exactly(PitSource *source, guint64 offset, guint8 *into, gsize size,
                             GError **error)
{
    const gssize got = gst_input_read(((InputSource *)source)->input, offset, into, size, error);

    return got == (gssize)size ||
           (got >= 0 && PIT_FAIL(error, CORRUPT,
                                 "%s: the file is truncated: it ends at byte %" G_GUINT64_FORMAT,
                                 source->name, offset + (guint64)got));
}

PitSource *gst_input_to_source(GstInput *input, GError **error)
{
    static const PitSourceClass klass = { .read = read_exactly };
    g_autofree char *name = gst_input_name(input);

    if (input->spool)
        return pit_file_reread(input->spool, name, error);
    if (input->mode == PULLED && !input->size_is_known) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_IO, "%s: cannot find out its size", name);
        return NULL;
    }
    InputSource *source = pit_source_new(sizeof *source, &klass, name, input->size);
    source->input = input;
    return &source->source;
}

gboolean gst_input_has_aborted(GstInput *input)
{
    return is_set(input, &input->aborted);
}
