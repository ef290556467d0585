/* A CHD's header, and the list of metadata that it leads to. */
#pragma once

#include <openssl/evp.h>

#include "base/file.h"
#include "image/chd/codecs.h"

enum {
    PIT_CHD_HEADER_SIZE = 124,
    PIT_CHD_SHA1_SIZE = 20,
};

typedef struct {
    char codec_names[PIT_CHD_CODEC_SLOTS][PIT_CHD_TAG_SIZE + 1];
    guint64 size; /* of all frames */
    guint64 map_offset, metadata_offset;
    guint32 hunk_size, unit_size;
    guint8 data_sha1[PIT_CHD_SHA1_SIZE], sha1[PIT_CHD_SHA1_SIZE];
} PitChdHeader;

typedef struct {
    char tag[PIT_CHD_TAG_SIZE + 1];
    gboolean is_hashed; /* it counts towards the overall SHA-1 */
    guint64 offset;     /* of its content, in a file being read */
    gsize size;
    GBytes *content; /* may be NULL in a file being read, unless it is hashed */
} PitChdMetadata;

/* Refuses other versions, and files that need a parent. */
gboolean pit_chd_header_read(PitChdHeader *header, PitSource *file, GError **error);
GBytes *pit_chd_header_to_bytes(const PitChdHeader *header);

/* An array of PitChdMetadata. */
GArray *pit_chd_metadata_new(void);
GArray *pit_chd_metadata_read(const PitChdHeader *header, PitSource *file, GError **error);
/* The first with that tag, or NULL. */
const PitChdMetadata *pit_chd_metadata_find(const GArray *metadata, const char *tag);
GBytes *pit_chd_metadata_load(const PitChdMetadata *entry, PitSource *file, GError **error);
/* Takes over `content`. */
void pit_chd_metadata_add(GArray *metadata, const char *tag, gboolean is_hashed, GBytes *content);
/* `offset` is the end of `file`. */
gboolean pit_chd_metadata_write(const GArray *metadata, PitFile *file, guint64 offset,
                                GError **error);

/* For the data's SHA-1. */
EVP_MD_CTX *pit_chd_start_sha1(GError **error);
/* The overall SHA-1, by which software lists know the disc. */
void pit_chd_compute_sha1(const PitChdHeader *header, const GArray *metadata,
                          guint8 sha1[PIT_CHD_SHA1_SIZE]);
