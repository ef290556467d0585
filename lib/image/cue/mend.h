/* Sheets whose FILE and TRACK lines cannot mean what they say. Each change gets a warning through
 * `reader`. Errors start with "line N: ". */
#pragma once

#include "image/cue/sheet.h"

/* Takes out the tracks that were not copied, and any file that only they had. */
gboolean pit_cue_leave_out_uncopied(PitCueSheet *sheet, const PitReader *reader, GError **error);
/* Makes one file of those that are named again while the times run on. */
gboolean pit_cue_join_repeated_files(PitCueSheet *sheet, const PitReader *reader, GError **error);
