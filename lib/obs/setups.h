/* Finds the predefined setups on this machine, and remembers what it has found and searched. */
#pragma once

#include "obs/predefined.h"

/* The folder of kept setups: under a data folder's "pitland", or beside the streams. */
#define PIT_OBS_SETUPS_FOLDER "obs-setups"

typedef struct PitObsSetups PitObsSetups;

/* `path` lists files and folders, parted by colons, to search first. It may be NULL. */
PitObsSetups *pit_obs_setups_new(const char *path);
void pit_obs_setups_free(PitObsSetups *setups);

/* Takes in every setup in a file of any kind, or in a folder. */
gboolean pit_obs_setups_search(PitObsSetups *setups, const char *path, GError **error);
/* The file in which a setup has been found so far, or NULL. */
const char *pit_obs_setups_get_origin(const PitObsSetups *setups, int id);

/* Searches the usual places as far as needed, and then for a game near the file `near`, which may
 * be NULL. The error says how to mend a setup that is missing. */
GBytes *pit_obs_setups_require(PitObsSetups *setups, int id, const char *near, GError **error);

/* Stores a setup that has been found in `folder`, or if that is NULL, for this user for good. */
gboolean pit_obs_setups_keep(const PitObsSetups *setups, int id, const char *folder,
                             GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitObsSetups, pit_obs_setups_free)
