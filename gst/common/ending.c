#include "common/ending.h"

#define ENDING_EVENT   "pitland-ending"
#define CHECKSUM_QUERY "pitland-checksum"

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

gboolean gst_pit_ask_for_checksum(GstPad *sink, const gint *cancel, GError **error)
{
    GstChecksumQuestion question = { .cancel = cancel };
    g_autoptr(GstQuery) query =
        gst_query_new_custom(GST_QUERY_CUSTOM, gst_structure_new(CHECKSUM_QUERY, "question",
                                                                 G_TYPE_POINTER, &question, NULL));

    gst_pad_peer_query(sink, query);
    if (question.error)
        g_propagate_error(error, question.error);
    return question.error == NULL;
}

GstChecksumQuestion *gst_pit_query_get_checksum_question(GstQuery *query)
{
    const GstStructure *structure = gst_query_get_structure(query);
    GstChecksumQuestion *question = NULL;

    if (structure && gst_structure_has_name(structure, CHECKSUM_QUERY))
        gst_structure_get(structure, "question", G_TYPE_POINTER, &question, NULL);
    return question;
}
