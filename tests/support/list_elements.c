/* Prints a line for each thing about the plugins that a program can rely on. */
#include <gst/gst.h>

static void list_property(const char *element, GParamSpec *spec)
{
    const GValue *fallback = g_param_spec_get_default_value(spec);
    g_autofree char *text = G_VALUE_HOLDS_STRING(fallback) ? NULL : gst_value_serialize(fallback);

    g_print("property %s %s %s %s%s %s\n", element, spec->name,
            g_type_name(G_TYPE_FUNDAMENTAL(spec->value_type)),
            spec->flags & G_PARAM_READABLE ? "r" : "", spec->flags & G_PARAM_WRITABLE ? "w" : "",
            text ? text : "-");
    if (!G_IS_PARAM_SPEC_ENUM(spec))
        return;
    for (const GEnumValue *value = G_PARAM_SPEC_ENUM(spec)->enum_class->values; value->value_nick;
         value++)
        g_print("value %s %s %s %d\n", element, spec->name, value->value_nick, value->value);
}

static void list_pad(const char *element, GstStaticPadTemplate *pad)
{
    g_autoptr(GstCaps) caps = gst_static_pad_template_get_caps(pad);

    if (gst_caps_is_any(caps))
        g_print("caps %s %s ANY\n", element, pad->name_template);
    for (guint i = 0; i < gst_caps_get_size(caps); i++) {
        g_autofree char *text = gst_structure_to_string(gst_caps_get_structure(caps, i));

        g_print("caps %s %s %s\n", element, pad->name_template, text);
    }
}

static void list_element(GstElementFactory *factory)
{
    const char *name = GST_OBJECT_NAME(factory);
    g_autoptr(GstElement) element = gst_object_ref_sink(gst_element_factory_create(factory, NULL));
    guint count = 0;
    g_autofree GParamSpec **specs =
        g_object_class_list_properties(G_OBJECT_GET_CLASS(element), &count);

    for (guint i = 0; i < count; i++) {
        if (specs[i]->owner_type == G_OBJECT_TYPE(element))
            list_property(name, specs[i]);
    }
    for (const GList *pad = gst_element_factory_get_static_pad_templates(factory); pad;
         pad = pad->next)
        list_pad(name, pad->data);
    for (const char *const *protocol = gst_element_factory_get_uri_protocols(factory);
         protocol && *protocol; protocol++)
        g_print("protocol %s %s\n", name, *protocol);
}

int main(int argc, char **argv)
{
    gst_init(&argc, &argv);
    for (int i = 1; i < argc; i++) {
        GList *features = gst_registry_get_feature_list_by_plugin(gst_registry_get(), argv[i]);

        for (const GList *item = features; item; item = item->next) {
            g_print("%s %s %s rank %u\n", GST_IS_ELEMENT_FACTORY(item->data) ? "element" : "type",
                    argv[i], GST_OBJECT_NAME(item->data), gst_plugin_feature_get_rank(item->data));
            if (GST_IS_ELEMENT_FACTORY(item->data))
                list_element(item->data);
        }
        gst_plugin_feature_list_free(features);
    }
    return 0;
}
