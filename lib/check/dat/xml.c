/* Logiqx's XML in its dialects, and MAME's software lists. */
#include "check/dat/builder.h"

#include <string.h>

#define MAX_DEPTH 32

typedef struct {
    PitDatBuilder *builder;
    int depth, game_depth;
} Parser;

static gboolean is(const char *word, const char *other)
{
    return g_ascii_strcasecmp(word, other) == 0;
}

static gboolean is_game(const char *element)
{
    return is(element, "game") || is(element, "machine") || is(element, "software");
}

static PitDatFields take_fields(const char **names, const char **values)
{
    PitDatFields fields = { 0 };

    for (; *names; names++, values++) {
        const char **field = is(*names, "name")                         ? &fields.name
                             : is(*names, "size")                       ? &fields.size
                             : is(*names, "crc") || is(*names, "crc32") ? &fields.crc32
                             : is(*names, "md5")                        ? &fields.md5
                             : is(*names, "sha1")                       ? &fields.sha1
                             : is(*names, "status")                     ? &fields.status
                                                                        : NULL;

        if (field)
            *field = *values;
    }
    return fields;
}

static void start_element(G_GNUC_UNUSED GMarkupParseContext *context, const char *element,
                          const char **names, const char **values, gpointer data, GError **error)
{
    Parser *parser = data;
    PitDatFields fields = take_fields(names, values);

    if (++parser->depth > MAX_DEPTH) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED,
                    "elements are nested more than %d deep", MAX_DEPTH);
    } else if (is_game(element)) {
        parser->game_depth = parser->depth;
        if (pit_dat_start_game(parser->builder, error))
            pit_dat_name_game(parser->builder, fields.name, NULL);
    } else if (is(element, "rom") || is(element, "disk")) {
        fields.is_chd = is(element, "disk");
        pit_dat_add_file(parser->builder, &fields, error);
    }
}

/* A software list has a part for each disc. */
static void end_element(G_GNUC_UNUSED GMarkupParseContext *context, const char *element,
                        gpointer data, G_GNUC_UNUSED GError **error)
{
    Parser *parser = data;

    parser->depth--;
    if (is_game(element))
        pit_dat_end_game(parser->builder);
    else if (is(element, "part"))
        pit_dat_end_disc(parser->builder);
}

static void take_text(GMarkupParseContext *context, const char *text, gsize size, gpointer data,
                      G_GNUC_UNUSED GError **error)
{
    const Parser *parser = data;

    if (parser->depth == parser->game_depth + 1 && size > 0 &&
        is(g_markup_parse_context_get_element(context), "description")) {
        g_autofree char *description = g_strndup(text, size);

        pit_dat_name_game(parser->builder, NULL, description);
    }
}

static gboolean starts_entity(const char *text)
{
    static const char *const names[] = { "&amp;", "&lt;", "&gt;", "&quot;", "&apos;" };
    const gboolean is_hex = g_str_has_prefix(text, "&#x");
    char *end = NULL;

    for (gsize i = 0; i < G_N_ELEMENTS(names); i++) {
        if (g_str_has_prefix(text, names[i]))
            return TRUE;
    }
    if (text[1] != '#' || !g_ascii_isxdigit(text[2 + is_hex]))
        return FALSE;

    const guint64 character = g_ascii_strtoull(text + 2 + is_hex, &end, is_hex ? 16 : 10);
    return *end == ';' && character > 0 && character < 0x110000 &&
           g_unichar_validate((gunichar)character) && character != 0xfffe && character != 0xffff;
}

/* Lists that were edited by hand have "Tom & Jerry", and entities that only HTML knows. */
gboolean pit_dat_parse_xml(PitDatBuilder *builder, const char *text, GError **error)
{
    static const GMarkupParser callbacks = { .start_element = start_element,
                                             .end_element = end_element,
                                             .text = take_text };
    Parser parser = { builder, .depth = 0 };
    g_autoptr(GMarkupParseContext) context =
        g_markup_parse_context_new(&callbacks, G_MARKUP_PREFIX_ERROR_POSITION, &parser, NULL);

    for (const char *at = text; (at = strchr(at, '&')); at++) {
        if (starts_entity(at))
            continue;
        if (!g_markup_parse_context_parse(context, text, at + 1 - text, error) ||
            !g_markup_parse_context_parse(context, "amp;", -1, error))
            return FALSE;
        text = at + 1;
    }
    return g_markup_parse_context_parse(context, text, -1, error) &&
           g_markup_parse_context_end_parse(context, error);
}
