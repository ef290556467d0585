/* Whether an image holds all of its own volume. */
#pragma once

#include "cd/findings.h"
#include "iso9660/volume.h"

/* The first sector of the entry that no data track holds, or -1. */
gint64 pit_iso_find_missing(const PitDisc *disc, const PitIsoEntry *entry);
/* Whether it is only a name for an audio track, which this image need not have. */
gboolean pit_iso_stands_for_audio(const PitDisc *disc, const PitIsoEntry *entry);

/* Adds a finding if the image is cut short. `volume` is NULL if it has not been read. */
void pit_iso_find_cut(PitReader *reader, const PitIsoVolume *volume, GArray *findings);
