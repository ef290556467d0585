/* A task's command line. Most options are the library's, and the rest only say what to work on or
 * how to print. */
#pragma once

#include "console.h"

typedef struct CliOptions CliOptions;

/* Every task takes --help and --quiet. */
CliOptions *cli_options_new(const char *operands, const char *summary);
void cli_options_free(CliOptions *options);

/* `names` is a list parted by spaces, or NULL for all of the set. */
void cli_options_add_set(CliOptions *options, const PitOptionSet *set, const char *names);
/* These two have headings of their own, so they come last. */
void cli_options_add_images(CliOptions *options);
void cli_options_add_drives(CliOptions *options);

void cli_options_add_json(CliOptions *options);
void cli_options_add_flag(CliOptions *options, const char *name, gboolean *flag, const char *help);
void cli_options_add_word(CliOptions *options, const char *name, const char *operand, char **word,
                          const char *help);
void cli_options_add_entry(CliOptions *options, GOptionEntry entry);

/* Returns the operands, or NULL after reporting wrong usage. */
char **cli_options_parse(CliOptions *options, char **arguments, guint least, guint most);

gconstpointer cli_options_get(const CliOptions *options, const PitOptionSet *set);
const PitOptions *cli_options_get_all(const CliOptions *options);
/* Gives a flag its value, as if the user had. */
void cli_options_turn_on(CliOptions *options, const PitOptionSet *set, const char *name);
/* A task with these options. It prints its warnings and progress, and Ctrl-C cancels it. */
PitTask *cli_options_new_task(const CliOptions *options);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(CliOptions, cli_options_free)
