#include "tasks/pump.h"

#include "base/recycler.h"
#include "cd/read_ahead.h"

typedef struct {
    PitTask *task;
    PitReader *reader;
    PitWriter *writer;
    PitTally *tally;
    const PitTap *tap;
    gboolean sums;
    PitReadAhead *ahead;
    int next; /* the sector after the last that was written */
    gboolean heeds_cancel, writer_has_failed;
} Pump;

typedef struct {
    PitPrepared prepared;
    guint32 crc32[PIT_MAX_TRACKS];
} Work;

static gpointer do_work(gpointer data, const PitSectors *sectors)
{
    const Pump *pump = data;
    Work *work = g_new(Work, 1);

    if (pump->sums)
        pit_tally_sum(pump->reader->disc, sectors, work->crc32);
    pit_writer_prepare(pump->writer, sectors, &work->prepared);
    return work;
}

static void free_work(gpointer data, gpointer work)
{
    pit_writer_clear_prepared(((const Pump *)data)->writer, &((Work *)work)->prepared);
    g_free(work);
}

static gboolean advance(const Pump *pump, int lba, GError **error)
{
    pit_task_take_report(pump->task, pump->reader->report);
    return pit_task_advance_to(pump->task, pump->reader->disc, lba,
                               pump->heeds_cancel ? error : NULL) ||
           !pump->heeds_cancel;
}

static gboolean copy_range(Pump *pump, int lba, int end, GError **error)
{
    PitSectors batch;

    pump->next = lba;
    pit_read_ahead_seek(pump->ahead, lba, end);
    while (advance(pump, pump->next, error) && pit_read_ahead_next(pump->ahead, &batch, error)) {
        if (batch.count == 0)
            return TRUE;

        const Work *work = pit_read_ahead_get_result(pump->ahead);
        pit_tally_add(pump->tally, pump->reader->disc, &batch, pump->sums ? work->crc32 : NULL);
        pump->writer_has_failed = !pit_writer_add(pump->writer, &batch, &work->prepared, error);
        if (!pump->writer_has_failed)
            pump->tap->see(pump->tap->data, &batch);
        pump->next = batch.lba + batch.count;
        pit_block_release(batch.data);
        if (pump->writer_has_failed)
            break;
    }
    return FALSE;
}

static gboolean wants_all(const PitWriter *writer)
{
    for (int i = 0; i < writer->disc->n_tracks; i++) {
        if (!writer->tracks.has[writer->disc->tracks[i].number])
            return FALSE;
    }
    return TRUE;
}

/* A whole disc takes in what the source holds of lead-in and lead-out. */
static gboolean copy_tracks(Pump *pump, GError **error)
{
    const PitWriter *writer = pump->writer;

    if (pump->tap->wants_all || wants_all(writer))
        return copy_range(pump, PIT_FIRST_LBA, G_MAXINT, error);
    for (int lba = 0, end; (end = pit_track_set_next(&writer->tracks, writer->disc, &lba));
         lba = end) {
        if (!copy_range(pump, lba, end, error))
            return FALSE;
    }
    return TRUE;
}

/* A drive holds sectors back until they are confirmed, and they may be hours of a disc's life. */
static gboolean copy_rest(Pump *pump, GError **error)
{
    GError *failure = NULL;

    pump->heeds_cancel = FALSE;
    copy_range(pump, pump->next, pump->reader->klass->stop(pump->reader), &failure);
    if (pump->writer_has_failed)
        g_propagate_error(error, g_steal_pointer(&failure));
    g_clear_error(&failure);
    return !pump->writer_has_failed;
}

gboolean pit_pump(PitTask *task, PitReader *reader, PitWriter *writer, PitTally *tally,
                  const PitTap *tap, GError **stopped, GError **error)
{
    Pump pump = { task,
                  reader,
                  writer,
                  tally,
                  tap,
                  !pit_task_get_options(task)->no_hashes,
                  .heeds_cancel = !reader->outlasts_cancel };
    g_autoptr(PitReadAhead) ahead = pump.ahead = pit_read_ahead_new_with(
        reader, writer->threads, (PitBatchWork){ do_work, free_work, &pump });
    GError *failure = NULL;

    if (copy_tracks(&pump, &failure)) {
        /* All has been read, which a late cancel is not to throw away. */
        pump.heeds_cancel = FALSE;
        return pit_reader_finish(reader, error) && advance(&pump, G_MAXINT, error);
    }
    if (!stopped || pump.writer_has_failed) {
        g_propagate_error(error, failure);
        return FALSE;
    }
    *stopped = failure;
    return copy_rest(&pump, error);
}
