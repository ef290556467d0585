#include "common/properties.h"

static GParamSpec *describe(const GstPitProperty *property, gconstpointer defaults)
{
    const char *name = property->name, *blurb = property->blurb;

    if (property->type == G_TYPE_STRING)
        return g_param_spec_string(name, NULL, blurb, NULL, GST_PIT_PROPERTY_FLAGS);

    const int fallback = G_STRUCT_MEMBER(int, defaults, property->offset);
    if (property->type == G_TYPE_BOOLEAN)
        return g_param_spec_boolean(name, NULL, blurb, fallback, GST_PIT_PROPERTY_FLAGS);
    if (property->type == G_TYPE_ENUM)
        return g_param_spec_enum(name, NULL, blurb, property->enum_type(), fallback,
                                 GST_PIT_PROPERTY_FLAGS);
    return g_param_spec_int(name, NULL, blurb, property->lowest, property->highest, fallback,
                            GST_PIT_PROPERTY_FLAGS);
}

void gst_pit_properties_install(GObjectClass *klass, const GstPitProperty *table,
                                gconstpointer defaults)
{
    for (guint i = 0; table[i].name; i++)
        g_object_class_install_property(klass, i + 1, describe(&table[i], defaults));
}

static G_DEFINE_QUARK(pitland_member_offset, gst_pit_offset)

static gpointer find_member(GObject *object, GParamSpec *spec)
{
    return G_STRUCT_MEMBER_P(object,
                             GPOINTER_TO_INT(g_param_spec_get_qdata(spec, gst_pit_offset_quark())));
}

static void set_bound(GObject *object, G_GNUC_UNUSED guint id, const GValue *value,
                      GParamSpec *spec)
{
    gpointer member = find_member(object, spec);

    GST_OBJECT_LOCK(object);
    if (G_VALUE_HOLDS_STRING(value)) {
        /* The object owns the string, so its class needs no finalizer for it. */
        *(char **)member = g_value_dup_string(value);
        g_object_set_qdata_full(object, g_param_spec_get_name_quark(spec), *(char **)member,
                                g_free);
    } else {
        gst_pit_member_set(member, value);
    }
    GST_OBJECT_UNLOCK(object);
}

static void get_bound(GObject *object, G_GNUC_UNUSED guint id, GValue *value, GParamSpec *spec)
{
    GST_OBJECT_LOCK(object);
    gst_pit_member_get(find_member(object, spec), value);
    GST_OBJECT_UNLOCK(object);
}

void gst_pit_properties_bind(GObjectClass *klass, const GstPitProperty *table,
                             gconstpointer defaults)
{
    klass->set_property = set_bound;
    klass->get_property = get_bound;
    gst_pit_properties_install(klass, table, defaults);
    for (; table->name; table++)
        g_param_spec_set_qdata(g_object_class_find_property(klass, table->name),
                               gst_pit_offset_quark(), GINT_TO_POINTER((int)table->offset));
}

void gst_pit_properties_clear(const GstPitProperty *table, gpointer settings)
{
    for (; table->name; table++) {
        if (table->type == G_TYPE_STRING)
            g_free(G_STRUCT_MEMBER(char *, settings, table->offset));
    }
}

void gst_pit_member_set(gpointer member, const GValue *value)
{
    if (G_VALUE_HOLDS_STRING(value)) {
        g_free(*(char **)member);
        *(char **)member = g_value_dup_string(value);
    } else {
        *(int *)member = G_VALUE_HOLDS_BOOLEAN(value) ? g_value_get_boolean(value)
                         : G_VALUE_HOLDS_ENUM(value)  ? g_value_get_enum(value)
                                                      : g_value_get_int(value);
    }
}

void gst_pit_member_get(gconstpointer member, GValue *value)
{
    if (G_VALUE_HOLDS_STRING(value))
        g_value_set_string(value, *(char *const *)member);
    else if (G_VALUE_HOLDS_BOOLEAN(value))
        g_value_set_boolean(value, *(const int *)member);
    else if (G_VALUE_HOLDS_ENUM(value))
        g_value_set_enum(value, *(const int *)member);
    else
        g_value_set_int(value, *(const int *)member);
}
