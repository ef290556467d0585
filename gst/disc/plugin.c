#include "config.h"

#include "disc/disc_tags.h"
#include "disc/elements.h"
#include "disc/sector_stream.h"
#include "image/formats.h"
#include "image/odi/frame.h"

static void suggest(GstTypeFind *find, const char *description)
{
    g_autoptr(GstCaps) caps = gst_caps_from_string(description);

    gst_type_find_suggest(find, GST_TYPE_FIND_MAXIMUM, caps);
}

/* A stream of unknown length shows how much it has only by refusing to give more. */
static guint find_head_size(GstTypeFind *find)
{
    const guint64 length = gst_type_find_get_length(find);
    guint size = 0;

    if (length > 0)
        return (guint)MIN(length, PIT_IMAGE_HEAD_SIZE);
    for (guint step = PIT_IMAGE_HEAD_SIZE; step > 0 && size < PIT_IMAGE_HEAD_SIZE; step /= 2)
        size += gst_type_find_peek(find, 0, size + step) ? step : 0;
    return size;
}

static void find_image(GstTypeFind *find, gpointer data)
{
    const PitFormat *format = data;
    const guint size = find_head_size(find);
    const guint8 *head = size > 0 ? gst_type_find_peek(find, 0, size) : NULL;

    if (head && format->matches(head, size))
        suggest(find, format->media_type);
}

static void find_footer(GstTypeFind *find, gpointer data)
{
    const PitFormat *format = data;
    const guint64 length = gst_type_find_get_length(find);
    const guint8 *tail = length >= PIT_IMAGE_TAIL_SIZE
                             ? gst_type_find_peek(find, -PIT_IMAGE_TAIL_SIZE, PIT_IMAGE_TAIL_SIZE)
                             : NULL;

    if (tail && format->has_footer(tail, length))
        suggest(find, format->media_type);
}

static void find_lossless(GstTypeFind *find, G_GNUC_UNUSED gpointer unused)
{
    const guint8 *head = gst_type_find_peek(find, 0, PIT_FRAME_HEADER_SIZE);
    PitFrame frame;

    if (head && pit_frame_parse(head, PIT_FRAME_HEADER_SIZE, &frame, NULL))
        suggest(find, GST_LOSSLESS_CAPS);
}

static gboolean register_type(GstPlugin *plugin, GstTypeFindFunction find, const char *extension,
                              const char *description, gconstpointer data)
{
    g_autoptr(GstCaps) caps = gst_caps_from_string(description);

    /* Above the guessers of formats without a magic number, which audio can fool. */
    return gst_type_find_register(plugin, gst_structure_get_name(gst_caps_get_structure(caps, 0)),
                                  GST_RANK_PRIMARY + 1, find, extension, caps, (gpointer)data,
                                  NULL);
}

static gboolean plugin_init(GstPlugin *plugin)
{
    gst_cd_register_tags();
    gst_cd_sector_format();
    gst_cd_track_format();
    for (const PitFormat *format = pit_formats; format->extension; format++) {
        if (format->media_type &&
            !register_type(plugin, format->has_footer ? find_footer : find_image, format->extension,
                           format->media_type, format))
            return FALSE;
    }
    return gst_element_register(plugin, "odisrc", GST_RANK_PRIMARY, gst_odi_src_get_type()) &&
           gst_element_register(plugin, "odimux", GST_RANK_PRIMARY, gst_odi_mux_get_type()) &&
           gst_element_register(plugin, "odidemux", GST_RANK_PRIMARY, gst_odi_demux_get_type()) &&
           gst_element_register(plugin, "discsink", GST_RANK_NONE, gst_disc_sink_get_type()) &&
           gst_element_register(plugin, "losslessaudioenc", GST_RANK_PRIMARY,
                                gst_lossless_audio_enc_get_type()) &&
           gst_element_register(plugin, "losslessaudiodec", GST_RANK_PRIMARY,
                                gst_lossless_audio_dec_get_type()) &&
           register_type(plugin, find_lossless, "odia", GST_LOSSLESS_CAPS, NULL);
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, pitlanddisc,
                  "Images, converts and plays CDs", plugin_init, PIT_VERSION, PIT_DISC_LICENSE,
                  PACKAGE, PIT_ORIGIN)
