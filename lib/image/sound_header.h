/* What sound files' headers state, and libsndfile does not tell. */
#pragma once

#include "base/source.h"

#define PIT_MD5_SIZE 16

/* Where the sound file starts, since taggers put ID3v2 in front of anything. */
guint64 pit_sound_skip_tag(PitSource *file);
/* How many bytes of samples a WAV, RF64, Wave64, AIFF or AU file lacks. */
guint64 pit_sound_count_missing(PitSource *file);
/* FALSE unless it is FLAC and has the MD5 of its samples. */
gboolean pit_sound_get_md5(PitSource *file, guint8 *md5);
