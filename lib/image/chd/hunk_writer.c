#include "image/chd/hunk_writer.h"

#include <string.h>

#include "base/error.h"
#include "base/pool.h"
#include "image/chd/encoder.h"

enum {
    JOB_SIZE = 80 << 10,
    MAX_JOB_HUNKS = JOB_SIZE / 2048,
    /* Each thread takes over a megabyte, and LZMA a dozen times the hunk on top. More would pass 64
     * MB in all. */
    THREAD_SIZE = 1 << 20,
    THREAD_SIZE_IN_HUNKS = 20,
    ALL_THREADS_SIZE = 28 << 20,
};

typedef struct {
    PitChdHunkWriter *writer;
    guint count;
    PitChdHunk hunks[MAX_JOB_HUNKS];
    gsize size;
    guint8 bytes[]; /* the units, and once it has run, what is to be stored */
} Job;

struct PitChdHunkWriter {
    PitFile *file;
    PitChdCodecs codecs;
    PitChdHeader header;
    gsize job_size;
    PitPool *pool;
    GAsyncQueue *idle_encoders;
    Job *job; /* being filled */
    EVP_MD_CTX *sha1;
    PitChdFinder *own, *parent;
    PitChdPrint *unit_prints; /* of one hunk */
    guint submitted;
    PitChdMapWriter *map;
    guint64 offset;
};

static void run_job(gpointer data)
{
    Job *job = data;
    const gsize hunk_size = job->writer->header.hunk_size;
    PitChdEncoder *encoder = g_async_queue_try_pop(job->writer->idle_encoders);

    if (!encoder)
        encoder = pit_chd_encoder_new(&job->writer->codecs, hunk_size);
    job->size = 0;
    for (gsize i = 0; i < job->count; i++) {
        guint8 *hunk = job->bytes + i * hunk_size;

        if (job->hunks[i].kind > PIT_CHD_PLAIN)
            continue;
        job->hunks[i] = pit_chd_encode(encoder, hunk);
        memmove(job->bytes + job->size, hunk, job->hunks[i].size);
        job->size += job->hunks[i].size;
    }
    g_async_queue_push(job->writer->idle_encoders, encoder);
}

static int count_threads(guint hunk_size)
{
    const guint affordable = ALL_THREADS_SIZE / (THREAD_SIZE + THREAD_SIZE_IN_HUNKS * hunk_size);

    return MIN(pit_count_cores(), (int)MAX(affordable, 2));
}

PitChdHunkWriter *pit_chd_hunk_writer_new(PitFile *file, const PitChdHeader *header,
                                          const PitChdCodecs *codecs, PitChdFinder *parent,
                                          GError **error)
{
    static const guint8 room_for_header[PIT_CHD_HEADER_SIZE];
    PitChdHunkWriter *writer = g_new(PitChdHunkWriter, 1);

    *writer = (PitChdHunkWriter){
        .file = file,
        .codecs = *codecs,
        .header = *header,
        .job_size = (gsize)MAX(JOB_SIZE / header->hunk_size, 1) * header->hunk_size,
        .pool = pit_pool_new(count_threads(header->hunk_size), run_job, g_free),
        .idle_encoders = g_async_queue_new_full((GDestroyNotify)pit_chd_encoder_free),
        .sha1 = pit_chd_start_sha1(error),
        .own = pit_chd_finder_new(pit_chd_count_hunks(header), 1),
        .parent = parent,
        .unit_prints = g_new(PitChdPrint, pit_chd_hunk_units(header)),
        .map = pit_chd_map_writer_new(pit_chd_hunk_units(header)),
        .offset = sizeof room_for_header,
    };
    for (int i = 0; i < PIT_CHD_CODEC_SLOTS && codecs->slots[i]; i++)
        memcpy(writer->header.codec_names[i], codecs->slots[i]->name, PIT_CHD_TAG_SIZE);
    if (writer->sha1 && pit_file_append(file, room_for_header, sizeof room_for_header, error))
        return writer;
    pit_chd_hunk_writer_free(writer);
    return NULL;
}

void pit_chd_hunk_writer_free(PitChdHunkWriter *writer)
{
    pit_pool_free(writer->pool);
    g_async_queue_unref(writer->idle_encoders);
    EVP_MD_CTX_free(writer->sha1);
    pit_chd_finder_free(writer->own);
    g_clear_pointer(&writer->parent, pit_chd_finder_free);
    pit_chd_map_writer_free(writer->map);
    g_free(writer->unit_prints);
    g_free(writer->job);
    g_free(writer);
}

/* Takes over `done`. */
static gboolean store(PitChdHunkWriter *writer, Job *done, GError **error)
{
    g_autofree Job *job = done;

    for (PitChdHunk *hunk = job->hunks; hunk < job->hunks + job->count; hunk++) {
        if (hunk->kind <= PIT_CHD_PLAIN)
            hunk->offset = writer->offset;
        writer->offset += hunk->size;
        if (!pit_chd_map_writer_add(writer->map, hunk, error))
            return FALSE;
    }
    return pit_file_append(writer->file, job->bytes, job->size, error);
}

/* The parent may have it at any unit, since what lies before it may have grown. */
static gboolean find_in_parent(PitChdHunkWriter *writer, const guint8 *bytes, gint64 *found,
                               GError **error)
{
    const gsize unit_size = writer->header.unit_size;
    const guint units = pit_chd_hunk_units(&writer->header);

    for (guint i = 0; i < units; i++)
        writer->unit_prints[i] = pit_chd_print(bytes + i * unit_size, unit_size, 0);
    return pit_chd_finder_find(writer->parent, writer->unit_prints,
                               (gint64)writer->submitted * units, found, error);
}

/* Makes `hunk` a reference, if its bytes are stored already. */
static gboolean find_twin(PitChdHunkWriter *writer, const guint8 *bytes, PitChdHunk *hunk,
                          GError **error)
{
    PitChdPrint print = pit_chd_print(bytes, writer->header.hunk_size, writer->submitted);
    gint64 inherited = -1, original = -1;

    if ((writer->parent && !find_in_parent(writer, bytes, &inherited, error)) ||
        (inherited < 0 && !pit_chd_finder_find(writer->own, &print, -1, &original, error)))
        return FALSE;
    if (inherited >= 0)
        *hunk = (PitChdHunk){ (guint64)inherited, .kind = PIT_CHD_INHERITED };
    if (original >= 0)
        *hunk = (PitChdHunk){ print.original = (guint32)original, .kind = PIT_CHD_COPY };
    writer->submitted++;
    return pit_chd_finder_add(writer->own, &print, error);
}

static gboolean submit(PitChdHunkWriter *writer, GError **error)
{
    const gsize hunk_size = writer->header.hunk_size;
    Job *job = writer->job;

    if (pit_pool_is_full(writer->pool) && !store(writer, pit_pool_pop(writer->pool), error))
        return FALSE;
    job->count = (guint)((job->size + hunk_size - 1) / hunk_size);
    EVP_DigestUpdate(writer->sha1, job->bytes, job->size);
    for (gsize i = 0; i < job->count; i++) {
        if (!find_twin(writer, job->bytes + i * hunk_size, &job->hunks[i], error))
            return FALSE;
    }
    pit_pool_push(writer->pool, g_steal_pointer(&writer->job));
    return TRUE;
}

gboolean pit_chd_hunk_writer_add(PitChdHunkWriter *writer, const guint8 *unit, GError **error)
{
    if (!writer->job) {
        writer->job = g_malloc0(sizeof(Job) + writer->job_size);
        writer->job->writer = writer;
    }
    memcpy(writer->job->bytes + writer->job->size, unit, writer->header.unit_size);
    writer->job->size += writer->header.unit_size;
    return writer->job->size < writer->job_size || submit(writer, error);
}

gboolean pit_chd_hunk_writer_finish(PitChdHunkWriter *writer, const GArray *metadata, GBytes *annex,
                                    GError **error)
{
    const gsize annex_size = annex ? g_bytes_get_size(annex) : 0;
    PitChdHeader *header = &writer->header;

    if (writer->job && !submit(writer, error))
        return FALSE;
    for (Job *job; (job = pit_pool_pop(writer->pool));) {
        if (!store(writer, job, error))
            return FALSE;
    }
    header->metadata_offset = header->map_offset = writer->offset + annex_size;
    if ((annex &&
         !pit_file_append(writer->file, g_bytes_get_data(annex, NULL), annex_size, error)) ||
        !pit_chd_map_writer_finish(writer->map, writer->file, &header->metadata_offset, error))
        return FALSE;
    EVP_DigestFinal_ex(writer->sha1, header->data_sha1, NULL);
    pit_chd_compute_sha1(header, metadata, header->sha1);

    g_autoptr(GBytes) head = pit_chd_header_to_bytes(header);
    return pit_chd_metadata_write(metadata, writer->file, header->metadata_offset, error) &&
           pit_file_patch(writer->file, 0, head, error);
}
