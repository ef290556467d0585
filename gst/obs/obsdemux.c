/* obsdemux gives the Vorbis stream in an OptimizedObs file.
 *
 *   gst-launch-1.0 filesrc location=voice.oor ! obsdemux ! vorbisdec ! audioconvert ! autoaudiosink
 */
#include "obs/elements.h"

#include <gst/audio/audio.h>

#include "common/messages.h"
#include "common/properties.h"
#include "common/timeline.h"
#include "obs/options.h"
#include "obs/reader.h"

/* Decoders clip to the segment by rounding down a difference of rounded times. Edges that lie this
 * much inside make that exact. */
#define CLIP_MARGIN (3 * GST_NSECOND)

struct _GstObsDemux {
    GstDriver driver;
    int rate; /* under the object lock, for as long as the driver is open */

    PitObsReader *reader;
    guint64 stop; /* the segment's, in samples */
    int headers_pushed;
    gboolean is_discont;
};

G_DEFINE_TYPE(GstObsDemux, gst_obs_demux, GST_TYPE_ELEMENT)

static GstClockTime to_time(const GstObsDemux *demux, guint64 sample)
{
    return GST_FRAMES_TO_CLOCK_TIME(sample, demux->rate);
}

static guint64 to_sample(const GstObsDemux *demux, GstClockTime time)
{
    return GST_CLOCK_TIME_TO_FRAMES(time, demux->rate);
}

static GstBuffer *make_header(const GstObsDemux *demux, int index)
{
    GstBuffer *buffer =
        gst_buffer_new_wrapped_bytes(pit_obs_reader_get_header(demux->reader, index));

    GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_HEADER);
    GST_BUFFER_OFFSET(buffer) = GST_BUFFER_OFFSET_END(buffer) = 0;
    return buffer;
}

static GstCaps *make_caps(const GstObsDemux *demux, const PitObsInfo *info)
{
    GstCaps *caps = gst_caps_new_simple(GST_VORBIS_CAPS, "rate", G_TYPE_INT, info->rate, "channels",
                                        G_TYPE_INT, info->channels, NULL);
    g_auto(GValue) headers = G_VALUE_INIT;

    gst_value_array_init(&headers, PIT_VORBIS_HEADERS);
    for (int i = 0; i < PIT_VORBIS_HEADERS; i++) {
        GValue header = G_VALUE_INIT;

        g_value_take_boxed(g_value_init(&header, GST_TYPE_BUFFER), make_header(demux, i));
        gst_value_array_append_and_take_value(&headers, &header);
    }
    gst_caps_set_value(caps, "streamheader", &headers);
    return caps;
}

static PitObsSetups *make_setups(GstObsDemux *demux)
{
    g_autofree char *path = NULL;

    g_object_get(demux, "setup-path", &path, NULL);
    return pit_obs_setups_new(path);
}

static GstCaps *open_stream(GstDriver *driver, guint64 *duration, GError **error)
{
    GstObsDemux *demux = GST_OBS_DEMUX(driver);
    g_autofree char *name = gst_input_name(driver->input);
    g_autoptr(PitObsSetups) setups = make_setups(demux);
    const PitObsInput input = { name,           g_path_is_absolute(name) ? name : NULL,
                                gst_input_read, driver->input,
                                setups,         gst_pit_warner(demux) };

    demux->reader = pit_obs_reader_open(&input, error);
    if (!demux->reader)
        return NULL;

    const PitObsInfo *info = pit_obs_reader_get_info(demux->reader);
    guint64 length = info->length;
    if (gst_input_can_seek(driver->input) && !pit_obs_reader_measure(demux->reader, &length, error))
        return NULL;
    GST_PIT_INFO(demux, "reads %s: %d Hz, %d channels, %" G_GUINT64_FORMAT " samples", name,
                 info->rate, info->channels, length);
    GST_OBJECT_LOCK(demux);
    demux->rate = info->rate;
    GST_OBJECT_UNLOCK(demux);
    *duration = length > 0 ? to_time(demux, length) : GST_CLOCK_TIME_NONE;
    return make_caps(demux, info);
}

static void close_stream(GstDriver *driver)
{
    GstObsDemux *demux = GST_OBS_DEMUX(driver);

    g_clear_pointer(&demux->reader, pit_obs_reader_free);
    demux->headers_pushed = 0;
}

/* vorbisdec trims the last packet only by the segment's stop. */
static gboolean start_segment(GstObsDemux *demux, GError **error)
{
    GstDriver *driver = &demux->driver;
    GstSegment segment = driver->segment;
    const guint64 start = to_sample(demux, segment.start);
    const GstClockTime stop = MIN(segment.stop, segment.duration);

    if (gst_input_can_seek(driver->input) && !pit_obs_reader_seek(demux->reader, start, error))
        return FALSE;
    /* Reading on to the stream's end also finds what is wrong there. */
    demux->stop = segment.stop < segment.duration ? to_sample(demux, stop) : G_MAXUINT64;
    if (start > 0)
        segment.start = segment.position = to_time(demux, start) + CLIP_MARGIN;
    if (GST_CLOCK_TIME_IS_VALID(stop))
        segment.stop =
            MAX(to_time(demux, to_sample(demux, stop)), segment.start + CLIP_MARGIN) - CLIP_MARGIN;
    demux->is_discont = TRUE;
    gst_driver_start_segment_as(driver, &segment);

    GstTagList *tags = gst_tag_list_new(GST_TAG_CONTAINER_FORMAT, "OptimizedObs", NULL);
    gst_tag_list_set_scope(tags, GST_TAG_SCOPE_GLOBAL);
    gst_pad_push_event(driver->source, gst_event_new_tag(tags));
    return TRUE;
}

static GstFlowReturn push_audio(GstObsDemux *demux, const PitObsAudio *audio)
{
    GstBuffer *buffer = gst_buffer_new_memdup(audio->data, audio->size);
    const GstClockTime start = to_time(demux, audio->start), end = to_time(demux, audio->end);

    GST_BUFFER_PTS(buffer) = start;
    GST_BUFFER_DURATION(buffer) = end - start;
    /* As from oggdemux and vorbisenc: the granule position, and its time. */
    GST_BUFFER_OFFSET_END(buffer) = audio->end;
    GST_BUFFER_OFFSET(buffer) = end;
    if (audio->trimmed > 0)
        gst_buffer_add_audio_clipping_meta(buffer, GST_FORMAT_DEFAULT, 0, (guint64)audio->trimmed);
    if (demux->is_discont)
        GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DISCONT);
    demux->is_discont = FALSE;
    return gst_driver_push(&demux->driver, buffer, MAX(end, demux->driver.segment.start));
}

static GstFlowReturn step(GstDriver *driver, GError **error)
{
    GstObsDemux *demux = GST_OBS_DEMUX(driver);
    PitObsAudio audio;

    if (driver->segment_due)
        return start_segment(demux, error) ? GST_FLOW_OK : GST_FLOW_ERROR;
    if (demux->headers_pushed < PIT_VORBIS_HEADERS) {
        const GstFlowReturn flow =
            gst_pad_push(driver->source, make_header(demux, demux->headers_pushed));

        demux->headers_pushed += flow == GST_FLOW_OK;
        return flow;
    }
    if (!pit_obs_reader_next(demux->reader, &audio, error))
        return GST_FLOW_ERROR;
    return audio.data && audio.start < demux->stop ? push_audio(demux, &audio) : GST_FLOW_EOS;
}

static gboolean convert(GstDriver *driver, GstFormat from, gint64 value, GstFormat to,
                        gint64 *result)
{
    const GstObsDemux *demux = GST_OBS_DEMUX(driver);

    if ((from != GST_FORMAT_TIME && from != GST_FORMAT_DEFAULT) ||
        (to != GST_FORMAT_TIME && to != GST_FORMAT_DEFAULT) || value < -1)
        return FALSE;
    *result = from == to || value == -1
                  ? value
                  : (gint64)(to == GST_FORMAT_TIME ? to_time : to_sample)(demux, (guint64)value);
    return TRUE;
}

static void gst_obs_demux_class_init(GstObsDemuxClass *klass)
{
    static const GstPitElementInfo info = {
        .factory = "obsdemux",
        .name = "OptimizedObs demuxer",
        .klass = "Codec/Demuxer/Audio",
        .description = "Gives the Vorbis stream in an rUGP game's audio file",
        .sink_caps = GST_OBS_CAPS,
        .source_caps = GST_VORBIS_CAPS,
        .is_container = TRUE,
    };

    gst_pit_class_add_options(klass, &pit_obs_read_options, NULL);
    gst_driver_class_init(klass, &info);
}

static void gst_obs_demux_init(GstObsDemux *demux)
{
    static const GstDriverClass klass = {
        .format = GST_FORMAT_TIME,
        .need = GST_INPUT_IN_ORDER,
        .open = open_stream,
        .close = close_stream,
        .step = step,
        .convert = convert,
    };

    gst_driver_init(&demux->driver, &klass);
    gst_pad_set_query_function(demux->driver.source, gst_timeline_source_query);
}
