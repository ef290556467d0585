/* Recovers what only Q knows: pregaps, indexes, ISRCs, the catalogue number, pre-emphasis. */
#pragma once

#include "cd/disc.h"

/* Gives planar subchannel, with zeros for sectors that cannot be read. */
typedef gboolean (*PitSubchannelFunc)(gpointer user_data, int lba, int count, guint8 *planar,
                                      GError **error);

/* Completes a finished disc. It searches rather than reads through, so that a drive needs seconds
 * and an image microseconds. What the disc says already, and all that has no valid Q, stays as it
 * is. */
gboolean pit_disc_scan(PitDisc *disc, PitSubchannelFunc read, gpointer user_data, GError **error);
