/* Text that comes from users' files and discs. */
#pragma once

#include <glib.h>

/* Converts a text file to UTF-8 without a byte-order mark. A mark decides the encoding; else
 * `encoding`, if given; else UTF-16 or UTF-8 where the bytes fit; else a guessed code page.
 * `*guessed` is set to that guess, or to NULL where there was no need; free both. */
char *pit_text_decode(const guint8 *bytes, gsize size, const char *encoding, char **guessed,
                      GError **error);

/* That guess by itself, for bytes that are not UTF-8. They are all valid in it. */
char *pit_text_guess_code_page(const guint8 *bytes, gsize size);
/* Whether it has more UTF-8 characters beyond ASCII than invalid bytes. */
gboolean pit_text_is_mostly_utf8(const guint8 *bytes, gsize size);

/* A copy that is safe on a terminal: control codes and invalid bytes become \xNN. */
char *pit_text_printable(const char *text);
