#include "common/timeline.h"

static gboolean time_in(GstDriver *driver, GstClockTime time, GstFormat format, gint64 *value)
{
    return GST_CLOCK_TIME_IS_VALID(time) &&
           driver->klass->convert(driver, GST_FORMAT_TIME, (gint64)time, format, value);
}

static gboolean answer(GstDriver *driver, GstQuery *query)
{
    const GstSegment *segment = &driver->segment;
    GstFormat format, from;
    gint64 value = -1, given;
    gboolean ok = TRUE;

    switch (GST_QUERY_TYPE(query)) {
    case GST_QUERY_DURATION:
        gst_query_parse_duration(query, &format, NULL);
        ok = time_in(driver, segment->duration, format, &value);
        gst_query_set_duration(query, format, value);
        break;
    case GST_QUERY_POSITION:
        gst_query_parse_position(query, &format, NULL);
        ok = time_in(driver, segment->position, format, &value);
        gst_query_set_position(query, format, value);
        break;
    case GST_QUERY_SEEKING:
        gst_query_parse_seeking(query, &format, NULL, NULL, NULL);
        ok =
            gst_input_can_seek(driver->input) && time_in(driver, segment->duration, format, &value);
        gst_query_set_seeking(query, format, ok, 0, value);
        return TRUE;
    case GST_QUERY_CONVERT:
        gst_query_parse_convert(query, &from, &given, &format, NULL);
        ok = driver->klass->convert(driver, from, given, format, &value);
        gst_query_set_convert(query, from, given, format, value);
        break;
    default:
        gst_query_set_segment(query, segment->rate, GST_FORMAT_TIME, (gint64)segment->start,
                              (gint64)MIN(segment->stop, segment->duration));
    }
    return ok;
}

gboolean gst_timeline_source_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    GstDriver *driver = (GstDriver *)parent;

    switch (GST_QUERY_TYPE(query)) {
    case GST_QUERY_DURATION:
    case GST_QUERY_POSITION:
    case GST_QUERY_SEEKING:
    case GST_QUERY_CONVERT:
    case GST_QUERY_SEGMENT:
        break;
    default:
        return gst_driver_source_query(pad, parent, query);
    }
    GST_OBJECT_LOCK(driver);
    const gboolean ok = driver->is_open && answer(driver, query);
    GST_OBJECT_UNLOCK(driver);
    return ok;
}
