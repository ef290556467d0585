#include "image/typography.h"

#include <string.h>

enum {
    /* Japanese input methods type ASCII in this wider form. */
    FIRST_WIDE = 0xff01,
    LAST_WIDE = 0xff5e,
};

static gboolean is_one_of(gunichar character, const char *set)
{
    return g_utf8_strchr(set, -1, character) != NULL;
}

gunichar pit_plain_character(gunichar character)
{
    if (character < 0x80)
        return character;
    if (character >= FIRST_WIDE && character <= LAST_WIDE)
        return character - FIRST_WIDE + '!';
    return g_unichar_isspace(character)      ? ' '
           : is_one_of(character, "“”„‟«»″") ? '"'
           : is_one_of(character, "‘’‚′")    ? '\''
           : is_one_of(character, "‐‑–—−")   ? '-'
                                             : character;
}

/* Soft hyphens, marks of direction, zero-width spaces and byte-order marks. */
static gboolean is_invisible(gunichar character)
{
    return g_unichar_type(character) == G_UNICODE_FORMAT;
}

/* Stops changing at the first letter of another script, where a user's own text starts. */
static void append_plain(GString *out, const char *at, const char *end)
{
    for (; at < end; at = g_utf8_next_char(at)) {
        const gunichar character = g_utf8_get_char(at), plain = pit_plain_character(character);

        if (is_invisible(character))
            continue;
        if (plain >= 0x80 || (plain != character && is_one_of(plain, "\"'-") &&
                              g_ascii_isalpha(*g_utf8_next_char(at))))
            break;
        g_string_append_c(out, (char)plain);
    }
    g_string_append_len(out, at, end - at);
}

/* Only a line that shows its origin is taken as HTML, since a title may well hold "&amp;". */
static char *undo_html(const char *line)
{
    static const char *const entities[][2] = {
        { "&quot;", "\"" },  { "&#34;", "\"" },   { "&#034;", "\"" },  { "&#8220;", "\"" },
        { "&#8221;", "\"" }, { "&ldquo;", "\"" }, { "&rdquo;", "\"" }, { "&nbsp;", " " },
        { "&#160;", " " },   { "&#39;", "'" },    { "&#039;", "'" },   { "&lt;", "<" },
        { "&gt;", ">" },     { "&amp;", "&" },
    };
    GString *text = g_string_new(line);
    const char *tag = strrchr(line, '<');

    if (tag && g_regex_match_simple("^<br ?/?>$", tag, G_REGEX_CASELESS, 0))
        g_string_truncate(text, (gsize)(tag - line));
    if (strchr(line, '&') &&
        g_regex_match_simple("^[^\"]*&(quot|[lr]dquo|nbsp|#0?34|#822[01]|#160);", line, 0, 0)) {
        for (gsize i = 0; i < G_N_ELEMENTS(entities); i++)
            g_string_replace(text, entities[i][0], entities[i][1], 0);
    }
    return g_string_free(text, FALSE);
}

static gboolean is_quote(const char *at)
{
    return pit_plain_character(g_utf8_get_char(at)) == '"';
}

/* Quotes enclose an argument only if they follow a command, or a GDI's numbers. In
 * FILE The “Best”.bin, they belong to the name. */
static gboolean opens_argument(const char *line, const char *quote)
{
    g_autoptr(GString) before = g_string_new(NULL);

    append_plain(before, line, quote);
    return *quote == '"' ||
           g_regex_match_simple("^\\s*((?i:REM\\s+)?\\w+|[0-9A-Z_\\s{}]*)\\s*$", before->str, 0, 0);
}

/* Where the user's own words start in a title or a remark. NULL for any other line, and for the
 * remarks that lay out a disc. */
static const char *find_own_words(const char *line)
{
    g_autoptr(GRegex) command =
        g_regex_new("^[\\s\\p{Cf}>]*+(?:"
                    "(?:REM\\s++)?(?:TITLE|PERFORMER|SONGWRITER|COMPOSER|ARRANGER|MESSAGE)\\s++|"
                    "REM\\s++(?!(?:SESSION|LEAD.IN|LEAD.OUT|PREGAP)\\s+\\d|(?:HIGH|SINGLE).DENSITY)"
                    "(?-i:[A-Z_]+\\s++)?)",
                    G_REGEX_CASELESS, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    int end = 0;

    return g_regex_match(command, line, 0, &match) && g_match_info_fetch_pos(match, 0, NULL, &end)
               ? line + end
               : NULL;
}

/* In a TOC, braces and a comment may follow a title. */
static gboolean ends_title(const char *quote)
{
    return g_regex_match_simple("^[\\s\\p{Cf}}]*(//|$)", g_utf8_next_char(quote), 0, 0);
}

char *pit_plain_line(const char *line)
{
    if (g_str_is_ascii(line) && !strpbrk(line, "&<"))
        return NULL;

    g_autofree char *text = undo_html(line);
    g_autoptr(GString) out = g_string_new(NULL);
    const char *end = text + strlen(text), *first = NULL, *last = NULL;
    const char *own = find_own_words(text);

    for (const char *at = text; *at; at = g_utf8_next_char(at)) {
        if (!is_quote(at))
            continue;
        /* Two plain quotes win over any others. */
        if (first && !(last && *first == '"' && *last == '"' && *at != '"'))
            last = at;
        first = first ? first : at;
    }
    if (own && !(last && first == own && ends_title(last))) {
        append_plain(out, text, own);
        g_string_append(out, own);
    } else if (last && opens_argument(text, first)) {
        append_plain(out, text, first);
        g_string_append_printf(out, "\"%.*s\"", (int)(last - g_utf8_next_char(first)),
                               g_utf8_next_char(first));
        append_plain(out, g_utf8_next_char(last), end);
    } else {
        append_plain(out, text, first ? first : end);
        g_string_append(out, first ? first : "");
    }
    return g_str_equal(out->str, line) ? NULL : g_strstrip(g_strdup(out->str));
}
