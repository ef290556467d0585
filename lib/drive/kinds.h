/* Which sectors are audio and which are data. The TOC does not say where a pregap changes from one
 * to the other, and on a copy-controlled disc it may lie about a whole track. */
#pragma once

#include "cd/reader.h"
#include "drive/read_cd.h"

/* What the TOC, and any pregaps found so far, lead one to expect. */
gboolean pit_expects_audio(const PitDisc *disc, int lba);
/* Whether only reading the sector can tell: it is before a session's first track, or in the gap
 * between tracks of different kinds. `*end`, unless NULL, gets where that answer or the expected
 * kind changes. */
gboolean pit_may_be_either(const PitDisc *disc, int lba, int *end);

/* Whether a sector as read is data at this address, damaged or not. It is descrambled if need
 * be. */
gboolean pit_take_as_data(guint8 *sector, int lba);

/* Reads a few sectors of each track, and where they contradict the TOC, changes the track's kind
 * and warns `reader`, which may be NULL. */
void pit_drive_check_kinds(PitReadCd *reply, PitDisc *disc, const PitReader *reader);
