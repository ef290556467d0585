/* Replaces and adds files, in every tree of the file system. */
#pragma once

#include "cd/reader.h"

typedef struct {
    const char *path; /* on the disc; folders are made as needed */
    PitSource *content;
    guint32 lba; /* gets where it starts */
} PitInjection;

/* Returns a reader of the changed disc. `image` must outlive it. */
PitReader *pit_iso_inject(PitReader *image, PitInjection *injections, guint count, GError **error);
