#include "obs/ogg_watch.h"

#include <string.h>

#include "common/messages.h"

static gboolean names_ogg(GstEvent *event)
{
    GstTagList *tags = NULL;
    const char *container = NULL;

    gst_event_parse_tag(event, &tags);
    return gst_tag_list_peek_string_index(tags, GST_TAG_CONTAINER_FORMAT, 0, &container) &&
           strcmp(container, "Ogg") == 0;
}

void gst_ogg_watch_event(GstOggWatch *watch, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) == GST_EVENT_STREAM_START)
        watch->is_tagged_ogg = FALSE;
    if (GST_EVENT_TYPE(event) == GST_EVENT_TAG)
        watch->is_tagged_ogg |= names_ogg(event);
}

/* The sink pad from which `source` passes on Vorbis, as a queue's does, or NULL. */
static GstPad *get_vorbis_input(GstPad *source)
{
    g_autoptr(GstPad) sink = gst_pad_get_single_internal_link(source);
    g_autoptr(GstCaps) caps = sink ? gst_pad_get_current_caps(sink) : NULL;

    return caps && gst_structure_has_name(gst_caps_get_structure(caps, 0), "audio/x-vorbis")
               ? g_steal_pointer(&sink)
               : NULL;
}

/* The pad at which our stream starts, or NULL if that is not linked. */
static GstPad *find_origin(GstPad *own)
{
    GstPad *source = gst_pad_get_peer(own);

    for (GstPad *sink; source && (sink = get_vorbis_input(source)); gst_object_unref(sink)) {
        gst_object_unref(source);
        source = gst_pad_get_peer(sink);
    }
    return source;
}

static guint count_source_pads(GstElement *element)
{
    GST_OBJECT_LOCK(element);
    const guint count = element->numsrcpads;
    GST_OBJECT_UNLOCK(element);
    return count;
}

static gboolean warn_if_unlinked(G_GNUC_UNUSED GstElement *demuxer, GstPad *pad, gpointer mux)
{
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(pad);

    if (caps && !gst_pad_is_linked(pad))
        gst_pit_post_warning(mux, FALSE, "the %s stream on oggdemux's pad %s is left out",
                             gst_structure_get_name(gst_caps_get_structure(caps, 0)),
                             GST_PAD_NAME(pad));
    return TRUE;
}

void gst_ogg_watch_start(GstOggWatch *watch, GstPad *sink)
{
    g_autoptr(GstPad) origin = find_origin(sink);
    g_autoptr(GstElement) element = origin ? gst_pad_get_parent_element(origin) : NULL;

    /* A short link can be over before a queue has passed on its start. */
    watch->is_chain = !element && watch->is_tagged_ogg;
    if (!element || strcmp(G_OBJECT_TYPE_NAME(element), "GstOggDemux") != 0)
        return;
    watch->pad = g_steal_pointer(&origin);
    watch->pads = count_source_pads(element);
    gst_element_foreach_src_pad(element, warn_if_unlinked, GST_PAD_PARENT(sink));
}

/* Whether oggdemux has ended our stream while its own input is still being pushed to it. */
static gboolean has_ended_early(const GstOggWatch *watch, GstElement *demuxer)
{
    g_autoptr(GstPad) sink = gst_element_get_static_pad(demuxer, "sink");
    g_autoptr(GstPad) input = gst_pad_get_peer(sink);
    g_autoptr(GstEvent) ours = gst_pad_get_sticky_event(watch->pad, GST_EVENT_EOS, 0);
    g_autoptr(GstEvent) theirs = input ? gst_pad_get_sticky_event(input, GST_EVENT_EOS, 0) : NULL;

    return GST_PAD_MODE(sink) == GST_PAD_MODE_PUSH && input && ours && !theirs;
}

/* oggdemux adds the next link's pads, and removes ours. */
gboolean gst_ogg_watch_has_next_link(const GstOggWatch *watch)
{
    if (!watch->pad)
        return watch->is_chain;

    g_autoptr(GstElement) demuxer = gst_pad_get_parent_element(watch->pad);
    return !demuxer || count_source_pads(demuxer) > watch->pads ||
           has_ended_early(watch, demuxer) ||
           !gst_object_has_as_parent(GST_OBJECT(watch->pad), GST_OBJECT(demuxer));
}

void gst_ogg_watch_rewind(GstOggWatch *watch)
{
    gst_clear_object(&watch->pad);
    watch->is_chain = FALSE;
}
