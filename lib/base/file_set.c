#include "base/file_set.h"

#include <sys/stat.h>

struct PitFileSet {
    GMutex lock;
    GHashTable *identities;
};

typedef struct {
    guint64 inode, device; /* the first alone is hashed */
} Identity;

static gboolean are_equal(gconstpointer first, gconstpointer second)
{
    const Identity *a = first, *b = second;

    return a->inode == b->inode && a->device == b->device;
}

static gboolean identify(const char *path, Identity *identity)
{
    struct stat info;

    if (stat(path, &info) != 0)
        return FALSE;
    *identity = (Identity){ info.st_ino, info.st_dev };
    return TRUE;
}

PitFileSet *pit_file_set_new(void)
{
    PitFileSet *set = g_new(PitFileSet, 1);

    g_mutex_init(&set->lock);
    set->identities = g_hash_table_new_full(g_int64_hash, are_equal, g_free, NULL);
    return set;
}

void pit_file_set_free(PitFileSet *set)
{
    g_hash_table_unref(set->identities);
    g_mutex_clear(&set->lock);
    g_free(set);
}

gboolean pit_file_set_add(PitFileSet *set, const char *path)
{
    Identity identity;

    if (!identify(path, &identity))
        return TRUE;

    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&set->lock);
    return g_hash_table_add(set->identities, g_memdup2(&identity, sizeof identity));
}

gboolean pit_file_set_has(PitFileSet *set, const char *path)
{
    Identity identity;

    if (!identify(path, &identity))
        return FALSE;

    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&set->lock);
    return g_hash_table_contains(set->identities, &identity);
}
