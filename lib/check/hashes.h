/* The CRC32, MD5 and SHA-1 of each track. MD5 costs as much as all else in a verification, so it
 * runs on a thread of its own. */
#pragma once

#include <glib.h>

/* Lower-case hexadecimal. An empty one is unknown. */
typedef struct {
    guint64 size;
    char crc32[9], md5[33], sha1[41];
} PitHashes;

typedef struct PitHasher PitHasher;

PitHasher *pit_hasher_new(GError **error);
void pit_hasher_free(PitHasher *hasher);
/* Keeps a reference to the bytes for a while. */
void pit_hasher_add(PitHasher *hasher, GBytes *bytes);
/* Then starts anew. */
void pit_hasher_finish(PitHasher *hasher, PitHashes *hashes);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitHasher, pit_hasher_free)
