/* A copy-controlled disc may give a false lead-out, to make a ripper stop early or run off the
 * end. The sectors' own Q frames tell where the tracks really end. */
#pragma once

#include "drive/transfer.h"

/* Mends the lead-outs of the reader's disc, which is the transfer's own, and warns of each. */
gboolean pit_drive_check_lead_outs(PitTransfer *transfer, const PitReader *reader, GError **error);
