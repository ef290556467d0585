/* Files by what they are, whichever path or link leads to them. Any thread may use a set. */
#pragma once

#include <glib.h>

typedef struct PitFileSet PitFileSet;

PitFileSet *pit_file_set_new(void);
void pit_file_set_free(PitFileSet *set);

/* Returns FALSE if it is in the set already. A path that leads nowhere is not added. */
gboolean pit_file_set_add(PitFileSet *set, const char *path);
gboolean pit_file_set_has(PitFileSet *set, const char *path);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitFileSet, pit_file_set_free)
