#pragma once

#include <glib.h>

/* A URL, or a text that quotes one, fit for a message: its password becomes "***". */
char *pit_url_hide_password(const char *text);
