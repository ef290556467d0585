#include "common/patched_output.h"

#include "common/messages.h"

#define REPLAY_SIZE (256 << 10)

static gboolean refuse_seeks(GstPad *pad, GstObject *parent, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK)
        return gst_pad_event_default(pad, parent, event);
    gst_event_unref(event);
    return FALSE;
}

void gst_patched_output_init(GstPatchedOutput *output, GstElement *element)
{
    output->pad = gst_pad_new_from_template(gst_element_get_pad_template(element, "src"), "src");
    gst_pad_set_event_function(output->pad, refuse_seeks);
    gst_pad_use_fixed_caps(output->pad);
    gst_element_add_pad(element, output->pad);
}

void gst_patched_output_reset(GstPatchedOutput *output)
{
    g_clear_pointer(&output->spool, pit_file_free);
    *output = (GstPatchedOutput){ .pad = output->pad };
}

static gboolean fail(GstPatchedOutput *output, GError *error)
{
    gst_pit_post_error(GST_PAD_PARENT(output->pad), error);
    g_error_free(error);
    output->flow = GST_FLOW_ERROR;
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
    gboolean seekable = FALSE;
    GError *error = NULL;

    if (gst_pad_peer_query(output->pad, query))
        gst_query_parse_seeking(query, NULL, &seekable, NULL, NULL);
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
    /* Never by a flush: filesink would truncate. */
    if (!output->spool)
        seek(output, 0);
    return push(output, gst_buffer_new_memdup(header, size)) && (!output->spool || replay(output));
}
