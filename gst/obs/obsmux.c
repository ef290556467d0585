/* obsmux writes a Vorbis stream as OptimizedObs.
 *
 *   gst-launch-1.0 filesrc location=voice.ogg ! oggdemux ! obsmux ! filesink location=voice.oor
 */
#include "obs/elements.h"

#include "common/element.h"
#include "common/messages.h"
#include "common/patched_output.h"
#include "common/properties.h"
#include "obs/ogg_watch.h"
#include "obs/options.h"
#include "obs/writer.h"

struct _GstObsMux {
    GstElement element;
    GstPad *sink;

    GstPatchedOutput output;
    PitObsWriter *writer;
    gboolean has_audio, aborted;
    GstOggWatch ogg;
};

G_DEFINE_TYPE(GstObsMux, gst_obs_mux, GST_TYPE_ELEMENT)

static void rewind_stream(GstObsMux *mux)
{
    g_clear_pointer(&mux->writer, pit_obs_writer_free);
    gst_patched_output_reset(&mux->output);
    gst_ogg_watch_rewind(&mux->ogg);
    mux->has_audio = mux->aborted = FALSE;
}

static gboolean fail_chain(const GstObsMux *mux, GError **error)
{
    return PIT_FAIL(error, UNSUPPORTED,
                    "a second stream starts after %" G_GUINT64_FORMAT
                    " samples, chained to the first, and OptimizedObs holds only one",
                    pit_obs_writer_tell(mux->writer));
}

/* oggdemux skips bad pages, and runs links together if they share a serial number. All that it says
 * of either is DISCONT. From elsewhere, such as a microphone, a gap is no reason to stop. */
static gboolean check_continuity(GstObsMux *mux, GstBuffer *buffer, GError **error)
{
    const guint64 position = pit_obs_writer_tell(mux->writer);
    const gint64 granule = (gint64)GST_BUFFER_OFFSET_END(buffer);

    if (!mux->has_audio && mux->ogg.pad && granule > 0)
        gst_pit_post_warning(mux, FALSE,
                             "the stream starts at sample %" G_GINT64_FORMAT
                             ": it was cut from a longer one, or its first pages are lost",
                             granule);
    if (!mux->has_audio || !GST_BUFFER_IS_DISCONT(buffer))
        return TRUE;
    if (mux->ogg.pad)
        return PIT_FAIL(error, CORRUPT,
                        "the stream breaks off after %" G_GUINT64_FORMAT
                        " samples: an Ogg page is lost or corrupt, or a second stream starts",
                        position);
    gst_pit_post_warning(mux, TRUE, "the stream has a gap after %" G_GUINT64_FORMAT " samples",
                         position);
    return TRUE;
}

static gboolean add(GstObsMux *mux, GstBuffer *buffer, GError **error)
{
    GstMapInfo map;

    if (!gst_buffer_map(buffer, &map, GST_MAP_READ))
        return PIT_FAIL(error, IO, "cannot map an input buffer");

    const gboolean ok = pit_obs_writer_add(mux->writer, map.data, map.size,
                                           (gint64)GST_BUFFER_OFFSET_END(buffer), error);
    gst_buffer_unmap(buffer, &map);
    return ok;
}

/* The headers come in the caps, in the stream, or both. */
static gboolean start(GstObsMux *mux, GError **error)
{
    g_autoptr(GstCaps) theirs = gst_pad_get_current_caps(mux->sink);
    const GValue *headers =
        theirs ? gst_structure_get_value(gst_caps_get_structure(theirs, 0), "streamheader") : NULL;
    int version = 0;

    g_object_get(mux, "version", &version, NULL);
    GST_PIT_INFO(mux, "starts a stream of version %d", version);
    gst_ogg_watch_start(&mux->ogg, mux->sink);
    mux->writer =
        pit_obs_writer_new(version, gst_patched_output_write, &mux->output, gst_pit_warner(mux));
    for (guint i = 0;
         headers && GST_VALUE_HOLDS_ARRAY(headers) && i < gst_value_array_get_size(headers); i++) {
        const GValue *header = gst_value_array_get_value(headers, i);

        if (GST_VALUE_HOLDS_BUFFER(header) && !add(mux, gst_value_get_buffer(header), error))
            return FALSE;
    }
    return TRUE;
}

static gboolean take_buffer(GstObsMux *mux, GstBuffer *buffer, GError **error)
{
    const gboolean is_header =
        gst_buffer_memcmp(buffer, 1, "vorbis", 6) == 0 && gst_buffer_memcmp(buffer, 0, "", 1) != 0;

    if (!mux->writer && !start(mux, error))
        return FALSE;
    if (is_header && pit_obs_writer_has_headers(mux->writer))
        return !mux->has_audio || fail_chain(mux, error);
    if (!is_header && !check_continuity(mux, buffer, error))
        return FALSE;
    mux->has_audio |= !is_header;
    return add(mux, buffer, error);
}

static GstFlowReturn chain(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    GstObsMux *mux = GST_OBS_MUX(parent);
    g_autoptr(GstBuffer) owned = buffer;
    g_autoptr(GError) error = NULL;

    if (mux->output.failed)
        return mux->output.flow;
    return take_buffer(mux, owned, &error) ? GST_FLOW_OK
                                           : gst_patched_output_fail(&mux->output, error);
}

static void finish(GstObsMux *mux)
{
    g_autoptr(GError) error = NULL;
    const gboolean is_whole = (mux->writer || start(mux, &error)) &&
                              (!gst_ogg_watch_has_next_link(&mux->ogg) || fail_chain(mux, &error));
    g_autoptr(GBytes) first_page = is_whole ? pit_obs_writer_finish(mux->writer, &error) : NULL;

    if (!first_page || !gst_patched_output_finish(&mux->output, g_bytes_get_data(first_page, NULL),
                                                  g_bytes_get_size(first_page)))
        gst_patched_output_fail_at_end(&mux->output, error);
}

static gboolean sink_event(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstObsMux *mux = GST_OBS_MUX(parent);

    if (gst_pit_event_is_aborted(event))
        mux->aborted = TRUE;
    gst_ogg_watch_event(&mux->ogg, event);
    if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP)
        rewind_stream(mux);
    if (GST_EVENT_TYPE(event) == GST_EVENT_EOS && !mux->output.failed &&
        (mux->has_audio || !mux->aborted))
        finish(mux);
    return gst_patched_output_forward(&mux->output, event);
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_obs_mux_parent_class)->change_state(element, transition);

    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
        rewind_stream(GST_OBS_MUX(element));
    return result;
}

static void gst_obs_mux_class_init(GstObsMuxClass *klass)
{
    static const GstPitElementInfo info = {
        .factory = "obsmux",
        .name = "OptimizedObs muxer",
        .klass = "Codec/Muxer/Audio",
        .description = "Writes Vorbis as an rUGP game's audio file",
        .sink_caps = GST_VORBIS_CAPS,
        .source_caps = GST_OBS_CAPS,
    };
    GstElementClass *element = GST_ELEMENT_CLASS(klass);

    gst_pit_class_add_options(klass, &pit_obs_write_options, NULL);
    gst_pit_class_describe(klass, &info);
    element->change_state = change_state;
}

static void gst_obs_mux_init(GstObsMux *mux)
{
    mux->sink = gst_patched_output_init(&mux->output, GST_ELEMENT(mux), chain, sink_event,
                                        gst_patched_output_sink_query);
}
