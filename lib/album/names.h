/* File names from titles, which are other people's text. */
#pragma once

#include <glib.h>

#define PIT_DEFAULT_TEMPLATE "{albumartist} - {album}/{number}. {title}"

gboolean pit_check_template(const char *pattern, GError **error);

typedef struct {
    const GPtrArray *tags;
    const char *untitled; /* stands in for the album's title */
    gboolean is_portable; /* to Windows and FAT */
} PitNameFacts;

/* A relative path that stays below its folder, and whose parts fit any file system. `ending`
 * follows the last part. */
char *pit_fill_template(const char *pattern, const PitNameFacts *facts, const char *ending);
