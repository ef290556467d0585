#include "config.h"

#include "obs/elements.h"
#include "obs/page.h"

static void find_obs(GstTypeFind *find, G_GNUC_UNUSED gpointer unused)
{
    const guint64 length = gst_type_find_get_length(find);
    const guint size = (guint)MIN(length ? length : G_MAXUINT, PIT_OBS_SIGNATURE_SIZE);
    const guint8 *head = gst_type_find_peek(find, 0, size);
    PitObsPage page;
    PitObsInfo info;

    if (!head || !pit_obs_has_signature(head, size))
        return;
    pit_obs_parse_first_page(head, size, &page, &info);
    gst_type_find_suggest_simple(find, GST_TYPE_FIND_MAXIMUM, GST_OBS_CAPS, "rate", G_TYPE_INT,
                                 info.rate, "channels", G_TYPE_INT, info.channels, NULL);
}

static gboolean plugin_init(GstPlugin *plugin)
{
    g_autoptr(GstCaps) caps = gst_caps_new_empty_simple(GST_OBS_CAPS);

    return gst_element_register(plugin, "obsdemux", GST_RANK_PRIMARY, gst_obs_demux_get_type()) &&
           gst_element_register(plugin, "obsmux", GST_RANK_PRIMARY, gst_obs_mux_get_type()) &&
           gst_type_find_register(plugin, GST_OBS_CAPS, GST_RANK_PRIMARY, find_obs, "oor", caps,
                                  NULL, NULL);
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, pitlandobs, "Reads and writes OptimizedObs",
                  plugin_init, PIT_VERSION, "LGPL", PACKAGE, PIT_ORIGIN)
