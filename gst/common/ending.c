#include "common/ending.h"

#define ENDING_EVENT "pitland-ending"

/* A source's own EOS has the seqnum of its segment, and the application's has another. So has that
 * of many a demuxer, so the size must agree that there was more to come. */
gboolean gst_pit_eos_was_asked_for(GstPad *sink, GstEvent *eos, guint64 position)
{
    g_autoptr(GstEvent) segment = gst_pad_get_sticky_event(sink, GST_EVENT_SEGMENT, 0);
    gint64 size = 0;

    return (!segment || gst_event_get_seqnum(segment) != gst_event_get_seqnum(eos)) &&
           gst_pad_peer_query_duration(sink, GST_FORMAT_BYTES, &size) && size > (gint64)position;
}

GstEvent *gst_pit_ending_event_new(void)
{
    return gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM_OOB,
                                gst_structure_new_empty(ENDING_EVENT));
}

gboolean gst_pit_event_is_ending(GstEvent *event)
{
    return GST_EVENT_TYPE(event) == GST_EVENT_CUSTOM_DOWNSTREAM_OOB &&
           gst_event_has_name(event, ENDING_EVENT);
}
