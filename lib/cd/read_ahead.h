/* Reads a range of a disc in order, unpacking the batches to come on worker threads. */
#pragma once

#include "cd/reader.h"

typedef struct PitReadAhead PitReadAhead;

/* More for the workers to do with each batch, while it is in their cache. */
typedef struct {
    gpointer (*run)(gpointer data, const PitSectors *sectors);
    void (*free_result)(gpointer data, gpointer result);
    gpointer data;
} PitBatchWork;

/* `reader` must outlive the result. `threads` is as for pit_pool_new(). */
PitReadAhead *pit_read_ahead_new(PitReader *reader, int threads);
PitReadAhead *pit_read_ahead_new_with(PitReader *reader, int threads, PitBatchWork work);
void pit_read_ahead_free(PitReadAhead *ahead);

/* Aims at the sectors from `lba` up to `end` that the source holds. */
void pit_read_ahead_seek(PitReadAhead *ahead, int lba, int end);
/* Gives the next batch, whose count is 0 at the end. It is laid out by pit_sectors_in_block();
 * release its `data` with pit_block_release(). After an error, the same batch is tried again. */
gboolean pit_read_ahead_next(PitReadAhead *ahead, PitSectors *sectors, GError **error);
/* What the work has made of that batch. It lasts until the next call. */
gpointer pit_read_ahead_get_result(const PitReadAhead *ahead);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitReadAhead, pit_read_ahead_free)
