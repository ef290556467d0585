/* The text of a CUE sheet, laid out as Redump does it. */
#pragma once

#include "image/cue/options.h"
#include "image/writer.h"

/* How a chosen track was stored. */
typedef struct {
    const PitTrack *track;
    PitFile *file;
    gboolean is_sound_file;
    int unstored_pregap;
} PitCuePlacement;

/* Nothing escapes in a sheet, so what would end the line, or with `quoted` the text, is replaced.
 */
char *pit_cue_defuse(const char *text, gboolean quoted);
/* Whether a sheet's lines cannot give the disc's CD-Text back exactly. */
gboolean pit_cue_needs_cd_text_file(const PitDisc *disc);
/* `cd_text_file` may be NULL. */
GString *pit_cue_format_sheet(const PitWriter *writer, const PitCueOptions *options,
                              const PitCuePlacement *placements, int count,
                              const PitFile *cd_text_file);
