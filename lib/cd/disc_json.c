#include "cd/disc_json.h"

#include <string.h>

#include "base/error.h"
#include "cd/cd_text.h"
#include "cd/toc.h"

#define MAX_CORRECTION (PIT_LBA_LIMIT * PIT_SAMPLES_PER_SECTOR)
#define MAX_DEPTH      32
#define MAX_VALUES     100000

static const struct {
    const char *name;
    guint8 bit;
} flags[] = {
    { "pre_emphasis", PIT_FLAG_PRE_EMPHASIS },
    { "copy_permitted", PIT_FLAG_COPY_PERMITTED },
    { "four_channels", PIT_FLAG_FOUR_CHANNELS },
};

static void set_text(JsonObject *object, char *const *fields)
{
    for (int field = 0; field < PIT_TEXT_FIELDS; field++) {
        if (fields[field])
            json_object_set_string_member(object, pit_text_field_name(field), fields[field]);
    }
}

static void set_remarks(JsonObject *object, const PitDisc *disc, int track)
{
    g_autoptr(JsonArray) array = json_array_new();

    for (char **remark = disc->remarks; remark && *remark; remark++) {
        if (pit_remark_track(*remark) == track)
            json_array_add_string_element(array, pit_remark_text(*remark));
    }
    if (json_array_get_length(array) > 0)
        json_object_set_array_member(object, "remarks", json_array_ref(array));
}

static void set_bytes(JsonObject *object, const char *name, GBytes *bytes)
{
    if (bytes) {
        g_autofree char *text =
            g_base64_encode(g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes));

        json_object_set_string_member(object, name, text);
    }
}

static JsonObject *describe_session(const PitSession *session, int number)
{
    JsonObject *object = json_object_new();

    json_object_set_int_member(object, "number", number);
    json_object_set_int_member(object, "disc_type", session->format);
    json_object_set_int_member(object, "start", session->start);
    json_object_set_int_member(object, "lead_out", session->lead_out);
    json_object_set_int_member(object, "held_start", session->held_start);
    json_object_set_int_member(object, "held_end", session->held_end);
    return object;
}

static JsonObject *describe_track(const PitDisc *disc, const PitTrack *track, const PitCdText *text)
{
    JsonObject *object = json_object_new();
    JsonArray *indexes = json_array_new();

    json_object_set_int_member(object, "number", track->number);
    json_object_set_int_member(object, "session", track->session + 1);
    json_object_set_string_member(object, "mode", pit_track_mode_name(track->mode));
    json_object_set_int_member(object, "start", track->index[1]);
    json_object_set_int_member(object, "end", track->end);
    json_object_set_int_member(object, "pregap", track->index[1] - track->index[0]);
    for (int i = 1; i <= track->last_index; i++)
        json_array_add_int_element(indexes, track->index[i]);
    json_object_set_array_member(object, "indexes", indexes);
    for (gsize i = 0; i < G_N_ELEMENTS(flags); i++)
        json_object_set_boolean_member(object, flags[i].name,
                                       (pit_track_flags(track) & flags[i].bit) != 0);
    if (pit_track_is_incremental(track))
        json_object_set_boolean_member(object, "incremental", TRUE);
    if (track->isrc[0])
        json_object_set_string_member(object, "isrc", track->isrc);
    set_text(object, text->fields[track->number]);
    set_remarks(object, disc, track->number);
    return object;
}

static JsonObject *describe_origin(const PitOrigin *origin)
{
    JsonObject *object = json_object_new();

    json_object_set_string_member(object, "drive", origin->drive);
    json_object_set_int_member(object, "read_correction", origin->read_correction);
    json_object_set_string_member(object, "read_correction_source", origin->correction_source);
    json_object_set_string_member(object, "subchannel", origin->subchannel);
    return object;
}

JsonObject *pit_disc_to_json_object(const PitDisc *disc)
{
    PitCdText *text = pit_cd_text_decode(disc->cd_text);
    JsonObject *object = json_object_new();
    JsonArray *sessions = json_array_new(), *tracks = json_array_new();

    json_object_set_string_member(object, "medium", disc->medium->id);
    if (disc->catalog[0])
        json_object_set_string_member(object, "catalog", disc->catalog);
    set_text(object, text->fields[0]);
    set_remarks(object, disc, 0);
    for (int i = 0; i < disc->n_sessions; i++)
        json_array_add_object_element(sessions, describe_session(&disc->sessions[i], i + 1));
    json_object_set_array_member(object, "sessions", sessions);
    for (int i = 0; i < disc->n_tracks; i++)
        json_array_add_object_element(tracks, describe_track(disc, &disc->tracks[i], text));
    json_object_set_array_member(object, "tracks", tracks);
    if (disc->origin.drive[0])
        json_object_set_object_member(object, "origin", describe_origin(&disc->origin));
    set_bytes(object, "cd_text", disc->cd_text);
    set_bytes(object, "toc", disc->toc);
    pit_cd_text_free(text);
    return object;
}

char *pit_json_to_string(JsonObject *object)
{
    g_autoptr(JsonNode) root = json_node_init_object(json_node_alloc(), object);
    g_autofree char *loose = json_to_string(root, FALSE);
    g_autofree char *valid = g_utf8_make_valid(loose, -1);
    GString *text = g_string_new(NULL);

    /* json-glib lets U+001F and the C1 codes through. */
    for (const char *at = valid; *at; at = g_utf8_next_char(at)) {
        const gunichar character = g_utf8_get_char(at);

        if (g_unichar_iscntrl(character))
            g_string_append_printf(text, "\\u%04x", character);
        else
            g_string_append_unichar(text, character);
    }
    return g_string_free(text, FALSE);
}

char *pit_disc_to_json(const PitDisc *disc)
{
    g_autoptr(JsonObject) object = pit_disc_to_json_object(disc);

    return pit_json_to_string(object);
}

/* The getters note the first member that is wrong in `*bad`, and go on with a harmless value. */
static void complain(const char **bad, const char *name)
{
    if (!*bad)
        *bad = name;
}

static gboolean holds(JsonNode *node, GType type)
{
    return node && json_node_get_value_type(node) == type;
}

static int node_to_int(JsonNode *node, int lowest, int highest, const char *name, const char **bad)
{
    if (holds(node, G_TYPE_INT64) && json_node_get_int(node) >= lowest &&
        json_node_get_int(node) <= highest)
        return (int)json_node_get_int(node);
    complain(bad, name);
    return lowest;
}

static int get_int(JsonObject *object, const char *name, int lowest, int highest, const char **bad)
{
    return node_to_int(json_object_get_member(object, name), lowest, highest, name, bad);
}

static int get_int_or(JsonObject *object, const char *name, int lowest, int highest, int fallback,
                      const char **bad)
{
    return json_object_has_member(object, name) ? get_int(object, name, lowest, highest, bad)
                                                : fallback;
}

static const char *get_string(JsonObject *object, const char *name, const char **bad)
{
    JsonNode *node = json_object_get_member(object, name);

    if (holds(node, G_TYPE_STRING))
        return json_node_get_string(node);
    if (node)
        complain(bad, name);
    return "";
}

static gboolean is_set(JsonObject *object, const char *name)
{
    JsonNode *flag = json_object_get_member(object, name);

    return holds(flag, G_TYPE_BOOLEAN) && json_node_get_boolean(flag);
}

static void get_code(JsonObject *object, const char *name, gboolean (*is_valid)(const char *),
                     char *code, const char **bad)
{
    const char *text = get_string(object, name, bad);

    if (is_valid(text))
        memcpy(code, text, strlen(text) + 1);
    else if (*text)
        complain(bad, name);
}

static GBytes *get_rows(JsonObject *object, const char *name, gsize row_size, gsize max_rows,
                        const char **bad)
{
    gsize size = 0;
    g_autofree guint8 *bytes = g_base64_decode(get_string(object, name, bad), &size);

    if (size % row_size == 0 && size / row_size <= max_rows)
        return size ? g_bytes_new(bytes, size) : NULL;
    complain(bad, name);
    return NULL;
}

/* Returns the length of an array of 1 to 99 values of `type`, or 0. */
static int get_array(JsonObject *object, const char *name, GType type, JsonArray **array,
                     const char **bad)
{
    JsonNode *node = json_object_get_member(object, name);
    guint length = 0;

    if (holds(node, JSON_TYPE_ARRAY)) {
        *array = json_node_get_array(node);
        length = json_array_get_length(*array);
    }
    for (guint i = 0; i < length; i++) {
        if (!holds(json_array_get_element(*array, i), type))
            length = 0;
    }
    if (length >= 1 && length <= PIT_MAX_TRACKS)
        return (int)length;
    complain(bad, name);
    return 0;
}

static void parse_remarks(PitDisc *disc, int track, JsonObject *object, const char **bad)
{
    JsonNode *node = json_object_get_member(object, "remarks");
    JsonArray *array = holds(node, JSON_TYPE_ARRAY) ? json_node_get_array(node) : NULL;

    for (guint i = 0; array && i < json_array_get_length(array); i++) {
        JsonNode *item = json_array_get_element(array, i);

        if (!holds(item, G_TYPE_STRING) ||
            !pit_disc_add_remark(disc, track, json_node_get_string(item)))
            complain(bad, "remarks");
    }
}

static void parse_track(PitDisc *disc, JsonObject *object, const char **bad)
{
    PitTrackMode mode = PIT_TRACK_AUDIO;
    JsonArray *indexes = NULL;

    while (mode < PIT_TRACK_MODE0 &&
           strcmp(pit_track_mode_name(mode), get_string(object, "mode", bad)) != 0)
        mode++;
    if (strcmp(pit_track_mode_name(mode), get_string(object, "mode", bad)) != 0)
        complain(bad, "mode");

    PitTrack *track = pit_disc_add_track(disc, get_int(object, "number", 1, PIT_MAX_TRACKS, bad),
                                         mode, get_int(object, "start", 0, PIT_LBA_LIMIT, bad));
    track->session = get_int_or(object, "session", 1, disc->n_sessions, 1, bad) - 1;
    track->index[0] -= get_int_or(object, "pregap", 0, PIT_LBA_LIMIT, 0, bad);
    if (json_object_has_member(object, "indexes")) {
        const int count = get_array(object, "indexes", G_TYPE_INT64, &indexes, bad);

        for (int i = 1; i < count; i++)
            track->index[++track->last_index] = node_to_int(
                json_array_get_element(indexes, (guint)i), 0, PIT_LBA_LIMIT, "indexes", bad);
    }
    for (gsize i = 0; i < G_N_ELEMENTS(flags); i++)
        track->control |= is_set(object, flags[i].name) ? flags[i].bit : 0;
    track->control |= is_set(object, "incremental") ? PIT_FLAG_INCREMENTAL : 0;
    get_code(object, "isrc", pit_is_isrc, track->isrc, bad);
    parse_remarks(disc, track->number, object, bad);
}

static void parse_origin(PitOrigin *origin, JsonObject *object, const char **bad)
{
    g_strlcpy(origin->drive, get_string(object, "drive", bad), sizeof origin->drive);
    g_strlcpy(origin->correction_source, get_string(object, "read_correction_source", bad),
              sizeof origin->correction_source);
    g_strlcpy(origin->subchannel, get_string(object, "subchannel", bad), sizeof origin->subchannel);
    origin->read_correction =
        get_int_or(object, "read_correction", -MAX_CORRECTION, MAX_CORRECTION, 0, bad);
}

static void parse_held_ranges(PitDisc *disc, JsonArray *sessions, const char **bad)
{
    for (int i = 0; i < disc->n_sessions; i++) {
        JsonObject *object = json_array_get_object_element(sessions, (guint)i);
        PitSession *session = &disc->sessions[i];
        const int lowest = i > 0 ? session[-1].held_end : PIT_FIRST_LBA;
        const int highest = i + 1 < disc->n_sessions ? session[1].start : pit_disc_end(disc);

        session->held_start =
            get_int_or(object, "held_start", lowest, session->start, session->start, bad);
        session->held_end =
            get_int_or(object, "held_end", session->lead_out, highest, session->lead_out, bad);
    }
}

/* Without one, it is a CD. */
static void parse_medium(PitDisc *disc, JsonObject *object, const char **bad)
{
    const char *id = get_string(object, "medium", bad);

    if (pit_medium_find(id))
        disc->medium = pit_medium_find(id);
    else if (*id)
        complain(bad, "medium");
}

static gboolean parse_disc(PitDisc *disc, JsonObject *object, GError **error)
{
    JsonNode *origin = json_object_get_member(object, "origin");
    JsonArray *sessions = NULL, *tracks = NULL;
    const char *bad = NULL;

    parse_medium(disc, object, &bad);
    disc->n_sessions = get_array(object, "sessions", JSON_TYPE_OBJECT, &sessions, &bad);
    for (int i = 0; i < disc->n_sessions; i++) {
        JsonObject *session = json_array_get_object_element(sessions, (guint)i);

        disc->sessions[i].format = (guint8)get_int_or(session, "disc_type", 0, 255, 0, &bad);
        disc->sessions[i].lead_out = get_int(session, "lead_out", 1, disc->medium->lba_limit, &bad);
    }
    parse_remarks(disc, 0, object, &bad);
    const int n_tracks = get_array(object, "tracks", JSON_TYPE_OBJECT, &tracks, &bad);
    for (int i = 0; i < n_tracks; i++)
        parse_track(disc, json_array_get_object_element(tracks, (guint)i), &bad);
    get_code(object, "catalog", pit_is_catalog, disc->catalog, &bad);
    disc->cd_text = get_rows(object, "cd_text", PIT_PACK_SIZE, PIT_MAX_PACKS, &bad);
    disc->toc = get_rows(object, "toc", PIT_TOC_ROW_SIZE, PIT_TOC_MAX_ROWS, &bad);
    if (holds(origin, JSON_TYPE_OBJECT))
        parse_origin(&disc->origin, json_node_get_object(origin), &bad);

    if (!bad && !pit_disc_finish(disc, error))
        return FALSE;
    if (!bad)
        parse_held_ranges(disc, sessions, &bad);
    return !bad || PIT_FAIL(error, CORRUPT, "\"%s\" is missing or invalid", bad);
}

/* json-glib has no limits, and recurses. It also takes more than JSON: comments and single quotes,
 * which could hide brackets from us, and a second document, for which it leaks the first. */
static gboolean is_one_modest_object(const char *text, gsize size)
{
    int depth = 0, values = 0;
    gboolean is_quoted = FALSE;

    for (gsize i = 0; i < size && depth <= MAX_DEPTH && values <= MAX_VALUES; i++) {
        const char mark = text[i];

        if (is_quoted) {
            is_quoted = mark != '"';
            i += mark == '\\';
        } else if (!g_ascii_isspace(mark)) {
            if (mark == '\'' || mark == '/' || mark == '#' ||
                (depth == 0 && (mark != '{' || values > 0)))
                return FALSE;
            is_quoted = mark == '"';
            depth += (mark == '[' || mark == '{') - (mark == ']' || mark == '}');
            values += mark == '[' || mark == '{' || mark == ',';
        }
    }
    return depth == 0 && values > 0 && values <= MAX_VALUES;
}

PitDisc *pit_disc_from_json(const char *text, gsize size, GError **error)
{
    g_autoptr(JsonParser) parser = json_parser_new_immutable();
    g_autoptr(PitDisc) disc = pit_disc_new();

    if (!is_one_modest_object(text, size) ||
        !json_parser_load_from_data(parser, text, (gssize)size, NULL) ||
        !holds(json_parser_get_root(parser), JSON_TYPE_OBJECT))
        g_set_error(error, PIT_ERROR, PIT_ERROR_CORRUPT,
                    "it is not a JSON object of at most %d levels and %d values", MAX_DEPTH,
                    MAX_VALUES);
    else if (parse_disc(disc, json_node_get_object(json_parser_get_root(parser)), error))
        return g_steal_pointer(&disc);
    g_prefix_error(error, "disc description: ");
    return NULL;
}
