/* odisrc reads a CD, from a drive or from any image, as a sector stream.
 *
 *   gst-launch-1.0 odisrc device=/dev/sr0 ! odimux ! filesink location=disc.odi
 *   gst-launch-1.0 playbin uri=odi:///path/game.cue#3
 */
#include "disc/elements.h"

#include "cd/playlist.h"
#include "common/element.h"
#include "common/ending.h"
#include "common/messages.h"
#include "common/properties.h"
#include "disc/sector_stream.h"
#include "disc/source_reading.h"
#include "disc/source_uri.h"
#include "image/formats.h"
#include "tasks/open.h"
#include "tasks/options.h"

struct _GstOdiSrc {
    GstPushSrc parent;

    /* Set under the object lock. */
    int track; /* that the URI names */
    GstCaps *caps;
    gboolean is_started;

    GstOdiReading reading;
    gint is_explained; /* atomic: the error that stops the flow has been posted */
};

static void init_uri_handler(gpointer interface, gpointer unused);

G_DEFINE_TYPE_WITH_CODE(GstOdiSrc, gst_odi_src, GST_TYPE_PUSH_SRC,
                        G_IMPLEMENT_INTERFACE(GST_TYPE_URI_HANDLER, init_uri_handler))

static const PitOption own_options[] = {
    { "device", "A drive or an image; by default the first drive that holds a disc",
      .kind = PIT_OPTION_TEXT },
    { 0 },
};

static const char *const first_drive = NULL;
static const PitOptionSet own_set = { own_options, &first_drive, sizeof first_drive };

/* The options do not change while the source is open, so then this needs no lock. */
static const char *device_of(GstOdiSrc *src)
{
    return *(const char *const *)pit_options_get(gst_pit_get_options(src), &own_set);
}

static gboolean start_reading(GstOdiSrc *src, GError **error)
{
    GST_PIT_INFO(src, "opens %s", device_of(src) ? device_of(src) : "the first drive");
    PitReader *reader =
        pit_open_disc(device_of(src), gst_pit_get_options(src), (gint *)&src->reading.cancel,
                      gst_odi_src_report_drive, &src->reading.reports, error);
    if (!reader)
        return FALSE;

    GstCaps *caps = gst_cd_sectors_caps_new(reader->disc);
    GST_OBJECT_LOCK(src);
    if (src->track != PIT_PLAY_ALL)
        gst_caps_set_simple(caps, GST_CD_TRACK_FIELD, G_TYPE_INT, src->track, NULL);
    src->caps = caps;
    GST_BASE_SRC(src)->segment.duration = gst_cd_sectors_to_time(pit_disc_lead_out(reader->disc));
    GST_OBJECT_UNLOCK(src);
    gst_odi_reading_start(&src->reading, reader);
    return TRUE;
}

static void wait_for_queues(GstPad *pad)
{
    const int type =
        GST_QUERY_MAKE_TYPE(1000, GST_QUERY_TYPE_DOWNSTREAM | GST_QUERY_TYPE_SERIALIZED);
    g_autoptr(GstQuery) query = gst_query_new_custom((GstQueryType)type, NULL);

    gst_pad_peer_query(pad, query);
}

static void fail(GstOdiSrc *src, const GError *error)
{
    GstPad *pad = GST_BASE_SRC_PAD(src);

    /* Applications stop the pipeline at an error, so an unfinished image is completed first. */
    if (src->reading.saves_rest) {
        gst_pad_push_event(pad, gst_pit_aborted_event_new());
        wait_for_queues(pad);
    }
    gst_pit_post_error(src, error);
    g_atomic_int_set(&src->is_explained, TRUE);
    if (!src->reading.saves_rest)
        gst_pad_push_event(pad, gst_pit_aborted_event_new());
}

/* Here the base class can interrupt it, which it cannot in negotiate(). */
static GstFlowReturn start_drive(GstOdiSrc *src, GError **error)
{
    GstBaseSrc *base = GST_BASE_SRC(src);

    if (!start_reading(src, error))
        return gst_odi_reading_flow_for(&src->reading, *error);
    gst_element_post_message(GST_ELEMENT(src), gst_message_new_duration_changed(GST_OBJECT(src)));
    if (gst_base_src_negotiate(base))
        return GST_FLOW_OK;
    return GST_PAD_IS_FLUSHING(base->srcpad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
}

static GstFlowReturn create(GstPushSrc *base, GstBuffer **buffer)
{
    GstOdiSrc *src = GST_ODI_SRC(base);
    g_autoptr(GError) error = NULL;
    GstFlowReturn flow = src->reading.ahead ? GST_FLOW_OK : start_drive(src, &error);

    if (flow == GST_FLOW_OK)
        flow = gst_odi_reading_next(&src->reading, buffer, &error);
    if (flow == GST_FLOW_ERROR)
        fail(src, error);
    return flow;
}

/* The caps describe the disc, so they wait for the drive. */
static gboolean negotiate(GstBaseSrc *base)
{
    return !GST_ODI_SRC(base)->reading.ahead ||
           GST_BASE_SRC_CLASS(gst_odi_src_parent_class)->negotiate(base);
}

static gboolean send_event(GstElement *element, GstEvent *event)
{
    GstOdiSrc *src = GST_ODI_SRC(element);

    if (GST_EVENT_TYPE(event) != GST_EVENT_EOS)
        return GST_ELEMENT_CLASS(gst_odi_src_parent_class)->send_event(element, event);

    GST_PIT_INFO(src, "the application ends the stream");
    gst_pad_push_event(GST_BASE_SRC_PAD(src), gst_pit_ending_event_new());
    GST_OBJECT_LOCK(src);
    const gboolean saves_rest = src->reading.saves_rest;
    GST_OBJECT_UNLOCK(src);
    if (!saves_rest)
        return GST_ELEMENT_CLASS(gst_odi_src_parent_class)->send_event(element, event);
    /* The base class would end the stream at once, without what the reader holds. */
    g_atomic_int_or(&src->reading.cancel, GST_ODI_ENDED);
    gst_event_unref(event);
    return TRUE;
}

static gboolean do_seek(GstBaseSrc *base, GstSegment *segment)
{
    GstOdiSrc *src = GST_ODI_SRC(base);

    if (segment->rate < 0)
        return FALSE;
    g_atomic_int_set(&src->is_explained, FALSE);
    /* Time 0 takes in whatever the source holds of the lead-in. */
    gst_odi_reading_seek(
        &src->reading,
        segment->position == 0 ? PIT_FIRST_LBA : gst_cd_time_to_sectors(segment->position, FALSE),
        GST_CLOCK_TIME_IS_VALID(segment->stop) ? gst_cd_time_to_sectors(segment->stop, TRUE)
                                               : G_MAXINT);
    return TRUE;
}

static gboolean is_seekable(G_GNUC_UNUSED GstBaseSrc *base)
{
    return TRUE;
}

static gboolean seeks_sector(GstEvent *event)
{
    GstFormat format = GST_FORMAT_UNDEFINED;

    if (GST_EVENT_TYPE(event) == GST_EVENT_SEEK)
        gst_event_parse_seek(event, NULL, &format, NULL, NULL, NULL, NULL, NULL);
    return format == gst_cd_sector_format();
}

static gboolean handle_event(GstBaseSrc *base, GstEvent *event)
{
    GstOdiSrc *src = GST_ODI_SRC(base);
    PitTrackSet tracks;
    int lba = 0, stop = 0;
    const gboolean chooses = gst_cd_event_parse_tracks(event, &tracks),
                   skips = gst_cd_event_parse_skip(event, &lba, &stop);

    if ((chooses || skips || seeks_sector(event)) && gst_cd_count_consumers(base->srcpad) > 1) {
        GST_PIT_DEBUG(src, "leaves no sectors out, since it has several consumers");
        return FALSE;
    }
    if (chooses)
        gst_odi_reading_choose_tracks(&src->reading, &tracks);
    else if (skips)
        gst_odi_reading_skip(&src->reading, lba, stop);
    else if (gst_pit_event_is_explained(event))
        g_atomic_int_set(&src->is_explained, TRUE);
    else
        return GST_BASE_SRC_CLASS(gst_odi_src_parent_class)->event(base, event);
    return TRUE;
}

static gboolean convert(GstQuery *query)
{
    GstFormat from, to;
    gint64 value, result;

    gst_query_parse_convert(query, &from, &value, &to, NULL);
    if (from == to || value < 0)
        result = value;
    else if (from == gst_cd_sector_format() && to == GST_FORMAT_TIME)
        result = (gint64)gst_cd_sectors_to_time(value);
    else if (from == GST_FORMAT_TIME && to == gst_cd_sector_format())
        result = gst_cd_time_to_sectors((GstClockTime)value, FALSE);
    else
        return FALSE;
    gst_query_set_convert(query, from, value, to, result);
    return TRUE;
}

/* The base class derives position and duration in other formats from the conversion. */
static gboolean handle_query(GstBaseSrc *base, GstQuery *query)
{
    switch (GST_QUERY_TYPE(query)) {
    case GST_QUERY_CONVERT:
        return convert(query);
    case GST_QUERY_CUSTOM:
        return gst_odi_reading_answer(&GST_ODI_SRC(base)->reading, query);
    case GST_QUERY_FORMATS:
        gst_query_set_formats(query, 2, GST_FORMAT_TIME, gst_cd_sector_format());
        return TRUE;
    default:
        return GST_BASE_SRC_CLASS(gst_odi_src_parent_class)->query(base, query);
    }
}

static GstCaps *get_caps(GstBaseSrc *base, GstCaps *filter)
{
    GstOdiSrc *src = GST_ODI_SRC(base);

    GST_OBJECT_LOCK(src);
    g_autoptr(GstCaps) caps =
        src->caps ? gst_caps_ref(src->caps) : gst_pad_get_pad_template_caps(GST_BASE_SRC_PAD(base));
    GST_OBJECT_UNLOCK(src);
    return filter ? gst_caps_intersect_full(filter, caps, GST_CAPS_INTERSECT_FIRST)
                  : g_steal_pointer(&caps);
}

static gboolean unlock(GstBaseSrc *base)
{
    g_atomic_int_or(&GST_ODI_SRC(base)->reading.cancel, GST_ODI_UNLOCKED);
    return TRUE;
}

static gboolean unlock_stop(GstBaseSrc *base)
{
    g_atomic_int_and(&GST_ODI_SRC(base)->reading.cancel, ~(guint)GST_ODI_UNLOCKED);
    return TRUE;
}

static gboolean stop(GstBaseSrc *base)
{
    GstOdiSrc *src = GST_ODI_SRC(base);

    GST_PIT_DEBUG(src, "closes");
    gst_odi_reading_stop(&src->reading);
    GST_OBJECT_LOCK(src);
    gst_clear_caps(&src->caps);
    src->is_started = FALSE;
    GST_OBJECT_UNLOCK(src);
    return TRUE;
}

/* An image opens here, as filesrc's file does. A drive may take a minute, so it is left to the
 * streaming thread. */
static gboolean start(GstBaseSrc *base)
{
    GstOdiSrc *src = GST_ODI_SRC(base);
    g_autoptr(GError) error = NULL;

    unlock_stop(base);
    GST_OBJECT_LOCK(src);
    src->is_started = TRUE;
    GST_OBJECT_UNLOCK(src);
    if (pit_names_drive(device_of(src)) || start_reading(src, &error))
        return TRUE;
    gst_pit_post_error(src, error);
    stop(base);
    return FALSE;
}

/* One failure, one error: the base class would add a vaguer one after each. */
static gboolean post_message(GstElement *element, GstMessage *message)
{
    g_autoptr(GError) error = NULL;

    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR)
        gst_message_parse_error(message, &error, NULL);
    if ((gst_pit_is_flow_error(message) && g_atomic_int_get(&GST_ODI_SRC(element)->is_explained)) ||
        g_error_matches(error, GST_CORE_ERROR, GST_CORE_ERROR_STATE_CHANGE)) {
        gst_message_unref(message);
        return TRUE;
    }
    return GST_ELEMENT_CLASS(gst_odi_src_parent_class)->post_message(element, message);
}

static void set_property(GObject *object, G_GNUC_UNUSED guint id, const GValue *value,
                         GParamSpec *spec)
{
    GstOdiSrc *src = GST_ODI_SRC(object);

    GST_OBJECT_LOCK(src);
    const gboolean is_too_late = src->is_started;
    if (!is_too_late)
        gst_pit_set_option(src, spec, value);
    if (!is_too_late && g_str_equal(spec->name, "device"))
        src->track = PIT_PLAY_ALL;
    GST_OBJECT_UNLOCK(src);
    if (is_too_late)
        g_warning("odisrc: \"%s\" cannot be changed while the source is open", spec->name);
}

static void finalize(GObject *object)
{
    gst_odi_reading_clear(&GST_ODI_SRC(object)->reading);
    gst_clear_caps(&GST_ODI_SRC(object)->caps);
    G_OBJECT_CLASS(gst_odi_src_parent_class)->finalize(object);
}

static GstURIType get_uri_type(G_GNUC_UNUSED GType type)
{
    return GST_URI_SRC;
}

static const char *const *get_protocols(G_GNUC_UNUSED GType type)
{
    static const char *const protocols[] = { "odi", NULL };

    return protocols;
}

static char *get_uri(GstURIHandler *handler)
{
    GstOdiSrc *src = GST_ODI_SRC(handler);

    GST_OBJECT_LOCK(src);
    char *uri = gst_odi_uri_format(device_of(src), src->track);
    GST_OBJECT_UNLOCK(src);
    return uri;
}

static gboolean set_uri(GstURIHandler *handler, const char *uri, GError **error)
{
    GstOdiSrc *src = GST_ODI_SRC(handler);
    g_autofree char *device = NULL;
    int track = PIT_PLAY_ALL;

    GST_OBJECT_LOCK(src);
    const gboolean is_too_late = src->is_started;
    GST_OBJECT_UNLOCK(src);
    if (is_too_late) {
        g_set_error(error, GST_URI_ERROR, GST_URI_ERROR_BAD_STATE,
                    "the URI cannot be changed while the source is open");
        return FALSE;
    }
    if (!gst_odi_uri_parse(uri, &device, &track, error))
        return FALSE;
    g_object_set(src, "device", device, NULL);
    GST_OBJECT_LOCK(src);
    src->track = track;
    GST_OBJECT_UNLOCK(src);
    return TRUE;
}

static void init_uri_handler(gpointer interface, G_GNUC_UNUSED gpointer unused)
{
    GstURIHandlerInterface *handler = interface;

    handler->get_type = get_uri_type;
    handler->get_protocols = get_protocols;
    handler->get_uri = get_uri;
    handler->set_uri = set_uri;
}

static void gst_odi_src_class_init(GstOdiSrcClass *klass)
{
    static const GstPitElementInfo info = {
        .factory = "odisrc",
        .name = "CD source",
        .klass = "Source/File/Device",
        .description = "Reads the raw sectors of a CD from a drive or an image",
        .source_caps = GST_CD_SECTORS_CAPS,
    };
    GObjectClass *object = G_OBJECT_CLASS(klass);
    GstElementClass *element = GST_ELEMENT_CLASS(klass);
    GstBaseSrcClass *base = GST_BASE_SRC_CLASS(klass);

    gst_pit_class_add_options(klass, &own_set, NULL);
    gst_pit_class_add_options(klass, &pit_image_options, NULL);
    gst_pit_class_add_options(klass, &pit_drive_options, NULL);
    gst_pit_class_add_options(klass, &pit_task_options, "refine");
    object->set_property = set_property;
    object->finalize = finalize;

    gst_pit_class_describe(klass, &info);
    element->post_message = post_message;
    element->send_event = send_event;

    base->start = start;
    base->stop = stop;
    base->get_caps = get_caps;
    base->negotiate = negotiate;
    base->is_seekable = is_seekable;
    base->do_seek = do_seek;
    base->event = handle_event;
    base->query = handle_query;
    base->unlock = unlock;
    base->unlock_stop = unlock_stop;
    GST_PUSH_SRC_CLASS(klass)->create = create;
}

static void gst_odi_src_init(GstOdiSrc *src)
{
    src->track = PIT_PLAY_ALL;
    gst_odi_reading_init(&src->reading, GST_BASE_SRC_PAD(src));
    gst_base_src_set_format(GST_BASE_SRC(src), GST_FORMAT_TIME);
    gst_base_src_set_automatic_eos(GST_BASE_SRC(src), FALSE);
}
