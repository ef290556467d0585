/* Codes each hunk with the codec that is likeliest to win. An encoder serves one thread at a
 * time. */
#pragma once

#include "image/chd/map.h"

enum {
    /* What chdman writes, and so what emulators are tuned for. */
    PIT_CHD_HUNK_FRAMES = 8,
    PIT_CHD_HUNK_SIZE = PIT_CHD_HUNK_FRAMES * PIT_CHD_FRAME_SIZE,
};

typedef struct PitChdEncoder PitChdEncoder;

PitChdEncoder *pit_chd_encoder_new(const PitChdCodecs *codecs);
void pit_chd_encoder_free(PitChdEncoder *encoder);
/* Replaces the start of `hunk` with what is to be stored. The result lacks its offset. */
PitChdHunk pit_chd_encode(PitChdEncoder *encoder, guint8 hunk[PIT_CHD_HUNK_SIZE]);
