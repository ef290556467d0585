#include "tasks/rip/steps.h"

#include <libdeflate.h>

#include "base/pool.h"

typedef struct {
    PitRip *rip;
    PitTask *task;
    GThread *owner; /* the task's progress is told only on this one */
    gint done, has_failed;
    guint64 total;

    GMutex lock; /* for the rest */
    PitReader *audio;
    GError *error;
} Encoding;

typedef struct {
    Encoding *encoding;
    PitRippedPiece *ripped;
} Job;

static gboolean read_batch(Encoding *encoding, const PitSectors *batch, GError **error)
{
    const guint64 done =
        (guint64)(g_atomic_int_add(&encoding->done, batch->count) + batch->count) * PIT_SECTOR_SIZE;

    if (g_thread_self() == encoding->owner)
        pit_task_advance(encoding->task, done, encoding->total, NULL);
    g_mutex_lock(&encoding->lock);

    const gboolean ok = pit_check_cancel(encoding->task->cancel, error) &&
                        pit_reader_read_sectors(encoding->audio, batch, error);
    g_mutex_unlock(&encoding->lock);
    return ok;
}

static gboolean encode(Encoding *encoding, PitRippedPiece *ripped, GError **error)
{
    const PitRipOptions *options = pit_options_get(encoding->task->options, &pit_rip_options);
    const PitPiece *piece = ripped->piece;
    g_autofree guint8 *block = g_malloc((gsize)PIT_BATCH_SECTORS * PIT_RECORD_SIZE);

    if (piece->kind != PIT_PIECE_GAP) {
        ripped->loudness = pit_loudness_new();
        ripped->flac = pit_flac_file_new(ripped->file, options->level,
                                         (guint64)piece->count * PIT_SAMPLES_PER_SECTOR,
                                         ripped->tags, &encoding->rip->cover, error);
        if (!ripped->flac)
            return FALSE;
    }
    for (int done = 0; done < piece->count && !g_atomic_int_get(&encoding->has_failed);
         done += PIT_BATCH_SECTORS) {
        const PitSectors batch = pit_sectors_in_block(block, piece->lba + done,
                                                      MIN(piece->count - done, PIT_BATCH_SECTORS));
        const gsize size = (gsize)batch.count * PIT_SECTOR_SIZE;

        if (!read_batch(encoding, &batch, error) ||
            !(ripped->flac ? pit_flac_file_add(ripped->flac, block, size / PIT_SAMPLE_SIZE, error)
                           : pit_file_append(ripped->file, block, size, error)))
            return FALSE;
        ripped->crc32 = libdeflate_crc32(ripped->crc32, block, size);
        if (ripped->loudness)
            pit_loudness_add(ripped->loudness, block, size / PIT_SAMPLE_SIZE);
    }
    return !ripped->flac || pit_flac_file_end(ripped->flac, error);
}

static void run_job(gpointer data)
{
    const Job *job = data;
    Encoding *encoding = job->encoding;
    g_autoptr(GError) error = NULL;

    if (encode(encoding, job->ripped, &error))
        return;
    g_atomic_int_set(&encoding->has_failed, TRUE);
    g_mutex_lock(&encoding->lock);
    if (!encoding->error)
        encoding->error = g_steal_pointer(&error);
    g_mutex_unlock(&encoding->lock);
}

/* The longest go first, so that the cores finish together. */
static int compare_jobs(gconstpointer a, gconstpointer b)
{
    return ((const Job *)b)->ripped->piece->count - ((const Job *)a)->ripped->piece->count;
}

static void keep_job(G_GNUC_UNUSED gpointer job)
{
}

/* `scope` is "TRACK" or "ALBUM". The forms are Picard's. */
static void add_gain(GPtrArray *tags, const char *scope, double gain, double peak)
{
    char number[G_ASCII_DTOSTR_BUF_SIZE];

    g_ptr_array_add(tags, g_strdup_printf("REPLAYGAIN_%s_GAIN=%s dB", scope,
                                          g_ascii_formatd(number, sizeof number, "%.2f", gain)));
    g_ptr_array_add(tags, g_strdup_printf("REPLAYGAIN_%s_PEAK=%s", scope,
                                          g_ascii_formatd(number, sizeof number, "%.6f", peak)));
}

static gboolean tag_all(const PitRip *rip, GError **error)
{
    PitLoudness *meters[PIT_MAX_TRACKS + 1] = { 0 };
    int count = 0;

    for (guint i = 0; i < rip->pieces->len; i++) {
        if (rip->ripped[i].flac)
            meters[count++] = rip->ripped[i].loudness;
    }
    const double gain = pit_loudness_get_gain(meters, count),
                 peak = pit_loudness_get_peak(meters, count);
    for (const PitRippedPiece *ripped = rip->ripped; ripped < rip->ripped + rip->pieces->len;
         ripped++) {
        if (!ripped->flac)
            continue;
        add_gain(ripped->tags, "TRACK", pit_loudness_get_gain(&ripped->loudness, 1),
                 pit_loudness_get_peak(&ripped->loudness, 1));
        add_gain(ripped->tags, "ALBUM", gain, peak);
        g_ptr_array_add(ripped->tags, g_strdup_printf("REPLAYGAIN_REFERENCE_LOUDNESS=%d.00 LUFS",
                                                      (int)PIT_REFERENCE_LUFS));
        if (!pit_flac_file_tag(ripped->flac, ripped->tags, &rip->cover, error))
            return FALSE;
    }
    return TRUE;
}

gboolean pit_rip_encode(PitRip *rip, PitTask *task, PitReader *audio, GError **error)
{
    g_autoptr(GArray) jobs = g_array_new(FALSE, FALSE, sizeof(Job));
    Encoding encoding = { rip, task, g_thread_self(), .audio = audio };
    PitPool *pool = pit_pool_new(pit_count_cores(), run_job, keep_job);

    for (guint i = 0; i < rip->pieces->len; i++) {
        encoding.total += (guint64)rip->ripped[i].piece->count * PIT_SECTOR_SIZE;
        if (rip->ripped[i].file)
            g_array_append_vals(jobs, &(Job){ &encoding, &rip->ripped[i] }, 1);
    }
    g_array_sort(jobs, compare_jobs);
    g_mutex_init(&encoding.lock);
    for (guint next = 0; next < jobs->len || pit_pool_pop(pool);) {
        if (next < jobs->len && pit_pool_is_full(pool))
            pit_pool_pop(pool);
        if (next < jobs->len)
            pit_pool_push(pool, &g_array_index(jobs, Job, next++));
    }
    pit_pool_free(pool);
    g_mutex_clear(&encoding.lock);
    if (encoding.error) {
        g_propagate_error(error, encoding.error);
        return FALSE;
    }
    return pit_task_advance(task, encoding.total, encoding.total, error) && tag_all(rip, error);
}
