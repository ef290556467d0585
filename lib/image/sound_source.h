/* WAV, AIFF, FLAC and the like, as the bytes of CD audio, through libsndfile. */
#pragma once

#include "cd/reader.h"

gboolean pit_sound_has_magic(const guint8 *head, gsize size);
/* It is as long as the file's header says. What is cut off or does not decode is a hole. `reader`
 * gets the warnings, and answers for FLAC's MD5. */
PitSource *pit_sound_source_new(PitSource *file, PitReader *reader, GError **error);
