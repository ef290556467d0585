/* odimux writes an ODI image, of a sector stream or of lossless audio frames.
 *
 *   gst-launch-1.0 odisrc device=/dev/sr0 ! odimux ! filesink location=disc.odi
 *   gst-launch-1.0 filesrc location=a.flac ! decodebin ! audioconvert ! losslessaudioenc \
 *       ! odimux ! filesink location=a.odi
 */
#include "disc/elements.h"

#include "base/error.h"
#include "common/element.h"
#include "common/messages.h"
#include "common/patched_output.h"
#include "common/properties.h"
#include "disc/audio_intake.h"
#include "disc/closing.h"
#include "disc/sector_intake.h"
#include "image/odi/odi.h"

struct _GstOdiMux {
    GstElement parent;
    gboolean takes_sectors, is_finished;
    GstPad *sink;
    GstCdIntake sectors;
    PitAudit *audit;
    GstCdAudioIntake *audio;
    PitOdiWriter *writer;
    GstPatchedOutput output;
};

G_DEFINE_TYPE(GstOdiMux, gst_odi_mux, GST_TYPE_ELEMENT)

static const PitOption own_options[] = {
    { "partial",
      "If the stream ends early, finish the image with the rest marked unreadable, so that it can "
      "be refined",
      .kind = PIT_OPTION_FLAG },
    { 0 },
};

static const gboolean not_partial = FALSE;
static const PitOptionSet own_set = { own_options, &not_partial, sizeof not_partial };

static gboolean is_on(GstOdiMux *mux, const char *property)
{
    gboolean value = FALSE;

    g_object_get(mux, property, &value, NULL);
    return value;
}

/* Starts the image again. */
static void rewind_image(GstOdiMux *mux)
{
    g_clear_pointer(&mux->audio, gst_cd_audio_intake_free);
    g_clear_pointer(&mux->writer, pit_odi_writer_free);
    g_clear_pointer(&mux->audit, pit_audit_free);
    gst_patched_output_reset(&mux->output);
    gst_cd_intake_rewind(&mux->sectors);
    mux->is_finished = FALSE;
}

static PitOdiWriter *writer_of(GstOdiMux *mux)
{
    if (!mux->writer) {
        g_autoptr(PitOptions) options = gst_pit_copy_options(mux);
        const PitOdiOptions *chosen = pit_options_get(options, &pit_odi_options);

        GST_PIT_INFO(mux, "starts an image of %s", mux->takes_sectors ? "sectors" : "audio frames");
        mux->writer = pit_odi_writer_new(chosen->compress, chosen->threads,
                                         gst_patched_output_write, &mux->output);
    }
    return mux->writer;
}

static GstCdAudioIntake *audio_of(GstOdiMux *mux)
{
    if (!mux->audio)
        mux->audio =
            gst_cd_audio_intake_new(GST_ELEMENT(mux), writer_of(mux), is_on(mux, "compress"));
    return mux->audio;
}

static gboolean add_sectors(GstOdiMux *mux, GstBuffer *buffer, GError **error)
{
    PitSectors sectors;
    g_autoptr(GBytes) owner = gst_cd_intake_take(&mux->sectors, buffer, &sectors, error);

    if (!owner)
        return FALSE;
    if (!mux->audit)
        pit_odi_writer_set_audit(writer_of(mux), mux->audit = pit_audit_new(mux->sectors.disc));
    return pit_odi_writer_add(writer_of(mux), mux->sectors.disc, &sectors, owner);
}

static GstFlowReturn chain(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    GstOdiMux *mux = GST_ODI_MUX(parent);
    g_autoptr(GstBuffer) owned = buffer;
    g_autoptr(GError) error = NULL;

    if (mux->output.failed)
        return mux->output.flow;
    if (mux->is_finished)
        return GST_FLOW_EOS;
    if (mux->takes_sectors ? add_sectors(mux, owned, &error)
                           : gst_cd_audio_intake_take(audio_of(mux), owned, &error))
        return GST_FLOW_OK;
    return gst_patched_output_fail(&mux->output, error);
}

/* Returns NULL where no image must be finished. */
static const PitDisc *conclude_sectors(GstOdiMux *mux, GError **error)
{
    g_autoptr(GError) shortfall = NULL;

    if (!gst_cd_intake_check_complete(&mux->sectors, &shortfall)) {
        if (!is_on(mux, "partial") || !mux->sectors.disc) {
            if (!mux->sectors.aborted)
                g_propagate_error(error, g_steal_pointer(&shortfall));
            return NULL;
        }
        gst_pit_post_warning(mux, TRUE, "%s; the rest is marked unreadable", shortfall->message);
    }
    return mux->sectors.disc;
}

static void finish(GstOdiMux *mux)
{
    g_autoptr(GError) error = NULL;
    guint8 header[ODI_HEADER_SIZE];

    if (mux->is_finished)
        return;
    mux->is_finished = TRUE;
    GST_PIT_INFO(mux, "finishes the image");

    const PitDisc *disc = mux->takes_sectors || mux->sectors.aborted
                              ? conclude_sectors(mux, &error)
                              : gst_cd_audio_intake_finish(audio_of(mux), &error);

    if (!disc || !pit_odi_writer_finish(writer_of(mux), disc, header) ||
        !gst_patched_output_finish(&mux->output, header, sizeof header))
        gst_patched_output_fail_at_end(&mux->output, error);
    else if (mux->audit)
        gst_cd_report_audit(mux->sink, disc, mux->audit);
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
    return !sectors ||
           (gst_cd_intake_set_caps(&mux->sectors, caps, error) &&
            pit_check_format_holds(&pit_odi_file_writer, mux->sectors.disc, "odimux", error));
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
        /* The application may not wait for the EOS. */
        if (mux->sectors.aborted && is_on(mux, "partial"))
            finish(mux);
        return TRUE;
    }
}

static gboolean sink_event(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstOdiMux *mux = GST_ODI_MUX(parent);
    g_autoptr(GError) error = NULL;

    if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP)
        rewind_image(mux);
    /* The failure is reported, and the next buffer carries it upstream. */
    if (GST_EVENT_IS_SERIALIZED(event) && !mux->output.failed && !take_event(mux, event, &error))
        gst_patched_output_fail(&mux->output, error);
    return gst_patched_output_forward(&mux->output, event);
}

static gboolean sink_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    if (gst_cd_query_is_keeps_partial(query))
        return is_on(GST_ODI_MUX(parent), "partial");
    return !gst_cd_query_add_consumer(query) && gst_patched_output_sink_query(pad, parent, query);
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

static void gst_odi_mux_class_init(GstOdiMuxClass *klass)
{
    static const GstPitElementInfo info = {
        .factory = "odimux",
        .name = "ODI muxer",
        .klass = "Codec/Muxer",
        .description = "Writes a CD, or lossless audio, as an ODI image",
        .sink_caps = GST_CD_SECTORS_CAPS "; " GST_LOSSLESS_CAPS,
        .source_caps = GST_ODI_CAPS,
    };

    gst_pit_class_add_options(klass, &pit_odi_options, NULL);
    gst_pit_class_add_options(klass, &own_set, NULL);
    gst_pit_class_describe(klass, &info);
    GST_ELEMENT_CLASS(klass)->change_state = change_state;
}

static void gst_odi_mux_init(GstOdiMux *mux)
{
    mux->sink =
        gst_patched_output_init(&mux->output, GST_ELEMENT(mux), chain, sink_event, sink_query);
}
