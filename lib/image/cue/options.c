#include "image/cue/options.h"

#define MEMBER(member) .offset = G_STRUCT_OFFSET(PitCueOptions, member)

static const PitChoice audio_formats[] = {
    [PIT_AUDIO_BIN] = { "bin", "Raw sectors" },
    [PIT_AUDIO_WAV] = { "wav", "WAV" },
    [PIT_AUDIO_FLAC] = { "flac", "FLAC" },
    { 0 },
};

static const PitOption options[] = {
    { "merge-tracks",
      "For CUE, one file for all tracks of the first session; false gives one each, named as "
      "Redump does",
      PIT_OPTION_FLAG, MEMBER(merge_tracks) },
    { "trim-data-tracks", "For CUE, store data sectors without what can be generated again",
      PIT_OPTION_FLAG, MEMBER(trim_data_tracks) },
    { "audio-file-format", "For CUE, how audio is stored", PIT_OPTION_CHOICE, MEMBER(audio_format),
      .choices = audio_formats, .operand = "AudioFormat" },
    { "byte-order-mark",
      "For CUE, start the sheet with one, which EAC and ImgBurn need to read UTF-8",
      PIT_OPTION_FLAG, MEMBER(byte_order_mark) },
    { 0 },
};

static const PitCueOptions defaults = { .merge_tracks = TRUE };

const PitOptionSet pit_cue_options = { options, &defaults, sizeof defaults };
