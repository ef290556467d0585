/* pitland odb to-csv and from-csv */
#include "tasks.h"

#include "batch.h"
#include "filter.h"
#include "image/locate.h"
#include "odb/export.h"
#include "odb/import.h"

static gboolean is_table(const char *path, G_GNUC_UNUSED gpointer unused)
{
    return pit_has_extension(path, "odb") ||
           cli_file_starts_with(path, PIT_ODB_MAGIC, strlen(PIT_ODB_MAGIC));
}

static gboolean is_text(const char *path, gpointer unused)
{
    return !is_table(path, unused) && !cli_file_is_empty(path);
}

static char *name_text(const char *input, const CliOptions *options)
{
    g_autofree char *stem = pit_path_stem(input);
    const PitOdbExportOptions *chosen = cli_options_get(options, &pit_odb_export_options);

    return g_strconcat(stem, chosen->style.as_json ? ".jsonl" : ".csv", NULL);
}

static char *name_table(const char *input, G_GNUC_UNUSED const CliOptions *options)
{
    g_autofree char *stem = pit_path_stem(input);

    return g_strconcat(stem, ".odb", NULL);
}

ExitStatus cli_odb_to_csv(char **arguments)
{
    static const CliFilter filter = {
        .filter = &pit_odb_exporter,
        .summary = "Writes an ODB-2 table as CSV or JSON Lines, by default to standard output.",
        .options = &pit_odb_export_options,
        .pipes_by_default = TRUE,
        .is_input = is_table,
        .name_output = name_text,
    };

    return cli_run_filter(&filter, arguments);
}

ExitStatus cli_odb_from_csv(char **arguments)
{
    static const CliFilter filter = {
        .filter = &pit_odb_importer,
        .summary = "Writes CSV as an ODB-2 table, by default to standard output.",
        .options = &pit_odb_import_options,
        .pipes_by_default = TRUE,
        .not_for_terminals = "ODB-2",
        .is_input = is_text,
        .name_output = name_table,
    };

    return cli_run_filter(&filter, arguments);
}
