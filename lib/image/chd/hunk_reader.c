#include "image/chd/hunk_reader.h"

#include "base/bits.h"
#include "base/error.h"
#include "base/pool.h"
#include "cd/judge.h"
#include "image/chd/decoder.h"
#include "image/chd/map.h"

enum {
    JOB_SIZE = PIT_BATCH_SECTORS * PIT_CHD_FRAME_SIZE,
    /* The padding after a track, which nobody asks for. */
    MAX_SKIP = 3 * PIT_CHD_FRAME_SIZE,
    /* Bytes of hunks that may be decoded ahead. */
    MAX_AHEAD = 12 << 20,
};

typedef struct Frames Frames;

typedef struct {
    const Frames *frames;
    guint first, count;
    guint8 *stored, *plain, *statuses;
    GError *error;
} Job;

struct Frames {
    PitSource source;
    PitSource *file;
    PitChdHeader header;
    PitChdCodecs codecs;
    guint count, job_hunks, hunk_frames;
    PitChdHunk *map;
    guint8 *statuses; /* by frame */

    GAsyncQueue *idle_decoders;
    GPtrArray *idle_jobs;
    PitPool *pool; /* NULL until it is of use */
    Job *current;
    guint queued_end;   /* the pool holds the hunks from those of `current` up to here */
    guint streak_start; /* where the reading in order began */

    EVP_MD_CTX *sha1; /* NULL once there is nothing to learn from it */
    guint hashed;
};

static void decode_hunk(const Frames *frames, PitChdDecoder *decoder, const PitChdHunk *hunk,
                        const guint8 *stored, guint8 *plain, guint8 *statuses)
{
    const gsize size = frames->header.hunk_size;

    memset(statuses, PIT_STATUS_GOOD, frames->hunk_frames);
    if (hunk->kind == PIT_CHD_PLAIN) {
        memcpy(memset(plain, 0, size), stored, hunk->size);
    } else if (!pit_chd_decode(decoder, frames->codecs.slots[hunk->kind], stored, hunk->size,
                               plain)) {
        memset(plain, 0, size);
        memset(statuses, PIT_STATUS_UNREADABLE, frames->hunk_frames);
        return;
    }
    /* An uncompressed file has no checksums. */
    if (frames->codecs.slots[0] && pit_chd_crc(plain, size) != hunk->crc)
        pit_blame_sectors(plain, PIT_CHD_FRAME_SIZE, (int)frames->hunk_frames, FALSE, statuses);
}

static void run_job(gpointer data)
{
    const Job *job = data;
    const Frames *frames = job->frames;
    PitChdDecoder *decoder = g_async_queue_try_pop(frames->idle_decoders);
    const guint8 *stored = job->stored;

    if (!decoder)
        decoder = pit_chd_decoder_new(frames->header.hunk_size);
    for (gsize i = 0; !job->error && i < job->count; i++) {
        const PitChdHunk *hunk = &frames->map[job->first + i];

        decode_hunk(frames, decoder, hunk, stored, job->plain + i * frames->header.hunk_size,
                    job->statuses + i * frames->hunk_frames);
        stored += hunk->size;
    }
    g_async_queue_push(frames->idle_decoders, decoder);
}

static void retire_job(gpointer data)
{
    Job *job = data;

    g_clear_error(&job->error);
    g_ptr_array_add(job->frames->idle_jobs, job);
}

static Job *take_job(const Frames *frames)
{
    const gsize size = (gsize)frames->job_hunks * frames->header.hunk_size;
    const gsize count = size / PIT_CHD_FRAME_SIZE;

    if (frames->idle_jobs->len)
        return g_ptr_array_steal_index(frames->idle_jobs, frames->idle_jobs->len - 1);

    Job *job = g_malloc0(sizeof *job + size + count + size + PIT_BITS_PADDING);
    job->frames = frames;
    job->plain = (guint8 *)(job + 1);
    job->statuses = job->plain + size;
    job->stored = job->statuses + count;
    return job;
}

/* Takes up to `count` hunks from `queued_end`, with one read for each stretch that lies together.
 */
static Job *load_job(Frames *frames, guint count)
{
    Job *job = take_job(frames);
    guint8 *into = job->stored;

    job->first = frames->queued_end;
    job->count = MIN(MIN(count, frames->job_hunks), frames->count - job->first);
    frames->queued_end += job->count;
    for (guint i = job->first; i < frames->queued_end && !job->error;) {
        const guint64 start = frames->map[i].offset;
        gsize size = 0;

        for (; i < frames->queued_end && frames->map[i].offset == start + size; i++)
            size += frames->map[i].size;
        pit_source_read(frames->file, start, into, size, &job->error);
        into += size;
    }
    return job;
}

static Job *decode_ahead(Frames *frames)
{
    const guint64 job_size = (guint64)frames->job_hunks * frames->header.hunk_size;

    if (!frames->pool)
        frames->pool = pit_pool_new(
            MIN((int)g_get_num_processors(), (int)(MAX_AHEAD / job_size / 3)), run_job, retire_job);
    while (frames->queued_end < frames->count && !pit_pool_is_full(frames->pool)) {
        Job *job = load_job(frames, frames->job_hunks);

        /* Kept for its turn, it would cancel some later read. */
        if (g_error_matches(job->error, PIT_ERROR, PIT_ERROR_CANCELLED))
            return job;
        pit_pool_push(frames->pool, job);
    }
    return pit_pool_pop(frames->pool);
}

static void hash_job(Frames *frames, const Job *job)
{
    const guint64 hunk_size = frames->header.hunk_size;
    const guint end = job->first + job->count;
    guint8 sha1[PIT_CHD_SHA1_SIZE];

    /* Damage is known of already. */
    if (!pit_all_zero(job->statuses, (gsize)job->count * frames->hunk_frames))
        g_clear_pointer(&frames->sha1, EVP_MD_CTX_free);
    if (!frames->sha1 || frames->hashed < job->first || frames->hashed >= end)
        return;
    EVP_DigestUpdate(frames->sha1, job->plain + (frames->hashed - job->first) * hunk_size,
                     MIN(end * hunk_size, frames->source.size) - frames->hashed * hunk_size);
    frames->hashed = end;
    if (end == frames->count) {
        EVP_DigestFinal_ex(frames->sha1, sha1, NULL);
        if (memcmp(sha1, frames->header.data_sha1, sizeof sha1) != 0)
            frames->source.flaw =
                g_strdup_printf("%s: the data does not match its SHA-1", frames->source.name);
    }
}

static void drop_jobs(Frames *frames)
{
    g_clear_pointer(&frames->current, retire_job);
    if (frames->pool)
        pit_pool_clear(frames->pool);
}

/* Makes the next job current. Reads at random decode no more than the `wanted` hunks. */
static gboolean advance(Frames *frames, guint wanted, GError **error)
{
    g_clear_pointer(&frames->current, retire_job);
    if (frames->queued_end - frames->streak_start > frames->job_hunks)
        frames->current = decode_ahead(frames);
    else
        run_job(frames->current = load_job(frames, wanted));

    Job *job = frames->current;
    if (job->error) {
        g_propagate_error(error, g_steal_pointer(&job->error));
        drop_jobs(frames);
        return FALSE;
    }
    memcpy(frames->statuses + (gsize)job->first * frames->hunk_frames, job->statuses,
           (gsize)job->count * frames->hunk_frames);
    hash_job(frames, job);
    return TRUE;
}

static gboolean reach(Frames *frames, guint hunk, guint end, GError **error)
{
    const guint skip = MAX_SKIP / frames->header.hunk_size;

    if (!frames->current || hunk < frames->current->first || hunk > frames->queued_end + skip) {
        drop_jobs(frames);
        frames->queued_end = frames->streak_start = hunk;
    }
    while (!frames->current || hunk >= frames->current->first + frames->current->count) {
        if (!advance(frames, end - MIN(frames->queued_end, hunk), error))
            return FALSE;
    }
    return TRUE;
}

static gboolean read_frames(PitSource *source, guint64 offset, guint8 *into, gsize size,
                            GError **error)
{
    Frames *frames = (Frames *)source;
    const guint64 hunk_size = frames->header.hunk_size;
    const guint end = (guint)((offset + size - 1) / hunk_size) + 1;

    for (gsize part; size > 0; offset += part, into += part, size -= part) {
        if (!reach(frames, (guint)(offset / hunk_size), end, error))
            return FALSE;

        const Job *job = frames->current;
        const gsize skipped = offset - job->first * hunk_size;
        part = MIN(size, job->count * hunk_size - skipped);
        memcpy(into, job->plain + skipped, part);
    }
    /* The SHA-1 covers the last track's padding too. */
    return source->size - offset > MAX_SKIP ||
           reach(frames, frames->count - 1, frames->count, error);
}

static gboolean check(PitSource *source, const gint *cancel, GError **error)
{
    Frames *frames = (Frames *)source;

    while (frames->sha1 && frames->hashed < frames->count) {
        if (!pit_check_cancel(cancel, error) ||
            !reach(frames, frames->hashed, frames->count, error))
            return FALSE;
        hash_job(frames, frames->current);
    }
    return TRUE;
}

static void finalize(PitSource *source)
{
    Frames *frames = (Frames *)source;

    g_clear_pointer(&frames->current, retire_job);
    g_clear_pointer(&frames->pool, pit_pool_free);
    g_ptr_array_unref(frames->idle_jobs);
    g_async_queue_unref(frames->idle_decoders);
    EVP_MD_CTX_free(frames->sha1);
    g_free(frames->statuses);
    g_free(frames->map);
    pit_source_unref(frames->file);
}

PitSource *pit_chd_frames_open(const PitChdHeader *header, PitSource *file, GError **error)
{
    static const PitSourceClass klass = { .read = read_frames,
                                          .finalize = finalize,
                                          .check = check };
    Frames *frames = pit_source_new(sizeof *frames, &klass, file->name, header->size);
    g_autoptr(PitSource) source = &frames->source;

    frames->file = pit_source_ref(file);
    frames->header = *header;
    frames->count = (guint)((header->size + header->hunk_size - 1) / header->hunk_size);
    frames->job_hunks = MAX(JOB_SIZE / header->hunk_size, 1);
    frames->hunk_frames = header->hunk_size / PIT_CHD_FRAME_SIZE;
    frames->statuses = g_malloc0_n(frames->count, frames->hunk_frames);
    frames->idle_decoders = g_async_queue_new_full((GDestroyNotify)pit_chd_decoder_free);
    frames->idle_jobs = g_ptr_array_new_with_free_func(g_free);
    for (int i = 0; i < PIT_CHD_CODEC_SLOTS; i++) {
        const char *name = header->codec_names[i];

        if (*name && !(frames->codecs.slots[i] = pit_chd_find_codec(name, error))) {
            g_prefix_error(error, "%s: ", file->name);
            return NULL;
        }
    }
    if (!pit_all_zero(header->data_sha1, PIT_CHD_SHA1_SIZE) &&
        !(frames->sha1 = pit_chd_start_sha1(error)))
        return NULL;
    frames->map = pit_chd_map_read(header, frames->count, file, error);
    return frames->map ? g_steal_pointer(&source) : NULL;
}

PitStatus pit_chd_frames_get_status(const PitSource *source, guint64 frame)
{
    const Frames *frames = (const Frames *)source;

    return frames->statuses[frame];
}

guint64 pit_chd_frames_locate(const PitSource *source, guint64 frame)
{
    const Frames *frames = (const Frames *)source;

    return frames->map[frame / frames->hunk_frames].offset;
}
