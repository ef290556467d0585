/* What each sector of a volume belongs to. */
#pragma once

#include "iso9660/volume.h"

typedef struct PitIsoOwners PitIsoOwners;

/* `volume` may be NULL, and must outlive the result. */
PitIsoOwners *pit_iso_owners_new(const PitIsoVolume *volume, const PitDisc *disc);
void pit_iso_owners_free(PitIsoOwners *owners);

/* Of entries that share a sector, one stands for all. NULL if it is in none. */
const PitIsoEntry *pit_iso_entry_at(const PitIsoOwners *owners, int lba);
/* Whether it is certain that the volume makes no use of the sector. */
gboolean pit_iso_is_unused(const PitIsoOwners *owners, int lba);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitIsoOwners, pit_iso_owners_free)
