/* Decodes hunks of one size. A decoder serves one thread at a time. */
#pragma once

#include "image/chd/codecs.h"

typedef struct PitChdDecoder PitChdDecoder;

PitChdDecoder *pit_chd_decoder_new(gsize hunk_size);
void pit_chd_decoder_free(PitChdDecoder *decoder);
/* `in` carries PIT_BITS_PADDING. FALSE if it is corrupt. */
gboolean pit_chd_decode(PitChdDecoder *decoder, const PitChdCodec *codec, const guint8 *in,
                        gsize in_size, guint8 *hunk);
