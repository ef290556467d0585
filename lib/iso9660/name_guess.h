/* Which code page a volume's names are in. Nothing on a disc says so. */
#pragma once

#include <glib.h>

/* `names` are strings that are not UTF-8. Returns one of iconv's names; free it. */
char *pit_iso_guess_code_page(const GPtrArray *names);
