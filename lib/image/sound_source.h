/* WAV, AIFF, FLAC and the like, as the bytes of CD audio, through libsndfile. */
#pragma once

#include "cd/reader.h"

/* By its first bytes: FLAC, WAV or AIFF. */
gboolean pit_is_sound_file(PitSource *file);
/* It is as long as the file's header says. What is cut off or does not decode is a hole. `reader`
 * gets the warnings, and answers for FLAC's MD5. */
PitSource *pit_sound_source_new(PitSource *file, PitReader *reader, GError **error);
