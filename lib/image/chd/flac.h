/* FLAC as a hunk holds it: bare frames of 16-bit stereo, without the stream's header. The samples
 * are big-endian on our side. */
#pragma once

#include <FLAC/stream_decoder.h>
#include <FLAC/stream_encoder.h>

#include <glib.h>

/* Returns the size, or 0 if it is more than `room`. */
gsize pit_chd_flac_compress(FLAC__StreamEncoder *encoder, const guint8 *in, gsize size,
                            gboolean is_for_cd, guint8 *out, gsize room);

typedef struct PitChdFlacDecoder PitChdFlacDecoder;

PitChdFlacDecoder *pit_chd_flac_decoder_new(void);
void pit_chd_flac_decoder_free(PitChdFlacDecoder *decoder);
/* Returns how many bytes of `in` the `size` bytes took, or 0 if they are corrupt. */
gsize pit_chd_flac_expand(PitChdFlacDecoder *decoder, const guint8 *in, gsize in_size, guint8 *out,
                          gsize size);
