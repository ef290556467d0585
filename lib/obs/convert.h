/* Moves Vorbis packets between OptimizedObs and Ogg, unchanged. Where the input turns out to be
 * corrupt after some audio, that audio is kept, and the error becomes a warning of damage. */
#pragma once

#include "base/file.h"
#include "obs/reader.h"

gboolean pit_obs_to_ogg(const PitObsInput *input, PitFile *file, GError **error);
gboolean pit_obs_from_ogg(PitSource *source, int version, PitFile *file, PitWarner warner,
                          GError **error);
