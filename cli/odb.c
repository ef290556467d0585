/* pitland odb to-csv and from-csv */
#include "tasks.h"

#include "batch.h"
#include "filter.h"
#include "image/locate.h"
#include "odb/frame.h"
#include "options.h"
#include "pipeline.h"

static gboolean is_table(const char *path, G_GNUC_UNUSED gpointer unused)
{
    return pit_has_extension(path, "odb") ||
           cli_file_starts_with(path, PIT_ODB_MAGIC, strlen(PIT_ODB_MAGIC));
}

static gboolean is_text(const char *path, gpointer unused)
{
    return !is_table(path, unused) && !cli_file_is_empty(path);
}

static char *name_text(const char *input, GstElement *settings)
{
    g_autofree char *stem = pit_path_stem(input);
    gboolean is_json = FALSE;

    g_object_get(settings, "json-lines", &is_json, NULL);
    return g_strconcat(stem, is_json ? ".jsonl" : ".csv", NULL);
}

static char *name_table(const char *input, G_GNUC_UNUSED GstElement *settings)
{
    g_autofree char *stem = pit_path_stem(input);

    return g_strconcat(stem, ".odb", NULL);
}

static ExitStatus convert(char **arguments, gboolean to_text, const char *summary)
{
    g_autoptr(CliOptions) options = cli_options_new("FILE [OUT] | FILE...", summary);
    g_autoptr(GstElement) settings = cli_make_element(to_text ? "odbdec" : "odbenc");
    CliFilter filter = { settings,
                         .keeps_partial = to_text,
                         .pipes_by_default = TRUE,
                         .not_for_terminals = to_text ? NULL : "ODB-2",
                         .is_input = to_text ? is_table : is_text,
                         .name_output = to_text ? name_text : name_table };

    cli_options_add_flag(options, "force", &filter.force, "Replace a file that exists");
    cli_options_add_properties(options, settings,
                               to_text ? "columns typed-header verbatim json-lines"
                                       : "encoding verbatim");
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, G_MAXUINT);
    return operands ? cli_run_filter(&filter, operands) : EXIT_USAGE;
}

ExitStatus cli_odb_to_csv(char **arguments)
{
    return convert(arguments, TRUE,
                   "Writes an ODB-2 table as CSV or JSON Lines, by default to standard output.");
}

ExitStatus cli_odb_from_csv(char **arguments)
{
    return convert(arguments, FALSE,
                   "Writes CSV as an ODB-2 table, by default to standard output.");
}
