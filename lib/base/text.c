#include "base/text.h"

#include <string.h>
#include <uchardet.h>

#include "base/error.h"

/* UTF-32LE comes before UTF-16LE, whose mark it starts with. */
static const struct {
    const char *bytes;
    gsize size;
    const char *encoding;
} marks[] = {
    { "\xef\xbb\xbf", 3, "UTF-8" },    { "\xff\xfe\0\0", 4, "UTF-32LE" },
    { "\0\0\xfe\xff", 4, "UTF-32BE" }, { "\xff\xfe", 2, "UTF-16LE" },
    { "\xfe\xff", 2, "UTF-16BE" },
};

/* The formats we read start with ASCII, which in UTF-16 has a zero in every other byte. */
static const char *unmarked_utf16(const guint8 *bytes, gsize size)
{
    if (size >= 4 && bytes[0] && !bytes[1] && bytes[2] && !bytes[3])
        return "UTF-16LE";
    if (size >= 4 && !bytes[0] && bytes[1] && !bytes[2] && bytes[3])
        return "UTF-16BE";
    return NULL;
}

static gboolean converts(const guint8 *bytes, gsize size, const char *encoding)
{
    g_autofree char *text =
        g_convert((const char *)bytes, (gssize)size, "UTF-8", encoding, NULL, NULL, NULL);

    return text != NULL;
}

/* Western text has an accented letter here and there; other scripts have them in runs. */
static gboolean has_run_of_high_bytes(const guint8 *bytes, gsize size)
{
    for (gsize i = 0; i + 2 < size; i++) {
        /* The second byte of a double-byte character may be ASCII. */
        if (bytes[i] & bytes[i + 2] & 0x80 && (bytes[i + 1] & 0x80 || bytes[i] < 0xa0))
            return TRUE;
    }
    return FALSE;
}

gboolean pit_text_is_mostly_utf8(const guint8 *bytes, gsize size)
{
    int lead = 0;

    for (gsize i = 0; i < size; i++) {
        if (bytes[i] < 0x80)
            continue;

        const gboolean is_valid =
            (gint32)g_utf8_get_char_validated((const char *)bytes + i, (gssize)(size - i)) > 0;
        lead += is_valid ? 1 : -1;
        i += is_valid ? (gsize)g_utf8_skip[bytes[i]] - 1 : 0;
    }
    return lead > 0;
}

char *pit_text_guess_code_page(const guint8 *bytes, gsize size)
{
    char *guess = NULL;

    if (has_run_of_high_bytes(bytes, size)) {
        uchardet_t detector = uchardet_new();

        uchardet_handle_data(detector, (const char *)bytes, size);
        uchardet_data_end(detector);
        const char *name = uchardet_get_charset(detector);
        /* iconv's Shift-JIS turns the backslashes of a path into yen signs. */
        if (strcmp(name, "SHIFT_JIS") == 0)
            name = "CP932";
        if (*name && converts(bytes, size, name))
            guess = g_strdup(name);
        uchardet_delete(detector);
    }
    if (guess)
        return guess;
    return g_strdup(converts(bytes, size, "WINDOWS-1252") ? "WINDOWS-1252" : "ISO-8859-1");
}

char *pit_text_decode(const guint8 *bytes, gsize size, const char *encoding, char **guessed,
                      GError **error)
{
    g_autoptr(GError) cause = NULL;
    gsize valid = 0, length = 0;

    *guessed = NULL;
    for (gsize i = 0; i < G_N_ELEMENTS(marks); i++) {
        if (size >= marks[i].size && memcmp(bytes, marks[i].bytes, marks[i].size) == 0) {
            encoding = marks[i].encoding;
            bytes += marks[i].size;
            size -= marks[i].size;
            break;
        }
    }
    if (!encoding && (encoding = unmarked_utf16(bytes, size)))
        g_debug("every other byte of the text is zero, so it is taken as %s", encoding);
    if (!encoding && converts(bytes, size, "UTF-8"))
        encoding = "UTF-8";
    if (!encoding) {
        encoding = *guessed = pit_text_guess_code_page(bytes, size);
        g_debug("the text is not UTF-8, and looks like %s", encoding);
    }

    g_autofree char *text =
        g_convert((const char *)bytes, (gssize)size, "UTF-8", encoding, &valid, &length, &cause);
    if (g_error_matches(cause, G_CONVERT_ERROR, G_CONVERT_ERROR_NO_CONVERSION)) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_ARGUMENT, "unknown encoding \"%s\"", encoding);
        return NULL;
    }
    if (!text || valid < size) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_CORRUPT, "byte %zu is not valid %s", valid,
                    encoding);
        return NULL;
    }
    /* Some programs end a file with NULs, or with DOS's end-of-file mark. */
    while (length > 0 && (text[length - 1] == '\0' || text[length - 1] == '\x1a'))
        text[--length] = '\0';
    if (strlen(text) < length) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_CORRUPT, "the text has a NUL at byte %zu",
                    strlen(text));
        return NULL;
    }
    return g_steal_pointer(&text);
}

char *pit_text_printable(const char *text)
{
    GString *safe = g_string_new(NULL);

    while (*text) {
        const gunichar character = g_utf8_get_char_validated(text, -1);

        if (g_unichar_validate(character) && !g_unichar_iscntrl(character)) {
            g_string_append_unichar(safe, character);
            text = g_utf8_next_char(text);
        } else {
            g_string_append_printf(safe, "\\x%02x", (guint8)*text++);
        }
    }
    return g_string_free(safe, FALSE);
}
