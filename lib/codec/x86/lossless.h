#pragma once

#include "base/x86.h"
#include "codec/lossless_template.h"

gsize pit_lossless_encode_avx2(const guint8 *pcm, guint8 *out);
gsize pit_lossless_encode_avx512(const guint8 *pcm, guint8 *out);
void pit_lossless_decode_avx2(PitLosslessBlock *blocks, int count);
void pit_lossless_decode_avx512(PitLosslessBlock *blocks, int count);
