/* clrmamepro's text: game ( name "..." rom ( name "..." size 1 crc 0 ) ) */
#include "check/dat/builder.h"

#include <string.h>

#define SPACE " \t\r\n"

typedef enum {
    END,
    WORD,
    OPEN,
    CLOSE,
} Token;

typedef struct {
    PitDatBuilder *builder;
    char *rest;
    const char *word;
    int line;
    gsize closings; /* that were cut off the last word */
} Parser;

static void pass(Parser *parser, gsize length)
{
    for (; length > 0; length--)
        parser->line += *parser->rest++ == '\n';
}

/* A name may have quotes of its own, so only one before a space closes it, or the line's last. */
static gsize measure_quoted(const char *text)
{
    gsize length = strcspn(text, "\"\r\n");

    while (text[length] == '"' && text[length + 1] && !strchr(SPACE, text[length + 1]) &&
           !(text[length + 1] == ')' && strchr(SPACE ")", text[length + 2]))) {
        const gsize next = length + 1 + strcspn(text + length + 1, "\"\r\n");

        if (text[next] != '"')
            break;
        length = next;
    }
    return length;
}

/* As in "crc 12345678))". A name without its quotes may have parentheses of its own. */
static gsize cut_closings(char *word)
{
    char *first = strchr(word, ')');
    const gsize count = first && !strchr(word, '(') ? strspn(first, ")") : 0;

    if (count == 0 || first[count] || first != word + strspn(word, "0123456789abcdefABCDEF") ||
        first - word < 8)
        return 0;
    *first = '\0';
    return count;
}

/* Words are cut out in place, so they stay valid. */
static Token next(Parser *parser)
{
    if (parser->closings > 0) {
        parser->closings--;
        return CLOSE;
    }
    pass(parser, strspn(parser->rest, SPACE));

    char *start = parser->rest;
    if (!*start)
        return END;
    if (*start == ')' || (*start == '(' && strchr(SPACE, start[1])) ||
        strncmp(start, "(name ", strlen("(name ")) == 0) {
        pass(parser, 1);
        return *start == '(' ? OPEN : CLOSE;
    }
    const gboolean is_quoted = *start == '"';
    char *end = start + is_quoted + (is_quoted ? measure_quoted(start + 1) : strcspn(start, SPACE));
    pass(parser, (gsize)(end - start) + (*end != '\0'));
    *end = '\0';
    parser->word = start + is_quoted;
    parser->closings = is_quoted ? 0 : cut_closings(start);
    return WORD;
}

static gboolean is(const char *word, const char *other)
{
    return g_ascii_strcasecmp(word, other) == 0;
}

static gboolean fail_open(const Parser *parser, GError **error)
{
    return PIT_FAIL(error, CORRUPT, "line %d: the list ends inside a block", parser->line);
}

static gboolean skip_block(Parser *parser, GError **error)
{
    for (gsize depth = 1; depth > 0;) {
        const Token token = next(parser);

        if (token == END)
            return fail_open(parser, error);
        depth += (token == OPEN) - (token == CLOSE);
    }
    return TRUE;
}

static const char **find_field(PitDatFields *fields, const char *key)
{
    return is(key, "name")                         ? &fields->name
           : is(key, "size")                       ? &fields->size
           : is(key, "crc") || is(key, "crc32")    ? &fields->crc32
           : is(key, "md5")                        ? &fields->md5
           : is(key, "sha1")                       ? &fields->sha1
           : is(key, "flags") || is(key, "status") ? &fields->status
                                                   : NULL;
}

/* A word that is no key is passed over by itself, so a name without its quotes spoils nothing. */
static gboolean parse_file(Parser *parser, gboolean is_chd, GError **error)
{
    PitDatFields fields = { .is_chd = is_chd };
    const char **field = NULL;

    for (Token token; (token = next(parser)) != CLOSE;) {
        if (token != WORD &&
            !(token == OPEN ? skip_block(parser, error) : fail_open(parser, error)))
            return FALSE;
        if (field)
            *field = parser->word;
        field = field ? NULL : find_field(&fields, parser->word);
    }
    return pit_dat_add_file(parser->builder, &fields, error);
}

static gboolean parse_game(Parser *parser, GError **error)
{
    const char *key = NULL;

    if (!pit_dat_start_game(parser->builder, error))
        return FALSE;
    for (Token token; (token = next(parser)) != CLOSE;) {
        const char *word = parser->word;

        if (token == END)
            return fail_open(parser, error);
        /* The word before a block is its kind, even if a value was due. */
        if (token == OPEN &&
            !(is(word, "rom") || is(word, "disk") ? parse_file(parser, is(word, "disk"), error)
                                                  : skip_block(parser, error)))
            return FALSE;
        if (token == WORD && key)
            pit_dat_name_game(parser->builder, is(key, "name") ? word : NULL,
                              is(key, "description") || is(key, "comment") ? word : NULL);
        key = token == WORD && !key ? word : NULL;
    }
    pit_dat_end_game(parser->builder);
    return TRUE;
}

gboolean pit_dat_parse_clrmamepro(PitDatBuilder *builder, char *text, GError **error)
{
    Parser parser = { builder, text, "", .line = 1 };

    for (Token token; (token = next(&parser)) != END;) {
        const char *kind = parser.word;
        const gboolean is_game =
            is(kind, "game") || is(kind, "machine") || is(kind, "set") || is(kind, "resource");

        if (token == OPEN && !(is_game ? parse_game : skip_block)(&parser, error))
            return FALSE;
    }
    return TRUE;
}
