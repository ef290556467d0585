/* Undoes what a word processor or a web page does to a sheet. */
#pragma once

#include <glib.h>

/* Gives a line plain quotes and spaces. What stands between its quotes is kept as it is, and so are
 * unquoted titles, remarks and text in another script. Returns NULL if there is nothing to change.
 */
char *pit_plain_line(const char *line);
/* The plain character that a word processor would replace by this one, or else the same. */
gunichar pit_plain_character(gunichar character);
