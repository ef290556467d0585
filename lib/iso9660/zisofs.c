#include "iso9660/zisofs.h"

#include <libdeflate.h>

#include "base/bytes.h"

/* libisofs's doc/zisofs_format.txt. The header is followed by the offsets of the blocks. */
enum {
    HEADER_SIZE = 16,
    FILE_SIZE = 8,
    HEADER_WORDS = 12,
    BLOCK_BITS = 13,
    LEAST_BLOCK_BITS = 15,
    MOST_BLOCK_BITS = 17,
    /* A block that does not shrink grows a little. */
    MAX_PACKED_BLOCK = 2 << MOST_BLOCK_BITS,
};

static const guint8 magic[] = { 0x37, 0xe4, 0x53, 0x96, 0xc9, 0xdb, 0xd6, 0x07 };

typedef struct libdeflate_decompressor Inflater;

G_DEFINE_AUTOPTR_CLEANUP_FUNC(Inflater, libdeflate_free_decompressor)

static gboolean copy(PitSource *packed, PitFile *file, guint8 *room, GError **error)
{
    for (guint64 at = 0; at < packed->size; at += MAX_PACKED_BLOCK) {
        const gsize size = MIN(packed->size - at, MAX_PACKED_BLOCK);

        if (!pit_source_read(packed, at, room, size, error) ||
            !pit_file_append(file, room, size, error))
            return FALSE;
    }
    return TRUE;
}

gboolean pit_zisofs_unpack(PitSource *packed, PitFile *file, const char **flaw, GError **error)
{
    g_autoptr(Inflater) inflater = libdeflate_alloc_decompressor();
    g_autofree guint8 *in = g_malloc(MAX_PACKED_BLOCK), *out = g_malloc(1 << MOST_BLOCK_BITS);
    guint8 header[HEADER_SIZE], offsets[2 * sizeof(guint32)];

    if (!pit_source_read(packed, 0, header, sizeof header, NULL) ||
        memcmp(header, magic, sizeof magic) != 0 || header[BLOCK_BITS] < LEAST_BLOCK_BITS ||
        header[BLOCK_BITS] > MOST_BLOCK_BITS) {
        *flaw = "is packed in an unknown way, and is written as it is";
        return copy(packed, file, in, error);
    }
    guint64 pointer = header[HEADER_WORDS] * sizeof(guint32);
    for (guint32 left = pit_load_le32(header + FILE_SIZE), size; left > 0;
         left -= size, pointer += sizeof(guint32)) {
        const gboolean has_offsets =
            pit_source_read(packed, pointer, offsets, sizeof offsets, NULL);
        const guint32 start = has_offsets ? pit_load_le32(offsets) : 0;
        const guint32 length = has_offsets ? pit_load_le32(offsets + 4) - start : G_MAXUINT32;

        size = MIN(left, 1U << header[BLOCK_BITS]);
        const gboolean unpacks =
            length > 0 && length <= MAX_PACKED_BLOCK &&
            pit_source_read(packed, start, in, length, NULL) &&
            libdeflate_zlib_decompress(inflater, in, length, out, size, NULL) == LIBDEFLATE_SUCCESS;
        /* A block of zeros takes no bytes. */
        if (!unpacks && (length > 0 || start < pointer))
            *flaw = "has packed blocks that are corrupt, and zeros stand for them";
        if (unpacks ? !pit_file_append(file, out, size, error) : !pit_file_skip(file, size, error))
            return FALSE;
    }
    return TRUE;
}
