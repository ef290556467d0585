/* odidemux plays a disc, or takes one track out of it.
 *
 *   gst-launch-1.0 playbin uri=file:///path/game.cue
 *   gst-launch-1.0 filesrc location=a.odi ! odidemux track=3 ! flacenc ! filesink location=3.flac
 *   gst-launch-1.0 filesrc location=a.odi ! odidemux track=1 ! filesink location=data.iso
 */
#include "disc/elements.h"

#include "base/error.h"
#include "cd/playlist.h"
#include "common/driver.h"
#include "common/messages.h"
#include "common/plugging.h"
#include "common/properties.h"
#include "common/timeline.h"
#include "disc/demux_output.h"
#include "disc/sector_stream.h"
#include "disc/stream_reader.h"
#include "image/formats.h"

struct _GstOdiDemux {
    GstDriver driver;
    GstCaps *sector_caps;
    GstDemuxOutput *output; /* other threads use it only while the driver is open */
};

G_DEFINE_TYPE(GstOdiDemux, gst_odi_demux, GST_TYPE_ELEMENT)

static const PitOption own_options[] = {
    { "track",
      "The one track to give, audio or data; 0 is the audio hidden before the first, and -1 is all "
      "audio",
      PIT_OPTION_NUMBER, .lowest = PIT_PLAY_ALL, .highest = PIT_MAX_TRACKS },
    { 0 },
};

static const int all_audio = PIT_PLAY_ALL;
static const PitOptionSet own_set = { own_options, &all_audio, sizeof all_audio };

static void take_caps(GstDriver *driver, const GstCaps *caps)
{
    GstOdiDemux *demux = GST_ODI_DEMUX(driver);

    if (gst_input_get_units(driver->input) ||
        !gst_structure_has_name(gst_caps_get_structure(caps, 0), GST_CD_SECTORS_CAPS))
        return;
    gst_caps_take(&demux->sector_caps, gst_caps_copy(caps));
    gst_input_expect_units(driver->input, (GstInputUnit){ gst_cd_sector_format(), PIT_RECORD_SIZE,
                                                          -PIT_FIRST_LBA, gst_cd_skip_event_new });
}

static PitReader *open_reader(GstOdiDemux *demux, GError **error)
{
    GstInput *input = demux->driver.input;

    if (gst_input_get_units(input))
        return gst_cd_stream_reader_new(input, demux->sector_caps, error);

    g_autoptr(PitSource) source = gst_input_to_source(input, error);
    g_autofree char *name = gst_input_name(input);
    return source ? pit_image_open_source(source, g_path_is_absolute(name) ? name : NULL,
                                          &(PitOpenOptions){ 0 }, error)
                  : NULL;
}

/* The property comes before the source's URI, which is for players and so cannot choose data. */
static gboolean choose_track(GstOdiDemux *demux, const PitReader *reader, int *number,
                             GError **error)
{
    g_object_get(demux, "track", number, NULL);
    if (*number != PIT_PLAY_ALL || !gst_input_get_units(demux->driver.input) ||
        !gst_structure_get_int(gst_caps_get_structure(demux->sector_caps, 0), GST_CD_TRACK_FIELD,
                               number))
        return TRUE;

    const PitTrack *track = pit_disc_track(reader->disc, *number);
    return !track || track->mode == PIT_TRACK_AUDIO ||
           PIT_FAIL(error, ARGUMENT, "%s: track %d is data, and cannot be played", reader->name,
                    *number);
}

/* Rhythmbox imports a file by the codec that GstDiscoverer finds. Raw audio counts as none, and it
 * then ignores any type that starts with "application/". So there the PCM goes by its other name,
 * for which GStreamer has a parser. */
static GstCaps *name_as_codec(GstCaps *caps)
{
    g_autoptr(GstElementFactory) parser = gst_element_factory_find("unalignedaudioparse");
    GstStructure *structure = gst_caps_get_structure(caps, 0);

    if (parser && gst_structure_has_name(structure, "audio/x-raw"))
        gst_structure_set_name(structure, "audio/x-unaligned-raw");
    return caps;
}

static GstCaps *open_disc(GstDriver *driver, guint64 *duration, GError **error)
{
    GstOdiDemux *demux = GST_ODI_DEMUX(driver);
    g_autoptr(PitReader) reader = open_reader(demux, error);
    int track = PIT_PLAY_ALL;

    if (!reader || !choose_track(demux, reader, &track, error))
        return NULL;
    GST_PIT_INFO(demux, "reads %s as %s: %d tracks", reader->name, reader->format,
                 reader->disc->n_tracks);
    gst_pit_post_report(demux, reader->report);
    reader->cancel = gst_input_get_cancel(driver->input);
    demux->output = gst_demux_output_new(driver->source, g_steal_pointer(&reader), track, error);
    if (!demux->output)
        return NULL;
    *duration = gst_demux_output_duration(demux->output);

    GstCaps *caps = gst_demux_output_make_caps(demux->output);
    return gst_pit_is_being_discovered(&driver->element) ? name_as_codec(caps) : caps;
}

static void close_disc(GstDriver *driver)
{
    g_clear_pointer(&GST_ODI_DEMUX(driver)->output, gst_demux_output_free);
}

static GstFlowReturn step(GstDriver *driver, GError **error)
{
    GstDemuxOutput *output = GST_ODI_DEMUX(driver)->output;
    GstBuffer *buffer = NULL;

    if (gst_driver_start_segment(driver))
        gst_demux_output_start_segment(output, &driver->segment);
    if (gst_demux_output_next(output, &buffer, error)) {
        GstPad *upstream = gst_input_get_units(driver->input) ? driver->sink : NULL;

        if (buffer)
            return gst_driver_push(driver, buffer,
                                   GST_BUFFER_PTS(buffer) + GST_BUFFER_DURATION(buffer));
        return gst_demux_output_finish(output, upstream, error) ? GST_FLOW_EOS : GST_FLOW_ERROR;
    }
    if (!gst_input_get_units(driver->input) ||
        !g_error_matches(*error, PIT_ERROR, PIT_ERROR_NOT_FOUND) ||
        gst_input_has_aborted(driver->input))
        return GST_FLOW_ERROR;

    /* Another source than ours does not say that the application has ended it. */
    gst_demux_output_break_off(output);
    gst_pit_post_warning(driver, TRUE, "%s", (*error)->message);
    g_clear_error(error);
    return GST_FLOW_EOS;
}

static void break_off(GstDriver *driver)
{
    gst_demux_output_break_off(GST_ODI_DEMUX(driver)->output);
}

static gboolean convert(GstDriver *driver, GstFormat from, gint64 value, GstFormat to,
                        gint64 *result)
{
    return gst_demux_output_convert(GST_ODI_DEMUX(driver)->output, from, value, to, result);
}

static gboolean select_entry(GstOdiDemux *demux, GstEvent *event)
{
    g_autofree char *uid = NULL;
    gint64 start = 0;

    gst_event_parse_toc_select(event, &uid);
    GST_OBJECT_LOCK(demux);
    const gboolean found =
        demux->driver.is_open && gst_demux_output_find_entry(demux->output, uid, &start);
    GST_OBJECT_UNLOCK(demux);
    if (!found)
        return FALSE;

    g_autoptr(GstEvent) seek =
        gst_event_new_seek(1.0, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE,
                           GST_SEEK_TYPE_SET, start, GST_SEEK_TYPE_SET, -1);
    gst_event_set_seqnum(seek, gst_event_get_seqnum(event));
    return gst_driver_seek(&demux->driver, seek);
}

static gboolean source_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    g_autoptr(GstEvent) owned = event;

    if (GST_EVENT_TYPE(event) == GST_EVENT_TOC_SELECT)
        return select_entry(GST_ODI_DEMUX(parent), event);
    return gst_driver_source_event(pad, parent, g_steal_pointer(&owned));
}

static gboolean source_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    GstFormat format = GST_FORMAT_UNDEFINED;
    gint64 position = 0, tracks = 0;

    if (GST_QUERY_TYPE(query) == GST_QUERY_FORMATS) {
        gst_query_set_formats(query, 5, GST_FORMAT_TIME, GST_FORMAT_DEFAULT, GST_FORMAT_BYTES,
                              gst_cd_sector_format(), gst_cd_track_format());
        return TRUE;
    }
    if (!gst_timeline_source_query(pad, parent, query))
        return FALSE;
    if (GST_QUERY_TYPE(query) == GST_QUERY_POSITION)
        gst_query_parse_position(query, &format, &position);
    /* At the very end, the last track is still the current one. */
    if (format == gst_cd_track_format() && gst_pad_query_duration(pad, format, &tracks))
        gst_query_set_position(query, format, MIN(position, tracks - 1));
    return TRUE;
}

static gboolean sink_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    return !gst_cd_query_add_consumer(query) && gst_driver_sink_query(pad, parent, query);
}

static void finalize(GObject *object)
{
    gst_clear_caps(&GST_ODI_DEMUX(object)->sector_caps);
    G_OBJECT_CLASS(gst_odi_demux_parent_class)->finalize(object);
}

static char *list_sink_caps(void)
{
    GString *list = g_string_new(NULL);

    for (const PitFormat *format = pit_formats; format->extension; format++) {
        if (format->media_type)
            g_string_append_printf(list, "%s; ", format->media_type);
    }
    return g_string_free(g_string_append(list, GST_CD_SECTORS_CAPS), FALSE);
}

static void gst_odi_demux_class_init(GstOdiDemuxClass *klass)
{
    g_autofree char *sink_caps = list_sink_caps();
    const GstPitElementInfo info = {
        .factory = "odidemux",
        .name = "CD demuxer",
        .klass = "Codec/Demuxer/Audio",
        .description = "Plays a CD image or a sector stream, or extracts a track",
        .sink_caps = sink_caps,
        .source_caps = GST_CD_AUDIO_CAPS "; " GST_CD_SECTORS_CAPS "; application/octet-stream",
        .is_container = TRUE,
    };
    GObjectClass *object = G_OBJECT_CLASS(klass);

    object->finalize = finalize;
    gst_pit_class_add_options(klass, &own_set, NULL);
    gst_driver_class_init(klass, &info);
}

static void gst_odi_demux_init(GstOdiDemux *demux)
{
    static const GstDriverClass klass = {
        .format = GST_FORMAT_TIME,
        .need = GST_INPUT_AT_RANDOM,
        .open = open_disc,
        .close = close_disc,
        .step = step,
        .convert = convert,
        .take_caps = take_caps,
        .break_off = break_off,
    };

    gst_driver_init(&demux->driver, &klass);
    gst_pad_set_query_function(demux->driver.sink, sink_query);
    gst_pad_set_event_function(demux->driver.source, source_event);
    gst_pad_set_query_function(demux->driver.source, source_query);
}
