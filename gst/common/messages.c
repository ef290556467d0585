#include "common/messages.h"

#include "base/text.h"
#include "common/element.h"

#define ABORTED_EVENT   "stream-aborted"
#define EXPLAINED_EVENT "pitland-explained"

static void classify(const GError *error, GQuark *domain, int *code)
{
    static const struct {
        gboolean is_stream_error;
        int code;
    } kinds[] = {
        [PIT_ERROR_IO] = { FALSE, GST_RESOURCE_ERROR_FAILED },
        [PIT_ERROR_NOT_FOUND] = { FALSE, GST_RESOURCE_ERROR_NOT_FOUND },
        [PIT_ERROR_PERMISSION] = { FALSE, GST_RESOURCE_ERROR_NOT_AUTHORIZED },
        [PIT_ERROR_NO_SPACE] = { FALSE, GST_RESOURCE_ERROR_NO_SPACE_LEFT },
        [PIT_ERROR_EXISTS] = { FALSE, GST_RESOURCE_ERROR_OPEN_WRITE },
        [PIT_ERROR_UNKNOWN_FORMAT] = { TRUE, GST_STREAM_ERROR_WRONG_TYPE },
        [PIT_ERROR_UNSUPPORTED] = { TRUE, GST_STREAM_ERROR_NOT_IMPLEMENTED },
        [PIT_ERROR_CORRUPT] = { TRUE, GST_STREAM_ERROR_DECODE },
        [PIT_ERROR_NO_DISC] = { FALSE, GST_RESOURCE_ERROR_OPEN_READ },
        [PIT_ERROR_DRIVE] = { FALSE, GST_RESOURCE_ERROR_READ },
        [PIT_ERROR_CANCELLED] = { FALSE, GST_RESOURCE_ERROR_FAILED },
        [PIT_ERROR_ARGUMENT] = { FALSE, GST_RESOURCE_ERROR_SETTINGS },
    };
    const int kind = error->domain == PIT_ERROR ? error->code : PIT_ERROR_IO;

    *domain = kinds[kind].is_stream_error ? GST_STREAM_ERROR : GST_RESOURCE_ERROR;
    *code = kinds[kind].code;
}

/* Messages quote discs and file names, and applications print them as they are. */
void gst_pit_post_error(gpointer element, const GError *error)
{
    GQuark domain;
    int code;
    g_autoptr(GstPad) sink = gst_element_get_static_pad(element, "sink");

    GST_PIT_INFO(element, "error: %s", error->message);
    if (sink)
        gst_pad_push_event(sink, gst_event_new_custom(GST_EVENT_CUSTOM_UPSTREAM,
                                                      gst_structure_new_empty(EXPLAINED_EVENT)));
    classify(error, &domain, &code);
    gst_element_message_full(element, GST_MESSAGE_ERROR, domain, code,
                             pit_text_printable(error->message), NULL, __FILE__, G_STRFUNC,
                             __LINE__);
}

static void post_message(gpointer element, PitSeverity severity, const char *text)
{
    const gboolean is_damage = severity == PIT_DAMAGE;

    GST_PIT_INFO(element, "%s: %s", pit_severity_name(severity), text);
    gst_element_message_full_with_details(
        element, GST_MESSAGE_WARNING, GST_STREAM_ERROR,
        is_damage ? GST_STREAM_ERROR_DECODE : GST_STREAM_ERROR_FORMAT, pit_text_printable(text),
        NULL, __FILE__, G_STRFUNC, __LINE__,
        gst_structure_new("details", "damage", G_TYPE_BOOLEAN, is_damage, "severity", G_TYPE_STRING,
                          pit_severity_name(severity), NULL));
}

void gst_pit_post_warning(gpointer element, gboolean is_damage, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    post_message(element, is_damage ? PIT_DAMAGE : PIT_NOTE, text);
}

void gst_pit_post_report(gpointer element, PitReport *report)
{
    for (PitMessage message; pit_report_take(report, &message); g_free(message.text))
        post_message(element, message.severity, message.text);
}

static void post_text(gpointer element, gboolean is_damage, const char *text)
{
    gst_pit_post_warning(element, is_damage, "%s", text);
}

PitWarner gst_pit_warner(gpointer element)
{
    return (PitWarner){ post_text, element };
}

gboolean gst_pit_event_is_explained(GstEvent *event)
{
    return GST_EVENT_TYPE(event) == GST_EVENT_CUSTOM_UPSTREAM &&
           gst_event_has_name(event, EXPLAINED_EVENT);
}

gboolean gst_pit_is_flow_error(GstMessage *message)
{
    const GstStructure *details = NULL;
    int flow = GST_FLOW_OK;

    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR)
        gst_message_parse_error_details(message, &details);
    return details && gst_structure_get_int(details, "flow-return", &flow) &&
           flow == GST_FLOW_ERROR;
}

GstEvent *gst_pit_aborted_event_new(void)
{
    return gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM,
                                gst_structure_new_empty(ABORTED_EVENT));
}

gboolean gst_pit_event_is_aborted(GstEvent *event)
{
    return GST_EVENT_TYPE(event) == GST_EVENT_CUSTOM_DOWNSTREAM &&
           gst_event_has_name(event, ABORTED_EVENT);
}
