#include "base/code_page.h"

#include <string.h>

#include "base/error.h"

/* In UTF-8, GB 18030 and EUC-TW. */
#define MAX_CHARACTER 4

struct PitCodePage {
    char *name;
    GIConv decoder, encoder;
    gboolean is_multibyte;
};

static gboolean is_open(GIConv converter)
{
    return (gintptr)converter != -1;
}

static char *convert(GIConv converter, const char *from, gsize size, GError **error)
{
    g_iconv(converter, NULL, NULL, NULL, NULL);
    return g_convert_with_iconv(from, (gssize)size, converter, NULL, NULL, error);
}

static gboolean has_lead_bytes(GIConv decoder)
{
    gboolean found = FALSE;

    for (int byte = 0x80; byte <= 0xff && !found; byte++) {
        g_autoptr(GError) error = NULL;

        g_free(convert(decoder, &(char){ (char)byte }, 1, &error));
        found = g_error_matches(error, G_CONVERT_ERROR, G_CONVERT_ERROR_PARTIAL_INPUT);
    }
    return found;
}

PitCodePage *pit_code_page_new(const char *name, GError **error)
{
    g_autoptr(PitCodePage) page = g_new(PitCodePage, 1);

    *page = (PitCodePage){ g_strdup(name), g_iconv_open("UTF-8", name), g_iconv_open(name, "UTF-8"),
                           FALSE };
    if (!is_open(page->decoder) || !is_open(page->encoder)) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_ARGUMENT, "unknown encoding \"%s\"", name);
        return NULL;
    }
    page->is_multibyte = has_lead_bytes(page->decoder);
    return g_steal_pointer(&page);
}

void pit_code_page_free(PitCodePage *page)
{
    if (is_open(page->decoder))
        g_iconv_close(page->decoder);
    if (is_open(page->encoder))
        g_iconv_close(page->encoder);
    g_free(page->name);
    g_free(page);
}

const char *pit_code_page_get_name(const PitCodePage *page)
{
    return page->name;
}

static gboolean keeps(const PitCodePage *page, const char *text)
{
    g_autofree char *decoded = convert(page->decoder, text, strlen(text), NULL);

    return g_strcmp0(decoded, text) == 0;
}

gboolean pit_code_page_extends_ascii(const PitCodePage *page)
{
    return keeps(page, "Az09._/;");
}

gboolean pit_code_page_is_utf8(const PitCodePage *page)
{
    return keeps(page, "é表");
}

gboolean pit_code_page_is_multibyte(const PitCodePage *page)
{
    return page->is_multibyte;
}

/* Returns how many bytes the character has, or 0 if none starts here. */
static gsize decode_character(const PitCodePage *page, const char *bytes, GString *text)
{
    if ((guint8)*bytes < 0x80) {
        g_string_append_c(text, *bytes);
        return 1;
    }
    for (gsize size = 1; size <= MAX_CHARACTER && bytes[size - 1]; size++) {
        g_autofree char *character = convert(page->decoder, bytes, size, NULL);

        if (character && (guint8)*character >= 0x80 && g_utf8_validate(character, -1, NULL)) {
            g_string_append(text, character);
            return size;
        }
    }
    return 0;
}

char *pit_code_page_decode(const PitCodePage *page, const char *bytes, gboolean *is_valid)
{
    GString *text = g_string_new(NULL);
    gboolean has_escapes = FALSE;

    while (*bytes) {
        const gsize size = decode_character(page, bytes, text);

        if (size == 0)
            g_string_append_printf(text, "%%%02X", (guint8)*bytes);
        has_escapes |= size == 0;
        bytes += MAX(size, 1);
    }
    if (is_valid)
        *is_valid = !has_escapes;
    return g_string_free(text, FALSE);
}

char *pit_code_page_encode(const PitCodePage *page, const char *text, gssize size)
{
    g_autofree char *wanted = size < 0 ? g_strdup(text) : g_strndup(text, (gsize)size);
    g_autofree char *bytes = convert(page->encoder, wanted, strlen(wanted), NULL);
    g_autofree char *back = bytes ? pit_code_page_decode(page, bytes, NULL) : NULL;

    return g_strcmp0(back, wanted) == 0 ? g_steal_pointer(&bytes) : NULL;
}
