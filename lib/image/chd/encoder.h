/* Codes each hunk with the codec that is likeliest to win. An encoder serves one thread at a
 * time. */
#pragma once

#include "image/chd/map.h"

typedef struct PitChdEncoder PitChdEncoder;

/* The codecs are all for CDs, or none is. */
PitChdEncoder *pit_chd_encoder_new(const PitChdCodecs *codecs, gsize hunk_size);
void pit_chd_encoder_free(PitChdEncoder *encoder);
/* Replaces the start of `hunk` with what is to be stored. The result lacks its offset. */
PitChdHunk pit_chd_encode(PitChdEncoder *encoder, guint8 *hunk);
