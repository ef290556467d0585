/* What a drive tells of its disc without reading sectors. */
#pragma once

#include "cd/reader.h"
#include "drive/mmc.h"

/* The tracks, sessions and CD-Text of the loaded disc. Warnings go to `reader`, if given. */
PitDisc *pit_drive_read_contents(PitMmc *mmc, const PitReader *reader, GError **error);
/* Asks for the ISRCs and the catalogue number, for a drive that gives no subchannel. */
void pit_drive_ask_for_codes(PitMmc *mmc, PitDisc *disc);
