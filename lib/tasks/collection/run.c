#include "tasks/collection/collection.h"

#include "base/pool.h"

enum {
    /* With these three, a run stays within 256 MB. A solid archive costs its dictionary, which
     * 7-Zip makes 64 MB at its highest level. */
    MAX_WORKERS = 4,
    MAX_CORES_EACH = 4,
    MAX_SOLID_AT_ONCE = 2,
    /* Results wait in memory for a slow disc before them. */
    MAX_UNREPORTED = 128,
};

#define PROGRESS_INTERVAL (100 * G_TIME_SPAN_MILLISECOND)

typedef struct Run Run;

typedef struct {
    Run *run;
    GThread *thread;
    guint64 size, done; /* of the entry at hand */
} Worker;

struct Run {
    PitCollection *collection;
    const PitCollectionWork *work;
    Worker workers[MAX_WORKERS];
    int cores_each;

    GMutex lock;
    GCond changed;
    guint next, reported;
    gboolean *is_over; /* for each entry */
    int solid_at_work;
    PitCollectionProgress progress;
};

static PitEntry *entry_at(const Run *run, guint position)
{
    return run->collection->entries->pdata[position];
}

static void note_progress(guint64 done, guint64 total, G_GNUC_UNUSED const char *activity,
                          gpointer data)
{
    Worker *worker = data;

    g_mutex_lock(&worker->run->lock);
    worker->done =
        total ? MAX(worker->done, (guint64)((double)worker->size * (double)done / (double)total))
              : 0;
    g_mutex_unlock(&worker->run->lock);
}

static PitTask *new_task(Worker *worker, PitArchive *archive)
{
    const PitCollection *collection = worker->run->collection;
    PitTask *task = pit_task_new();

    pit_options_free(task->options);
    task->options = pit_options_copy(collection->setup.options);
    task->cancel = collection->setup.cancel;
    task->dat = collection->setup.dat;
    task->spool_folder = collection->setup.spool_folder;
    task->listings = collection->listings;
    task->archive = archive;
    pit_task_set_progress(task, note_progress, worker);
    return task;
}

/* A solid archive keeps what it is unpacked past, in case a disc to come needs that. */
static void pass_over(const PitEntry *entry)
{
    pit_archive_pass_over(entry->archive, entry->path);
    for (guint i = 0; i < entry->parts->len; i++)
        pit_archive_pass_over(entry->archive, entry->parts->pdata[i]);
}

static void work_on(Worker *worker, guint position)
{
    Run *run = worker->run;
    PitEntry *entry = entry_at(run, position);

    entry->task = new_task(worker, entry->archive);
    g_mutex_lock(&run->lock);
    worker->size = entry->size;
    g_mutex_unlock(&run->lock);
    if (entry->fate == PIT_FATE_WAITING && pit_check_cancel(entry->task->cancel, NULL))
        entry->fate = run->work->work(entry, run->work->data);
    if (g_error_matches(entry->error, PIT_ERROR, PIT_ERROR_CANCELLED))
        entry->fate = PIT_FATE_WAITING;
    if (entry->archive)
        pass_over(entry);
    g_mutex_lock(&run->lock);
    worker->done = 0;
    run->is_over[position] = TRUE;
    run->progress.discs_done++;
    run->progress.bytes_done += entry->size;
    run->progress.bytes_skipped += entry->result ? 0 : entry->size;
    g_cond_broadcast(&run->changed);
    g_mutex_unlock(&run->lock);
}

static gboolean is_solid(const PitEntry *entry)
{
    return entry->archive && pit_archive_is_solid(entry->archive);
}

/* One thread takes all the discs of an archive. Called with the lock held, which it drops
 * meanwhile. */
static void take_turn(Worker *worker)
{
    Run *run = worker->run;
    const guint first = run->next, count = run->collection->entries->len;
    PitArchive *archive = entry_at(run, first)->archive;
    const gboolean takes_memory = is_solid(entry_at(run, first));
    guint end = first + 1;

    while (archive && end < count && entry_at(run, end)->archive == archive)
        end++;
    run->next = end;
    run->solid_at_work += takes_memory;
    g_mutex_unlock(&run->lock);
    for (guint i = first; i < end; i++) {
        work_on(worker, i);
        g_mutex_lock(&run->lock);
        while (worker->thread && i >= run->reported + MAX_UNREPORTED)
            g_cond_wait(&run->changed, &run->lock);
        g_mutex_unlock(&run->lock);
    }
    if (archive)
        pit_archive_rest(archive);
    g_mutex_lock(&run->lock);
    run->solid_at_work -= takes_memory;
    g_cond_broadcast(&run->changed);
}

static gpointer keep_working(gpointer data)
{
    Worker *worker = data;
    Run *run = worker->run;

    pit_limit_cores(run->cores_each);
    g_mutex_lock(&run->lock);
    while (run->next < run->collection->entries->len) {
        if (is_solid(entry_at(run, run->next)) && run->solid_at_work == MAX_SOLID_AT_ONCE)
            g_cond_wait(&run->changed, &run->lock);
        else
            take_turn(worker);
    }
    g_mutex_unlock(&run->lock);
    return NULL;
}

static void report(const Run *run, PitEntry *entry, const PitCollectionWatcher *watcher)
{
    if (entry->fate != PIT_FATE_WAITING)
        watcher->report(entry, watcher->data);
    if (entry->result)
        run->work->free_result(g_steal_pointer(&entry->result));
    g_clear_pointer(&entry->task, pit_task_free);
}

/* Called with the lock held, which it drops meanwhile. */
static void watch(Run *run, const PitCollectionWatcher *watcher)
{
    PitCollectionProgress progress = run->progress;
    const gboolean is_due = run->is_over[run->reported];

    for (int i = 0; i < MAX_WORKERS; i++)
        progress.bytes_done += run->workers[i].done;
    g_mutex_unlock(&run->lock);
    if (is_due)
        report(run, entry_at(run, run->reported), watcher);
    else
        watcher->progress(&progress, watcher->data);
    g_mutex_lock(&run->lock);
    run->reported += is_due != FALSE;
    if (is_due)
        g_cond_broadcast(&run->changed);
    else if (!run->is_over[run->reported])
        g_cond_wait_until(&run->changed, &run->lock, g_get_monotonic_time() + PROGRESS_INTERVAL);
}

/* Each disc may use more than its share of the cores, so that the last does not finish on one. */
void pit_collection_run(PitCollection *collection, const PitCollectionWork *work,
                        const PitCollectionWatcher *watcher)
{
    const guint count = collection->entries->len;
    const int wanted = (int)MIN(count, (guint)MIN(pit_count_cores() + 1, MAX_WORKERS));
    g_autofree gboolean *is_over = g_new0(gboolean, count + 1);
    Run run = { collection, work, .cores_each = wanted > 1 ? MAX_CORES_EACH : 0, .is_over = is_over,
                .progress.discs = count };
    int started = 0;

    for (guint i = 0; i < count; i++)
        run.progress.bytes += entry_at(&run, i)->size;
    g_mutex_init(&run.lock);
    g_cond_init(&run.changed);
    g_mutex_lock(&run.lock);
    for (; started < wanted; started++) {
        Worker *worker = &run.workers[started];

        worker->run = &run;
        if (!(worker->thread = g_thread_try_new("pitland-disc", keep_working, worker, NULL)))
            break;
    }
    while (run.reported < count) {
        if (started == 0 && run.next == run.reported)
            take_turn(&run.workers[0]);
        watch(&run, watcher);
    }
    g_mutex_unlock(&run.lock);
    for (int i = 0; i < started; i++)
        g_thread_join(run.workers[i].thread);
    g_cond_clear(&run.changed);
    g_mutex_clear(&run.lock);
}
