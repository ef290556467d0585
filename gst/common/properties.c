#include "common/properties.h"

static G_DEFINE_QUARK(pitland_options, gst_pit_options)

/* The enums' values have to last for good, as their types do. */
static GType register_choices(GObjectClass *klass, const PitOption *option)
{
    g_autofree char *name = g_strconcat(G_OBJECT_CLASS_NAME(klass), option->operand, NULL);
    GArray *values = g_array_new(TRUE, FALSE, sizeof(GEnumValue));

    for (const PitChoice *choice = option->choices; choice->name; choice++)
        g_array_append_vals(values,
                            &(GEnumValue){ (int)values->len, choice->meaning, choice->name }, 1);
    return g_enum_register_static(name, (GEnumValue *)(gpointer)g_array_free(values, FALSE));
}

static const char *name_of(const PitOption *option)
{
    return option->property ? option->property : option->name;
}

static const PitOption *find_option(const PitOptionSet *set, const GParamSpec *spec)
{
    const PitOption *option = set->options;

    while (!g_str_equal(name_of(option), spec->name))
        option++;
    return option;
}

static GParamSpec *describe(GObjectClass *klass, const PitOptionSet *set, const PitOption *option)
{
    const GParamFlags flags =
        (option->is_shorthand ? G_PARAM_WRITABLE : G_PARAM_READWRITE) | GST_PARAM_MUTABLE_READY;
    const char *name = name_of(option), *help = option->help;

    if (option->kind == PIT_OPTION_TEXT)
        return g_param_spec_string(name, NULL, help, NULL, flags);

    const int fallback = G_STRUCT_MEMBER(int, set->defaults, option->offset);
    if (option->kind == PIT_OPTION_FLAG)
        return g_param_spec_boolean(name, NULL, help, fallback, flags);
    if (option->kind == PIT_OPTION_CHOICE)
        return g_param_spec_enum(name, NULL, help, register_choices(klass, option), fallback,
                                 flags);
    return g_param_spec_int(name, NULL, help, option->lowest, option->highest, fallback, flags);
}

/* An element has none until a property is set, and so needs no code to make or free them. */
const PitOptions *gst_pit_get_options(gpointer element)
{
    return g_object_get_qdata(element, gst_pit_options_quark());
}

PitOptions *gst_pit_copy_options(gpointer element)
{
    GST_OBJECT_LOCK(element);
    PitOptions *copy = pit_options_copy(gst_pit_get_options(element));
    GST_OBJECT_UNLOCK(element);
    return copy;
}

void gst_pit_set_option(gpointer element, GParamSpec *spec, const GValue *value)
{
    const PitOptionSet *set = g_param_spec_get_qdata(spec, gst_pit_options_quark());
    const PitOption *option = find_option(set, spec);
    PitOptions *options = g_object_get_qdata(element, gst_pit_options_quark());

    if (!options)
        g_object_set_qdata_full(element, gst_pit_options_quark(), options = pit_options_new(),
                                (GDestroyNotify)pit_options_free);
    if (option->kind == PIT_OPTION_TEXT)
        pit_options_set_text(options, set, option, g_value_get_string(value));
    else
        pit_options_set_number(options, set, option,
                               option->kind == PIT_OPTION_FLAG     ? g_value_get_boolean(value)
                               : option->kind == PIT_OPTION_CHOICE ? g_value_get_enum(value)
                                                                   : g_value_get_int(value));
}

static void set_property(GObject *object, G_GNUC_UNUSED guint id, const GValue *value,
                         GParamSpec *spec)
{
    GST_OBJECT_LOCK(object);
    gst_pit_set_option(object, spec, value);
    GST_OBJECT_UNLOCK(object);
}

static void get_property(GObject *object, G_GNUC_UNUSED guint id, GValue *value, GParamSpec *spec)
{
    const PitOptionSet *set = g_param_spec_get_qdata(spec, gst_pit_options_quark());
    const PitOption *option = find_option(set, spec);

    GST_OBJECT_LOCK(object);
    gconstpointer member =
        G_STRUCT_MEMBER_P(pit_options_get(gst_pit_get_options(object), set), option->offset);
    if (option->kind == PIT_OPTION_TEXT)
        g_value_set_string(value, *(const char *const *)member);
    else if (option->kind == PIT_OPTION_FLAG)
        g_value_set_boolean(value, *(const int *)member);
    else if (option->kind == PIT_OPTION_CHOICE)
        g_value_set_enum(value, *(const int *)member);
    else
        g_value_set_int(value, *(const int *)member);
    GST_OBJECT_UNLOCK(object);
}

void gst_pit_class_add_options(gpointer element_class, const PitOptionSet *set, const char *names)
{
    GObjectClass *klass = element_class;

    klass->set_property = set_property;
    klass->get_property = get_property;
    for (const PitOption *option = set->options; option->name; option++) {
        if (!pit_option_is_among(option, names))
            continue;

        GParamSpec *spec = describe(klass, set, option);
        g_param_spec_set_qdata(spec, gst_pit_options_quark(), (gpointer)set);
        /* The id is of no use, since the name says it all. */
        g_object_class_install_property(klass, 1, spec);
    }
}
