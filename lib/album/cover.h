/* A cover picture, with what FLAC wants to know of it. */
#pragma once

#include <glib.h>

typedef struct {
    GBytes *bytes;
    const char *media_type, *file_name;
    guint width, height, depth;
} PitCover;

/* Fails unless it is a JPEG or PNG file. */
gboolean pit_cover_init(PitCover *cover, GBytes *bytes, GError **error);
void pit_cover_clear(PitCover *cover);
