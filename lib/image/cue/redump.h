/* A DAT has only the hash of a disc's sheet, and an image may have lost what that sheet said. */
#pragma once

#include <glib.h>

typedef gboolean (*PitSheetTest)(const GString *sheet, gconstpointer data);

/* Tries the ways in which Redump's sheets differ from ours. If one passes the test, `sheet` becomes
 * that. `*drops_text` tells whether titles or remarks had to go. */
gboolean pit_cue_find_variant(GString *sheet, PitSheetTest test, gconstpointer data,
                              gboolean *drops_text);
