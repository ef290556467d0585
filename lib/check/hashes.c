#include "check/hashes.h"

#include <libdeflate.h>
#include <openssl/evp.h>

#include "base/error.h"

#define MAX_WAITING 8

struct PitHasher {
    guint64 size;
    guint32 crc32;
    EVP_MD_CTX *md5, *sha1;
    /* No GThreadPool, since that leaves a thread behind, for which a forked child then waits. */
    GThread *md5_thread;
    GAsyncQueue *pending, *done; /* of bytes; the hasher itself ends the thread */
    int waiting;
};

static gpointer run_md5(gpointer data)
{
    const PitHasher *hasher = data;

    for (gpointer bytes; (bytes = g_async_queue_pop(hasher->pending)) != hasher;) {
        EVP_DigestUpdate(hasher->md5, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes));
        g_async_queue_push(hasher->done, bytes);
    }
    return NULL;
}

static void wait_until(PitHasher *hasher, int waiting)
{
    for (; hasher->waiting > waiting; hasher->waiting--)
        g_bytes_unref(g_async_queue_pop(hasher->done));
}

static gboolean start(PitHasher *hasher)
{
    hasher->size = hasher->crc32 = 0;
    return EVP_DigestInit_ex(hasher->md5, EVP_md5(), NULL) &&
           EVP_DigestInit_ex(hasher->sha1, EVP_sha1(), NULL);
}

PitHasher *pit_hasher_new(GError **error)
{
    g_autoptr(PitHasher) hasher = g_new0(PitHasher, 1);

    hasher->md5 = EVP_MD_CTX_new();
    hasher->sha1 = EVP_MD_CTX_new();
    hasher->done = g_async_queue_new();
    hasher->pending = g_async_queue_new();
    hasher->md5_thread = g_thread_try_new("pitland-md5", run_md5, hasher, error);
    if (!hasher->md5_thread ||
        !(start(hasher) || PIT_FAIL(error, UNSUPPORTED, "OpenSSL offers no MD5 or SHA-1 here")))
        return NULL;
    return g_steal_pointer(&hasher);
}

void pit_hasher_free(PitHasher *hasher)
{
    wait_until(hasher, 0);
    g_async_queue_push(hasher->pending, hasher);
    g_clear_pointer(&hasher->md5_thread, g_thread_join);
    g_async_queue_unref(hasher->pending);
    g_async_queue_unref(hasher->done);
    EVP_MD_CTX_free(hasher->md5);
    EVP_MD_CTX_free(hasher->sha1);
    g_free(hasher);
}

void pit_hasher_add(PitHasher *hasher, GBytes *bytes)
{
    gsize size = 0;
    const guint8 *data = g_bytes_get_data(bytes, &size);

    hasher->waiting++;
    g_async_queue_push(hasher->pending, g_bytes_ref(bytes));
    hasher->size += size;
    hasher->crc32 = libdeflate_crc32(hasher->crc32, data, size);
    EVP_DigestUpdate(hasher->sha1, data, size);
    wait_until(hasher, MAX_WAITING);
}

static void finish_digest(EVP_MD_CTX *context, char *text)
{
    guint8 digest[EVP_MAX_MD_SIZE];
    unsigned size = 0;

    EVP_DigestFinal_ex(context, digest, &size);
    for (gsize i = 0; i < size; i++)
        g_snprintf(text + 2 * i, 3, "%02x", digest[i]);
}

void pit_hasher_finish(PitHasher *hasher, PitHashes *hashes)
{
    wait_until(hasher, 0);
    hashes->size = hasher->size;
    g_snprintf(hashes->crc32, sizeof hashes->crc32, "%08x", hasher->crc32);
    finish_digest(hasher->md5, hashes->md5);
    finish_digest(hasher->sha1, hashes->sha1);
    start(hasher);
}
