/* Tells the discs among a set of files, each once. Names settle nearly all of it, so that a solid
 * archive need not be unpacked for this. */
#pragma once

#include "base/folder.h"
#include "image/formats.h"

typedef struct {
    char *path;       /* the file to open */
    GPtrArray *parts; /* the other files that are its, as far as they are known */
    guint64 size;     /* of all of them */
} PitFoundDisc;

/* `listed` is an array of PitListedFile, and the discs come in its order. `claimed` holds the
 * canonical paths of files that sheets elsewhere have named, and gets more. If the user has named
 * the files, one of an unknown kind is taken to be a disc. Archives are left to the caller. */
GArray *pit_find_discs(const GArray *listed, gboolean are_named, GHashTable *claimed,
                       const PitOpenOptions *options);
/* Whether its name says that it only goes with a disc, as a text or a picture does. */
gboolean pit_is_named_as_companion(const char *path);
/* Whether it is what a file manager or Pitland itself leaves beside a file. */
gboolean pit_is_litter(const char *path);
