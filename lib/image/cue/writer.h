#pragma once

#include "image/cue/redump.h"
#include "image/writer.h"

extern const PitWriterClass pit_cue_writer;

/* The file that holds just this track, whole, as at Redump. NULL if there is none, as with a writer
 * of another format. */
PitFile *pit_cue_writer_get_track_file(const PitWriter *writer, int position);
/* The sheet is then spelt so that it passes, if it can be. */
void pit_cue_writer_set_test(PitWriter *writer, PitSheetTest test, gconstpointer data);
