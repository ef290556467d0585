/* How a CUE image is written. */
#pragma once

#include "base/options.h"
#include "image/sound_file.h"

typedef struct {
    gboolean merge_tracks, trim_data_tracks, byte_order_mark;
    PitAudioFormat audio_format;
} PitCueOptions;

extern const PitOptionSet pit_cue_options;
