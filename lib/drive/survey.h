/* Completes what the TOC says of a disc by reading a few of its sectors. */
#pragma once

#include "drive/transfer.h"

/* Finds the true lead-outs, modes, pregaps, indexes and codes of the reader's disc, which is the
 * transfer's own. */
gboolean pit_drive_survey(PitTransfer *transfer, const PitReader *reader, GError **error);
