#include "help.h"

#include <stdio.h>
#include <string.h>

enum {
    TEXT_COLUMN = 30,
    WIDTH = 100,
};

static int default_of(const CliHelpLine *line)
{
    return G_STRUCT_MEMBER(int, line->set->defaults, line->option->offset);
}

/* A flag that is off by default needs no value. */
static void append_operand(GString *text, const CliHelpLine *line)
{
    const PitOption *option = line->option;

    if (!option || option->kind == PIT_OPTION_TEXT) {
        if (option || line->operand)
            g_string_append_printf(text, "=%s", option ? option->operand : line->operand);
    } else if (option->kind == PIT_OPTION_CHOICE) {
        for (const PitChoice *choice = option->choices; choice->name; choice++)
            g_string_append_printf(text, "%c%s", choice == option->choices ? '=' : '|',
                                   choice->name);
    } else if (option->kind == PIT_OPTION_NUMBER || default_of(line)) {
        g_string_append(text, option->kind == PIT_OPTION_NUMBER ? "=N" : "=true|false");
    }
}

static char *describe(const CliHelpLine *line)
{
    const PitOption *option = line->option;

    if (!option || option->is_shorthand || option->kind == PIT_OPTION_TEXT)
        return g_strdup(line->text);
    if (option->kind == PIT_OPTION_CHOICE)
        return g_strdup_printf("%s (%s)", line->text, option->choices[default_of(line)].name);
    if (option->kind == PIT_OPTION_NUMBER && default_of(line) != G_MININT)
        return g_strdup_printf("%s (%d)", line->text, default_of(line));
    return g_strconcat(line->text,
                       option->kind == PIT_OPTION_FLAG && default_of(line) ? " (true)" : "", NULL);
}

/* Goes on from `column`, and starts each further line at `indent`. */
static void print_wrapped(const char *text, int column, int indent)
{
    g_auto(GStrv) words = g_strsplit(text, " ", -1);

    for (char **word = words; *word; word++) {
        if (word > words && column + 1 + (int)strlen(*word) > WIDTH)
            column = printf("\n%*s", indent, "") - 1;
        else if (word > words)
            column += printf(" ");
        column += printf("%s", *word);
    }
    putchar('\n');
}

static void print_option(const CliHelpLine *line)
{
    g_autoptr(GString) usage = g_string_new("  ");
    g_autofree char *text = describe(line);

    if (line->letter)
        g_string_append_printf(usage, "-%c, ", line->letter);
    g_string_append_printf(usage, "--%s", line->name);
    append_operand(usage, line);
    print_wrapped(text, printf("%-*s  ", TEXT_COLUMN - 2, usage->str), TEXT_COLUMN);
}

void cli_print_help(const char *operands, const char *summary, const GArray *lines)
{
    printf("Usage: %s [OPTION...]%s%s\n\n", g_get_prgname(), *operands ? " " : "", operands);
    print_wrapped(summary, 0, 0);
    for (guint i = 0; i < lines->len; i++) {
        const CliHelpLine *line = &g_array_index(lines, CliHelpLine, i);

        if (line->name)
            print_option(line);
        else
            printf("\n%s:\n", line->text);
    }
}
