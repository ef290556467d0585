#include "common/element.h"

static void add_template(GstElementClass *klass, const char *name, GstPadDirection direction,
                         const char *description)
{
    g_autoptr(GstCaps) caps = description ? gst_caps_from_string(description) : NULL;

    if (!caps)
        return;
    GST_MINI_OBJECT_FLAG_SET(caps, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
    gst_element_class_add_pad_template(klass,
                                       gst_pad_template_new(name, direction, GST_PAD_ALWAYS, caps));
}

void gst_pit_class_describe(gpointer element_class, const GstPitElementInfo *info)
{
    gst_element_class_set_static_metadata(element_class, info->name, info->klass, info->description,
                                          "The Pitland authors");
    add_template(element_class, "sink", GST_PAD_SINK, info->sink_caps);
    add_template(element_class, "src", GST_PAD_SRC, info->source_caps);
}

GstPad *gst_pit_pad_new(gpointer element, const char *name)
{
    return gst_pad_new_from_template(gst_element_get_pad_template(element, name), name);
}
