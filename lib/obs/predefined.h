/* The Vorbis setups that streams name by number. Their bytes are not ours to ship, so they are
 * known by size and hash. */
#pragma once

#include <glib.h>

enum {
    PIT_OBS_LAST_SETUP = 7,
    PIT_OBS_MAX_SETUP_SIZE = 4133,
};

typedef struct {
    gsize size;
    guint8 first_byte;
    const char *made_for, *sha1;
} PitObsPredefined;

/* `id` is from 1 to PIT_OBS_LAST_SETUP. */
const PitObsPredefined *pit_obs_predefined(int id);
/* The id of the setup that these bytes start with, or 0. */
int pit_obs_match_setup(const guint8 *bytes, gsize size);
/* The id of the setup that is exactly these bytes, or 0. */
int pit_obs_identify_setup(const guint8 *bytes, gsize size);
