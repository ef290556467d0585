#include "common/patched_output.h"

#include "common/element.h"
#include "common/messages.h"

#define REPLAY_SIZE (256 << 10)

static gboolean refuse_seeks(GstPad *pad, GstObject *parent, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK)
        return gst_pad_event_default(pad, parent, event);
    gst_event_unref(event);
    return FALSE;
}

GstPad *gst_patched_output_init(GstPatchedOutput *output, GstElement *element,
                                GstPadChainFunction chain, GstPadEventFunction event,
                                GstPadQueryFunction query)
{
    GstPad *sink = gst_pit_pad_new(element, "sink");

    gst_pad_set_chain_function(sink, chain);
    gst_pad_set_event_function(sink, event);
    gst_pad_set_query_function(sink, query);
    GST_PAD_SET_ACCEPT_TEMPLATE(sink);
    gst_element_add_pad(element, sink);

    output->pad = gst_pit_pad_new(element, "src");
    gst_pad_set_event_function(output->pad, refuse_seeks);
    gst_pad_use_fixed_caps(output->pad);
    gst_element_add_pad(element, output->pad);
    return sink;
}

gboolean gst_patched_output_forward(GstPatchedOutput *output, GstEvent *event)
{
    const GstEventType type = GST_EVENT_TYPE(event);

    /* Several streams may go into one file. */
    if (type == GST_EVENT_FLUSH_START || type == GST_EVENT_FLUSH_STOP || type == GST_EVENT_EOS ||
        (type == GST_EVENT_STREAM_START && !gst_pad_has_current_caps(output->pad)))
        return gst_pad_push_event(output->pad, event);
    gst_event_unref(event);
    return TRUE;
}

gboolean gst_patched_output_sink_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    return GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION &&
           gst_pad_query_default(pad, parent, query);
}

void gst_patched_output_reset(GstPatchedOutput *output)
{
    g_clear_pointer(&output->spool, pit_file_free);
    *output = (GstPatchedOutput){ .pad = output->pad };
}

GstFlowReturn gst_patched_output_fail(GstPatchedOutput *output, const GError *error)
{
    if (error)
        gst_pit_post_error(GST_PAD_PARENT(output->pad), error);
    if (error || output->flow == GST_FLOW_OK) {
        output->flow = GST_FLOW_ERROR;
        output->is_explained = TRUE;
    }
    output->failed = TRUE;
    return output->flow;
}

void gst_patched_output_fail_at_end(GstPatchedOutput *output, const GError *error)
{
    const GstFlowReturn flow = gst_patched_output_fail(output, error);

    if (!output->is_explained && flow != GST_FLOW_FLUSHING)
        GST_ELEMENT_FLOW_ERROR(GST_PAD_PARENT(output->pad), flow);
}

static gboolean fail(GstPatchedOutput *output, GError *error)
{
    gst_patched_output_fail(output, error);
    g_error_free(error);
    return FALSE;
}

static void seek(GstPatchedOutput *output, guint64 offset)
{
    GstSegment segment;

    gst_segment_init(&segment, GST_FORMAT_BYTES);
    segment.start = segment.position = segment.time = output->offset = offset;
    gst_pad_push_event(output->pad, gst_event_new_segment(&segment));
}

static gboolean push(GstPatchedOutput *output, GstBuffer *buffer)
{
    GST_BUFFER_OFFSET(buffer) = output->offset;
    GST_BUFFER_OFFSET_END(buffer) = output->offset += gst_buffer_get_size(buffer);
    output->flow = gst_pad_push(output->pad, buffer);
    return output->flow == GST_FLOW_OK;
}

static gboolean start(GstPatchedOutput *output)
{
    g_autoptr(GstQuery) query = gst_query_new_seeking(GST_FORMAT_BYTES);
    g_autoptr(GstCaps) caps = gst_pad_get_pad_template_caps(output->pad);
    gboolean seekable = FALSE;
    GError *error = NULL;

    gst_pad_set_caps(output->pad, caps);
    if (gst_pad_peer_query(output->pad, query))
        gst_query_parse_seeking(query, NULL, &seekable, NULL, NULL);
    GST_PIT_INFO(GST_PAD_PARENT(output->pad), "%s",
                 seekable ? "downstream can seek, so the header will be patched"
                          : "downstream cannot seek, so the output is spooled");
    output->started = TRUE;
    seek(output, 0);
    return seekable || (output->spool = pit_file_create_spool(&error)) || fail(output, error);
}

gboolean gst_patched_output_write(GBytes *bytes, gpointer data)
{
    GstPatchedOutput *output = data;
    g_autoptr(GBytes) owned = bytes;
    GError *error = NULL;

    if (!output->started && !start(output))
        return FALSE;
    if (!output->spool)
        return push(output, gst_buffer_new_wrapped_bytes(owned));
    return pit_file_append(output->spool, g_bytes_get_data(owned, NULL), g_bytes_get_size(owned),
                           &error) ||
           fail(output, error);
}

static gboolean replay(GstPatchedOutput *output)
{
    GError *error = NULL;
    g_autoptr(PitSource) spooled = pit_file_reread(output->spool, "spool file", &error);

    if (!spooled)
        return fail(output, error);
    while (output->offset < spooled->size) {
        const gsize size = MIN(spooled->size - output->offset, REPLAY_SIZE);
        guint8 *bytes = g_malloc(size);
        g_autoptr(GstBuffer) buffer = gst_buffer_new_wrapped(bytes, size);

        if (!pit_source_read(spooled, output->offset, bytes, size, &error))
            return fail(output, error);
        if (!push(output, g_steal_pointer(&buffer)))
            return FALSE;
    }
    return TRUE;
}

gboolean gst_patched_output_finish(GstPatchedOutput *output, const guint8 *header, gsize size)
{
    GST_PIT_DEBUG(GST_PAD_PARENT(output->pad), "writes the header");
    /* Never by a flush: filesink would truncate. */
    if (!output->spool)
        seek(output, 0);
    return push(output, gst_buffer_new_memdup(header, size)) && (!output->spool || replay(output));
}
