#include "base/options.h"

#include "base/error.h"

typedef struct {
    const PitOptionSet *set;
    gpointer members;
} Values;

struct PitOptions {
    GArray *values; /* for the sets that have been changed */
};

static void clear_values(gpointer data)
{
    const Values *values = data;

    for (const PitOption *option = values->set->options; option->name; option++) {
        if (option->kind == PIT_OPTION_TEXT)
            g_free(G_STRUCT_MEMBER(char *, values->members, option->offset));
    }
    g_free(values->members);
}

static gpointer add_values(PitOptions *options, const PitOptionSet *set, gconstpointer model)
{
    const Values values = { set, g_memdup2(model, set->size) };

    for (const PitOption *option = set->options; option->name; option++) {
        if (option->kind == PIT_OPTION_TEXT)
            G_STRUCT_MEMBER(char *, values.members, option->offset) =
                g_strdup(G_STRUCT_MEMBER(char *, model, option->offset));
    }
    g_array_append_val(options->values, values);
    return values.members;
}

PitOptions *pit_options_new(void)
{
    PitOptions *options = g_new(PitOptions, 1);

    options->values = g_array_new(FALSE, FALSE, sizeof(Values));
    g_array_set_clear_func(options->values, clear_values);
    return options;
}

PitOptions *pit_options_copy(const PitOptions *options)
{
    PitOptions *copy = pit_options_new();

    for (guint i = 0; options && i < options->values->len; i++) {
        const Values *values = &g_array_index(options->values, Values, i);

        add_values(copy, values->set, values->members);
    }
    return copy;
}

void pit_options_free(PitOptions *options)
{
    g_array_unref(options->values);
    g_free(options);
}

static gpointer find_members(const PitOptions *options, const PitOptionSet *set)
{
    for (guint i = 0; options && i < options->values->len; i++) {
        if (g_array_index(options->values, Values, i).set == set)
            return g_array_index(options->values, Values, i).members;
    }
    return NULL;
}

gconstpointer pit_options_get(const PitOptions *options, const PitOptionSet *set)
{
    gconstpointer members = find_members(options, set);

    return members ? members : set->defaults;
}

static gpointer edit(PitOptions *options, const PitOptionSet *set)
{
    gpointer members = find_members(options, set);

    return members ? members : add_values(options, set, set->defaults);
}

const PitOption *pit_option_find(const PitOptionSet *set, const char *name)
{
    for (const PitOption *option = set->options; option->name; option++) {
        if (g_str_equal(option->name, name))
            return option;
    }
    return NULL;
}

gboolean pit_option_is_among(const PitOption *option, const char *names)
{
    g_auto(GStrv) list = g_strsplit(names ? names : option->name, " ", -1);

    return g_strv_contains((const char *const *)list, option->name);
}

const char *pit_option_get_implied(const PitOption *option)
{
    return option->kind == PIT_OPTION_FLAG ? "true" : option->implied;
}

void pit_options_set_number(PitOptions *options, const PitOptionSet *set, const PitOption *option,
                            int number)
{
    gpointer members = edit(options, set);

    G_STRUCT_MEMBER(int, members, option->offset) = number;
    if (option->is_shorthand)
        G_STRUCT_MEMBER(int, members, option->second_offset) = number;
}

void pit_options_set_text(PitOptions *options, const PitOptionSet *set, const PitOption *option,
                          const char *text)
{
    char **member = G_STRUCT_MEMBER_P(edit(options, set), option->offset);
    g_autofree char *before = *member;

    *member = g_strdup(text);
}

/* In the words that GStreamer takes too. */
static gboolean parse_flag(const char *text, gint64 *number)
{
    static const char *const words[] = { "false", "true", "no", "yes", "f", "t", "0", "1" };

    for (gsize i = 0; i < G_N_ELEMENTS(words); i++) {
        *number = (gint64)(i % 2);
        if (g_ascii_strcasecmp(text, words[i]) == 0)
            return TRUE;
    }
    return FALSE;
}

static gboolean parse_choice(const PitChoice *choices, const char *text, gint64 *number)
{
    gint64 count = 0;

    for (; choices[count].name; count++) {
        *number = count;
        if (g_str_equal(text, choices[count].name) || g_str_equal(text, choices[count].meaning))
            return TRUE;
    }
    return g_ascii_string_to_signed(text, 10, 0, count - 1, number, NULL);
}

static gboolean parse_number(const PitOption *option, const char *text, gint64 *number)
{
    if (option->kind == PIT_OPTION_FLAG)
        return parse_flag(text, number);
    if (option->kind == PIT_OPTION_CHOICE)
        return parse_choice(option->choices, text, number);
    return g_ascii_string_to_signed(text, 10, MAX(option->lowest, -G_MAXINT), option->highest,
                                    number, NULL);
}

gboolean pit_options_parse(PitOptions *options, const PitOptionSet *set, const PitOption *option,
                           const char *text, GError **error)
{
    gint64 number = 0;

    if (!text)
        text = pit_option_get_implied(option);
    if (!text)
        return PIT_FAIL(error, ARGUMENT, "%s needs a value", option->name);
    if (option->check && !option->check(text, error))
        return FALSE;
    if (option->kind == PIT_OPTION_TEXT)
        pit_options_set_text(options, set, option, text);
    else if (parse_number(option, text, &number))
        pit_options_set_number(options, set, option, (int)number);
    else
        return PIT_FAIL(error, ARGUMENT, "%s cannot be \"%s\"", option->name, text);
    return TRUE;
}
