/* The CD_TEXT blocks of a TOC file. */
#pragma once

#include "cd/cd_text.h"
#include "image/cdrdao/lexer.h"

typedef struct {
    PitCdText *text;       /* as the bytes came, until pit_cdrdao_titles_decode() */
    const char *code_page; /* that the sheet states, or NULL */
    gboolean has_more;     /* than the first language's titles and names */
} PitCdrdaoTitles;

/* Parses what follows the word CD_TEXT. Track 0 is the disc. */
void pit_cdrdao_titles_parse(PitCdrdaoTitles *titles, int track, PitLexer *lexer);
/* Makes the text UTF-8. `encoding` is the user's choice, or NULL. */
void pit_cdrdao_titles_decode(PitCdrdaoTitles *titles, const char *encoding);
