#include "image/cdrdao/titles.h"

/* The first byte of SIZE_INFO, for Japanese. */
#define CHARSET_MS_JIS 0x80

static const struct {
    const char *word, *code_page;
} encodings[] = {
    { "ENCODING_ISO_8859_1", "ISO-8859-1" }, { "ENCODING_ASCII", "ISO-8859-1" },
    { "ENCODING_MS_JIS", "CP932" },          { "ENCODING_KOREAN", "CP949" },
    { "ENCODING_MANDARIN", "GBK" },
};

/* A value is a text, or a list of bytes in braces. Zeros end a text, so they are left out. */
static char *take_value(PitLexer *lexer, int *first_byte)
{
    if (!pit_lexer_accept(lexer, "{"))
        return pit_lexer_take_string(lexer, "a text in quotes");

    GString *bytes = g_string_new(NULL);
    for (int count = 0; lexer->kind == PIT_TOKEN_NUMBER; count++) {
        const int byte = (int)pit_lexer_take_number(lexer, "a byte", G_MAXUINT8);

        if (count == 0)
            *first_byte = byte;
        if (byte)
            g_string_append_c(bytes, (char)byte);
        pit_lexer_accept(lexer, ",");
    }
    pit_lexer_expect(lexer, "}");
    return g_string_free(bytes, FALSE);
}

static void parse_item(PitCdrdaoTitles *titles, int track, gboolean is_first_language,
                       PitLexer *lexer)
{
    g_autofree char *name = g_ascii_strdown(lexer->text->str, -1);
    int first_byte = 0;

    pit_lexer_advance(lexer);

    g_autofree char *value = take_value(lexer, &first_byte);
    if (g_str_equal(name, "size_info") && is_first_language && first_byte == CHARSET_MS_JIS)
        titles->code_page = "CP932";
    /* These only repeat what the disc says. */
    if (!*value || g_str_equal(name, "size_info") || g_str_has_prefix(name, "toc_info"))
        return;
    for (int field = 0; is_first_language && field < PIT_TEXT_FIELDS; field++) {
        if (g_str_equal(name, pit_text_field_name(field))) {
            g_free(titles->text->fields[track][field]);
            titles->text->fields[track][field] = g_steal_pointer(&value);
            return;
        }
    }
    titles->has_more = TRUE;
}

static void parse_language(PitCdrdaoTitles *titles, int track, PitLexer *lexer)
{
    const gboolean is_first = pit_lexer_take_number(lexer, "a language's number", 7) == 0;

    pit_lexer_expect(lexer, "{");
    for (gsize i = 0; i < G_N_ELEMENTS(encodings); i++) {
        if (pit_lexer_accept(lexer, encodings[i].word) && is_first)
            titles->code_page = encodings[i].code_page;
    }
    while (lexer->kind == PIT_TOKEN_WORD)
        parse_item(titles, track, is_first, lexer);
    pit_lexer_expect(lexer, "}");
}

void pit_cdrdao_titles_parse(PitCdrdaoTitles *titles, int track, PitLexer *lexer)
{
    pit_lexer_expect(lexer, "{");
    if (pit_lexer_accept(lexer, "LANGUAGE_MAP")) {
        while (lexer->kind != PIT_TOKEN_END && !pit_lexer_accept(lexer, "}"))
            pit_lexer_advance(lexer);
    }
    while (pit_lexer_accept(lexer, "LANGUAGE"))
        parse_language(titles, track, lexer);
    pit_lexer_expect(lexer, "}");
}

void pit_cdrdao_titles_decode(PitCdrdaoTitles *titles, const char *encoding)
{
    const char *code_page = encoding ? encoding : titles->code_page;

    for (int track = 0; track <= PIT_MAX_TRACKS; track++) {
        for (int field = 0; field < PIT_TEXT_FIELDS; field++) {
            char *raw = titles->text->fields[track][field], *text = NULL;

            if (!raw || g_utf8_validate(raw, -1, NULL))
                continue;
            if (code_page)
                text = g_convert(raw, -1, "UTF-8", code_page, NULL, NULL, NULL);
            titles->text->fields[track][field] =
                text ? text : g_convert(raw, -1, "UTF-8", "ISO-8859-1", NULL, NULL, NULL);
            g_free(raw);
        }
    }
}
