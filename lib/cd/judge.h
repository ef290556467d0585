/* How far a sector can be trusted. Every task and element asks here.
 *
 * A sector's status says where its bytes came from, and its own checks say whether they are sound.
 * The checks can overrule a status that vouches for it, but never one that doubts it: they may have
 * been made from the very bytes that are in doubt. */
#pragma once

#include "cd/disc.h"
#include "cd/fault.h"
#include "cd/sectors.h"

/* Neither knows the neighbours or the file system; cd/audit.h and check/consult.h add those. */
PitFault pit_judge_sector(const PitDisc *disc, const PitTrack *track, int lba, const guint8 *sector,
                          PitStatus status);
PitFault pit_judge_q(const PitDisc *disc, const PitTrack *track, int lba, const guint8 *q);

/* Corrects a data sector from its own ECC, or else leaves it alone and returns FALSE. `erasures` is
 * as for pit_sector_repair(). */
gboolean pit_mend_sector(guint8 *sector, int lba, PitStatus status, const guint8 *erasures);

/* Whether a file may have been cut off inside it. Correcting that sector would hide that more may
 * be missing. */
gboolean pit_sector_may_be_cut(const PitTrack *track, int lba, const guint8 *sector,
                               PitStatus status);
/* Whether it is data that would fail a check if its end had been lost to zeros. */
gboolean pit_sector_has_proof(const guint8 *sector);

/* For `count` sectors, `stride` bytes apart, that have failed a checksum together. Makes them
 * unconfirmed, but spares those that prove themselves if another is plainly to blame. */
void pit_blame_sectors(const guint8 *first, gsize stride, int count, gboolean has_culprit,
                       guint8 *statuses);
