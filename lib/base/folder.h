/* Listings of folders, as sorted paths. */
#pragma once

#include <glib.h>

GPtrArray *pit_list_folder(const char *folder, GError **error);
/* All but folders, down to `depth` folders below this one. Links to folders are not followed. */
GPtrArray *pit_list_files(const char *folder, int depth, GError **error);

typedef struct {
    char *path;
    guint64 size;
} PitListedFile;

/* An empty array of those. */
GArray *pit_listed_files_new(void);
