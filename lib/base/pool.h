/* Runs jobs in parallel and hands them back in the order they went in. One thread owns the pool.
 * It counts as one of the `threads`: instead of waiting for a result, it runs a job. */
#pragma once

#include <glib.h>

typedef struct PitPool PitPool;
typedef void (*PitJobFunc)(gpointer job);

/* The cores that the calling thread's work may use. */
int pit_count_cores(void);
/* For one of several threads that each start pools of their own. */
void pit_limit_cores(int count);

/* `threads` of 0 means one per core, up to a number that I/O can keep busy. */
PitPool *pit_pool_new(int threads, PitJobFunc run, GDestroyNotify free_job);
/* Drops the jobs that were not taken. */
void pit_pool_free(PitPool *pool);
void pit_pool_clear(PitPool *pool);

gboolean pit_pool_is_full(const PitPool *pool);
/* The pool must not be full. */
void pit_pool_push(PitPool *pool, gpointer job);
/* The oldest job, finished; NULL if there is none. */
gpointer pit_pool_pop(PitPool *pool);
