/* Finds where the tags end that taggers made for MP3 put around any file, Ogg included. */
#pragma once

#include "base/source.h"

typedef struct {
    const char *kind; /* such as "ID3v2"; NULL if there is no tag */
    guint64 size;     /* as the tag states it, so it may reach past the file's end */
} PitTag;

/* Looks for a tag that starts at `offset`, which lies inside the source. */
gboolean pit_tag_find(PitSource *source, guint64 offset, PitTag *tag, GError **error);
