#include "base/recycler.h"

/* A block's recycler is noted in the cache line before it. */
#define CACHE_LINE 64

struct PitRecycler {
    gsize block_size;
    GAsyncQueue *idle;
};

PitRecycler *pit_recycler_new(gsize block_size)
{
    PitRecycler *recycler = g_atomic_rc_box_new(PitRecycler);

    recycler->block_size = block_size;
    recycler->idle = g_async_queue_new_full(g_aligned_free);
    return recycler;
}

static void clear_recycler(gpointer data)
{
    g_async_queue_unref(((PitRecycler *)data)->idle);
}

void pit_recycler_unref(PitRecycler *recycler)
{
    g_atomic_rc_box_release_full(recycler, clear_recycler);
}

guint8 *pit_recycler_take(PitRecycler *recycler)
{
    PitRecycler **head = g_async_queue_try_pop(recycler->idle);

    if (!head)
        head = g_aligned_alloc(recycler->block_size / CACHE_LINE + 2, CACHE_LINE, CACHE_LINE);
    *head = g_atomic_rc_box_acquire(recycler);
    return (guint8 *)head + CACHE_LINE;
}

void pit_block_release(gpointer block)
{
    PitRecycler **head = (gpointer)((guint8 *)block - CACHE_LINE);
    PitRecycler *recycler = *head;

    /* The block used last is the likeliest to be in a cache. */
    g_async_queue_push_front(recycler->idle, head);
    pit_recycler_unref(recycler);
}

GBytes *pit_block_to_bytes(guint8 *block, gsize size)
{
    return g_bytes_new_with_free_func(block, size, pit_block_release, block);
}
