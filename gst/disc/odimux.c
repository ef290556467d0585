/* odimux writes an ODI image, of a sector stream or of lossless audio frames.
 *
 *   gst-launch-1.0 odisrc device=/dev/sr0 ! odimux ! filesink location=disc.odi
 *   gst-launch-1.0 filesrc location=a.flac ! decodebin ! audioconvert ! losslessaudioenc \
 *       ! odimux ! filesink location=a.odi
 */
#include "disc/elements.h"

#include "base/error.h"
#include "common/messages.h"
#include "common/patched_output.h"
#include "disc/audio_intake.h"
#include "disc/sector_intake.h"

enum {
    PROP_COMPRESS = 1,
    PROP_THREADS,
    PROP_PARTIAL
};

struct _GstOdiMux {
    GstElement parent;
    GstPad *sink;
    gboolean compress, partial;
    guint threads;

    gboolean takes_sectors, failed;
    GstCdIntake sectors;
    GstCdAudioIntake *audio;
    PitOdiWriter *writer;
    GstPatchedOutput output;
};

G_DEFINE_TYPE(GstOdiMux, gst_odi_mux, GST_TYPE_ELEMENT)

/* Starts the image again. */
static void rewind_image(GstOdiMux *mux)
{
    g_clear_pointer(&mux->audio, gst_cd_audio_intake_free);
    g_clear_pointer(&mux->writer, pit_odi_writer_free);
    gst_patched_output_reset(&mux->output);
    gst_cd_intake_rewind(&mux->sectors);
    mux->failed = FALSE;
}

static PitOdiWriter *writer_of(GstOdiMux *mux)
{
    if (!mux->writer) {
        g_autoptr(GstCaps) caps = gst_pad_get_pad_template_caps(mux->output.pad);

        gst_pad_set_caps(mux->output.pad, caps);
        GST_OBJECT_LOCK(mux);
        mux->writer = pit_odi_writer_new(mux->compress, (int)mux->threads, gst_patched_output_write,
                                         &mux->output);
        GST_OBJECT_UNLOCK(mux);
    }
    return mux->writer;
}

static GstCdAudioIntake *audio_of(GstOdiMux *mux)
{
    if (!mux->audio)
        mux->audio = gst_cd_audio_intake_new(GST_ELEMENT(mux), writer_of(mux), mux->compress);
    return mux->audio;
}

/* Without an error of our own, it was the output that failed. */
static GstFlowReturn fail(GstOdiMux *mux, const GError *error)
{
    mux->failed = TRUE;
    if (!error)
        return mux->output.flow;
    gst_pit_post_error(mux, error);
    return GST_FLOW_ERROR;
}

static gboolean add_sectors(GstOdiMux *mux, GstBuffer *buffer, GError **error)
{
    PitSectors sectors;
    g_autoptr(GBytes) owner = gst_cd_intake_take(&mux->sectors, buffer, &sectors, error);

    return owner && pit_odi_writer_add(writer_of(mux), mux->sectors.disc, &sectors, owner);
}

static GstFlowReturn chain(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    GstOdiMux *mux = GST_ODI_MUX(parent);
    g_autoptr(GstBuffer) owned = buffer;
    g_autoptr(GError) error = NULL;

    if (mux->failed)
        return mux->output.flow == GST_FLOW_OK ? GST_FLOW_ERROR : mux->output.flow;
    if (mux->takes_sectors ? add_sectors(mux, owned, &error)
                           : gst_cd_audio_intake_take(audio_of(mux), owned, &error))
        return GST_FLOW_OK;
    return fail(mux, error);
}

/* Returns NULL where no image must be finished. */
static const PitDisc *conclude_sectors(GstOdiMux *mux, GError **error)
{
    g_autoptr(GError) shortfall = NULL;

    if (!gst_cd_intake_check_complete(&mux->sectors, &shortfall)) {
        if (!mux->partial || !mux->sectors.disc) {
            if (!mux->sectors.aborted)
                g_propagate_error(error, g_steal_pointer(&shortfall));
            return NULL;
        }
        gst_pit_post_warning(mux, TRUE, "%s; the rest is marked unreadable", shortfall->message);
    }
    gst_cd_intake_report_damage(&mux->sectors, mux);
    return mux->sectors.disc;
}

static void finish(GstOdiMux *mux)
{
    g_autoptr(GError) error = NULL;
    guint8 header[ODI_HEADER_SIZE];
    const PitDisc *disc = mux->takes_sectors || mux->sectors.aborted
                              ? conclude_sectors(mux, &error)
                              : gst_cd_audio_intake_finish(audio_of(mux), &error);

    if (disc && pit_odi_writer_finish(writer_of(mux), disc, header) &&
        gst_patched_output_finish(&mux->output, header, sizeof header))
        return;

    /* An event has no flow to carry the failure upstream. */
    const GstFlowReturn flow = fail(mux, error);
    if (flow == GST_FLOW_NOT_LINKED || flow == GST_FLOW_NOT_NEGOTIATED || flow == GST_FLOW_EOS)
        GST_ELEMENT_FLOW_ERROR(mux, flow);
}

static gboolean set_caps(GstOdiMux *mux, GstEvent *event, GError **error)
{
    GstCaps *caps = NULL;

    gst_event_parse_caps(event, &caps);
    const gboolean sectors =
        gst_structure_has_name(gst_caps_get_structure(caps, 0), GST_CD_SECTORS_CAPS);
    if (mux->output.started && sectors != mux->takes_sectors)
        return PIT_FAIL(error, ARGUMENT, "sectors and audio frames cannot go into one image");
    mux->takes_sectors = sectors;
    return !sectors || gst_cd_intake_set_caps(&mux->sectors, caps, error);
}

static gboolean take_event(GstOdiMux *mux, GstEvent *event, GError **error)
{
    switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS:
        return set_caps(mux, event, error);
    case GST_EVENT_STREAM_START:
        return !mux->audio || gst_cd_audio_intake_event(mux->audio, event, error);
    case GST_EVENT_TAG:
    case GST_EVENT_TOC:
        return mux->takes_sectors || gst_cd_audio_intake_event(audio_of(mux), event, error);
    case GST_EVENT_EOS:
        finish(mux);
        return TRUE;
    default:
        mux->sectors.aborted |= gst_pit_event_is_aborted(event);
        return TRUE;
    }
}

static gboolean sink_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstOdiMux *mux = GST_ODI_MUX(parent);
    g_autoptr(GstEvent) owned = event;
    g_autoptr(GError) error = NULL;

    if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP)
        rewind_image(mux);
    /* The failure is reported, and the next buffer carries it upstream. */
    if (GST_EVENT_IS_SERIALIZED(event) && !mux->failed && !take_event(mux, event, &error))
        fail(mux, error);

    switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_STREAM_START:
        if (gst_pad_has_current_caps(mux->output.pad))
            return TRUE;
        G_GNUC_FALLTHROUGH;
    case GST_EVENT_FLUSH_START:
    case GST_EVENT_FLUSH_STOP:
    case GST_EVENT_EOS:
        return gst_pad_event_default(pad, parent, g_steal_pointer(&owned));
    default:
        return TRUE;
    }
}

static gboolean sink_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    return !gst_cd_query_add_consumer(query) && GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION &&
           gst_pad_query_default(pad, parent, query);
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstOdiMux *mux = GST_ODI_MUX(element);
    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_odi_mux_parent_class)->change_state(element, transition);

    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
        rewind_image(mux);
        gst_cd_intake_clear(&mux->sectors);
        mux->takes_sectors = FALSE;
    }
    return result;
}

static void set_property(GObject *object, guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstOdiMux *mux = GST_ODI_MUX(object);

    GST_OBJECT_LOCK(mux);
    if (id == PROP_THREADS)
        mux->threads = g_value_get_uint(value);
    else
        *(id == PROP_COMPRESS ? &mux->compress : &mux->partial) = g_value_get_boolean(value);
    GST_OBJECT_UNLOCK(mux);
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    const GstOdiMux *mux = GST_ODI_MUX(object);

    GST_OBJECT_LOCK(object);
    if (id == PROP_THREADS)
        g_value_set_uint(value, mux->threads);
    else
        g_value_set_boolean(value, id == PROP_COMPRESS ? mux->compress : mux->partial);
    GST_OBJECT_UNLOCK(object);
}

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
                            GST_STATIC_CAPS(GST_CD_SECTORS_CAPS "; " GST_LOSSLESS_CAPS));
static GstStaticPadTemplate source_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_ODI_CAPS));

static void gst_odi_mux_class_init(GstOdiMuxClass *klass)
{
    const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY;
    GObjectClass *object = G_OBJECT_CLASS(klass);
    GstElementClass *element = GST_ELEMENT_CLASS(klass);

    object->set_property = set_property;
    object->get_property = get_property;
    g_object_class_install_property(
        object, PROP_COMPRESS,
        g_param_spec_boolean("compress", NULL, "Compress the sectors", TRUE, flags));
    g_object_class_install_property(
        object, PROP_THREADS,
        g_param_spec_uint("threads", NULL,
                          "Threads that compress; 0 chooses by the number of cores", 0, 1024, 0,
                          flags));
    g_object_class_install_property(
        object, PROP_PARTIAL,
        g_param_spec_boolean("partial", NULL,
                             "If the stream ends early, finish the image with the rest marked "
                             "unreadable, so that it can be refined",
                             FALSE, flags));

    gst_element_class_set_static_metadata(element, "ODI muxer", "Codec/Muxer",
                                          "Writes a CD, or lossless audio, as an ODI image",
                                          "The Pitland authors");
    gst_element_class_add_static_pad_template(element, &sink_template);
    gst_element_class_add_static_pad_template(element, &source_template);
    element->change_state = change_state;
}

static void gst_odi_mux_init(GstOdiMux *mux)
{
    mux->compress = TRUE;
    mux->sink = gst_pad_new_from_static_template(&sink_template, "sink");
    gst_pad_set_chain_function(mux->sink, chain);
    gst_pad_set_event_function(mux->sink, sink_event);
    gst_pad_set_query_function(mux->sink, sink_query);
    GST_PAD_SET_ACCEPT_TEMPLATE(mux->sink);
    gst_element_add_pad(GST_ELEMENT(mux), mux->sink);
    gst_patched_output_init(&mux->output, GST_ELEMENT(mux));
}
