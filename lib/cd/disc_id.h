/* The ids by which databases of music know a disc, from libdiscid. */
#pragma once

#include "cd/disc.h"

typedef struct {
    char *id;
    char *toc; /* the numbers that it is made from, parted by spaces */
    int last_track;
} PitDiscId;

/* Both fail for a disc that is too long to have one. */
gboolean pit_disc_get_musicbrainz_id(const PitDisc *disc, PitDiscId *id);
gboolean pit_disc_get_cddb_id(const PitDisc *disc, PitDiscId *id);
void pit_disc_id_clear(PitDiscId *id);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(PitDiscId, pit_disc_id_clear)
