/* M3U lists, by which an emulator changes between the discs of a game. */
#pragma once

#include "tasks/collection/collection.h"

typedef struct {
    char *path;
    GString *text;
    gboolean lacks_disc; /* one has failed, so the list is not to be written */
} PitDiscList;

/* An array of PitDiscList, from the names of a converted collection's results. */
GArray *pit_collection_group_discs(const PitCollection *collection);
/* A list that is there is only added to, unless the "force" option is set. `*is_written` is FALSE
 * if it had all the discs already. */
gboolean pit_disc_list_write(const PitDiscList *list, const PitCollection *collection,
                             gboolean *is_written, GError **error);
