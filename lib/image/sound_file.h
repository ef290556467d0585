/* WAV, FLAC, AIFF and the like as tracks, through libsndfile. */
#pragma once

#include "base/file.h"
#include "cd/reader.h"

typedef enum {
    PIT_AUDIO_BIN,
    PIT_AUDIO_WAV,
    PIT_AUDIO_FLAC,
} PitAudioFormat;

gboolean pit_sound_has_magic(const guint8 *head, gsize size);
/* The file's samples, as raw sectors hold them. Warnings go to `reader`. */
PitSource *pit_sound_source_new(PitSource *file, const PitReader *reader, GError **error);

typedef struct PitSoundWriter PitSoundWriter;

PitSoundWriter *pit_sound_writer_new(PitFile *file, PitAudioFormat format, GError **error);
gboolean pit_sound_writer_add(PitSoundWriter *writer, const PitSectors *sectors, GError **error);
/* Completes the file, and frees the writer whatever happens. */
gboolean pit_sound_writer_close(PitSoundWriter *writer, GError **error);
