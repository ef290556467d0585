#include "image/chd/header.h"

#include <openssl/sha.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "base/error.h"
#include "image/chd/chd.h"

enum {
    OLDEST_VERSION = 3,
    AT_HEADER_SIZE = 8,
    AT_VERSION = 12,
    AT_CODECS = 16,
    AT_SIZE = 32,
    AT_MAP = 40,
    AT_METADATA = 48,
    AT_HUNK_SIZE = 56,
    AT_UNIT_SIZE = 60,
    AT_DATA_SHA1 = 64,
    AT_SHA1 = 84,
    AT_PARENT_SHA1 = 104,

    /* Versions 3 and 4. */
    OLD_FLAGS = 16,
    OLD_CODEC = 20,
    OLD_SIZE = 28,
    OLD_METADATA = 36,
    OLD_HAS_PARENT = 1,
    OLD_AUDIO_AND_VIDEO = 3,

    ENTRY_FLAGS = 4,
    ENTRY_SIZE = 5,
    ENTRY_NEXT = 8,
    ENTRY_CONTENT = 16,
    FLAG_HASHED = 1,
    MAX_ENTRIES = 4096,
    MAX_HASHED_BYTES = 32 << 20,
    HASH_RECORD_SIZE = PIT_CHD_TAG_SIZE + PIT_CHD_SHA1_SIZE,
};

/* Where versions 3 and 4 differ. The first has only the SHA-1 of its data. */
static const struct {
    gsize size, hunk_size, sha1, data_sha1, parent_sha1;
} old_layouts[] = { { 120, 76, 80, 80, 100 }, { 108, 44, 48, 88, 68 } };

/* They have no unit, and are read only as CDs. */
static gboolean read_old(PitChdHeader *header, guint32 version, PitSource *file, GError **error)
{
    const gsize which = version - OLDEST_VERSION;
    guint8 bytes[PIT_CHD_HEADER_SIZE];

    if (!pit_source_read(file, 0, bytes, old_layouts[which].size, error))
        return FALSE;
    *header = (PitChdHeader){
        .version = version,
        .size = pit_load_be64(bytes + OLD_SIZE),
        .map_offset = old_layouts[which].size,
        .metadata_offset = pit_load_be64(bytes + OLD_METADATA),
        .hunk_size = pit_load_be32(bytes + old_layouts[which].hunk_size),
        .unit_size = PIT_CHD_FRAME_SIZE,
        .has_parent = (pit_load_be32(bytes + OLD_FLAGS) & OLD_HAS_PARENT) != 0,
    };
    const guint32 codec = pit_load_be32(bytes + OLD_CODEC);
    if (codec > 0)
        memcpy(header->codec_names[0], codec < OLD_AUDIO_AND_VIDEO ? "zlib" : "avhu",
               PIT_CHD_TAG_SIZE);
    memcpy(header->sha1, bytes + old_layouts[which].sha1, PIT_CHD_SHA1_SIZE);
    memcpy(header->data_sha1, bytes + old_layouts[which].data_sha1, PIT_CHD_SHA1_SIZE);
    memcpy(header->parent_sha1, bytes + old_layouts[which].parent_sha1, PIT_CHD_SHA1_SIZE);
    return TRUE;
}

gboolean pit_chd_header_read(PitChdHeader *header, PitSource *file, GError **error)
{
    guint8 bytes[PIT_CHD_HEADER_SIZE];

    if (!pit_source_read(file, 0, bytes, AT_CODECS, error))
        return FALSE;

    const guint32 version = pit_load_be32(bytes + AT_VERSION);
    if (!pit_chd_has_magic(bytes, AT_CODECS))
        return PIT_FAIL(error, UNKNOWN_FORMAT, "%s: is no CHD", file->name);
    if (version < OLDEST_VERSION || version > PIT_CHD_VERSION)
        return PIT_FAIL(error, UNSUPPORTED,
                        "%s: is a CHD of version %u, and only versions 3 to 5 are read", file->name,
                        version);
    if (version < PIT_CHD_VERSION)
        return read_old(header, version, file, error);
    if (!pit_source_read(file, 0, bytes, sizeof bytes, error))
        return FALSE;
    *header = (PitChdHeader){
        .version = version,
        .has_parent = !pit_all_zero(bytes + AT_PARENT_SHA1, PIT_CHD_SHA1_SIZE),
        .size = pit_load_be64(bytes + AT_SIZE),
        .map_offset = pit_load_be64(bytes + AT_MAP),
        .metadata_offset = pit_load_be64(bytes + AT_METADATA),
        .hunk_size = pit_load_be32(bytes + AT_HUNK_SIZE),
        .unit_size = pit_load_be32(bytes + AT_UNIT_SIZE),
    };
    for (gsize i = 0; i < PIT_CHD_CODEC_SLOTS; i++)
        memcpy(header->codec_names[i], bytes + AT_CODECS + i * PIT_CHD_TAG_SIZE, PIT_CHD_TAG_SIZE);
    memcpy(header->data_sha1, bytes + AT_DATA_SHA1, PIT_CHD_SHA1_SIZE);
    memcpy(header->sha1, bytes + AT_SHA1, PIT_CHD_SHA1_SIZE);
    memcpy(header->parent_sha1, bytes + AT_PARENT_SHA1, PIT_CHD_SHA1_SIZE);
    return TRUE;
}

GBytes *pit_chd_header_to_bytes(const PitChdHeader *header)
{
    guint8 bytes[PIT_CHD_HEADER_SIZE] = PIT_CHD_MAGIC;

    pit_store_be32(bytes + AT_HEADER_SIZE, PIT_CHD_HEADER_SIZE);
    pit_store_be32(bytes + AT_VERSION, PIT_CHD_VERSION);
    for (gsize i = 0; i < PIT_CHD_CODEC_SLOTS; i++)
        memcpy(bytes + AT_CODECS + i * PIT_CHD_TAG_SIZE, header->codec_names[i], PIT_CHD_TAG_SIZE);
    pit_store_be64(bytes + AT_SIZE, header->size);
    pit_store_be64(bytes + AT_MAP, header->map_offset);
    pit_store_be64(bytes + AT_METADATA, header->metadata_offset);
    pit_store_be32(bytes + AT_HUNK_SIZE, header->hunk_size);
    pit_store_be32(bytes + AT_UNIT_SIZE, header->unit_size);
    memcpy(bytes + AT_DATA_SHA1, header->data_sha1, PIT_CHD_SHA1_SIZE);
    memcpy(bytes + AT_SHA1, header->sha1, PIT_CHD_SHA1_SIZE);
    memcpy(bytes + AT_PARENT_SHA1, header->parent_sha1, PIT_CHD_SHA1_SIZE);
    return g_bytes_new(bytes, sizeof bytes);
}

static void clear_entry(gpointer entry)
{
    g_bytes_unref(((PitChdMetadata *)entry)->content);
}

GArray *pit_chd_metadata_new(void)
{
    GArray *metadata = g_array_new(FALSE, FALSE, sizeof(PitChdMetadata));

    g_array_set_clear_func(metadata, clear_entry);
    return metadata;
}

GBytes *pit_chd_metadata_load(const PitChdMetadata *entry, PitSource *file, GError **error)
{
    g_autofree guint8 *content = g_malloc(entry->size + 1);

    return pit_source_read(file, entry->offset, content, entry->size, error)
               ? g_bytes_new_take(g_steal_pointer(&content), entry->size)
               : NULL;
}

GArray *pit_chd_metadata_read(const PitChdHeader *header, PitSource *file, GError **error)
{
    g_autoptr(GArray) metadata = pit_chd_metadata_new();
    guint8 head[ENTRY_CONTENT];
    gsize hashed = 0;

    for (guint64 at = header->metadata_offset; at != 0; at = pit_load_be64(head + ENTRY_NEXT)) {
        if (!pit_source_read(file, at, head, sizeof head, error))
            return NULL;

        PitChdMetadata entry = { .is_hashed = head[ENTRY_FLAGS] & FLAG_HASHED,
                                 .offset = at + ENTRY_CONTENT,
                                 .size = pit_load_be(head + ENTRY_SIZE, 3) };
        memcpy(entry.tag, head, PIT_CHD_TAG_SIZE);
        hashed += entry.is_hashed ? entry.size : 0;
        if (metadata->len == MAX_ENTRIES || hashed > MAX_HASHED_BYTES) {
            g_set_error(error, PIT_ERROR, PIT_ERROR_CORRUPT,
                        "%s: at byte %" G_GUINT64_FORMAT
                        ", the metadata goes on past %d entries or %d MiB",
                        file->name, at, MAX_ENTRIES, MAX_HASHED_BYTES >> 20);
            return NULL;
        }
        if (entry.is_hashed && !(entry.content = pit_chd_metadata_load(&entry, file, error)))
            return NULL;
        g_array_append_val(metadata, entry);
    }
    return g_steal_pointer(&metadata);
}

const PitChdMetadata *pit_chd_metadata_find(const GArray *metadata, const char *tag)
{
    for (guint i = 0; i < metadata->len; i++) {
        if (strcmp(g_array_index(metadata, PitChdMetadata, i).tag, tag) == 0)
            return &g_array_index(metadata, PitChdMetadata, i);
    }
    return NULL;
}

void pit_chd_metadata_add(GArray *metadata, const char *tag, gboolean is_hashed, GBytes *content)
{
    PitChdMetadata entry = { .is_hashed = is_hashed,
                             .size = g_bytes_get_size(content),
                             .content = content };

    g_strlcpy(entry.tag, tag, sizeof entry.tag);
    g_array_append_val(metadata, entry);
}

gboolean pit_chd_metadata_write(const GArray *metadata, PitFile *file, guint64 offset,
                                GError **error)
{
    for (guint i = 0; i < metadata->len; i++) {
        const PitChdMetadata *entry = &g_array_index(metadata, PitChdMetadata, i);
        guint8 head[ENTRY_CONTENT];

        offset += sizeof head + entry->size;
        memcpy(head, entry->tag, PIT_CHD_TAG_SIZE);
        head[ENTRY_FLAGS] = entry->is_hashed ? FLAG_HASHED : 0;
        pit_store_be(head + ENTRY_SIZE, 3, entry->size);
        pit_store_be64(head + ENTRY_NEXT, i + 1 < metadata->len ? offset : 0);
        if (!pit_file_append(file, head, sizeof head, error) ||
            !pit_file_append(file, g_bytes_get_data(entry->content, NULL), entry->size, error))
            return FALSE;
    }
    return TRUE;
}

EVP_MD_CTX *pit_chd_start_sha1(GError **error)
{
    EVP_MD_CTX *context = EVP_MD_CTX_new();

    if (EVP_DigestInit_ex(context, EVP_sha1(), NULL))
        return context;
    EVP_MD_CTX_free(context);
    g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED, "OpenSSL offers no SHA-1 here");
    return NULL;
}

static int compare_records(const void *a, const void *b)
{
    return memcmp(a, b, HASH_RECORD_SIZE);
}

/* It covers the data's SHA-1, and then each hashed entry's tag and SHA-1, sorted. */
void pit_chd_compute_sha1(const PitChdHeader *header, const GArray *metadata,
                          guint8 sha1[PIT_CHD_SHA1_SIZE])
{
    g_autofree guint8 *text = g_malloc(PIT_CHD_SHA1_SIZE + metadata->len * HASH_RECORD_SIZE);
    guint8 *records = text + PIT_CHD_SHA1_SIZE;
    gsize count = 0;

    memcpy(text, header->data_sha1, PIT_CHD_SHA1_SIZE);
    for (guint i = 0; i < metadata->len; i++) {
        const PitChdMetadata *entry = &g_array_index(metadata, PitChdMetadata, i);
        guint8 *record = records + count * HASH_RECORD_SIZE;

        if (entry->is_hashed) {
            memcpy(record, entry->tag, PIT_CHD_TAG_SIZE);
            SHA1(g_bytes_get_data(entry->content, NULL), entry->size, record + PIT_CHD_TAG_SIZE);
            count++;
        }
    }
    qsort(records, count, HASH_RECORD_SIZE, compare_records);
    SHA1(text, PIT_CHD_SHA1_SIZE + count * HASH_RECORD_SIZE, sha1);
}
