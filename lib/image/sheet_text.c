#include "image/sheet_text.h"

#include <string.h>

#include "base/error.h"
#include "base/text.h"
#include "image/typography.h"

#define MAX_SHEET_SIZE (4 << 20)
#define MAX_LINES      200000
/* This byte ends it in UTF-8, and is all of it in most other encodings. */
#define NO_BREAK_SPACE 0xa0

/* NULL if there are too many. */
static char **split_lines(const char *text)
{
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(g_free);

    while (*text) {
        const gsize length = strcspn(text, "\r\n");

        if (lines->len == MAX_LINES)
            return NULL;
        g_ptr_array_add(lines, g_strstrip(g_strndup(text, length)));
        text += length;
        text += text[0] == '\r' && text[1] == '\n' ? 2 : *text != '\0';
    }
    g_ptr_array_add(lines, NULL);
    return (char **)g_ptr_array_steal(lines, NULL);
}

static void make_plain(char **lines, const PitReader *reader)
{
    gboolean has_warned = FALSE;

    for (int i = 0; lines[i]; i++) {
        char *plain = pit_plain_line(lines[i]);

        if (!plain)
            continue;
        if (!has_warned)
            pit_reader_warn(reader,
                            "line %d has the quotes or spaces of a word processor or a web page; "
                            "all such are read as plain ones",
                            i + 1);
        has_warned = TRUE;
        g_free(lines[i]);
        lines[i] = plain;
    }
}

gboolean pit_sheet_text_read(PitSheetText *text, const PitImageFile *file, const PitReader *reader,
                             GError **error)
{
    const guint64 size = file->source->size;

    if (size > MAX_SHEET_SIZE)
        return PIT_FAIL(error, UNSUPPORTED, "%s: a sheet may be at most %d bytes long",
                        reader->name, MAX_SHEET_SIZE);

    g_autoptr(GByteArray) bytes = g_byte_array_sized_new((guint)size);
    if (!pit_source_read(file->source, 0, bytes->data, size, error))
        return FALSE;
    g_autofree char *whole =
        pit_text_decode(bytes->data, size, file->options->encoding, &text->code_page, error);
    if (!whole) {
        g_prefix_error(error, "%s: ", reader->name);
        return FALSE;
    }
    if (text->code_page)
        pit_reader_warn(reader,
                        "the text is not Unicode and was read as %s; if names look wrong, "
                        "give the right one with the encoding option",
                        text->code_page);
    else
        text->code_page = g_strdup(file->options->encoding);
    text->lines = split_lines(whole);
    if (text->lines)
        make_plain(text->lines, reader);
    return text->lines || PIT_FAIL(error, UNSUPPORTED, "%s: a sheet may have at most %d lines",
                                   reader->name, MAX_LINES);
}

void pit_sheet_text_clear(PitSheetText *text)
{
    g_strfreev(text->lines);
    g_free(text->code_page);
}

gboolean pit_sheet_text_matches(const guint8 *head, gsize size, const char *pattern)
{
    g_autoptr(GString) ascii = g_string_new(NULL);

    /* An image starts with zeros, and may well hold a sheet as one of its files. */
    if (size < 4 || (head[0] | head[1] | head[2]) == 0 || memcmp(head, "\0\xff\xff", 3) == 0)
        return FALSE;
    /* What remains of any encoding without its zeros and high bytes is the ASCII in it. */
    for (gsize i = 0; i < size; i++) {
        if (head[i] == NO_BREAK_SPACE)
            g_string_append_c(ascii, ' ');
        else if (head[i] > 0 && head[i] < 0x80)
            g_string_append_c(ascii, head[i] == '\r' ? '\n' : (char)head[i]);
    }
    return g_regex_match_simple(pattern, ascii->str, G_REGEX_CASELESS | G_REGEX_MULTILINE, 0);
}
