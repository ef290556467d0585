/* pitland odb info, and pitland info for a table. */
#include "tasks.h"

#include "info.h"
#include "odb/summary.h"
#include "options.h"

static void print_text(const PitOdbSummary *summary)
{
    const GPtrArray *headings = pit_odb_schema_get_headings(summary->schema);
    g_autoptr(GList) keys = json_object_get_members(summary->properties);

    cli_print("Frames: %" G_GINT64_FORMAT "  Rows: %" G_GINT64_FORMAT "  Columns: %u",
              summary->frames, summary->rows, headings->len);
    for (const GList *key = keys; key; key = key->next)
        cli_print("Property %s: %s", (char *)key->data,
                  json_object_get_string_member(summary->properties, key->data));
    for (guint i = 0; i < headings->len; i++) {
        const PitOdbHeading *heading = headings->pdata[i];

        cli_print("  %-32s %s%s", heading->name, pit_odb_type_name(heading->type),
                  heading->members);
    }
}

gboolean cli_describe_odb(PitTask *task, PitSource *file, GError **error)
{
    PitSpan span = { file, 0, file->size };
    g_autoptr(PitOdbReader) reader = pit_odb_reader_new(pit_span_read, &span, file->name);
    g_autoptr(PitOdbSummary) summary = pit_odb_summarise(reader, TRUE, error);

    if (summary && cli_json) {
        JsonObject *report = json_object_new();

        json_object_set_string_member(report, "format", "odb");
        pit_odb_summary_describe(summary, report);
        cli_print_result(task, report);
    } else if (summary) {
        cli_print("Format: odb");
        print_text(summary);
    }
    return summary != NULL;
}

ExitStatus cli_odb_info(char **arguments)
{
    g_autoptr(CliOptions) options =
        cli_options_new("FILE", "Describes an ODB-2 table, without decoding its rows.");
    g_autoptr(JsonObject) report = json_object_new();
    g_autoptr(GError) error = NULL;

    cli_options_add_json(options);
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, 1);
    if (!operands)
        return EXIT_USAGE;

    g_autoptr(PitOdbReader) reader = pit_odb_reader_open(operands[0], &error);
    g_autoptr(PitOdbSummary) summary = reader ? pit_odb_summarise(reader, FALSE, &error) : NULL;
    if (!summary)
        return cli_fail(error);
    pit_odb_summary_describe(summary, report);
    if (cli_json)
        cli_print_json(report);
    else
        print_text(summary);
    return EXIT_CLEAN;
}
