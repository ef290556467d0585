/* discsink writes a sector stream as the image that the location's extension names: CUE, CHD or
 * any other format. The files appear together when the stream ends, or not at all.
 *
 *   gst-launch-1.0 odisrc device=disc.odi ! discsink location=disc.cue
 */
#include "disc/elements.h"

#include "base/error.h"
#include "common/element.h"
#include "common/messages.h"
#include "common/properties.h"
#include "disc/closing.h"
#include "disc/sector_intake.h"
#include "image/formats.h"
#include "tasks/options.h"

struct _GstDiscSink {
    GstBaseSink parent;
    GstCdIntake intake;
    PitWriter *writer;
    gboolean failed;
};

G_DEFINE_TYPE(GstDiscSink, gst_disc_sink, GST_TYPE_BASE_SINK)

typedef struct {
    const char *location;
    gboolean overwrite;
} Target;

static const PitOption own_options[] = {
    { "location",
      "The image to write, whose extension names the format; its other files go beside it",
      PIT_OPTION_TEXT, .offset = G_STRUCT_OFFSET(Target, location) },
    { "overwrite", "Replace files that exist, unless they are the source's", PIT_OPTION_FLAG,
      .offset = G_STRUCT_OFFSET(Target, overwrite) },
    { 0 },
};

static const Target defaults = { .overwrite = TRUE };
static const PitOptionSet own_set = { own_options, &defaults, sizeof defaults };

static GstFlowReturn fail(GstDiscSink *sink, const GError *error)
{
    sink->failed = TRUE;
    g_clear_pointer(&sink->writer, pit_writer_free);
    gst_pit_post_error(sink, error);
    return GST_FLOW_ERROR;
}

static const PitWriterClass *find_format(const PitOptions *options, GError **error)
{
    const Target *target = pit_options_get(options, &own_set);
    const PitTaskOptions *chosen = pit_options_get(options, &pit_task_options);

    if (target->location && *target->location)
        return pit_find_writer(target->location, chosen->format, error);
    g_set_error(error, PIT_ERROR, PIT_ERROR_ARGUMENT, "discsink needs a location");
    return NULL;
}

static gboolean start_image(GstDiscSink *sink, GError **error)
{
    GstPad *pad = GST_BASE_SINK_PAD(sink);
    g_autoptr(GArray) layouts = NULL;
    g_auto(GStrv) inputs = gst_cd_query_source_files(pad, &layouts);
    g_autoptr(PitOptions) options = gst_pit_copy_options(sink);
    const Target *target = pit_options_get(options, &own_set);
    const PitWriterClass *format = find_format(options, error);
    const PitWriteRequest request = { target->overwrite, (const char *const *)inputs, options,
                                      layouts, .stream = NULL };

    sink->writer =
        format ? pit_writer_new(format, target->location, sink->intake.disc, &request, error)
               : NULL;
    if (!sink->writer)
        return FALSE;

    GST_PIT_INFO(sink, "writes %s as %s", sink->writer->path, format->name);
    gst_pit_post_report(sink, sink->writer->report);
    sink->intake.tracks = sink->writer->tracks;
    gst_pad_push_event(pad, gst_cd_tracks_event_new(&sink->writer->tracks));
    return TRUE;
}

/* A failure is reported here and passed upstream by render(). Refusing the caps would add a vaguer
 * error, and after a failed preroll GStreamer skips the step to READY, where we clean up. */
static gboolean set_caps(GstBaseSink *base, GstCaps *caps)
{
    GstDiscSink *sink = GST_DISC_SINK(base);
    g_autoptr(GError) error = NULL;

    if (!sink->intake.has_sectors)
        g_clear_pointer(&sink->writer, pit_writer_free);
    if (!sink->failed &&
        (!gst_cd_intake_set_caps(&sink->intake, caps, &error) ||
         (!sink->writer && !sink->intake.has_sectors && !start_image(sink, &error))))
        fail(sink, error);
    return TRUE;
}

static GstFlowReturn render(GstBaseSink *base, GstBuffer *buffer)
{
    GstDiscSink *sink = GST_DISC_SINK(base);
    g_autoptr(GError) error = NULL;
    PitSectors sectors;

    if (sink->failed)
        return GST_FLOW_ERROR;
    if (!sink->writer && sink->intake.disc && !start_image(sink, &error))
        return fail(sink, error);

    g_autoptr(GBytes) owner = gst_cd_intake_take(&sink->intake, buffer, &sectors, &error);
    return owner && pit_writer_add(sink->writer, &sectors, NULL, &error) ? GST_FLOW_OK
                                                                         : fail(sink, error);
}

static void announce_files(GstDiscSink *sink)
{
    g_auto(GStrv) paths = pit_writer_list_files(sink->writer);

    gst_element_post_message(
        GST_ELEMENT(sink),
        gst_message_new_element(GST_OBJECT(sink),
                                gst_structure_new("cd-files", "paths", G_TYPE_STRV, paths, NULL)));
}

static void finish_image(GstDiscSink *sink)
{
    g_autoptr(GError) error = NULL;

    if (sink->failed || sink->intake.aborted)
        return;
    if (!gst_cd_intake_check_complete(&sink->intake, &error) ||
        !pit_writer_finish(sink->writer, &error)) {
        fail(sink, error);
        return;
    }
    gst_cd_report_audit(GST_BASE_SINK_PAD(sink), sink->intake.disc, sink->writer->audit);
    gst_pit_post_report(sink, sink->writer->report);
    GST_PIT_INFO(sink, "has named its %u files", sink->writer->files->len);
    announce_files(sink);
}

static gboolean handle_event(GstBaseSink *base, GstEvent *event)
{
    GstDiscSink *sink = GST_DISC_SINK(base);

    sink->intake.aborted |= gst_pit_event_is_aborted(event);
    if (GST_EVENT_TYPE(event) == GST_EVENT_EOS)
        finish_image(sink);
    if (GST_EVENT_TYPE(event) == GST_EVENT_EOS || GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP)
        g_clear_pointer(&sink->writer, pit_writer_free);
    if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP)
        gst_cd_intake_rewind(&sink->intake);
    return GST_BASE_SINK_CLASS(gst_disc_sink_parent_class)->event(base, event);
}

static gboolean handle_query(GstBaseSink *base, GstQuery *query)
{
    return !gst_cd_query_add_consumer(query) &&
           GST_BASE_SINK_CLASS(gst_disc_sink_parent_class)->query(base, query);
}

static void stop(GstDiscSink *sink)
{
    g_clear_pointer(&sink->writer, pit_writer_free);
    gst_cd_intake_clear(&sink->intake);
    sink->failed = FALSE;
}

/* The base class starts and stops only on the way from and to NULL. */
static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    g_autoptr(PitOptions) options = gst_pit_copy_options(element);
    g_autoptr(GError) error = NULL;

    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED && !find_format(options, &error)) {
        gst_pit_post_error(element, error);
        return GST_STATE_CHANGE_FAILURE;
    }
    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_disc_sink_parent_class)->change_state(element, transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
        stop(GST_DISC_SINK(element));
    return result;
}

static void gst_disc_sink_class_init(GstDiscSinkClass *klass)
{
    static const GstPitElementInfo info = {
        .factory = "discsink",
        .name = "CD image sink",
        .klass = "Sink/File",
        .description = "Writes a CD as BIN/CUE, CHD, ISO or another kind of image",
        .sink_caps = GST_CD_SECTORS_CAPS,
    };
    GstElementClass *element = GST_ELEMENT_CLASS(klass);
    GstBaseSinkClass *base = GST_BASE_SINK_CLASS(klass);

    gst_pit_class_add_options(klass, &own_set, NULL);
    gst_pit_class_add_options(klass, &pit_task_options, "format");
    gst_pit_class_add_options(klass, &pit_track_options, NULL);
    gst_pit_class_add_options(klass, &pit_image_options, "parent");
    for (const PitFormat *format = pit_formats; format->extension; format++) {
        if (format->writer && format->writer->options)
            gst_pit_class_add_options(klass, format->writer->options, NULL);
    }

    gst_pit_class_describe(klass, &info);
    element->change_state = change_state;

    base->set_caps = set_caps;
    base->render = render;
    base->event = handle_event;
    base->query = handle_query;
}

static void gst_disc_sink_init(GstDiscSink *sink)
{
    gst_base_sink_set_sync(GST_BASE_SINK(sink), FALSE);
    gst_base_sink_set_last_sample_enabled(GST_BASE_SINK(sink), FALSE);
    /* Sectors of the lead-in and lead-out take no time, and so lie outside the segment. */
    gst_base_sink_set_drop_out_of_segment(GST_BASE_SINK(sink), FALSE);
}
