#include "odb/summary.h"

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

static void add_frame(PitOdbSummary *summary, const PitOdbFrame *frame)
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

PitOdbSummary *pit_odb_summarise(PitOdbReader *reader, gboolean checks_rows, GError **error)
{
    g_autoptr(PitOdbSummary) summary = g_new(PitOdbSummary, 1);

    *summary =
        (PitOdbSummary){ pit_odb_schema_new(), json_object_new(),
                         g_ptr_array_new_with_free_func((GDestroyNotify)json_array_unref), 0, 0 };
    for (const PitOdbFrame *frame; pit_odb_reader_next(reader, &frame, error);) {
        if (!frame)
            return g_steal_pointer(&summary);
        add_frame(summary, frame);
        if (!pit_odb_schema_check_size(summary->schema, pit_odb_reader_get_name(reader), frame,
                                       error) ||
            (checks_rows && !pit_odb_reader_load(reader, error)))
            break;
    }
    return NULL;
}

void pit_odb_summary_free(PitOdbSummary *summary)
{
    pit_odb_schema_free(summary->schema);
    json_object_unref(summary->properties);
    g_ptr_array_unref(summary->members);
    g_free(summary);
}

void pit_odb_summary_describe(const PitOdbSummary *summary, JsonObject *report)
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
