#include "image/chd/hunk_writer.h"

#include <openssl/sha.h>
#include <string.h>

#include "base/error.h"
#include "base/pool.h"
#include "image/chd/encoder.h"

#define JOB_HUNKS 4
/* Each takes over a megabyte, and more would pass 64 MB in all. */
#define MAX_THREADS 20

typedef struct {
    PitChdHunkWriter *writer;
    guint frames, count;
    PitChdHunk hunks[JOB_HUNKS];
    /* The frames, and once it has run, the `size` bytes to store. */
    guint8 bytes[JOB_HUNKS * PIT_CHD_HUNK_SIZE];
    gsize size;
} Job;

struct PitChdHunkWriter {
    PitFile *file;
    PitChdCodecs codecs;
    PitChdHeader header;
    PitPool *pool;
    GAsyncQueue *idle_encoders;
    Job *job; /* being filled */
    EVP_MD_CTX *sha1;
    GHashTable *numbers; /* of the hunks so far, by SHA-256 */
    guint submitted;
    GArray *map;
    guint64 offset;
};

static void run_job(gpointer data)
{
    Job *job = data;
    PitChdEncoder *encoder = g_async_queue_try_pop(job->writer->idle_encoders);

    if (!encoder)
        encoder = pit_chd_encoder_new(&job->writer->codecs);
    for (gsize i = 0; i < job->count; i++) {
        guint8 *hunk = job->bytes + i * PIT_CHD_HUNK_SIZE;

        if (job->hunks[i].kind == PIT_CHD_COPY)
            continue;
        job->hunks[i] = pit_chd_encode(encoder, hunk);
        memmove(job->bytes + job->size, hunk, job->hunks[i].size);
        job->size += job->hunks[i].size;
    }
    g_async_queue_push(job->writer->idle_encoders, encoder);
}

PitChdHunkWriter *pit_chd_hunk_writer_new(PitFile *file, const PitChdCodecs *codecs, GError **error)
{
    static const guint8 room_for_header[PIT_CHD_HEADER_SIZE];
    PitChdHunkWriter *writer = g_new(PitChdHunkWriter, 1);

    *writer = (PitChdHunkWriter){
        .file = file,
        .codecs = *codecs,
        .header = { .hunk_size = PIT_CHD_HUNK_SIZE, .unit_size = PIT_CHD_FRAME_SIZE },
        .pool = pit_pool_new(MIN((int)g_get_num_processors(), MAX_THREADS), run_job, g_free),
        .idle_encoders = g_async_queue_new_full((GDestroyNotify)pit_chd_encoder_free),
        .sha1 = pit_chd_start_sha1(error),
        .numbers =
            g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, NULL),
        .map = g_array_new(FALSE, FALSE, sizeof(PitChdHunk)),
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
    g_hash_table_unref(writer->numbers);
    g_array_unref(writer->map);
    g_free(writer->job);
    g_free(writer);
}

/* Takes over `done`. */
static gboolean store(PitChdHunkWriter *writer, Job *done, GError **error)
{
    g_autofree Job *job = done;

    for (PitChdHunk *hunk = job->hunks; hunk < job->hunks + job->count; hunk++) {
        if (hunk->kind != PIT_CHD_COPY)
            hunk->offset = writer->offset;
        writer->offset += hunk->size;
    }
    g_array_append_vals(writer->map, job->hunks, job->count);
    return pit_file_append(writer->file, job->bytes, job->size, error);
}

static void find_copies(PitChdHunkWriter *writer, Job *job)
{
    for (gsize i = 0; i < job->count; i++, writer->submitted++) {
        guint8 digest[SHA256_DIGEST_LENGTH];
        gpointer original = NULL;

        SHA256(job->bytes + i * PIT_CHD_HUNK_SIZE, PIT_CHD_HUNK_SIZE, digest);

        g_autoptr(GBytes) key = g_bytes_new(digest, sizeof digest);
        if (g_hash_table_lookup_extended(writer->numbers, key, NULL, &original))
            job->hunks[i] =
                (PitChdHunk){ .offset = GPOINTER_TO_UINT(original), .kind = PIT_CHD_COPY };
        else
            g_hash_table_insert(writer->numbers, g_steal_pointer(&key),
                                GUINT_TO_POINTER(writer->submitted));
    }
}

static gboolean submit(PitChdHunkWriter *writer, GError **error)
{
    Job *job = writer->job;
    const gsize size = (gsize)job->frames * PIT_CHD_FRAME_SIZE;

    if (pit_pool_is_full(writer->pool) && !store(writer, pit_pool_pop(writer->pool), error))
        return FALSE;
    job->count = (job->frames + PIT_CHD_HUNK_FRAMES - 1) / PIT_CHD_HUNK_FRAMES;
    writer->header.size += size;
    EVP_DigestUpdate(writer->sha1, job->bytes, size);
    find_copies(writer, job);
    pit_pool_push(writer->pool, g_steal_pointer(&writer->job));
    return TRUE;
}

gboolean pit_chd_hunk_writer_add(PitChdHunkWriter *writer, const guint8 frame[PIT_CHD_FRAME_SIZE],
                                 GError **error)
{
    if (!writer->job) {
        writer->job = g_new0(Job, 1);
        writer->job->writer = writer;
    }
    memcpy(writer->job->bytes + (gsize)writer->job->frames++ * PIT_CHD_FRAME_SIZE, frame,
           PIT_CHD_FRAME_SIZE);
    return writer->job->frames < JOB_HUNKS * PIT_CHD_HUNK_FRAMES || submit(writer, error);
}

gboolean pit_chd_hunk_writer_finish(PitChdHunkWriter *writer, const GArray *metadata,
                                    GError **error)
{
    PitChdHeader *header = &writer->header;

    if (writer->job && !submit(writer, error))
        return FALSE;
    for (Job *job; (job = pit_pool_pop(writer->pool));) {
        if (!store(writer, job, error))
            return FALSE;
    }
    g_autoptr(GBytes) map =
        pit_chd_map_to_bytes(&g_array_index(writer->map, PitChdHunk, 0), writer->map->len);
    header->map_offset = writer->offset;
    header->metadata_offset = header->map_offset + g_bytes_get_size(map);
    EVP_DigestFinal_ex(writer->sha1, header->data_sha1, NULL);
    pit_chd_compute_sha1(header, metadata, header->sha1);

    g_autoptr(GBytes) head = pit_chd_header_to_bytes(header);
    return pit_file_append(writer->file, g_bytes_get_data(map, NULL), g_bytes_get_size(map),
                           error) &&
           pit_chd_metadata_write(metadata, writer->file, header->metadata_offset, error) &&
           pit_file_patch(writer->file, 0, head, error);
}
