/* Writes a copy of an image with files replaced or added. */
#pragma once

#include "iso9660/inject.h"
#include "tasks/task.h"

typedef struct {
    GArray *injections; /* of PitInjection */
    int growth;         /* of the last track, in sectors */
    char **files;
} PitInjected;

/* Each of `paths` on the disc gets the content of the file at the same place in `contents`. */
PitInjected *pit_inject(PitTask *task, PitReader *image, char *const *paths, char *const *contents,
                        const char *target, GError **error);
void pit_injected_free(PitInjected *injected);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitInjected, pit_injected_free)
