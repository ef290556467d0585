#include "config.h"

#include "odb/elements.h"
#include "odb/frame.h"

static void find_odb(GstTypeFind *find, G_GNUC_UNUSED gpointer unused)
{
    const guint8 *head = gst_type_find_peek(find, 0, PIT_ODB_PREFIX_SIZE);

    if (head && memcmp(head, PIT_ODB_MAGIC, PIT_ODB_MAGIC_SIZE) == 0)
        gst_type_find_suggest_empty_simple(find, GST_TYPE_FIND_MAXIMUM, GST_ODB_CAPS);
}

static gboolean plugin_init(GstPlugin *plugin)
{
    g_autoptr(GstCaps) caps = gst_caps_new_empty_simple(GST_ODB_CAPS);

    return gst_element_register(plugin, "odbdec", GST_RANK_PRIMARY, gst_odb_dec_get_type()) &&
           gst_element_register(plugin, "odbenc", GST_RANK_NONE, gst_odb_enc_get_type()) &&
           gst_type_find_register(plugin, GST_ODB_CAPS, GST_RANK_PRIMARY, find_odb, "odb", caps,
                                  NULL, NULL);
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, pitlandodb, "Reads and writes ODB-2 tables",
                  plugin_init, PIT_VERSION, "LGPL", PACKAGE, PIT_ORIGIN)
