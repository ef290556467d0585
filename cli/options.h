/* A task's command line. Most options are simply properties of the task's elements. */
#pragma once

#include <gst/gst.h>

typedef struct CliOptions CliOptions;

/* Every task takes --help and --quiet. */
CliOptions *cli_options_new(const char *operands, const char *summary);
void cli_options_free(CliOptions *options);

void cli_options_add_flag(CliOptions *options, const char *name, gboolean *flag, const char *help);
void cli_options_add_json(CliOptions *options);
void cli_options_add_path(CliOptions *options, const char *name, char **path, const char *help);
void cli_options_add_word(CliOptions *options, const char *name, const char *choices, char **word,
                          const char *help);
void cli_options_add_entry(CliOptions *options, GOptionEntry entry);
/* The bare option gives `fallback`, and does not swallow the operand after it. */
void cli_options_add_optional(CliOptions *options, const char *name, const char *choices,
                              const char *fallback, char **word, const char *help);
/* `names` is a list parted by spaces. */
void cli_options_add_properties(CliOptions *options, GstElement *element, const char *names);
/* odisrc's, for drives, for images, or for both. */
void cli_options_add_source(CliOptions *options, GstElement *source, gboolean drives,
                            gboolean images);

/* Returns the operands, or NULL after reporting wrong usage. */
char **cli_options_parse(CliOptions *options, char **arguments, guint least, guint most);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(CliOptions, cli_options_free)
