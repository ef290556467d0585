#include "base/pool.h"

#define MAX_AUTOMATIC_THREADS 6
#define MAX_THREADS           32
/* Enough that no worker idles while the owner reads and writes. */
#define JOBS_PER_THREAD 3

typedef struct {
    gpointer job;
    gboolean done;
} Slot;

struct PitPool {
    PitJobFunc run;
    GDestroyNotify free_job;
    GPtrArray *workers;
    guint capacity;

    GMutex lock;
    GCond job_pushed, job_done;
    gboolean stopping;
    guint64 popped, started, pushed; /* job counts; a job's slot is its number modulo capacity */
    Slot slots[MAX_THREADS * JOBS_PER_THREAD];
};

static GPrivate core_limit;

int pit_count_cores(void)
{
    const int limit = GPOINTER_TO_INT(g_private_get(&core_limit));

    return MIN((int)g_get_num_processors(), limit > 0 ? limit : G_MAXINT);
}

void pit_limit_cores(int count)
{
    g_private_set(&core_limit, GINT_TO_POINTER(count));
}

/* Called with the lock held; drops it meanwhile. */
static void run_next(PitPool *pool)
{
    Slot *slot = &pool->slots[pool->started++ % pool->capacity];

    g_mutex_unlock(&pool->lock);
    pool->run(slot->job);
    g_mutex_lock(&pool->lock);
    slot->done = TRUE;
    g_cond_signal(&pool->job_done);
}

static gpointer work(gpointer data)
{
    PitPool *pool = data;

    g_mutex_lock(&pool->lock);
    while (!pool->stopping) {
        if (pool->started < pool->pushed)
            run_next(pool);
        else
            g_cond_wait(&pool->job_pushed, &pool->lock);
    }
    g_mutex_unlock(&pool->lock);
    return NULL;
}

PitPool *pit_pool_new(int threads, PitJobFunc run, GDestroyNotify free_job)
{
    PitPool *pool = g_new0(PitPool, 1);

    if (threads <= 0)
        threads = MIN(pit_count_cores(), MAX_AUTOMATIC_THREADS);
    threads = MIN(threads, MAX_THREADS);

    pool->run = run;
    pool->free_job = free_job;
    pool->capacity = threads == 1 ? 1 : (guint)threads * JOBS_PER_THREAD;
    pool->workers = g_ptr_array_new();
    g_mutex_init(&pool->lock);
    g_cond_init(&pool->job_pushed);
    g_cond_init(&pool->job_done);
    for (int i = 1; i < threads; i++) {
        /* Fewer workers only cost time. */
        GThread *worker = g_thread_try_new("pitland-worker", work, pool, NULL);

        if (worker)
            g_ptr_array_add(pool->workers, worker);
    }
    return pool;
}

void pit_pool_clear(PitPool *pool)
{
    g_mutex_lock(&pool->lock);
    for (; pool->started < pool->pushed; pool->started++)
        pool->slots[pool->started % pool->capacity].done = TRUE;
    g_mutex_unlock(&pool->lock);

    for (gpointer job; (job = pit_pool_pop(pool));)
        pool->free_job(job);
}

void pit_pool_free(PitPool *pool)
{
    pit_pool_clear(pool);
    g_mutex_lock(&pool->lock);
    pool->stopping = TRUE;
    g_cond_broadcast(&pool->job_pushed);
    g_mutex_unlock(&pool->lock);

    for (guint i = 0; i < pool->workers->len; i++)
        g_thread_join(pool->workers->pdata[i]);
    g_ptr_array_unref(pool->workers);
    g_cond_clear(&pool->job_done);
    g_cond_clear(&pool->job_pushed);
    g_mutex_clear(&pool->lock);
    g_free(pool);
}

gboolean pit_pool_is_full(const PitPool *pool)
{
    return pool->pushed - pool->popped == pool->capacity;
}

void pit_pool_push(PitPool *pool, gpointer job)
{
    g_assert(!pit_pool_is_full(pool));
    g_mutex_lock(&pool->lock);
    pool->slots[pool->pushed++ % pool->capacity] = (Slot){ job, FALSE };
    g_mutex_unlock(&pool->lock);
    g_cond_signal(&pool->job_pushed);
}

gpointer pit_pool_pop(PitPool *pool)
{
    if (pool->popped == pool->pushed)
        return NULL;

    const Slot *oldest = &pool->slots[pool->popped++ % pool->capacity];

    g_mutex_lock(&pool->lock);
    while (!oldest->done) {
        if (pool->started < pool->pushed)
            run_next(pool);
        else
            g_cond_wait(&pool->job_done, &pool->lock);
    }
    g_mutex_unlock(&pool->lock);
    return oldest->job;
}
