#include "cd/read_ahead.h"

#include "base/pool.h"
#include "base/recycler.h"

struct PitReadAhead {
    PitReader *reader;
    PitBatchWork work;
    gpointer result; /* of the batch that was given last */
    PitPool *pool;
    PitRecycler *blocks;
    GPtrArray *idle_jobs;
    int next, end;
    gboolean failed; /* a queued job has failed to load, so those after it need not try */
};

typedef struct {
    PitReadAhead *ahead;
    PitSectors sectors;
    GByteArray *packed;
    gpointer result;
    GError *error;
} Job;

static void unpack_job(gpointer data)
{
    Job *job = data;
    const PitReader *reader = job->ahead->reader;
    const PitBatchWork *work = &job->ahead->work;

    if (!job->error && reader->klass->unpack)
        reader->klass->unpack(reader, &job->sectors, job->packed, &job->error);
    if (!job->error && work->run)
        job->result = work->run(work->data, &job->sectors);
}

static void clear_result(const PitReadAhead *ahead, gpointer *result)
{
    if (*result)
        ahead->work.free_result(ahead->work.data, g_steal_pointer(result));
}

static void retire_job(gpointer data)
{
    Job *job = data;

    g_clear_pointer(&job->sectors.data, pit_block_release);
    clear_result(job->ahead, &job->result);
    g_clear_error(&job->error);
    g_ptr_array_add(job->ahead->idle_jobs, job);
}

static void free_job(gpointer data)
{
    g_byte_array_unref(((Job *)data)->packed);
    g_free(data);
}

static Job *take_job(PitReadAhead *ahead)
{
    if (ahead->idle_jobs->len)
        return g_ptr_array_steal_index(ahead->idle_jobs, ahead->idle_jobs->len - 1);

    Job *job = g_new0(Job, 1);
    job->ahead = ahead;
    job->packed = g_byte_array_new();
    return job;
}

PitReadAhead *pit_read_ahead_new(PitReader *reader, int threads)
{
    return pit_read_ahead_new_with(reader, reader->unpacks_slowly ? threads : 1,
                                   (PitBatchWork){ 0 });
}

PitReadAhead *pit_read_ahead_new_with(PitReader *reader, int threads, PitBatchWork work)
{
    PitReadAhead *ahead = g_new0(PitReadAhead, 1);

    ahead->reader = reader;
    ahead->work = work;
    /* A drive is far slower than any work, and what it has read should not wait in a queue. */
    ahead->pool = pit_pool_new(reader->vouches ? 1 : threads, unpack_job, retire_job);
    ahead->blocks = pit_recycler_new((gsize)PIT_BATCH_SECTORS * PIT_RECORD_SIZE);
    ahead->idle_jobs = g_ptr_array_new_with_free_func(free_job);
    pit_read_ahead_seek(ahead, PIT_FIRST_LBA, G_MAXINT);
    return ahead;
}

void pit_read_ahead_free(PitReadAhead *ahead)
{
    pit_pool_free(ahead->pool);
    clear_result(ahead, &ahead->result);
    g_ptr_array_unref(ahead->idle_jobs);
    pit_recycler_unref(ahead->blocks);
    g_free(ahead);
}

void pit_read_ahead_seek(PitReadAhead *ahead, int lba, int end)
{
    pit_pool_clear(ahead->pool);
    ahead->next = lba;
    ahead->end = ahead->reader->wanted_end = end;
    ahead->failed = FALSE;
}

static void fill_pool(PitReadAhead *ahead)
{
    PitReader *reader = ahead->reader;

    while (!ahead->failed && !pit_pool_is_full(ahead->pool)) {
        const int held = pit_disc_next_held(reader->disc, &ahead->next);

        if (held == 0 || ahead->next >= ahead->end)
            return;
        const int count = MIN(MIN(ahead->next + held, ahead->end) - ahead->next, PIT_BATCH_SECTORS);
        Job *job = take_job(ahead);

        job->sectors = pit_sectors_in_block(pit_recycler_take(ahead->blocks), ahead->next, count);
        g_byte_array_set_size(job->packed, 0);
        ahead->failed = !pit_reader_load(reader, &job->sectors, job->packed, &job->error);
        ahead->next += count;
        pit_pool_push(ahead->pool, job);
    }
}

gboolean pit_read_ahead_next(PitReadAhead *ahead, PitSectors *sectors, GError **error)
{
    clear_result(ahead, &ahead->result);
    fill_pool(ahead);
    *sectors = (PitSectors){ 0 };

    Job *job = pit_pool_pop(ahead->pool);
    if (!job)
        return TRUE;

    const gboolean ok = job->error == NULL;
    if (ok) {
        *sectors = job->sectors;
        job->sectors.data = NULL;
        ahead->result = g_steal_pointer(&job->result);
    } else {
        g_propagate_error(error, g_steal_pointer(&job->error));
        pit_read_ahead_seek(ahead, job->sectors.lba, ahead->end);
    }
    retire_job(job);
    return ok;
}

gpointer pit_read_ahead_get_result(const PitReadAhead *ahead)
{
    return ahead->result;
}
