/* A string that a spreadsheet would run gets an apostrophe in front. So does one that looks as if
 * it had got one, which makes the step safe to undo. */
#pragma once

#include <glib.h>
#include <string.h>

static inline gboolean pit_needs_apostrophe(const char *text)
{
    text += strspn(text, "'");
    return *text && strchr("=+-@\t\r", *text);
}

static inline const char *pit_drop_apostrophe(const char *text)
{
    return text + (*text == '\'' && pit_needs_apostrophe(text));
}
