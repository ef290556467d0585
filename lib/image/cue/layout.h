/* Turns a sheet's positions in files into addresses on a disc. */
#pragma once

#include "image/cue/sheet.h"
#include "image/formats.h"

typedef struct {
    PitSource *source;
    gboolean is_sound_file; /* decoded, so that its last sector may well be short */
} PitCueData;

/* Adds the sessions, tracks and fragments. `data` has an item for each FILE. Where it contradicts
 * the sheet, the sheet is corrected. Errors start with "line N: ". */
gboolean pit_cue_lay_out(PitCueSheet *sheet, const PitCueData *data, const PitOpenOptions *options,
                         PitFragmentReader *image, GError **error);
