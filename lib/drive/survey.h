/* Completes what the TOC says of a disc by reading a few of its sectors. */
#pragma once

#include "drive/transfer.h"

/* Finds modes, pregaps, indexes and codes. `disc` is the transfer's own. */
gboolean pit_drive_survey(PitTransfer *transfer, PitDisc *disc, GError **error);
