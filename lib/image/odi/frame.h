/* audio/x-odi-lossless: ODI's audio blocks, each behind a header that delimits and checks it.
 * docs/odi.md has the layout. */
#pragma once

#include "image/odi/block.h"

enum {
    PIT_FRAME_HEADER_SIZE = 14,
    PIT_FRAME_MAX_SIZE = PIT_FRAME_HEADER_SIZE + PIT_SECTOR_SIZE,
};

typedef struct {
    PitOdiBlock block;
    const guint8 *payload;
    int samples; /* up to 588; the block is always a whole sector, padded with silence */
    gsize size;  /* with the header; 0 if the frame is not all there yet */
} PitFrame;

/* Returns the frame's size. `out` holds PIT_FRAME_MAX_SIZE and PIT_BITS_PADDING bytes. */
gsize pit_frame_encode(const guint8 *pcm, int samples, guint8 *out);

gboolean pit_frame_has_magic(const guint8 *head, gsize size);
/* Checks the frame that starts at `bytes`, as far as `size` goes. */
gboolean pit_frame_parse(const guint8 *bytes, gsize size, PitFrame *frame, GError **error);
/* Decodes up to PIT_BATCH_SECTORS frames that lie in a row, each to a whole sector. */
gboolean pit_frames_decode(const PitFrame *frames, int count, guint8 *pcm, GError **error);
