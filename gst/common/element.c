#include "common/element.h"

static G_DEFINE_QUARK(pitland_debug_category, gst_pit_category)

static void add_template(GstElementClass *klass, const char *name, GstPadDirection direction,
                         GstPadPresence presence, const char *description)
{
    g_autoptr(GstCaps) caps = description ? gst_caps_from_string(description) : NULL;

    if (!caps)
        return;
    GST_MINI_OBJECT_FLAG_SET(caps, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
    gst_element_class_add_pad_template(klass,
                                       gst_pad_template_new(name, direction, presence, caps));
}

void gst_pit_class_describe(gpointer element_class, const GstPitElementInfo *info)
{
    GstDebugCategory *category = NULL;

    GST_DEBUG_CATEGORY_INIT(category, info->factory, 0, info->name);
    g_type_set_qdata(G_TYPE_FROM_CLASS(element_class), gst_pit_category_quark(), category);
    gst_element_class_set_static_metadata(element_class, info->name, info->klass, info->description,
                                          "The Pitland authors");
    add_template(element_class, "sink", GST_PAD_SINK, GST_PAD_ALWAYS, info->sink_caps);
    add_template(element_class, "src", GST_PAD_SRC, GST_PAD_ALWAYS, info->source_caps);
    /* No such pad ever appears. decodebin takes a file for a container only if its demuxer could
     * have two source pads. Else GstDiscoverer lists the file as a stream beside its audio. */
    if (info->is_container)
        add_template(element_class, GST_PIT_UNUSED_PAD, GST_PAD_SRC, GST_PAD_SOMETIMES,
                     info->source_caps);
}

GstPad *gst_pit_pad_new(gpointer element, const char *name)
{
    return gst_pad_new_from_template(gst_element_get_pad_template(element, name), name);
}

GstDebugCategory *gst_pit_category(gpointer element)
{
    return g_type_get_qdata(G_OBJECT_TYPE(element), gst_pit_category_quark());
}
