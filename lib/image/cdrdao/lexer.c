#include "image/cdrdao/lexer.h"

#include <string.h>

#include "base/error.h"

#define WORD_CHARACTERS G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "_"

void pit_lexer_init(PitLexer *lexer, char *const *lines)
{
    *lexer = (PitLexer){ .lines = lines, .rest = "", .text = g_string_new(NULL) };
    pit_lexer_advance(lexer);
}

void pit_lexer_clear(PitLexer *lexer)
{
    g_string_free(lexer->text, TRUE);
    g_clear_error(&lexer->error);
}

void pit_lexer_fail(PitLexer *lexer, const char *format, ...)
{
    va_list arguments;

    if (lexer->error)
        return;
    va_start(arguments, format);
    lexer->error = g_error_new_valist(PIT_ERROR, PIT_ERROR_CORRUPT, format, arguments);
    va_end(arguments);
    g_prefix_error(&lexer->error, "line %d: ", lexer->line);
    lexer->kind = PIT_TOKEN_END;
}

void pit_lexer_miss(PitLexer *lexer, const char *what)
{
    g_autofree char *start = g_strndup(lexer->text->str, 40), *found = g_utf8_make_valid(start, -1);

    if (lexer->kind == PIT_TOKEN_END)
        pit_lexer_fail(lexer, "the sheet ends where %s should come", what);
    else
        pit_lexer_fail(lexer, "\"%s\" stands where %s should", found, what);
}

/* Any other backslash is kept, since it may part the folders of a Windows path. */
static const char *read_string(PitLexer *lexer, const char *at)
{
    for (; *at && *at != '"'; at++) {
        if (*at == '\\' && strspn(at + 1, "01234567") >= 3) {
            g_string_append_c(lexer->text,
                              (char)((at[1] - '0') << 6 | (at[2] - '0') << 3 | (at[3] - '0')));
            at += 3;
            continue;
        }
        at += *at == '\\' && (at[1] == '"' || at[1] == '\\');
        g_string_append_c(lexer->text, *at);
    }
    if (!*at)
        pit_lexer_fail(lexer, "a text lacks its closing quote");
    return at + (*at == '"');
}

void pit_lexer_advance(PitLexer *lexer)
{
    const char *at = lexer->rest + strspn(lexer->rest, " \t");

    g_string_truncate(lexer->text, 0);
    lexer->kind = PIT_TOKEN_END;
    while (!*at || g_str_has_prefix(at, "//")) {
        if (!lexer->lines[lexer->line])
            return;
        at = lexer->lines[lexer->line++];
    }
    if (lexer->error)
        return;
    if (*at == '"') {
        lexer->kind = PIT_TOKEN_STRING;
        lexer->rest = read_string(lexer, at + 1);
        return;
    }
    const gsize length = strspn(at, WORD_CHARACTERS);
    lexer->kind = length == 0                           ? PIT_TOKEN_SIGN
                  : strspn(at, G_CSET_DIGITS) == length ? PIT_TOKEN_NUMBER
                                                        : PIT_TOKEN_WORD;
    lexer->rest = length ? at + length : g_utf8_next_char(at);
    g_string_append_len(lexer->text, at, lexer->rest - at);
}

gboolean pit_lexer_accept(PitLexer *lexer, const char *text)
{
    if ((lexer->kind != PIT_TOKEN_WORD && lexer->kind != PIT_TOKEN_SIGN) ||
        g_ascii_strcasecmp(lexer->text->str, text) != 0)
        return FALSE;
    pit_lexer_advance(lexer);
    return TRUE;
}

void pit_lexer_expect(PitLexer *lexer, const char *text)
{
    if (!pit_lexer_accept(lexer, text))
        pit_lexer_miss(lexer, text);
}

guint64 pit_lexer_take_number(PitLexer *lexer, const char *what, guint64 highest)
{
    guint64 number = 0;

    if (lexer->kind != PIT_TOKEN_NUMBER)
        pit_lexer_miss(lexer, what);
    else if (!g_ascii_string_to_unsigned(lexer->text->str, 10, 0, highest, &number, NULL))
        pit_lexer_fail(lexer, "%s must be at most %" G_GUINT64_FORMAT ", not %.40s", what, highest,
                       lexer->text->str);
    pit_lexer_advance(lexer);
    return number;
}

char *pit_lexer_take_string(PitLexer *lexer, const char *what)
{
    char *text = g_strdup(lexer->text->str);

    if (lexer->kind != PIT_TOKEN_STRING)
        pit_lexer_miss(lexer, what);
    pit_lexer_advance(lexer);
    return text;
}
