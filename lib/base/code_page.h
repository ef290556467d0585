/* Converts names to and from a code page, a character at a time. One bad byte so costs only
 * itself, and ASCII stays ASCII, where iconv's Shift-JIS would turn a backslash into a yen sign. */
#pragma once

#include <glib.h>

typedef struct PitCodePage PitCodePage;

/* `name` is one of iconv's. NULL if it is unknown. */
PitCodePage *pit_code_page_new(const char *name, GError **error);
void pit_code_page_free(PitCodePage *page);

const char *pit_code_page_get_name(const PitCodePage *page);
/* FALSE for UTF-16 and the like, which the other functions are not for. */
gboolean pit_code_page_extends_ascii(const PitCodePage *page);
gboolean pit_code_page_is_utf8(const PitCodePage *page);
/* Whether some characters take several bytes. */
gboolean pit_code_page_is_multibyte(const PitCodePage *page);

/* To UTF-8, with %XX for each byte that starts no character. `is_valid` may be NULL. */
char *pit_code_page_decode(const PitCodePage *page, const char *bytes, gboolean *is_valid);
/* From the first `size` bytes of UTF-8, or all for -1. NULL unless decoding gives it back. */
char *pit_code_page_encode(const PitCodePage *page, const char *text, gssize size);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitCodePage, pit_code_page_free)
