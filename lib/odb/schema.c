#include "odb/schema.h"

#include "base/error.h"

struct PitOdbSchema {
    GPtrArray *headings;
    gboolean is_selection;
    gsize name_bytes;
};

static void free_heading(gpointer data)
{
    PitOdbHeading *heading = data;

    g_free(heading->label);
    g_free(heading->name);
    g_free(heading->member);
    g_free(heading->members);
    g_free(heading);
}

PitOdbSchema *pit_odb_schema_new(void)
{
    return g_memdup2(&(PitOdbSchema){ g_ptr_array_new_with_free_func(free_heading), FALSE, 0 },
                     sizeof(PitOdbSchema));
}

void pit_odb_schema_free(PitOdbSchema *schema)
{
    g_ptr_array_unref(schema->headings);
    g_free(schema);
}

const GPtrArray *pit_odb_schema_get_headings(const PitOdbSchema *schema)
{
    return schema->headings;
}

/* Names may repeat, so each has an array of columns. */
static GHashTable *index_names(const PitOdbFrame *frame)
{
    GHashTable *index =
        g_hash_table_new_full(g_str_hash, g_str_equal, NULL, (GDestroyNotify)g_array_unref);

    for (int i = 0; i < frame->n_fields; i++) {
        gpointer name = (gpointer)frame->fields[i].column.name;
        GArray *named = g_hash_table_lookup(index, name);

        if (!named)
            g_hash_table_insert(index, name, named = g_array_new(FALSE, FALSE, sizeof(int)));
        g_array_append_val(named, i);
    }
    return index;
}

int *pit_odb_schema_locate(const PitOdbSchema *schema, const PitOdbFrame *frame)
{
    g_autoptr(GHashTable) index = index_names(frame);
    int *columns = g_new0(int, schema->headings->len + 1);

    for (guint i = 0; i < schema->headings->len; i++) {
        const PitOdbHeading *heading = schema->headings->pdata[i];
        const GArray *named = g_hash_table_lookup(index, heading->name);

        columns[i] = named && heading->occurrence < (int)named->len
                         ? g_array_index(named, int, heading->occurrence)
                         : -1;
    }
    return columns;
}

static char *spell_members(const PitOdbColumn *column)
{
    GString *text = g_string_new(column->type == PIT_ODB_BITFIELD ? "[" : "");

    for (int i = 0; i < column->n_members; i++)
        g_string_append_printf(text, "%s%s:%d", i ? ";" : "", column->members[i].name,
                               column->members[i].bits);
    return g_string_free(g_string_append(text, text->len ? "]" : ""), FALSE);
}

static gboolean widen(PitOdbHeading *heading, const PitOdbColumn *column)
{
    g_autofree char *members = spell_members(column);
    const PitOdbType before = heading->type;

    if (heading->member || (column->type == before && strcmp(members, heading->members) == 0))
        return FALSE;
    heading->type = before == PIT_ODB_STRING || column->type == PIT_ODB_STRING ? PIT_ODB_STRING
                    : pit_odb_is_integral(before) && pit_odb_is_integral(column->type)
                        ? PIT_ODB_INTEGER
                        : PIT_ODB_DOUBLE;
    return heading->type != before;
}

const char *pit_odb_schema_merge(PitOdbSchema *schema, const PitOdbFrame *frame,
                                 gboolean minds_types)
{
    g_autofree int *columns = pit_odb_schema_locate(schema, frame);
    g_autofree gboolean *is_known = g_new0(gboolean, (gsize)frame->n_fields + 1);
    g_autoptr(GHashTable) counts = g_hash_table_new(g_str_hash, g_str_equal);
    const char *changed = NULL;

    for (guint i = 0; i < schema->headings->len; i++) {
        if (columns[i] < 0)
            continue;
        is_known[columns[i]] = TRUE;
        if (widen(schema->headings->pdata[i], &frame->fields[columns[i]].column) && minds_types)
            changed = frame->fields[columns[i]].column.name;
    }
    for (int i = 0; i < frame->n_fields && !schema->is_selection; i++) {
        const PitOdbColumn *column = &frame->fields[i].column;
        const int occurrence = GPOINTER_TO_INT(g_hash_table_lookup(counts, column->name));

        g_hash_table_insert(counts, (gpointer)column->name, GINT_TO_POINTER(occurrence + 1));
        if (is_known[i])
            continue;

        const PitOdbHeading heading = {
            g_strdup(column->name), g_strdup(column->name), occurrence, NULL,
            column->type,           spell_members(column)
        };
        g_ptr_array_add(schema->headings, g_memdup2(&heading, sizeof heading));
        schema->name_bytes += strlen(heading.name) + strlen(heading.members);
        changed = changed ? changed : column->name;
    }
    return changed;
}

gboolean pit_odb_schema_check_size(const PitOdbSchema *schema, const char *name,
                                   const PitOdbFrame *frame, GError **error)
{
    return (schema->headings->len <= PIT_ODB_MAX_COLUMNS &&
            schema->name_bytes <= PIT_ODB_MAX_HEADER) ||
           PIT_FAIL(error, UNSUPPORTED,
                    "%s: by the frame at byte %" G_GUINT64_FORMAT
                    ", there are more than %d columns, or %d MiB of their names",
                    name, frame->offset, PIT_ODB_MAX_COLUMNS, PIT_ODB_MAX_HEADER >> 20);
}

/* Sets `*is_ambiguous` where it finds several. */
static const PitOdbHeading *find(const PitOdbSchema *schema, const char *name,
                                 gboolean *is_ambiguous)
{
    const PitOdbHeading *found = NULL;
    int best = 0;

    for (guint i = 0; i < schema->headings->len; i++) {
        const PitOdbHeading *heading = schema->headings->pdata[i];
        const int match = pit_odb_match_name(heading->name, name);

        found = match > best ? heading : match == best ? NULL : found;
        best = MAX(best, match);
    }
    *is_ambiguous |= best > 0 && !found;
    return found;
}

static gboolean has_member(const PitOdbHeading *heading, const char *member)
{
    g_autofree char *first = g_strconcat("[", member, ":", NULL),
                    *later = g_strconcat(";", member, ":", NULL);

    return strstr(heading->members, first) || strstr(heading->members, later);
}

/* A member is "column.member", with any "@table" after either. */
static PitOdbHeading *resolve(const PitOdbSchema *schema, const char *name, GError **error)
{
    gboolean is_ambiguous = FALSE;
    const PitOdbHeading *found = find(schema, name, &is_ambiguous);
    const char *dot = found || is_ambiguous ? NULL : strrchr(name, '.');
    g_autofree char *member = dot ? g_strndup(dot + 1, strcspn(dot + 1, "@")) : NULL;

    if (dot) {
        g_autofree char *column =
            g_strdup_printf("%.*s%s", (int)(dot - name), name, dot + 1 + strlen(member));

        found = find(schema, column, &is_ambiguous);
    }
    if (!found || (member && !has_member(found, member))) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_ARGUMENT, "\"%s\" is %s", name,
                    is_ambiguous ? "the name of several columns; add its @table"
                                 : "not a column or a bitfield's member");
        return NULL;
    }
    const PitOdbHeading heading = { g_strdup(member ? name : found->name),
                                    g_strdup(found->name),
                                    found->occurrence,
                                    g_strdup(member),
                                    member ? PIT_ODB_INTEGER : found->type,
                                    g_strdup(member ? "" : found->members) };
    return g_memdup2(&heading, sizeof heading);
}

gboolean pit_odb_schema_select(PitOdbSchema *schema, const char *list, GError **error)
{
    g_autoptr(GPtrArray) chosen = g_ptr_array_new_with_free_func(free_heading);
    g_auto(GStrv) names = g_strsplit(list, ",", -1);

    for (char **name = names; *name; name++) {
        PitOdbHeading *heading = resolve(schema, g_strstrip(*name), error);

        if (!heading)
            return FALSE;
        g_ptr_array_add(chosen, heading);
    }
    g_ptr_array_unref(schema->headings);
    schema->headings = g_steal_pointer(&chosen);
    schema->is_selection = TRUE;
    return TRUE;
}
