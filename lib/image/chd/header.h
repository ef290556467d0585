/* A CHD's header, and the list of metadata that it leads to. */
#pragma once

#include <openssl/evp.h>

#include "base/file.h"
#include "cd/disc.h"
#include "image/chd/codecs.h"

enum {
    PIT_CHD_VERSION = 5,
    PIT_CHD_HEADER_SIZE = 124,
    PIT_CHD_MAX_HUNK_SIZE = 1 << 20,
    PIT_CHD_MAX_UNITS = PIT_LONGEST_DISC + 4 * PIT_MAX_TRACKS,
    PIT_CHD_SHA1_SIZE = 20,
};

/* The older versions are put in the terms of version 5. */
typedef struct {
    guint32 version;
    char codec_names[PIT_CHD_CODEC_SLOTS][PIT_CHD_TAG_SIZE + 1];
    guint64 size; /* of all units */
    guint64 map_offset, metadata_offset;
    guint32 hunk_size, unit_size;
    guint8 data_sha1[PIT_CHD_SHA1_SIZE], sha1[PIT_CHD_SHA1_SIZE];
    gboolean has_parent;
    guint8 parent_sha1[PIT_CHD_SHA1_SIZE];
} PitChdHeader;

static inline gboolean pit_chd_is_hunk_size(guint32 hunk_size, guint32 unit_size)
{
    return hunk_size > 0 && unit_size > 0 && hunk_size % unit_size == 0 &&
           hunk_size <= PIT_CHD_MAX_HUNK_SIZE;
}

/* These two are for sizes that have been checked. */
static inline guint pit_chd_hunk_units(const PitChdHeader *header)
{
    return header->hunk_size / header->unit_size;
}

static inline guint pit_chd_count_hunks(const PitChdHeader *header)
{
    return (guint)((header->size + header->hunk_size - 1) / header->hunk_size);
}

typedef struct {
    char tag[PIT_CHD_TAG_SIZE + 1];
    gboolean is_hashed; /* it counts towards the overall SHA-1 */
    guint64 offset;     /* of its content, in a file being read */
    gsize size;
    GBytes *content; /* may be NULL in a file being read, unless it is hashed */
} PitChdMetadata;

/* Takes versions 3 to 5. */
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
