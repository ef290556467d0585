#include "options.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "help.h"
#include "image/formats.h"
#include "progress.h"
#include "signals.h"

struct CliOptions {
    GOptionContext *context;
    const char *operands, *summary;
    GArray *lines; /* of CliHelpLine */
    PitOptions *values;
};

static void add_line(CliOptions *options, CliHelpLine line)
{
    g_array_append_val(options->lines, line);
}

static void add_unlisted(CliOptions *options, GOptionEntry entry)
{
    g_option_context_add_main_entries(options->context, (GOptionEntry[]){ entry, { NULL } }, NULL);
}

void cli_options_add_entry(CliOptions *options, GOptionEntry entry)
{
    add_unlisted(options, entry);
    add_line(options, (CliHelpLine){ entry.long_name, entry.description, entry.short_name,
                                     .operand = entry.arg_description });
}

static gboolean show_help(G_GNUC_UNUSED const char *name, G_GNUC_UNUSED const char *text,
                          gpointer data, G_GNUC_UNUSED GError **error)
{
    const CliOptions *options = data;

    cli_print_help(options->operands, options->summary, options->lines);
    exit(fflush(stdout) == 0 ? EXIT_CLEAN : EXIT_FAILED);
}

static GOptionEntry help_entry(const char *name, char letter)
{
    return (GOptionEntry){ name,
                           letter,
                           G_OPTION_FLAG_NO_ARG,
                           G_OPTION_ARG_CALLBACK,
                           G_GNUC_EXTENSION(gpointer) show_help,
                           "Show this text",
                           NULL };
}

CliOptions *cli_options_new(const char *operands, const char *summary)
{
    CliOptions *options = g_new(CliOptions, 1);

    *options = (CliOptions){ g_option_context_new(NULL), operands, summary,
                             g_array_new(FALSE, FALSE, sizeof(CliHelpLine)), pit_options_new() };
    /* GLib's own help would hide each group behind another option. */
    g_option_context_set_help_enabled(options->context, FALSE);
    g_option_context_set_main_group(options->context,
                                    g_option_group_new(NULL, NULL, NULL, options, NULL));
    add_line(options, (CliHelpLine){ .text = "Options" });
    cli_options_add_entry(options, help_entry("help", 'h'));
    add_unlisted(options, help_entry("help-all", '?'));
    cli_options_add_flag(options, "quiet", &cli_quiet,
                         "Print only errors, damage and what was asked for");
    return options;
}

void cli_options_free(CliOptions *options)
{
    g_option_context_free(options->context);
    g_array_unref(options->lines);
    pit_options_free(options->values);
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

void cli_options_add_word(CliOptions *options, const char *name, const char *operand, char **word,
                          const char *help)
{
    cli_options_add_entry(options,
                          (GOptionEntry){ name, 0, 0, G_OPTION_ARG_FILENAME, word, help, operand });
}

/* Among the library's options, by a word such as "--force". */
static const CliHelpLine *find_line(const CliOptions *options, const char *word)
{
    for (guint i = 0; g_str_has_prefix(word, "--") && i < options->lines->len; i++) {
        const CliHelpLine *line = &g_array_index(options->lines, CliHelpLine, i);

        if (line->option && g_str_equal(line->name, word + 2))
            return line;
    }
    return NULL;
}

static gboolean set_option(const char *word, const char *text, gpointer data, GError **error)
{
    const CliOptions *options = data;
    const CliHelpLine *line = find_line(options, word);

    if (pit_options_parse(options->values, line->set, line->option, text, error))
        return TRUE;
    /* Only those messages start with the option's name. */
    if (!line->option->check)
        g_prefix_error(error, "--");
    return FALSE;
}

void cli_options_add_set(CliOptions *options, const PitOptionSet *set, const char *names)
{
    for (const PitOption *option = set->options; option->name; option++) {
        if (!pit_option_is_among(option, names))
            continue;
        add_unlisted(options,
                     (GOptionEntry){ option->name, 0, G_OPTION_FLAG_FILENAME, G_OPTION_ARG_CALLBACK,
                                     G_GNUC_EXTENSION(gpointer) set_option, NULL, NULL });
        add_line(options,
                 (CliHelpLine){ option->name, option->help, .set = set, .option = option });
    }
}

void cli_options_add_images(CliOptions *options)
{
    add_line(options, (CliHelpLine){ .text = "When reading an image" });
    cli_options_add_set(options, &pit_image_options, NULL);
}

void cli_options_add_drives(CliOptions *options)
{
    add_line(options, (CliHelpLine){ .text = "When reading a drive" });
    cli_options_add_set(options, &pit_drive_options, NULL);
}

static gboolean needs_value(const CliOptions *options, const char *word)
{
    for (guint i = 0; word[0] == '-' && i < options->lines->len; i++) {
        const CliHelpLine *line = &g_array_index(options->lines, CliHelpLine, i);

        if (word[1] == '-' ? g_strcmp0(line->name, word + 2) == 0
                           : line->letter && word[1] == line->letter && !word[2])
            return line->option ? !pit_option_get_implied(line->option) : line->operand != NULL;
    }
    return FALSE;
}

/* GLib would take the operand after a bare option for its value. */
static char **spell_out(const CliOptions *options, char **arguments)
{
    g_autoptr(GStrvBuilder) result = g_strv_builder_new();
    gboolean is_option = TRUE;

    for (; *arguments; arguments++) {
        const CliHelpLine *line = is_option ? find_line(options, *arguments) : NULL;
        const char *implied = line ? pit_option_get_implied(line->option) : NULL;
        g_autofree char *full = g_strconcat(*arguments, implied ? "=" : NULL, implied, NULL);

        is_option &= strcmp(*arguments, "--") != 0;
        g_strv_builder_add(result, full);
        /* A value stays as it is, even if it looks like an option. */
        if (is_option && arguments[1] && needs_value(options, *arguments))
            g_strv_builder_add(result, *++arguments);
    }
    return g_strv_builder_end(result);
}

char **cli_options_parse(CliOptions *options, char **arguments, guint least, guint most)
{
    g_auto(GStrv) words = spell_out(options, arguments);
    g_auto(GStrv) operands = NULL;
    g_autoptr(GError) error = NULL;

    add_unlisted(options, (GOptionEntry){ G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY,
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

gconstpointer cli_options_get(const CliOptions *options, const PitOptionSet *set)
{
    return pit_options_get(options->values, set);
}

const PitOptions *cli_options_get_all(const CliOptions *options)
{
    return options->values;
}

void cli_options_turn_on(CliOptions *options, const PitOptionSet *set, const char *name)
{
    pit_options_set_number(options->values, set, pit_option_find(set, name), TRUE);
}

PitTask *cli_options_new_task(const CliOptions *options)
{
    PitTask *task = pit_task_new();

    pit_options_free(task->options);
    task->options = pit_options_copy(options->values);
    task->cancel = cli_get_cancel();
    task->listen = cli_print_warning;
    pit_task_set_progress(task, cli_show_progress, NULL);
    cli_reset_progress();
    return task;
}
