/* pitland odb info, and pitland info for a table. */
#include "tasks.h"

#include "info.h"
#include "odb/reader.h"
#include "odb/schema.h"
#include "options.h"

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

static void add_members(const Summary *summary, JsonObject *report)
{
    const GPtrArray *headings = pit_odb_schema_get_headings(summary->schema);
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
}

static void clear_summary(Summary *summary)
{
    pit_odb_schema_free(summary->schema);
    json_object_unref(summary->properties);
    g_ptr_array_unref(summary->members);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Summary, clear_summary)

static Summary make_summary(void)
{
    return (Summary){ pit_odb_schema_new(), json_object_new(),
                      g_ptr_array_new_with_free_func((GDestroyNotify)json_array_unref), 0, 0 };
}

static gboolean add_frames(Summary *summary, PitOdbReader *reader, gboolean checks_rows,
                           GError **error)
{
    for (const PitOdbFrame *frame; pit_odb_reader_next(reader, &frame, error);) {
        if (!frame)
            return TRUE;
        add_frame(summary, frame);
        if (!pit_odb_schema_check_size(summary->schema, pit_odb_reader_get_name(reader), frame,
                                       error) ||
            (checks_rows && !pit_odb_reader_load(reader, error)))
            break;
    }
    return FALSE;
}

gboolean cli_describe_odb(PitSource *file, GError **error)
{
    PitSpan span = { file, 0, file->size };
    g_autoptr(PitOdbReader) reader = pit_odb_reader_new(pit_span_read, &span, file->name);
    g_auto(Summary) summary = make_summary();

    if (!add_frames(&summary, reader, TRUE, error))
        return FALSE;
    if (cli_json) {
        g_autoptr(JsonObject) report = json_object_new();

        json_object_set_string_member(report, "format", "odb");
        add_members(&summary, report);
        cli_print_json_report(report);
    } else {
        cli_print("Format: odb");
        print_text(&summary);
    }
    return TRUE;
}

ExitStatus cli_odb_info(char **arguments)
{
    g_autoptr(CliOptions) options =
        cli_options_new("FILE", "Describes an ODB-2 table, without decoding its rows.");
    g_autoptr(GError) error = NULL;

    cli_options_add_json(options);
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, 1);
    if (!operands)
        return EXIT_USAGE;

    g_autoptr(PitOdbReader) reader = pit_odb_reader_open(operands[0], &error);
    g_auto(Summary) summary = make_summary();
    if (!reader || !add_frames(&summary, reader, FALSE, &error))
        return cli_fail(error);
    if (cli_json) {
        g_autoptr(JsonObject) report = json_object_new();

        add_members(&summary, report);
        cli_print_json(report);
    } else {
        print_text(&summary);
    }
    return EXIT_CLEAN;
}
