#pragma once

#include "codec/lossless.h"

gsize pit_lossless_encode_neon(const guint8 *pcm, guint8 *out);
void pit_lossless_decode_neon(PitLosslessBlock *blocks, int count);
