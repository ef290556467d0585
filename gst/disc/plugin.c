#include "config.h"

#include "disc/disc_tags.h"
#include "disc/elements.h"
#include "disc/sector_stream.h"
#include "image/odi/reader.h"

static void suggest(GstTypeFind *find, const char *description)
{
    g_autoptr(GstCaps) caps = gst_caps_from_string(description);

    gst_type_find_suggest(find, GST_TYPE_FIND_MAXIMUM, caps);
}

static void find_odi(GstTypeFind *find, G_GNUC_UNUSED gpointer unused)
{
    const guint8 *head = gst_type_find_peek(find, 0, sizeof PIT_ODI_MAGIC);

    if (head && pit_odi_has_magic(head, sizeof PIT_ODI_MAGIC))
        suggest(find, GST_ODI_CAPS);
}

static void find_lossless(GstTypeFind *find, G_GNUC_UNUSED gpointer unused)
{
    const guint8 *head = gst_type_find_peek(find, 0, PIT_FRAME_HEADER_SIZE);
    PitFrame frame;

    if (head && pit_frame_parse(head, PIT_FRAME_HEADER_SIZE, &frame, NULL))
        suggest(find, GST_LOSSLESS_CAPS);
}

static gboolean register_type(GstPlugin *plugin, GstTypeFindFunction find, const char *extension,
                              const char *description)
{
    g_autoptr(GstCaps) caps = gst_caps_from_string(description);

    /* Above the guessers of formats without a magic number, which audio can fool. */
    return gst_type_find_register(plugin, gst_structure_get_name(gst_caps_get_structure(caps, 0)),
                                  GST_RANK_PRIMARY + 1, find, extension, caps, NULL, NULL);
}

static gboolean plugin_init(GstPlugin *plugin)
{
    gst_cd_register_tags();
    gst_cd_sector_format();
    gst_cd_track_format();
    return gst_element_register(plugin, "odisrc", GST_RANK_PRIMARY, gst_odi_src_get_type()) &&
           gst_element_register(plugin, "odimux", GST_RANK_PRIMARY, gst_odi_mux_get_type()) &&
           gst_element_register(plugin, "odidemux", GST_RANK_PRIMARY, gst_odi_demux_get_type()) &&
           gst_element_register(plugin, "discsink", GST_RANK_NONE, gst_disc_sink_get_type()) &&
           gst_element_register(plugin, "losslessaudioenc", GST_RANK_PRIMARY,
                                gst_lossless_audio_enc_get_type()) &&
           gst_element_register(plugin, "losslessaudiodec", GST_RANK_PRIMARY,
                                gst_lossless_audio_dec_get_type()) &&
           register_type(plugin, find_odi, "odi", GST_ODI_CAPS) &&
           register_type(plugin, find_lossless, "odia", GST_LOSSLESS_CAPS);
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, pitlanddisc,
                  "Images, converts and plays CDs", plugin_init, PIT_VERSION, PIT_DISC_LICENSE,
                  PACKAGE, "Unknown package origin")
