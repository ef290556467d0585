/* pitland odb */
#include "tasks.h"

#include "batch.h"
#include "filter.h"
#include "image/locate.h"
#include "odb/frame.h"
#include "odb/reader.h"
#include "odb/schema.h"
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

typedef struct {
    PitOdbSchema *schema;
    JsonObject *properties;
    GPtrArray *members; /* a JsonArray for each heading */
    gint64 frames, rows;
} Summary;

static JsonArray *describe_members(const PitOdbColumn *column)
{
    JsonArray *members = json_array_new();

    for (int i = 0; i < column->n_members; i++) {
        JsonObject *member = json_object_new();

        json_object_set_string_member(member, "name", column->members[i].name);
        json_object_set_int_member(member, "bits", column->members[i].bits);
        json_array_add_object_element(members, member);
    }
    return members;
}

static void add_frame(Summary *summary, const PitOdbFrame *frame)
{
    const GPtrArray *headings = pit_odb_schema_get_headings(summary->schema);
    const gboolean has_news = pit_odb_schema_merge(summary->schema, frame, FALSE) != NULL;
    g_autofree int *columns = has_news ? pit_odb_schema_locate(summary->schema, frame) : NULL;

    for (guint i = summary->members->len; columns && i < headings->len; i++)
        g_ptr_array_add(summary->members,
                        describe_members(pit_odb_frame_get_column(frame, columns[i])));
    for (const char *const *pair = pit_odb_frame_get_properties(frame); *pair; pair += 2)
        json_object_set_string_member(summary->properties, pair[0], pair[1]);
    summary->rows += frame->rows;
    summary->frames++;
}

static void print_text(const Summary *summary)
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

static void print_json(const Summary *summary)
{
    const GPtrArray *headings = pit_odb_schema_get_headings(summary->schema);
    g_autoptr(JsonObject) report = json_object_new();
    JsonArray *columns = json_array_new();

    for (guint i = 0; i < headings->len; i++) {
        const PitOdbHeading *heading = headings->pdata[i];
        JsonObject *column = json_object_new();

        json_object_set_string_member(column, "name", heading->name);
        json_object_set_string_member(column, "type", pit_odb_type_name(heading->type));
        if (heading->type == PIT_ODB_BITFIELD)
            json_object_set_array_member(column, "members",
                                         json_array_ref(summary->members->pdata[i]));
        json_array_add_object_element(columns, column);
    }
    json_object_set_int_member(report, "frames", summary->frames);
    json_object_set_int_member(report, "rows", summary->rows);
    json_object_set_array_member(report, "columns", columns);
    json_object_set_object_member(report, "properties", json_object_ref(summary->properties));
    cli_print_json(report);
}

ExitStatus cli_odb_info(char **arguments)
{
    g_autoptr(CliOptions) options =
        cli_options_new("FILE", "Describes an ODB-2 table, without decoding its rows.");
    g_autoptr(JsonObject) properties = json_object_new();
    g_autoptr(GError) error = NULL;

    cli_options_add_json(options);
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, 1);
    if (!operands)
        return EXIT_USAGE;

    g_autoptr(PitOdbReader) reader = pit_odb_reader_open(operands[0], &error);
    g_autoptr(GPtrArray) members = g_ptr_array_new_with_free_func((GDestroyNotify)json_array_unref);
    Summary summary = { pit_odb_schema_new(), properties, members, 0, 0 };
    for (const PitOdbFrame *frame;
         reader && !error && pit_odb_reader_next(reader, &frame, &error) && frame;) {
        add_frame(&summary, frame);
        pit_odb_schema_check_size(summary.schema, operands[0], frame, &error);
    }
    if (!error)
        (cli_json ? print_json : print_text)(&summary);
    pit_odb_schema_free(summary.schema);
    return error ? cli_fail(error) : EXIT_CLEAN;
}
