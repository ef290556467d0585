#include "album/names.h"

#include <stdlib.h>
#include <string.h>

#include "album/album.h"
#include "base/error.h"

/* In bytes, as on ext4. NTFS and FAT count as many UTF-16 units, which are never more. */
#define MAX_NAME_SIZE 255

static const struct {
    const char *field, *tag, *otherwise;
} fields[] = {
    { "{albumartist}", "ALBUMARTIST", "Unknown Artist" },
    { "{artist}", "ARTIST", "Unknown Artist" },
    { "{album}", "ALBUM", NULL },
    { "{title}", "TITLE", NULL },
    { "{number}", "TRACKNUMBER", "" },
    { "{disc}", "DISCNUMBER", "1" },
    { "{year}", "DATE", "0000" },
    { "{discid}", "MUSICBRAINZ_DISCID", "" },
};

static int find_field(const char *text)
{
    for (gsize i = 0; i < G_N_ELEMENTS(fields); i++) {
        if (g_str_has_prefix(text, fields[i].field))
            return (int)i;
    }
    return -1;
}

gboolean pit_check_template(const char *pattern, GError **error)
{
    for (const char *at = pattern; (at = strchr(at, '{')); at++) {
        if (find_field(at) < 0)
            return PIT_FAIL(error, ARGUMENT,
                            "the template has no field %.*s; there are {albumartist}, {artist}, "
                            "{album}, {title}, {number}, {disc}, {year} and {discid}",
                            (int)strcspn(at, "}") + 1, at);
    }
    if (!g_utf8_validate(pattern, -1, NULL) ||
        g_regex_match_simple("(^|/)\\.{0,2}(/|$)", pattern, 0, 0))
        return PIT_FAIL(error, ARGUMENT,
                        "the template must be a path below the output folder, in UTF-8");
    return strstr(pattern, "{number}") || strstr(pattern, "{title}") ||
           PIT_FAIL(error, ARGUMENT, "the template needs {number} or {title}");
}

static char *get_value(int field, const PitNameFacts *facts)
{
    const char *tag = fields[field].tag, *value = pit_tags_get(facts->tags, tag);
    const char *number = pit_tags_get(facts->tags, "TRACKNUMBER");
    const long track = number ? strtol(number, NULL, 10) : 0;

    if (g_str_equal(tag, "TRACKNUMBER"))
        return g_strdup_printf("%02ld", track);
    if (!value && g_str_equal(tag, "TITLE"))
        return g_strdup_printf("Track %02ld", track);
    if (!value)
        return g_utf8_make_valid(
            fields[field].otherwise ? fields[field].otherwise : facts->untitled, -1);
    return g_str_equal(tag, "DATE") ? g_strndup(value, strcspn(value, "-/")) : g_strdup(value);
}

/* A sheet could not name a file with a quote or a backslash in it. */
static void append_safely(GString *name, const char *text, gsize most, gboolean is_portable)
{
    for (const char *at = text; *at && (gsize)(g_utf8_next_char(at) - text) <= most;
         at = g_utf8_next_char(at)) {
        const gunichar letter = g_utf8_get_char(at);

        if (g_unichar_iscntrl(letter) || letter == 0x2028 || letter == 0x2029)
            g_string_append_c(name, ' ');
        else if (strchr(is_portable ? "/\\*:<>?|" : "/\\", *at))
            g_string_append_c(name, '_');
        else
            g_string_append_unichar(name, letter == '"' ? '\'' : letter);
    }
}

static void fill_part(GString *name, const char *part, const PitNameFacts *facts, gsize most)
{
    g_string_truncate(name, 0);
    while (*part) {
        const int field = find_field(part);
        const gsize length = field >= 0 ? strlen(fields[field].field) : 1 + strcspn(part + 1, "{");
        g_autofree char *text = field >= 0 ? get_value(field, facts) : g_strndup(part, length);

        append_safely(name, text, most, facts->is_portable);
        part += length;
    }
}

/* The longest texts are cut first, so that a number at the end is kept. */
static char *make_part(const char *part, const PitNameFacts *facts, const char *ending)
{
    GString *name = g_string_new(NULL);
    gsize most = MAX_NAME_SIZE;

    do
        fill_part(name, part, facts, most--);
    while (name->len + strlen(ending) >= MAX_NAME_SIZE);
    g_string_append(name, ending);
    g_string_set_size(name, strlen(g_strstrip(name->str)));
    /* Windows drops a dot at the end, and takes these names for devices, whatever follows a dot. */
    if (facts->is_portable && g_str_has_suffix(name->str, "."))
        name->str[name->len - 1] = '_';
    if (name->str[0] == '.')
        name->str[0] = '_';
    if (name->len == 0 ||
        (facts->is_portable && g_regex_match_simple("^(CON|PRN|AUX|NUL|(COM|LPT)[0-9¹²³]) *(\\.|$)",
                                                    name->str, G_REGEX_CASELESS, 0)))
        g_string_prepend_c(name, '_');
    return g_string_free(name, FALSE);
}

char *pit_fill_template(const char *pattern, const PitNameFacts *facts, const char *ending)
{
    g_autofree char *stem = g_strndup(
        pattern, strlen(pattern) - (g_str_has_suffix(pattern, ".flac") ? strlen(".flac") : 0));
    g_auto(GStrv) parts = g_strsplit(stem, "/", -1);

    for (char **part = parts; *part; part++) {
        g_autofree char *given = *part;

        *part = make_part(given, facts, part[1] ? "" : ending);
    }
    return g_strjoinv("/", parts);
}
