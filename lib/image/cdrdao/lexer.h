/* The words of a TOC file. After the first error every call does nothing, so a parser need not test
 * each one. */
#pragma once

#include <glib.h>

typedef enum {
    PIT_TOKEN_END,
    PIT_TOKEN_WORD,
    PIT_TOKEN_NUMBER,
    PIT_TOKEN_STRING,
    PIT_TOKEN_SIGN,
} PitTokenKind;

typedef struct {
    char *const *lines;
    const char *rest; /* of the current line */
    int line;         /* of the token */
    PitTokenKind kind;
    GString *text; /* a string's is without quotes and escapes, and may be in any encoding */
    GError *error;
} PitLexer;

void pit_lexer_init(PitLexer *lexer, char *const *lines);
void pit_lexer_clear(PitLexer *lexer);

void pit_lexer_advance(PitLexer *lexer);
/* Passes a word, in either case, or a sign, if that is what comes. */
gboolean pit_lexer_accept(PitLexer *lexer, const char *text);
void pit_lexer_expect(PitLexer *lexer, const char *text);
guint64 pit_lexer_take_number(PitLexer *lexer, const char *what, guint64 highest);
char *pit_lexer_take_string(PitLexer *lexer, const char *what);

/* The error starts with "line N: ". */
void pit_lexer_fail(PitLexer *lexer, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Says that `what` should stand where the token does. */
void pit_lexer_miss(PitLexer *lexer, const char *what);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(PitLexer, pit_lexer_clear)
