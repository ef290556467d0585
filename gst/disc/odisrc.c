/* odisrc reads a CD, from a drive or from any image, as a sector stream.
 *
 *   gst-launch-1.0 odisrc device=/dev/sr0 ! odimux ! filesink location=disc.odi
 *   gst-launch-1.0 playbin uri=odi:///path/game.cue
 */
#include "disc/elements.h"

#include "base/error.h"
#include "cd/read_ahead.h"
#include "common/element.h"
#include "common/messages.h"
#include "disc/closing.h"
#include "disc/sector_stream.h"
#include "disc/source_reports.h"
#include "disc/source_settings.h"

/* Bits of `cancel`. */
enum {
    UNLOCKED = 1,
    INTERRUPTED = 2,
    ENDED = 4, /* by the application, with an EOS */
};

struct _GstOdiSrc {
    GstPushSrc parent;
    GstOdiSrcSettings settings;
    guint cancel;

    /* Held to read an image, which a query may do too. It comes before the object lock. */
    GMutex reading;

    /* Set under the object lock. */
    PitReader *reader;
    GstCaps *caps;
    PitTrackSet tracks; /* that downstream needs, if `skips_tracks` */
    gboolean skips_tracks;
    gboolean
        saves_rest; /* downstream keeps an unfinished image, and the reader holds sectors back */

    /* The streaming thread's. */
    PitReadAhead *ahead;
    int next, stop, stretch_end; /* the last is where the read-ahead was told to stop */
    GstOdiSrcReports reports;
    GError *failure; /* that waits until what the reader holds has gone out */
};

static void init_uri_handler(gpointer interface, gpointer unused);

G_DEFINE_TYPE_WITH_CODE(GstOdiSrc, gst_odi_src, GST_TYPE_PUSH_SRC,
                        G_IMPLEMENT_INTERFACE(GST_TYPE_URI_HANDLER, init_uri_handler))

/* Aims the read-ahead at the next stretch of tracks that are needed, where that is news to it. */
static void skip_tracks(GstOdiSrc *src)
{
    int lba = src->next;

    GST_OBJECT_LOCK(src);
    const int end = src->skips_tracks
                        ? MIN(pit_track_set_next(&src->tracks, src->reader->disc, &lba), src->stop)
                        : src->stop;
    GST_OBJECT_UNLOCK(src);
    if (end != src->stretch_end || lba != src->next)
        pit_read_ahead_seek(src->ahead, lba, end);
    src->reports.next = src->next = lba;
    src->stretch_end = end;
}

static gboolean read_batch(GstOdiSrc *src, PitSectors *batch, GError **error)
{
    if (g_atomic_int_get(&src->cancel) & (INTERRUPTED | ENDED) && !src->settings.refine &&
        !src->failure)
        return PIT_FAIL(error, CANCELLED, "%s: interrupted", src->reader->name);

    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&src->reading);
    skip_tracks(src);
    if (!pit_read_ahead_next(src->ahead, batch, error))
        return FALSE;
    if (batch->count > 0)
        src->next = batch->lba + batch->count;
    return batch->count > 0 || pit_reader_finish(src->reader, error);
}

static void wait_for_queues(GstPad *pad)
{
    const int type =
        GST_QUERY_MAKE_TYPE(1000, GST_QUERY_TYPE_DOWNSTREAM | GST_QUERY_TYPE_SERIALIZED);
    g_autoptr(GstQuery) query = gst_query_new_custom((GstQueryType)type, NULL);

    gst_pad_peer_query(pad, query);
}

static GstFlowReturn fail(GstOdiSrc *src, const GError *error)
{
    GstPad *pad = GST_BASE_SRC_PAD(src);

    if (g_atomic_int_get(&src->cancel) & ENDED &&
        g_error_matches(error, PIT_ERROR, PIT_ERROR_CANCELLED))
        return GST_FLOW_EOS;
    /* Applications stop the pipeline at an error, so an unfinished image is completed first. */
    if (src->saves_rest) {
        gst_pad_push_event(pad, gst_pit_aborted_event_new());
        wait_for_queues(pad);
    }
    gst_pit_post_error(src, error);
    if (!src->saves_rest)
        gst_pad_push_event(pad, gst_pit_aborted_event_new());
    return GST_FLOW_ERROR;
}

/* Downstream is linked by the time that the first sectors are asked for. */
static void ask_about_rest(GstOdiSrc *src)
{
    const gboolean saves_rest =
        src->reader->klass->stop && gst_cd_query_keeps_partial(GST_BASE_SRC_PAD(src));

    GST_OBJECT_LOCK(src);
    src->saves_rest = saves_rest;
    GST_OBJECT_UNLOCK(src);
}

static GstFlowReturn create(GstPushSrc *base, GstBuffer **buffer)
{
    GstOdiSrc *src = GST_ODI_SRC(base);
    g_autoptr(GError) error = NULL;
    PitSectors batch = { 0 };

    if (src->next == PIT_FIRST_LBA)
        ask_about_rest(src);
    read_batch(src, &batch, &error);
    gst_odi_src_report_warnings(&src->reports);
    if (error && g_atomic_int_get(&src->cancel) & UNLOCKED)
        return GST_FLOW_FLUSHING;
    if (error && src->saves_rest && !src->failure) {
        const int end = src->reader->klass->stop(src->reader);

        src->failure = g_steal_pointer(&error);
        src->stop = MIN(src->stop, end);
        read_batch(src, &batch, &error);
    }
    gst_odi_src_report_batch(&src->reports, &batch);
    if (batch.count > 0) {
        *buffer = gst_cd_sectors_buffer_new(src->reader->disc, &batch);
        return GST_FLOW_OK;
    }
    return src->failure ? fail(src, src->failure) : error ? fail(src, error) : GST_FLOW_EOS;
}

/* The base class would end the stream at once, without what the reader holds. */
static gboolean send_event(GstElement *element, GstEvent *event)
{
    GstOdiSrc *src = GST_ODI_SRC(element);

    GST_OBJECT_LOCK(src);
    const gboolean waits = GST_EVENT_TYPE(event) == GST_EVENT_EOS && src->saves_rest;
    GST_OBJECT_UNLOCK(src);
    if (!waits)
        return GST_ELEMENT_CLASS(gst_odi_src_parent_class)->send_event(element, event);
    g_atomic_int_or(&src->cancel, ENDED);
    gst_event_unref(event);
    return TRUE;
}

static gboolean do_seek(GstBaseSrc *base, GstSegment *segment)
{
    GstOdiSrc *src = GST_ODI_SRC(base);

    if (segment->rate < 0)
        return FALSE;
    /* Time 0 takes in whatever the source holds of the lead-in. */
    src->next =
        segment->position == 0 ? PIT_FIRST_LBA : gst_cd_time_to_sectors(segment->position, FALSE);
    src->stop = GST_CLOCK_TIME_IS_VALID(segment->stop) ? gst_cd_time_to_sectors(segment->stop, TRUE)
                                                       : G_MAXINT;
    src->stretch_end = G_MININT;
    gst_odi_src_report_jump(&src->reports, src->next);
    return TRUE;
}

static gboolean is_seekable(G_GNUC_UNUSED GstBaseSrc *base)
{
    return TRUE;
}

static gboolean choose_tracks(GstOdiSrc *src, const PitTrackSet *tracks)
{
    if (gst_cd_count_consumers(GST_BASE_SRC_PAD(src)) > 1)
        return FALSE;
    GST_OBJECT_LOCK(src);
    src->tracks = *tracks;
    src->skips_tracks = FALSE;
    for (int i = 0; src->reader && i < src->reader->disc->n_tracks; i++)
        src->skips_tracks |= !tracks->has[src->reader->disc->tracks[i].number];
    GST_OBJECT_UNLOCK(src);
    return TRUE;
}

static gboolean name_files(GstOdiSrc *src, GstQuery *query)
{
    GST_OBJECT_LOCK(src);
    const gboolean answered = src->reader && gst_cd_query_set_source_files(query, src->reader);
    GST_OBJECT_UNLOCK(src);
    return answered;
}

static gboolean answer_closing(GstOdiSrc *src, GstQuery *query)
{
    /* A drive may be busy for a long time, and is not needed. */
    GST_OBJECT_LOCK(src);
    const gboolean is_drive = src->reader && src->reader->vouches;
    if (is_drive)
        gst_cd_query_answer_closing(query, src->reader);
    GST_OBJECT_UNLOCK(src);
    if (is_drive)
        return TRUE;

    g_autoptr(PitReport) report = pit_report_new();
    g_mutex_lock(&src->reading);
    if (src->reader) {
        gst_cd_query_answer_closing(query, src->reader);
        pit_report_move(report, src->reader->report);
    }
    g_mutex_unlock(&src->reading);
    gst_pit_post_report(src, report);
    return TRUE;
}

static gboolean handle_event(GstBaseSrc *base, GstEvent *event)
{
    GstFormat format = GST_FORMAT_UNDEFINED;
    PitTrackSet tracks;

    if (gst_cd_event_parse_tracks(event, &tracks))
        return choose_tracks(GST_ODI_SRC(base), &tracks);
    if (GST_EVENT_TYPE(event) == GST_EVENT_SEEK)
        gst_event_parse_seek(event, NULL, &format, NULL, NULL, NULL, NULL, NULL);
    if (format == gst_cd_sector_format() && gst_cd_count_consumers(GST_BASE_SRC_PAD(base)) > 1)
        return FALSE;
    return GST_BASE_SRC_CLASS(gst_odi_src_parent_class)->event(base, event);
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
        return (gst_cd_query_is_closing(query) ? answer_closing : name_files)(GST_ODI_SRC(base),
                                                                              query);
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
    g_atomic_int_or(&GST_ODI_SRC(base)->cancel, UNLOCKED);
    return TRUE;
}

static gboolean unlock_stop(GstBaseSrc *base)
{
    g_atomic_int_and(&GST_ODI_SRC(base)->cancel, ~(guint)UNLOCKED);
    return TRUE;
}

void gst_odi_src_interrupt(GstOdiSrc *src)
{
    g_atomic_int_or(&src->cancel, INTERRUPTED);
}

void gst_odi_src_adopt(GstOdiSrc *src, PitReader *reader)
{
    GstCaps *caps = gst_cd_sectors_caps_new(reader->disc);

    GST_OBJECT_LOCK(src);
    src->reader = reader;
    src->caps = caps;
    GST_OBJECT_UNLOCK(src);
}

PitReader *gst_odi_src_open(GstOdiSrc *src, GError **error)
{
    if (src->reader)
        return src->reader;

    src->settings.drive.cancel = (gint *)&src->cancel;
    src->settings.drive.progress = gst_odi_src_report_drive;
    src->settings.drive.user_data = &src->reports;

    PitReader *reader = gst_odi_src_settings_open(&src->settings, error);
    if (reader)
        gst_odi_src_adopt(src, reader);
    return reader;
}

static gboolean start(GstBaseSrc *base)
{
    GstOdiSrc *src = GST_ODI_SRC(base);
    g_autoptr(GError) error = NULL;

    unlock_stop(base);
    if (!gst_odi_src_open(src, &error)) {
        gst_pit_post_error(src, error);
        return FALSE;
    }
    src->reports = (GstOdiSrcReports){ GST_ELEMENT(src), src->reader, .next = 0 };
    gst_odi_src_report_warnings(&src->reports);
    src->ahead = pit_read_ahead_new(src->reader, 0);
    GST_OBJECT_LOCK(src);
    base->segment.duration = gst_cd_sectors_to_time(pit_disc_lead_out(src->reader->disc));
    GST_OBJECT_UNLOCK(src);
    return TRUE;
}

static gboolean stop(GstBaseSrc *base)
{
    GstOdiSrc *src = GST_ODI_SRC(base);

    g_clear_pointer(&src->ahead, pit_read_ahead_free);
    g_mutex_lock(&src->reading);
    GST_OBJECT_LOCK(src);
    PitReader *reader = g_steal_pointer(&src->reader);
    gst_clear_caps(&src->caps);
    src->skips_tracks = src->saves_rest = FALSE;
    GST_OBJECT_UNLOCK(src);
    g_mutex_unlock(&src->reading);
    src->reports.reader = NULL;
    g_clear_error(&src->failure);
    g_atomic_int_and(&src->cancel, ~(guint)ENDED);
    pit_reader_free(reader);
    return TRUE;
}

/* One failure, one error: the base class would add a vaguer one after each. */
static gboolean post_message(GstElement *element, GstMessage *message)
{
    g_autoptr(GError) error = NULL;

    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR)
        gst_message_parse_error(message, &error, NULL);
    if (gst_pit_is_echo_of_error(message) ||
        g_error_matches(error, GST_CORE_ERROR, GST_CORE_ERROR_STATE_CHANGE)) {
        gst_message_unref(message);
        return TRUE;
    }
    return GST_ELEMENT_CLASS(gst_odi_src_parent_class)->post_message(element, message);
}

static void set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    GstOdiSrc *src = GST_ODI_SRC(object);

    GST_OBJECT_LOCK(src);
    const gboolean is_open = src->reader != NULL;
    if (!is_open)
        gst_odi_src_settings_set(&src->settings, id, value);
    GST_OBJECT_UNLOCK(src);
    if (is_open)
        g_warning("odisrc: \"%s\" cannot be changed while the source is open", spec->name);
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    GST_OBJECT_LOCK(object);
    gst_odi_src_settings_get(&GST_ODI_SRC(object)->settings, id, value);
    GST_OBJECT_UNLOCK(object);
}

static void finalize(GObject *object)
{
    stop(GST_BASE_SRC(object));
    g_mutex_clear(&GST_ODI_SRC(object)->reading);
    gst_odi_src_settings_clear(&GST_ODI_SRC(object)->settings);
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
    g_autofree char *device = NULL;

    g_object_get(handler, "device", &device, NULL);
    g_autofree char *path =
        device && *device ? g_canonicalize_filename(device, NULL) : g_strdup("");
    g_autofree char *escaped = g_uri_escape_string(path, "/", FALSE);
    return g_strconcat("odi://", escaped, NULL);
}

static gboolean set_uri(GstURIHandler *handler, const char *uri, GError **error)
{
    const char *location = strstr(uri, "://");
    g_autofree char *path = location ? g_uri_unescape_string(location + 3, NULL) : NULL;

    if (GST_ODI_SRC(handler)->reader) {
        g_set_error(error, GST_URI_ERROR, GST_URI_ERROR_BAD_STATE,
                    "the URI cannot be changed while the source is open");
        return FALSE;
    }
    if (!path) {
        g_set_error(error, GST_URI_ERROR, GST_URI_ERROR_BAD_URI,
                    "\"%s\" is not of the form odi:///path, with %% written as %%25", uri);
        return FALSE;
    }
    g_object_set(handler, "device", *path ? path : NULL, NULL);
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
        .name = "CD source",
        .klass = "Source/File/Device",
        .description = "Reads the raw sectors of a CD from a drive or an image",
        .source_caps = GST_CD_SECTORS_CAPS,
    };
    GObjectClass *object = G_OBJECT_CLASS(klass);
    GstElementClass *element = GST_ELEMENT_CLASS(klass);
    GstBaseSrcClass *base = GST_BASE_SRC_CLASS(klass);

    object->set_property = set_property;
    object->get_property = get_property;
    object->finalize = finalize;
    gst_odi_src_settings_install(object);

    gst_pit_class_describe(klass, &info);
    element->post_message = post_message;
    element->send_event = send_event;

    base->start = start;
    base->stop = stop;
    base->get_caps = get_caps;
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
    g_mutex_init(&src->reading);
    gst_odi_src_settings_init(&src->settings);
    gst_base_src_set_format(GST_BASE_SRC(src), GST_FORMAT_TIME);
    gst_base_src_set_automatic_eos(GST_BASE_SRC(src), FALSE);
}
