/* Makes an audio disc out of a stream of frames, whose length and tracks show only on the way. */
#pragma once

#include "cd/cd_text.h"
#include "image/odi/frame.h"
#include "image/odi/writer.h"

typedef struct PitAudioDisc PitAudioDisc;

/* `writer` must outlive the result. Below, FALSE without an error means that its emit failed. */
PitAudioDisc *pit_audio_disc_new(PitOdiWriter *writer, gboolean compress);
void pit_audio_disc_free(PitAudioDisc *audio);

/* Pads what there is to a whole sector. The next frame starts a track. */
gboolean pit_audio_disc_end_stream(PitAudioDisc *audio, GError **error);
/* Plans a track, `sample` samples into this stream, or as near as sectors allow. Plans go in by
 * rising time. Returns its number, or 0 if the stream is past that point. Audio before the one
 * that `is_first` on the disc becomes its pregap. */
int pit_audio_disc_plan_track(PitAudioDisc *audio, guint64 sample, gboolean is_first,
                              GError **error);
/* The number of the track that the next frame goes to. */
int pit_audio_disc_current_track(const PitAudioDisc *audio);

/* Track 0 is the disc. */
void pit_audio_disc_set_text(PitAudioDisc *audio, int track, PitTextField field, const char *text);
/* Only sectors still to come can carry these. `isrc` may be NULL. */
void pit_audio_disc_set_codes(PitAudioDisc *audio, int track, const char *isrc, gboolean emphasis);

gboolean pit_audio_disc_add(PitAudioDisc *audio, const PitFrame *frame, GError **error);
/* Returns the finished disc, which stays `audio`'s. `*text_error` is set if its text is lost. */
const PitDisc *pit_audio_disc_finish(PitAudioDisc *audio, GError **text_error, GError **error);
