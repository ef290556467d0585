#include "config.h"

#include "codec/ecm_record.h"
#include "ecm/elements.h"

static void find_ecm(GstTypeFind *find, G_GNUC_UNUSED gpointer unused)
{
    const guint8 *head = gst_type_find_peek(find, 0, PIT_ECM_MAGIC_SIZE);

    if (head && pit_ecm_has_magic(head, PIT_ECM_MAGIC_SIZE))
        gst_type_find_suggest_empty_simple(find, GST_TYPE_FIND_MAXIMUM, GST_ECM_CAPS);
}

static gboolean plugin_init(GstPlugin *plugin)
{
    g_autoptr(GstCaps) caps = gst_caps_new_empty_simple(GST_ECM_CAPS);

    return gst_element_register(plugin, "ecmdec", GST_RANK_PRIMARY, gst_ecm_dec_get_type()) &&
           gst_element_register(plugin, "ecmenc", GST_RANK_NONE, gst_ecm_enc_get_type()) &&
           gst_type_find_register(plugin, GST_ECM_CAPS, GST_RANK_PRIMARY + 1, find_ecm, "ecm", caps,
                                  NULL, NULL);
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, pitlandecm, "Packs and unpacks ECM",
                  plugin_init, PIT_VERSION, "LGPL", PACKAGE, PIT_ORIGIN)
