/* obsmux writes a Vorbis stream as OptimizedObs.
 *
 *   gst-launch-1.0 filesrc location=voice.ogg ! oggdemux ! obsmux ! filesink location=voice.oor
 */
#include "obs/elements.h"

#include "common/messages.h"
#include "common/patched_output.h"
#include "common/properties.h"
#include "obs/writer.h"

#define DEFAULT_VERSION 1

struct _GstObsMux {
    GstElement element;
    GstPad *sink;
    int version;

    GstPatchedOutput output;
    PitObsWriter *writer;
    gboolean has_audio, failed, aborted;
};

G_DEFINE_TYPE(GstObsMux, gst_obs_mux, GST_TYPE_ELEMENT)

static const GstPitProperty properties[] = {
    { "version", "The format's version; 0 is for older games, and cannot hold the exact length",
      G_TYPE_INT, G_STRUCT_OFFSET(GstObsMux, version), .highest = 1 },
    { 0 },
};

static void rewind_stream(GstObsMux *mux)
{
    g_clear_pointer(&mux->writer, pit_obs_writer_free);
    gst_patched_output_reset(&mux->output);
    mux->has_audio = mux->failed = mux->aborted = FALSE;
}

/* Without an error, it is the output that failed. */
static GstFlowReturn fail(GstObsMux *mux, const GError *error)
{
    mux->failed = TRUE;
    if (error) {
        gst_pit_post_error(mux, error);
        mux->output.flow = GST_FLOW_ERROR;
    }
    return mux->output.flow;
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
    g_autoptr(GstCaps) ours = gst_pad_get_pad_template_caps(mux->output.pad);
    g_autoptr(GstCaps) theirs = gst_pad_get_current_caps(mux->sink);
    const GValue *headers =
        theirs ? gst_structure_get_value(gst_caps_get_structure(theirs, 0), "streamheader") : NULL;

    gst_pad_set_caps(mux->output.pad, ours);
    GST_OBJECT_LOCK(mux);
    mux->writer = pit_obs_writer_new(mux->version, gst_patched_output_write, &mux->output,
                                     gst_pit_warner(mux));
    GST_OBJECT_UNLOCK(mux);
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
        return !mux->has_audio ||
               PIT_FAIL(error, UNSUPPORTED,
                        "a second Vorbis stream starts, and OptimizedObs holds only one");
    mux->has_audio |= !is_header;
    return add(mux, buffer, error);
}

static GstFlowReturn chain(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    GstObsMux *mux = GST_OBS_MUX(parent);
    g_autoptr(GstBuffer) owned = buffer;
    g_autoptr(GError) error = NULL;

    if (mux->failed)
        return mux->output.flow;
    return take_buffer(mux, owned, &error) ? GST_FLOW_OK : fail(mux, error);
}

static void finish(GstObsMux *mux)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GBytes) first_page =
        mux->writer || start(mux, &error) ? pit_obs_writer_finish(mux->writer, &error) : NULL;

    if (first_page && gst_patched_output_finish(&mux->output, g_bytes_get_data(first_page, NULL),
                                                g_bytes_get_size(first_page)))
        return;

    /* An event has no flow to carry the failure upstream. */
    const GstFlowReturn flow = fail(mux, error);
    if (flow != GST_FLOW_ERROR && flow != GST_FLOW_FLUSHING)
        GST_ELEMENT_FLOW_ERROR(mux, flow);
}

static gboolean sink_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstObsMux *mux = GST_OBS_MUX(parent);
    g_autoptr(GstEvent) owned = event;

    switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_STREAM_START:
        if (gst_pad_has_current_caps(mux->output.pad))
            return TRUE;
        break;
    case GST_EVENT_FLUSH_START:
        break;
    case GST_EVENT_FLUSH_STOP:
        rewind_stream(mux);
        break;
    case GST_EVENT_EOS:
        if (!mux->failed && (mux->has_audio || !mux->aborted))
            finish(mux);
        break;
    default:
        if (gst_pit_event_is_aborted(event))
            mux->aborted = TRUE;
        return TRUE;
    }
    return gst_pad_event_default(pad, parent, g_steal_pointer(&owned));
}

static gboolean sink_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    return GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION &&
           gst_pad_query_default(pad, parent, query);
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_obs_mux_parent_class)->change_state(element, transition);

    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
        rewind_stream(GST_OBS_MUX(element));
    return result;
}

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_VORBIS_CAPS));
static GstStaticPadTemplate source_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_OBS_CAPS));

static void gst_obs_mux_class_init(GstObsMuxClass *klass)
{
    GObjectClass *object = G_OBJECT_CLASS(klass);
    GstElementClass *element = GST_ELEMENT_CLASS(klass);

    gst_pit_properties_bind(object, properties, &(GstObsMux){ .version = DEFAULT_VERSION });
    gst_element_class_set_static_metadata(element, "OptimizedObs muxer", "Codec/Muxer/Audio",
                                          "Writes Vorbis as an rUGP game's audio file",
                                          "The Pitland authors");
    gst_element_class_add_static_pad_template(element, &sink_template);
    gst_element_class_add_static_pad_template(element, &source_template);
    element->change_state = change_state;
}

static void gst_obs_mux_init(GstObsMux *mux)
{
    mux->version = DEFAULT_VERSION;
    mux->sink = gst_pad_new_from_static_template(&sink_template, "sink");
    gst_pad_set_chain_function(mux->sink, chain);
    gst_pad_set_event_function(mux->sink, sink_event);
    gst_pad_set_query_function(mux->sink, sink_query);
    GST_PAD_SET_ACCEPT_TEMPLATE(mux->sink);
    gst_element_add_pad(GST_ELEMENT(mux), mux->sink);
    gst_patched_output_init(&mux->output, GST_ELEMENT(mux));
}
