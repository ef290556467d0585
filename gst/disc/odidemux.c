/* odidemux plays a disc, or takes one track out of it.
 *
 *   gst-launch-1.0 playbin uri=file:///path/disc.odi
 *   gst-launch-1.0 filesrc location=disc.odi ! odidemux track=3 ! flacenc ! filesink
 * location=3.flac gst-launch-1.0 filesrc location=disc.odi ! odidemux track=1 ! filesink
 * location=data.iso
 *
 * However the disc arrives, a task on the source pad reads it through one PitReader, so playing
 * and seeking are the same in every scheduling mode.
 */
#include "disc/elements.h"

#include "cd/playlist.h"
#include "common/messages.h"
#include "disc/demux_input.h"
#include "disc/demux_output.h"
#include "disc/sector_stream.h"

enum {
    PROP_TRACK = 1
};

struct _GstOdiDemux {
    GstElement parent;
    GstPad *sink, *source;

    /* Held to seek, and to start or stop, so that the input and output stay meanwhile. */
    GRecMutex control;
    GstDemuxInput *input;

    /* Changed under the object lock. */
    int track;
    GstDemuxOutput *output;
    GstEvent *early_seek; /* that came before the disc was open */
    GstSegment segment;

    /* Under the source pad's stream lock. */
    guint32 seqnum;
    gboolean segment_due;
};

G_DEFINE_TYPE(GstOdiDemux, gst_odi_demux, GST_TYPE_ELEMENT)

static void push_with_seqnum(GstPad *pad, GstEvent *event, guint32 seqnum)
{
    gst_event_set_seqnum(event, seqnum);
    gst_pad_push_event(pad, event);
}

static void start_stream(GstOdiDemux *demux)
{
    g_autoptr(GstEvent) ours = gst_pad_get_sticky_event(demux->source, GST_EVENT_STREAM_START, 0);
    g_autoptr(GstEvent) upstream = gst_pad_get_sticky_event(demux->sink, GST_EVENT_STREAM_START, 0);
    guint group = 0;

    if (ours)
        return;
    g_autofree char *id = gst_pad_create_stream_id(demux->source, GST_ELEMENT(demux), "disc");
    GstEvent *event = gst_event_new_stream_start(id);
    gst_event_set_group_id(event, upstream && gst_event_parse_group_id(upstream, &group)
                                      ? group
                                      : gst_util_group_id_next());
    gst_pad_push_event(demux->source, event);
}

/* Applies a seek to a copy of the segment. Called with the object lock held. */
static gboolean plan_seek(const GstOdiDemux *demux, GstEvent *event, GstSegment *segment)
{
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
        gint64 end = 0;

        if (types[i] == GST_SEEK_TYPE_END &&
            gst_demux_output_convert(demux->output, GST_FORMAT_TIME,
                                     (gint64)demux->segment.duration, format, &end)) {
            values[i] = MAX(end + values[i], 0);
            types[i] = GST_SEEK_TYPE_SET;
        }
        if (types[i] != GST_SEEK_TYPE_NONE &&
            !gst_demux_output_convert(demux->output, format, values[i], GST_FORMAT_TIME,
                                      &values[i]))
            return FALSE;
    }
    *segment = demux->segment;
    return gst_segment_do_seek(segment, rate, GST_FORMAT_TIME, flags, types[0], (guint64)values[0],
                               types[1], (guint64)values[1], NULL);
}

static gboolean open_disc(GstOdiDemux *demux, GError **error)
{
    PitReader *reader = gst_demux_input_open(demux->input, error);
    GstDemuxOutput *output =
        reader ? gst_demux_output_new(demux->source, reader, g_atomic_int_get(&demux->track), error)
               : NULL;
    GstSegment sought;

    if (!output)
        return FALSE;
    GST_OBJECT_LOCK(demux);
    demux->output = output;
    demux->segment.duration = gst_demux_output_duration(output);
    if (demux->early_seek && plan_seek(demux, demux->early_seek, &sought)) {
        demux->segment = sought;
        demux->seqnum = gst_event_get_seqnum(demux->early_seek);
    }
    gst_clear_event(&demux->early_seek);
    GST_OBJECT_UNLOCK(demux);

    start_stream(demux);
    gst_demux_output_push_caps(output);
    gst_element_post_message(GST_ELEMENT(demux),
                             gst_message_new_duration_changed(GST_OBJECT(demux)));
    return TRUE;
}

static GstFlowReturn step(GstOdiDemux *demux, GError **error)
{
    GstBuffer *buffer = NULL;

    if (!demux->output && !open_disc(demux, error))
        return GST_FLOW_ERROR;
    if (demux->segment_due)
        gst_demux_output_start_segment(demux->output, &demux->segment, demux->seqnum);
    demux->segment_due = FALSE;
    if (!gst_demux_output_next(demux->output, &buffer, error))
        return GST_FLOW_ERROR;
    if (!buffer)
        return GST_FLOW_EOS;

    GST_OBJECT_LOCK(demux);
    demux->segment.position =
        MIN(GST_BUFFER_PTS(buffer) + GST_BUFFER_DURATION(buffer), demux->segment.stop);
    GST_OBJECT_UNLOCK(demux);
    return gst_pad_push(demux->source, buffer);
}

static GstFlowReturn report(GstOdiDemux *demux, const GError *error)
{
    const GstFlowReturn blame = gst_demux_input_blame(demux->input, error);

    if (blame == GST_FLOW_FLUSHING)
        return blame;
    if (blame == GST_FLOW_OK)
        gst_pit_post_error(demux, error);
    if (blame == GST_FLOW_EOS) {
        gst_pit_post_warning(demux, TRUE, "%s", error->message);
        return blame;
    }
    start_stream(demux);
    gst_pad_push_event(demux->source, gst_cd_aborted_event_new());
    return GST_FLOW_ERROR;
}

static void post_with_seqnum(GstOdiDemux *demux, GstMessage *message)
{
    gst_message_set_seqnum(message, demux->seqnum);
    gst_element_post_message(GST_ELEMENT(demux), message);
}

static void loop(gpointer data)
{
    GstOdiDemux *demux = data;
    g_autoptr(GError) error = NULL;
    GstFlowReturn flow = step(demux, &error);

    if (flow == GST_FLOW_OK)
        return;
    if (error)
        flow = report(demux, error);
    gst_pad_pause_task(demux->source);
    if (flow == GST_FLOW_FLUSHING)
        return;

    gst_demux_input_rest(demux->input);
    if (flow == GST_FLOW_EOS && demux->segment.flags & GST_SEGMENT_FLAG_SEGMENT) {
        const gint64 stop = (gint64)MIN(demux->segment.stop, demux->segment.duration);

        post_with_seqnum(demux,
                         gst_message_new_segment_done(GST_OBJECT(demux), GST_FORMAT_TIME, stop));
        push_with_seqnum(demux->source, gst_event_new_segment_done(GST_FORMAT_TIME, stop),
                         demux->seqnum);
        return;
    }
    if (flow != GST_FLOW_EOS && flow != GST_FLOW_ERROR)
        GST_ELEMENT_FLOW_ERROR(demux, flow);
    push_with_seqnum(demux->source, gst_event_new_eos(), demux->seqnum);
}

/* Leaves the task paused, and the input ready for it. */
static void halt(GstOdiDemux *demux)
{
    gst_demux_input_interrupt(demux->input, TRUE);
    gst_pad_pause_task(demux->source);
    gst_demux_input_interrupt(demux->input, FALSE);
}

static void resume(GstOdiDemux *demux)
{
    demux->segment_due = TRUE;
    gst_pad_start_task(demux->source, loop, demux, NULL);
}

static void perform_seek(GstOdiDemux *demux, GstEvent *event)
{
    const guint32 seqnum = gst_event_get_seqnum(event);
    const gboolean pulling = GST_PAD_MODE(demux->sink) == GST_PAD_MODE_PULL;
    GstSeekFlags flags;
    GstSegment segment;

    gst_event_parse_seek(event, NULL, NULL, &flags, NULL, NULL, NULL, NULL);
    if (flags & GST_SEEK_FLAG_FLUSH) {
        push_with_seqnum(demux->source, gst_event_new_flush_start(), seqnum);
        if (pulling)
            push_with_seqnum(demux->sink, gst_event_new_flush_start(), seqnum);
    }
    halt(demux);
    GST_PAD_STREAM_LOCK(demux->source);
    if (flags & GST_SEEK_FLAG_FLUSH) {
        if (pulling)
            push_with_seqnum(demux->sink, gst_event_new_flush_stop(TRUE), seqnum);
        push_with_seqnum(demux->source, gst_event_new_flush_stop(TRUE), seqnum);
    }
    /* Planned anew, now that the position stands still. */
    GST_OBJECT_LOCK(demux);
    if (plan_seek(demux, event, &segment))
        demux->segment = segment;
    demux->seqnum = seqnum;
    GST_OBJECT_UNLOCK(demux);
    if (flags & GST_SEEK_FLAG_SEGMENT)
        post_with_seqnum(demux, gst_message_new_segment_start(GST_OBJECT(demux), GST_FORMAT_TIME,
                                                              (gint64)demux->segment.position));
    resume(demux);
    GST_PAD_STREAM_UNLOCK(demux->source);
}

static gboolean handle_seek(GstOdiDemux *demux, GstEvent *event)
{
    g_autoptr(GRecMutexLocker) locker = g_rec_mutex_locker_new(&demux->control);
    GstSegment segment;

    GST_OBJECT_LOCK(demux);
    const gboolean is_open = demux->output && demux->input;
    const gboolean is_repeat = gst_event_get_seqnum(event) == demux->seqnum;
    const gboolean possible = is_open && plan_seek(demux, event, &segment);
    if (!is_open)
        gst_event_replace(&demux->early_seek, event);
    GST_OBJECT_UNLOCK(demux);
    if (possible && !is_repeat)
        perform_seek(demux, event);
    return possible || !is_open;
}

static gboolean select_entry(GstOdiDemux *demux, GstEvent *event)
{
    g_autofree char *uid = NULL;
    gint64 start = 0;

    gst_event_parse_toc_select(event, &uid);
    GST_OBJECT_LOCK(demux);
    const gboolean found = demux->output && gst_demux_output_find_entry(demux->output, uid, &start);
    GST_OBJECT_UNLOCK(demux);
    if (!found)
        return FALSE;

    g_autoptr(GstEvent) seek =
        gst_event_new_seek(1.0, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE,
                           GST_SEEK_TYPE_SET, start, GST_SEEK_TYPE_SET, -1);
    gst_event_set_seqnum(seek, gst_event_get_seqnum(event));
    return handle_seek(demux, seek);
}

static gboolean source_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    g_autoptr(GstEvent) owned = event;

    switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_SEEK:
        return handle_seek(GST_ODI_DEMUX(parent), event);
    case GST_EVENT_TOC_SELECT:
        return select_entry(GST_ODI_DEMUX(parent), event);
    default:
        return gst_pad_event_default(pad, parent, g_steal_pointer(&owned));
    }
}

static gboolean send_event(GstElement *element, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) == GST_EVENT_SEEK || GST_EVENT_TYPE(event) == GST_EVENT_TOC_SELECT)
        return source_event(GST_ODI_DEMUX(element)->source, GST_OBJECT(element), event);
    return GST_ELEMENT_CLASS(gst_odi_demux_parent_class)->send_event(element, event);
}

static gboolean time_in(const GstOdiDemux *demux, GstClockTime time, GstFormat format,
                        gint64 *value)
{
    return gst_demux_output_convert(demux->output, GST_FORMAT_TIME, (gint64)time, format, value);
}

/* Called with the object lock held, and the disc open. */
static gboolean answer(const GstOdiDemux *demux, GstQuery *query)
{
    const GstSegment *segment = &demux->segment;
    GstFormat format, from;
    gint64 value = -1, given;
    gboolean ok = TRUE;

    switch (GST_QUERY_TYPE(query)) {
    case GST_QUERY_DURATION:
        gst_query_parse_duration(query, &format, NULL);
        ok = time_in(demux, segment->duration, format, &value);
        gst_query_set_duration(query, format, value);
        break;
    case GST_QUERY_POSITION:
        gst_query_parse_position(query, &format, NULL);
        /* At the very end, the last track is still the current one. */
        ok = time_in(demux,
                     format == gst_cd_track_format()
                         ? MIN(segment->position, segment->duration - GST_MSECOND)
                         : segment->position,
                     format, &value);
        gst_query_set_position(query, format, value);
        break;
    case GST_QUERY_SEEKING:
        gst_query_parse_seeking(query, &format, NULL, NULL, NULL);
        ok = time_in(demux, segment->duration, format, &value);
        gst_query_set_seeking(query, format, ok, 0, value);
        return TRUE;
    case GST_QUERY_CONVERT:
        gst_query_parse_convert(query, &from, &given, &format, NULL);
        ok = gst_demux_output_convert(demux->output, from, given, format, &value);
        gst_query_set_convert(query, from, given, format, value);
        break;
    case GST_QUERY_SEGMENT:
        gst_query_set_segment(query, segment->rate, GST_FORMAT_TIME, (gint64)segment->start,
                              (gint64)MIN(segment->stop, segment->duration));
        break;
    default:
        gst_query_set_formats(query, 5, GST_FORMAT_TIME, GST_FORMAT_DEFAULT, GST_FORMAT_BYTES,
                              gst_cd_sector_format(), gst_cd_track_format());
    }
    return ok;
}

static gboolean source_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    const GstOdiDemux *demux = GST_ODI_DEMUX(parent);

    switch (GST_QUERY_TYPE(query)) {
    case GST_QUERY_DURATION:
    case GST_QUERY_POSITION:
    case GST_QUERY_SEEKING:
    case GST_QUERY_CONVERT:
    case GST_QUERY_SEGMENT:
    case GST_QUERY_FORMATS:
        break;
    default:
        return gst_pad_query_default(pad, parent, query);
    }
    GST_OBJECT_LOCK(parent);
    const gboolean ok = demux->output && answer(demux, query);
    GST_OBJECT_UNLOCK(parent);
    return ok;
}

static GstFlowReturn chain(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    return gst_demux_input_chain(GST_ODI_DEMUX(parent)->input, buffer);
}

/* Upstream's events end here, but for a flush that we did not ask for. */
static gboolean sink_event(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstOdiDemux *demux = GST_ODI_DEMUX(parent);
    const gboolean is_stop = GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP;

    if (!demux->input || gst_demux_input_event(demux->input, event)) {
        gst_event_unref(event);
        return TRUE;
    }
    gst_pad_push_event(demux->source, event);
    if (!is_stop) {
        halt(demux);
        return TRUE;
    }
    GST_OBJECT_LOCK(demux);
    demux->segment.position = demux->segment.start;
    GST_OBJECT_UNLOCK(demux);
    resume(demux);
    return TRUE;
}

static gboolean sink_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    /* Serialized queries would overtake our task's buffers. */
    if (GST_QUERY_IS_SERIALIZED(query) || gst_cd_query_add_consumer(query))
        return FALSE;
    return gst_pad_query_default(pad, parent, query);
}

static gboolean activate_sink(GstPad *pad, G_GNUC_UNUSED GstObject *parent)
{
    g_autoptr(GstQuery) query = gst_query_new_scheduling();
    const gboolean pull = gst_pad_peer_query(pad, query) &&
                          gst_query_has_scheduling_mode_with_flags(query, GST_PAD_MODE_PULL,
                                                                   GST_SCHEDULING_FLAG_SEEKABLE);

    return gst_pad_activate_mode(pad, pull ? GST_PAD_MODE_PULL : GST_PAD_MODE_PUSH, TRUE);
}

/* Stops the task and the streaming thread, and closes the disc. The input outlasts this, since a
 * flush may arrive at any time. */
static void close_disc(GstOdiDemux *demux)
{
    if (demux->input)
        gst_demux_input_shut(demux->input);
    gst_pad_stop_task(demux->source);

    GST_OBJECT_LOCK(demux);
    GstDemuxOutput *output = g_steal_pointer(&demux->output);
    GST_OBJECT_UNLOCK(demux);
    g_clear_pointer(&output, gst_demux_output_free);
}

static gboolean activate_sink_mode(GstPad *pad, GstObject *parent, GstPadMode mode, gboolean active)
{
    GstOdiDemux *demux = GST_ODI_DEMUX(parent);
    g_autoptr(GRecMutexLocker) locker = g_rec_mutex_locker_new(&demux->control);

    close_disc(demux);
    if (!active)
        return TRUE;
    g_clear_pointer(&demux->input, gst_demux_input_free);
    demux->input = gst_demux_input_new(pad, mode == GST_PAD_MODE_PULL);
    demux->seqnum = gst_util_seqnum_next();
    gst_segment_init(&demux->segment, GST_FORMAT_TIME);
    resume(demux);
    return TRUE;
}

/* The pad cannot go inactive while the task waits for input, since that holds its stream lock. */
static gboolean activate_source_mode(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstPadMode mode,
                                     gboolean active)
{
    GstOdiDemux *demux = GST_ODI_DEMUX(parent);
    g_autoptr(GRecMutexLocker) locker = g_rec_mutex_locker_new(&demux->control);

    if (!active)
        close_disc(demux);
    return mode == GST_PAD_MODE_PUSH;
}

static void set_property(GObject *object, G_GNUC_UNUSED guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    g_atomic_int_set(&GST_ODI_DEMUX(object)->track, g_value_get_int(value));
}

static void get_property(GObject *object, G_GNUC_UNUSED guint id, GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    g_value_set_int(value, g_atomic_int_get(&GST_ODI_DEMUX(object)->track));
}

static void finalize(GObject *object)
{
    GstOdiDemux *demux = GST_ODI_DEMUX(object);

    g_clear_pointer(&demux->input, gst_demux_input_free);
    gst_clear_event(&demux->early_seek);
    g_rec_mutex_clear(&demux->control);
    G_OBJECT_CLASS(gst_odi_demux_parent_class)->finalize(object);
}

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_ODI_CAPS "; " GST_CD_SECTORS_CAPS));
static GstStaticPadTemplate source_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS,
    GST_STATIC_CAPS(GST_CD_AUDIO_CAPS "; " GST_CD_SECTORS_CAPS "; application/octet-stream"));

static void gst_odi_demux_class_init(GstOdiDemuxClass *klass)
{
    GObjectClass *object = G_OBJECT_CLASS(klass);
    GstElementClass *element = GST_ELEMENT_CLASS(klass);

    object->set_property = set_property;
    object->get_property = get_property;
    object->finalize = finalize;
    g_object_class_install_property(
        object, PROP_TRACK,
        g_param_spec_int("track", NULL,
                         "The one track to give, audio or data; 0 is the audio hidden before the "
                         "first, and -1 is all audio",
                         PIT_PLAY_ALL, PIT_MAX_TRACKS, PIT_PLAY_ALL,
                         G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY));

    gst_element_class_set_static_metadata(
        element, "CD demuxer", "Codec/Demuxer/Audio",
        "Plays an ODI image or a sector stream, or extracts a track", "The Pitland authors");
    gst_element_class_add_static_pad_template(element, &sink_template);
    gst_element_class_add_static_pad_template(element, &source_template);
    element->send_event = send_event;
}

static void gst_odi_demux_init(GstOdiDemux *demux)
{
    demux->track = PIT_PLAY_ALL;
    g_rec_mutex_init(&demux->control);

    demux->sink = gst_pad_new_from_static_template(&sink_template, "sink");
    gst_pad_set_activate_function(demux->sink, activate_sink);
    gst_pad_set_activatemode_function(demux->sink, activate_sink_mode);
    gst_pad_set_chain_function(demux->sink, chain);
    gst_pad_set_event_function(demux->sink, sink_event);
    gst_pad_set_query_function(demux->sink, sink_query);
    GST_PAD_SET_ACCEPT_TEMPLATE(demux->sink);
    gst_element_add_pad(GST_ELEMENT(demux), demux->sink);

    demux->source = gst_pad_new_from_static_template(&source_template, "src");
    gst_pad_set_activatemode_function(demux->source, activate_source_mode);
    gst_pad_set_event_function(demux->source, source_event);
    gst_pad_set_query_function(demux->source, source_query);
    gst_pad_use_fixed_caps(demux->source);
    gst_element_add_pad(GST_ELEMENT(demux), demux->source);
}
