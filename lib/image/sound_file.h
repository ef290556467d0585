/* Writes tracks as WAV or FLAC, through libsndfile. */
#pragma once

#include "base/file.h"
#include "cd/reader.h"

typedef enum {
    PIT_AUDIO_BIN,
    PIT_AUDIO_WAV,
    PIT_AUDIO_FLAC,
} PitAudioFormat;

typedef struct PitSoundWriter PitSoundWriter;

PitSoundWriter *pit_sound_writer_new(PitFile *file, PitAudioFormat format, GError **error);
gboolean pit_sound_writer_add(PitSoundWriter *writer, const PitSectors *sectors, GError **error);
/* Completes the file, and frees the writer whatever happens. */
gboolean pit_sound_writer_close(PitSoundWriter *writer, GError **error);
