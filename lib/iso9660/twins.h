/* Which entries of a volume's trees are one file or folder. Nothing on a disc says so. */
#pragma once

#include "iso9660/volume.h"

typedef struct PitIsoTwins PitIsoTwins;

PitIsoTwins *pit_iso_twins_new(const PitIsoVolume *volume);
void pit_iso_twins_free(PitIsoTwins *twins);

/* For an entry of tree `from` that is in no group. If it returns NULL, `candidates` has those of
 * tree `to` that it may be, or none if that tree lacks it. */
PitIsoEntry *pit_iso_twins_find(const PitIsoTwins *twins, PitIsoEntry *entry, guint from, guint to,
                                GPtrArray *candidates);

/* A group is an entry or NULL for each tree. Only an entry in one may have its extent changed. This
 * copies `entries`. */
PitIsoEntry **pit_iso_twins_join(PitIsoTwins *twins, PitIsoEntry *const *entries);
/* NULL if the entry is in none. */
PitIsoEntry **pit_iso_twins_get(const PitIsoTwins *twins, const PitIsoEntry *entry);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitIsoTwins, pit_iso_twins_free)
