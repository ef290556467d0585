#include "options.h"

#include <string.h>

#include "console.h"

struct CliOptions {
    GOptionContext *context;
    const char *operands;
    GHashTable *elements;  /* by "--name" */
    GHashTable *fallbacks; /* the same, for options that may stand bare */
    GStringChunk *help;
};

void cli_options_add_entry(CliOptions *options, GOptionEntry entry)
{
    g_option_context_add_main_entries(options->context, (GOptionEntry[]){ entry, { NULL } }, NULL);
}

CliOptions *cli_options_new(const char *operands, const char *summary)
{
    CliOptions *options = g_new(CliOptions, 1);

    *options = (CliOptions){ g_option_context_new(operands), operands,
                             g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                             g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                             g_string_chunk_new(1024) };
    g_option_context_set_summary(options->context, summary);
    g_option_context_set_main_group(options->context,
                                    g_option_group_new(NULL, NULL, NULL, options, NULL));
    cli_options_add_flag(options, "quiet", &cli_quiet,
                         "Print only errors, damage and what was asked for");
    return options;
}

void cli_options_free(CliOptions *options)
{
    g_option_context_free(options->context);
    g_hash_table_unref(options->elements);
    g_hash_table_unref(options->fallbacks);
    g_string_chunk_free(options->help);
    g_free(options);
}

void cli_options_add_flag(CliOptions *options, const char *name, gboolean *flag, const char *help)
{
    cli_options_add_entry(options,
                          (GOptionEntry){ name, 0, 0, G_OPTION_ARG_NONE, flag, help, NULL });
}

void cli_options_add_json(CliOptions *options)
{
    cli_options_add_flag(options, "json", &cli_json, "Report as JSON");
}

void cli_options_add_word(CliOptions *options, const char *name, const char *choices, char **word,
                          const char *help)
{
    cli_options_add_entry(options,
                          (GOptionEntry){ name, 0, 0, G_OPTION_ARG_FILENAME, word, help, choices });
}

void cli_options_add_path(CliOptions *options, const char *name, char **path, const char *help)
{
    cli_options_add_word(options, name, "PATH", path, help);
}

void cli_options_add_optional(CliOptions *options, const char *name, const char *choices,
                              const char *fallback, char **word, const char *help)
{
    g_hash_table_insert(options->fallbacks, g_strconcat("--", name, NULL), (gpointer)fallback);
    cli_options_add_word(options, name, choices, word, help);
}

static GParamSpec *find_property(const CliOptions *options, const char *option)
{
    GObject *element = g_hash_table_lookup(options->elements, option);

    return element ? g_object_class_find_property(G_OBJECT_GET_CLASS(element), option + 2) : NULL;
}

/* Numbers are decimal even with a leading zero, which GStreamer would read as octal. */
static gboolean parse_value(GParamSpec *spec, const char *text, GValue *value)
{
    gint64 number = 0;

    if (G_VALUE_HOLDS_STRING(value)) {
        g_value_set_string(value, text);
    } else if (G_VALUE_HOLDS_INT(value)) {
        if (!g_ascii_string_to_signed(text, 10, -G_MAXINT, G_MAXINT, &number, NULL))
            return FALSE;
        g_value_set_int(value, (int)number);
    } else if (!gst_value_deserialize(value, text)) {
        return FALSE;
    }
    return !g_param_value_validate(spec, value);
}

static gboolean set_property(const char *option, const char *text, gpointer data, GError **error)
{
    const CliOptions *options = data;
    GParamSpec *spec = find_property(options, option);
    g_auto(GValue) value = G_VALUE_INIT;

    if (!parse_value(spec, text, g_value_init(&value, spec->value_type))) {
        g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE, "%s cannot be \"%s\"", option,
                    text);
        return FALSE;
    }
    g_object_set_property(g_hash_table_lookup(options->elements, option), spec->name, &value);
    return TRUE;
}

static const char *describe(CliOptions *options, GParamSpec *spec)
{
    const GValue *fallback = g_param_spec_get_default_value(spec);
    const gboolean tells = spec->flags & G_PARAM_READABLE && !G_VALUE_HOLDS_STRING(fallback) &&
                           !(G_VALUE_HOLDS_INT(fallback) && g_value_get_int(fallback) == G_MININT);
    g_autofree char *value = tells ? gst_value_serialize(fallback) : NULL;
    g_autofree char *help =
        g_strconcat(g_param_spec_get_blurb(spec), value ? " (" : NULL, value, ")", NULL);

    return g_string_chunk_insert(options->help, help);
}

static const char *name_operand(CliOptions *options, GParamSpec *spec)
{
    g_autoptr(GString) choices = g_string_new(NULL);

    if (!G_IS_PARAM_SPEC_ENUM(spec))
        return G_IS_PARAM_SPEC_BOOLEAN(spec)      ? "true|false"
               : G_IS_PARAM_SPEC_INT(spec)        ? "N"
               : g_str_equal(spec->name, "trace") ? "FILE"
                                                  : "TEXT";
    for (const GEnumValue *value = G_PARAM_SPEC_ENUM(spec)->enum_class->values; value->value_nick;
         value++)
        g_string_append_printf(choices, "|%s", value->value_nick);
    return g_string_chunk_insert(options->help, choices->str + 1);
}

void cli_options_add_properties(CliOptions *options, GstElement *element, const char *names)
{
    g_auto(GStrv) list = g_strsplit(names, " ", -1);

    for (char **name = list; *name; name++) {
        GParamSpec *spec = g_object_class_find_property(G_OBJECT_GET_CLASS(element), *name);

        if (spec->value_type == G_TYPE_BOOLEAN)
            g_hash_table_insert(options->fallbacks, g_strconcat("--", *name, NULL), "true");
        g_hash_table_insert(options->elements, g_strconcat("--", *name, NULL), element);
        cli_options_add_entry(
            options, (GOptionEntry){ spec->name, 0, G_OPTION_FLAG_FILENAME, G_OPTION_ARG_CALLBACK,
                                     G_GNUC_EXTENSION(gpointer) set_property,
                                     describe(options, spec), name_operand(options, spec) });
    }
}

void cli_options_add_source(CliOptions *options, GstElement *source, gboolean drives,
                            gboolean images)
{
    if (images)
        cli_options_add_properties(options, source, "encoding swap-audio salvage outside-files");
    if (drives)
        cli_options_add_properties(
            options, source,
            "read-correction drive-table c2-timing time-limit trace min-passes max-passes "
            "max-retries min-copies "
            "max-copies min-data-passes max-data-passes max-data-retries min-data-copies "
            "max-data-copies max-data-rereads min-audio-passes max-audio-passes max-audio-retries "
            "min-audio-copies max-audio-copies");
}

static char **spell_out(const CliOptions *options, char **arguments)
{
    g_autoptr(GStrvBuilder) result = g_strv_builder_new();
    gboolean is_option = TRUE;

    for (; *arguments; arguments++) {
        const char *fallback =
            is_option ? g_hash_table_lookup(options->fallbacks, *arguments) : NULL;
        g_autofree char *full = g_strconcat(*arguments, fallback ? "=" : NULL, fallback, NULL);

        is_option &= strcmp(*arguments, "--") != 0;
        g_strv_builder_add(result, full);
    }
    return g_strv_builder_end(result);
}

char **cli_options_parse(CliOptions *options, char **arguments, guint least, guint most)
{
    g_auto(GStrv) words = spell_out(options, arguments);
    g_auto(GStrv) operands = NULL;
    g_autoptr(GError) error = NULL;

    cli_options_add_entry(options,
                          (GOptionEntry){ G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY,
                                          &operands, NULL, NULL });
    if (!g_option_context_parse_strv(options->context, &words, &error)) {
        cli_fail_usage("%s", error->message);
        return NULL;
    }
    const guint count = operands ? g_strv_length(operands) : 0;
    if (count < least || count > most) {
        cli_fail_usage("expected %s", *options->operands ? options->operands : "no operands");
        return NULL;
    }
    return operands ? g_steal_pointer(&operands) : g_new0(char *, 1);
}
