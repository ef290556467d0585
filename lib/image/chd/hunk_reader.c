#include "image/chd/hunk_reader.h"

#include <libdeflate.h>

#include "base/bits.h"
#include "base/error.h"
#include "base/pool.h"
#include "cd/judge.h"
#include "image/chd/decoder.h"
#include "image/chd/map.h"

enum {
    JOB_SIZE = PIT_BATCH_SECTORS * PIT_CHD_FRAME_SIZE,
    MAX_JOB_HUNKS = 160,
    /* Bytes of hunks that may be decoded ahead. */
    MAX_AHEAD = 12 << 20,
};

typedef struct Units Units;

typedef struct {
    const Units *units;
    guint first, count;
    PitChdHunk hunks[MAX_JOB_HUNKS];
    guint8 *stored, *plain, *statuses;
    GError *error;
} Job;

struct Units {
    PitSource source;
    PitSource *file;
    Units *parent;
    PitChdHeader header;
    PitChdCodecs codecs;
    guint count, job_hunks, hunk_units;
    PitChdMap *map;
    guint8 *statuses;    /* by unit */
    GHashTable *fillers; /* their ends, by their first units */
    guint64 read_end;    /* of the last read, in bytes */

    GAsyncQueue *idle_decoders;
    GPtrArray *idle_jobs;
    PitPool *pool; /* NULL until it is of use */
    Job *current;
    guint queued_end;   /* the pool holds the hunks from those of `current` up to here */
    guint streak_start; /* where the reading in order began */

    EVP_MD_CTX *sha1; /* NULL once there is nothing to learn from it */
    guint hashed;
};

static gboolean expand(const Units *units, PitChdDecoder *decoder, const PitChdHunk *hunk,
                       const guint8 *stored, guint8 *plain)
{
    const gsize size = units->header.hunk_size;

    if (hunk->kind < PIT_CHD_PLAIN)
        return pit_chd_decode(decoder, units->codecs.slots[hunk->kind], stored, hunk->size, plain);
    if (hunk->kind == PIT_CHD_PLAIN)
        memcpy(memset(plain, 0, size), stored, hunk->size);
    for (gsize i = 0; hunk->kind == PIT_CHD_PATTERN && i < size; i++)
        plain[i] = (guint8)(hunk->offset >> (56 - i % 8 * 8));
    return hunk->kind != PIT_CHD_LOST;
}

static void decode_hunk(const Units *units, PitChdDecoder *decoder, const PitChdHunk *hunk,
                        const guint8 *stored, guint8 *plain, guint8 *statuses)
{
    const PitChdHeader *header = &units->header;
    const gsize size = header->hunk_size;

    memset(statuses, PIT_STATUS_GOOD, units->hunk_units);
    if (!expand(units, decoder, hunk, stored, plain)) {
        memset(plain, 0, size);
        memset(statuses, PIT_STATUS_UNREADABLE, units->hunk_units);
        return;
    }
    if (!hunk->has_crc ||
        hunk->crc == (header->version < PIT_CHD_VERSION ? libdeflate_crc32(0, plain, size)
                                                        : pit_chd_crc(plain, size)))
        return;
    if (header->unit_size == PIT_CHD_FRAME_SIZE)
        pit_blame_sectors(plain, PIT_CHD_FRAME_SIZE, (int)units->hunk_units, FALSE, statuses);
    else
        memset(statuses, PIT_STATUS_UNCONFIRMED, units->hunk_units);
}

static void run_job(gpointer data)
{
    const Job *job = data;
    const Units *units = job->units;
    PitChdDecoder *decoder = g_async_queue_try_pop(units->idle_decoders);
    const guint8 *stored = job->stored;

    if (!decoder)
        decoder = pit_chd_decoder_new(units->header.hunk_size);
    for (gsize i = 0; !job->error && i < job->count; i++) {
        const PitChdHunk *hunk = &job->hunks[i];

        if (hunk->kind != PIT_CHD_INHERITED)
            decode_hunk(units, decoder, hunk, stored, job->plain + i * units->header.hunk_size,
                        job->statuses + i * units->hunk_units);
        stored += hunk->size;
    }
    g_async_queue_push(units->idle_decoders, decoder);
}

static void retire_job(gpointer data)
{
    Job *job = data;

    g_clear_error(&job->error);
    g_ptr_array_add(job->units->idle_jobs, job);
}

static Job *take_job(const Units *units)
{
    const gsize size = (gsize)units->job_hunks * units->header.hunk_size;
    const gsize count = size / units->header.unit_size;

    if (units->idle_jobs->len)
        return g_ptr_array_steal_index(units->idle_jobs, units->idle_jobs->len - 1);

    Job *job = g_malloc0(sizeof *job + size + count + size + PIT_BITS_PADDING);
    job->units = units;
    job->plain = (guint8 *)(job + 1);
    job->statuses = job->plain + size;
    job->stored = job->statuses + count;
    return job;
}

/* Makes one read for each stretch that lies together. */
static gboolean load_stored(const Units *units, const Job *job, GError **error)
{
    guint8 *into = job->stored;

    for (const PitChdHunk *hunk = job->hunks, *end = hunk + job->count; hunk < end;) {
        const guint64 start = hunk->offset;
        gsize size = hunk++->size;

        for (; size > 0 && hunk < end && (hunk->size == 0 || hunk->offset == start + size); hunk++)
            size += hunk->size;
        if (size > 0 && !pit_source_read(units->file, start, into, size, error))
            return FALSE;
        into += size;
    }
    return TRUE;
}

/* A reference may reach into the zeros that fill the parent's last hunk. */
static gboolean load_inherited(const Units *units, Job *job, GError **error)
{
    const gsize size = units->header.hunk_size, unit_size = units->header.unit_size;
    Units *parent = units->parent;

    for (gsize i = 0; parent && i < job->count; i++) {
        PitChdHunk *hunk = &job->hunks[i];
        const guint64 offset = hunk->offset * unit_size;

        if (hunk->kind != PIT_CHD_INHERITED)
            continue;
        if (hunk->offset + units->hunk_units > (guint64)parent->count * parent->hunk_units) {
            hunk->kind = PIT_CHD_LOST;
            continue;
        }
        if (!parent->source.klass->read(&parent->source, offset, job->plain + i * size, size,
                                        error))
            return FALSE;
        memcpy(job->statuses + i * units->hunk_units, parent->statuses + hunk->offset,
               units->hunk_units);
    }
    return TRUE;
}

/* Takes up to `count` hunks from `queued_end`. */
static Job *load_job(Units *units, guint count)
{
    Job *job = take_job(units);

    job->first = units->queued_end;
    job->count = MIN(MIN(count, units->job_hunks), units->count - job->first);
    units->queued_end += job->count;
    for (guint i = 0; i < job->count; i++)
        job->hunks[i] = pit_chd_map_get(units->map, job->first + i);
    if (load_stored(units, job, &job->error))
        load_inherited(units, job, &job->error);
    return job;
}

static Job *decode_ahead(Units *units)
{
    const guint64 job_size = (guint64)units->job_hunks * units->header.hunk_size;

    if (!units->pool)
        units->pool = pit_pool_new(MIN(pit_count_cores(), (int)(MAX_AHEAD / job_size / 3)), run_job,
                                   retire_job);
    while (units->queued_end < units->count && !pit_pool_is_full(units->pool)) {
        Job *job = load_job(units, units->job_hunks);

        /* Kept for its turn, it would cancel some later read. */
        if (g_error_matches(job->error, PIT_ERROR, PIT_ERROR_CANCELLED))
            return job;
        pit_pool_push(units->pool, job);
    }
    return pit_pool_pop(units->pool);
}

static void hash_job(Units *units, const Job *job)
{
    const guint64 hunk_size = units->header.hunk_size;
    const guint end = job->first + job->count;
    guint8 sha1[PIT_CHD_SHA1_SIZE];

    /* Damage is known of already. */
    if (!pit_all_zero(job->statuses, (gsize)job->count * units->hunk_units))
        g_clear_pointer(&units->sha1, EVP_MD_CTX_free);
    if (!units->sha1 || units->hashed < job->first || units->hashed >= end)
        return;
    EVP_DigestUpdate(units->sha1, job->plain + (units->hashed - job->first) * hunk_size,
                     MIN(end * hunk_size, units->source.size) - units->hashed * hunk_size);
    units->hashed = end;
    if (end == units->count) {
        EVP_DigestFinal_ex(units->sha1, sha1, NULL);
        if (memcmp(sha1, units->header.data_sha1, sizeof sha1) != 0)
            units->source.flaw =
                g_strdup_printf("%s: the data does not match its SHA-1", units->source.name);
    }
}

static void drop_jobs(Units *units)
{
    g_clear_pointer(&units->current, retire_job);
    if (units->pool)
        pit_pool_clear(units->pool);
}

/* Makes the next job current. Reads at random decode no more than the `wanted` hunks. */
static gboolean advance(Units *units, guint wanted, GError **error)
{
    g_clear_pointer(&units->current, retire_job);
    if (units->queued_end - units->streak_start > units->job_hunks)
        units->current = decode_ahead(units);
    else
        run_job(units->current = load_job(units, wanted));

    Job *job = units->current;
    if (job->error) {
        g_propagate_error(error, g_steal_pointer(&job->error));
        drop_jobs(units);
        return FALSE;
    }
    /* Pages that are only read take no memory. */
    guint8 *statuses = units->statuses + (gsize)job->first * units->hunk_units;
    if (memcmp(statuses, job->statuses, (gsize)job->count * units->hunk_units) != 0)
        memcpy(statuses, job->statuses, (gsize)job->count * units->hunk_units);
    hash_job(units, job);
    return TRUE;
}

/* `goes_on` is for a hunk that follows in order, though others lie between. */
static gboolean reach(Units *units, guint hunk, guint end, gboolean goes_on, GError **error)
{
    if (!units->current || hunk < units->current->first || (hunk > units->queued_end && !goes_on)) {
        drop_jobs(units);
        units->queued_end = units->streak_start = hunk;
    }
    while (!units->current || hunk >= units->current->first + units->current->count) {
        if (!advance(units, end - MIN(units->queued_end, hunk), error))
            return FALSE;
    }
    return TRUE;
}

/* Whether the SHA-1 has kept up with the reading, and only filler lies between that and `offset`.
 */
static gboolean follows_filler(const Units *units, guint64 offset)
{
    const guint64 unit_size = units->header.unit_size;
    gconstpointer end =
        g_hash_table_lookup(units->fillers, GSIZE_TO_POINTER(units->read_end / unit_size));

    return units->sha1 && (guint64)units->hashed * units->header.hunk_size >= units->read_end &&
           end && GPOINTER_TO_SIZE(end) * unit_size == offset;
}

static gboolean read_units(PitSource *source, guint64 offset, guint8 *into, gsize size,
                           GError **error)
{
    Units *units = (Units *)source;
    const guint64 hunk_size = units->header.hunk_size;
    const guint end = (guint)((offset + size - 1) / hunk_size) + 1;
    const gboolean goes_on = follows_filler(units, offset);

    units->read_end = offset + size;
    for (gsize part; size > 0; offset += part, into += part, size -= part) {
        if (!reach(units, (guint)(offset / hunk_size), end, goes_on, error))
            return FALSE;

        const Job *job = units->current;
        const gsize skipped = offset - job->first * hunk_size;
        part = MIN(size, job->count * hunk_size - skipped);
        memcpy(into, job->plain + skipped, part);
    }
    /* The SHA-1 covers the last track's padding too. */
    return !follows_filler(units, source->size) ||
           reach(units, units->count - 1, units->count, TRUE, error);
}

static gboolean check(PitSource *source, const gint *cancel, GError **error)
{
    Units *units = (Units *)source;

    while (units->sha1 && units->hashed < units->count) {
        if (!pit_check_cancel(cancel, error) ||
            !reach(units, units->hashed, units->count, FALSE, error))
            return FALSE;
        hash_job(units, units->current);
    }
    return TRUE;
}

static void finalize(PitSource *source)
{
    Units *units = (Units *)source;

    g_clear_pointer(&units->current, retire_job);
    g_clear_pointer(&units->pool, pit_pool_free);
    g_ptr_array_unref(units->idle_jobs);
    g_async_queue_unref(units->idle_decoders);
    EVP_MD_CTX_free(units->sha1);
    g_free(units->statuses);
    g_hash_table_unref(units->fillers);
    g_clear_pointer(&units->map, pit_chd_map_free);
    if (units->parent)
        pit_source_unref(&units->parent->source);
    pit_source_unref(units->file);
}

static gboolean check_sizes(const PitChdHeader *header, const char *name, GError **error)
{
    if (!pit_chd_is_hunk_size(header->hunk_size, header->unit_size))
        return PIT_FAIL(error, UNSUPPORTED,
                        "%s: has hunks of %u bytes; they must be multiples of %u, up to 1 MiB",
                        name, header->hunk_size, header->unit_size);
    return (header->size > 0 && header->size / header->unit_size <= PIT_CHD_MAX_UNITS) ||
           PIT_FAIL(error, UNSUPPORTED, "%s: holds %" G_GUINT64_FORMAT " bytes, as no disc does",
                    name, header->size);
}

PitSource *pit_chd_units_open(const PitChdHeader *header, PitSource *file, PitSource *parent,
                              GError **error)
{
    if (!check_sizes(header, file->name, error))
        return NULL;

    static const PitSourceClass klass = { .read = read_units,
                                          .finalize = finalize,
                                          .check = check };
    Units *units = pit_source_new(sizeof *units, &klass, file->name, header->size);
    g_autoptr(PitSource) source = &units->source;

    units->file = pit_source_ref(file);
    units->header = *header;
    units->parent = parent ? (Units *)pit_source_ref(parent) : NULL;
    units->count = pit_chd_count_hunks(header);
    units->job_hunks = CLAMP(JOB_SIZE / header->hunk_size, 1, MAX_JOB_HUNKS);
    units->hunk_units = pit_chd_hunk_units(header);
    units->fillers = g_hash_table_new(NULL, NULL);
    units->statuses = g_malloc0_n(units->count, units->hunk_units);
    units->idle_decoders = g_async_queue_new_full((GDestroyNotify)pit_chd_decoder_free);
    units->idle_jobs = g_ptr_array_new_with_free_func(g_free);
    for (int i = 0; i < PIT_CHD_CODEC_SLOTS; i++) {
        const char *name = header->codec_names[i];

        if (*name &&
            !(units->codecs.slots[i] = pit_chd_find_codec(name, header->unit_size, error))) {
            g_prefix_error(error, "%s: ", file->name);
            return NULL;
        }
    }
    /* The child's SHA-1 covers what it takes from there. */
    if (parent)
        g_clear_pointer(&units->parent->sha1, EVP_MD_CTX_free);
    if (!pit_all_zero(header->data_sha1, PIT_CHD_SHA1_SIZE) &&
        !(units->sha1 = pit_chd_start_sha1(error)))
        return NULL;
    units->map = pit_chd_map_read(header, file, error);
    return units->map ? g_steal_pointer(&source) : NULL;
}

void pit_chd_units_add_filler(PitSource *source, guint first, guint end)
{
    g_hash_table_insert(((Units *)source)->fillers, GSIZE_TO_POINTER(first), GSIZE_TO_POINTER(end));
}

PitStatus pit_chd_units_get_status(const PitSource *source, guint64 unit)
{
    return ((const Units *)source)->statuses[unit];
}

char *pit_chd_units_locate(const PitSource *source, guint64 unit)
{
    for (const Units *units = (const Units *)source;; units = units->parent) {
        const PitChdHunk hunk =
            pit_chd_map_get(units->map, (guint)MIN(unit / units->hunk_units, G_MAXUINT));
        const gboolean is_own = &units->source == source;

        if (hunk.kind != PIT_CHD_INHERITED)
            return g_strdup_printf("the %s at byte %" G_GUINT64_FORMAT "%s%s",
                                   hunk.size ? "hunk" : "map",
                                   hunk.size ? hunk.offset : units->header.map_offset,
                                   is_own ? "" : " of ", is_own ? "" : units->source.name);
        unit = hunk.offset + unit % units->hunk_units;
    }
}

guint64 pit_chd_units_get_end_of_hunks(const PitSource *source)
{
    return pit_chd_map_get_end_of_hunks(((const Units *)source)->map);
}
