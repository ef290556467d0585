/* Large blocks of one size, used again and again. malloc() would hand them back to the kernel,
 * and faulting the pages in anew costs more than coding a batch of sectors. */
#pragma once

#include <glib.h>

typedef struct PitRecycler PitRecycler;

PitRecycler *pit_recycler_new(gsize block_size);
/* Blocks that are still out stay valid. */
void pit_recycler_unref(PitRecycler *recycler);

/* A block of undefined content, aligned to a cache line. Any thread may release it. */
guint8 *pit_recycler_take(PitRecycler *recycler);
void pit_block_release(gpointer block);
/* Wraps the first `size` bytes; the result releases the block. */
GBytes *pit_block_to_bytes(guint8 *block, gsize size);
