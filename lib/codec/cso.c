/* The layout is that of maxcso's README_CSO.md and README_ZSO.md. */
#include "config.h"

#include "codec/cso.h"

#include <libdeflate.h>
#if HAVE_LZ4
#include <lz4.h>
#endif

#include "base/bytes.h"
#include "base/error.h"

enum {
    AT_SIZE = 8,
    AT_BLOCK_SIZE = 16,
    AT_VERSION = 20,
    AT_SHIFT = 21,
    HEADER_SIZE = 24,
    ENTRY_SIZE = 4,

    MIN_BLOCK_SIZE = 512,
    MAX_BLOCK_SIZE = 1 << 20,
    MAX_SHIFT = 20,
    MAX_BLOCKS = 1 << 26,
    /* Of the index and of the blocks, this much is read at a time. */
    WINDOW_SIZE = 128 << 10,
};

#define ENTRY_FLAG 0x80000000U

typedef enum {
    STORED,
    DEFLATE,
    LZ4,
} Method;

typedef struct {
    guint64 start;
    gsize size, room;
    guint8 *bytes;
} Window;

typedef struct {
    PitSource source;
    PitSource *packed;
    gboolean is_zso;
    guint version, shift;
    gsize block_size;
    guint count;
    Window index, blocks;
    struct libdeflate_decompressor *inflater;
    guint8 *block;
    guint current; /* that `block` holds, plus one */
    guint8 *holes; /* a bit for each block */
} Cso;

gboolean pit_cso_has_magic(const guint8 *head, gsize size)
{
    return size >= PIT_CSO_MAGIC_SIZE && (!memcmp(head, "CISO", 4) || !memcmp(head, "ZISO", 4));
}

/* For bytes that lie in the file, and fit the window. */
static const guint8 *view(const Cso *cso, Window *window, guint64 offset, gsize size,
                          GError **error)
{
    if (offset < window->start || offset + size > window->start + window->size) {
        const gsize wanted = MIN(window->room, cso->packed->size - offset);

        window->size = 0;
        if (!pit_source_read(cso->packed, offset, window->bytes, wanted, error))
            return NULL;
        window->start = offset;
        window->size = wanted;
    }
    return window->bytes + (offset - window->start);
}

static guint64 offset_of(const Cso *cso, const guint8 *entry)
{
    return (guint64)(pit_load_le32(entry) & ~ENTRY_FLAG) << cso->shift;
}

static Method method_of(const Cso *cso, const guint8 *entry, guint64 space)
{
    const gboolean is_flagged = (pit_load_le32(entry) & ENTRY_FLAG) != 0;

    if (cso->is_zso || cso->version < 2)
        return is_flagged ? STORED : cso->is_zso ? LZ4 : DEFLATE;
    return space >= cso->block_size ? STORED : is_flagged ? LZ4 : DEFLATE;
}

/* Padding may follow the block, and the last one may have been filled up. */
static gboolean expand(const Cso *cso, Method method, const guint8 *in, gsize in_size, gsize size)
{
    size_t got = 0;

    if (method == STORED)
        memcpy(cso->block, in, got = MIN(in_size, size));
    if (method == DEFLATE &&
        libdeflate_deflate_decompress(cso->inflater, in, in_size, cso->block, cso->block_size,
                                      &got) != LIBDEFLATE_SUCCESS)
        return FALSE;
#if HAVE_LZ4
    if (method == LZ4)
        return LZ4_decompress_safe_partial((const char *)in, (char *)cso->block, (int)in_size,
                                           (int)size, (int)cso->block_size) >= (int)size;
#endif
    return got >= size;
}

static gboolean load_block(Cso *cso, guint number, GError **error)
{
    const gsize size = MIN(cso->block_size, cso->source.size - (guint64)number * cso->block_size);
    /* With the entry before, which for the first block is part of the header. */
    const guint8 *entry =
        view(cso, &cso->index, HEADER_SIZE - ENTRY_SIZE + (guint64)number * ENTRY_SIZE,
             3 * (gsize)ENTRY_SIZE, error);

    if (!entry)
        return FALSE;
    entry += ENTRY_SIZE;

    const guint64 start = offset_of(cso, entry), next = offset_of(cso, entry + ENTRY_SIZE);
    const guint64 least = MAX(number ? offset_of(cso, entry - ENTRY_SIZE) : 0,
                              HEADER_SIZE + ((guint64)cso->count + 1) * ENTRY_SIZE);
    const guint64 end = MIN(next, cso->packed->size);
    const gboolean is_inside = start >= least && start < end;
    const gsize in_size = is_inside ? MIN(end - start, 2 * cso->block_size) : 0;
    const Method method = method_of(cso, entry, next - start);
    const guint8 *in = is_inside ? view(cso, &cso->blocks, start, in_size, error) : NULL;
    if (is_inside && !in)
        return FALSE;
    if (is_inside && method == LZ4 && !HAVE_LZ4)
        return PIT_FAIL(error, UNSUPPORTED,
                        "%s: needs LZ4, which this build of Pitland was made without",
                        cso->source.name);
    /* More room than padding explains shows a bad entry, by which the wrong bytes would be read. */
    if (!is_inside || (method == STORED && next - start >= cso->block_size + (1U << cso->shift)) ||
        !expand(cso, method, in, in_size, size)) {
        memset(cso->block, 0, cso->block_size);
        cso->holes[number / 8] |= 1 << number % 8;
    }
    cso->current = number + 1;
    return TRUE;
}

static gboolean read_blocks(PitSource *source, guint64 offset, guint8 *into, gsize size,
                            GError **error)
{
    Cso *cso = (Cso *)source;

    for (gsize part; size > 0; offset += part, into += part, size -= part) {
        const guint number = (guint)(offset / cso->block_size);
        const gsize skipped = offset % cso->block_size;

        if (cso->current != number + 1 && !load_block(cso, number, error))
            return FALSE;
        part = MIN(size, cso->block_size - skipped);
        memcpy(into, cso->block + skipped, part);
    }
    return TRUE;
}

static gboolean has_hole(const PitSource *source, guint64 offset, gsize size)
{
    const Cso *cso = (const Cso *)source;

    for (guint64 number = offset / cso->block_size;
         number < cso->count && number * cso->block_size < offset + size; number++) {
        if (cso->holes[number / 8] >> number % 8 & 1)
            return TRUE;
    }
    return FALSE;
}

static void finalize(PitSource *source)
{
    Cso *cso = (Cso *)source;

    libdeflate_free_decompressor(cso->inflater);
    g_free(cso->index.bytes);
    g_free(cso->blocks.bytes);
    g_free(cso->block);
    g_free(cso->holes);
    pit_source_unref(cso->packed);
}

static gboolean parse_header(Cso *cso, const guint8 *header, GError **error)
{
    const char *name = cso->source.name;

    cso->is_zso = header[0] == 'Z';
    cso->source.size = pit_load_le64(header + AT_SIZE);
    cso->block_size = pit_load_le32(header + AT_BLOCK_SIZE);
    cso->version = header[AT_VERSION];
    cso->shift = header[AT_SHIFT];
    if (cso->block_size < MIN_BLOCK_SIZE || cso->block_size > MAX_BLOCK_SIZE || cso->version > 2 ||
        cso->shift > MAX_SHIFT)
        return PIT_FAIL(
            error, UNSUPPORTED,
            "%s: is no CSO or ZSO of version 0 to 2 with blocks of 512 bytes to 1 MiB; a "
            "GameCube's or Wii's CISO is another format",
            name);
    if (cso->source.size / cso->block_size >= MAX_BLOCKS)
        return PIT_FAIL(error, UNSUPPORTED, "%s: holds %" G_GUINT64_FORMAT " bytes, as no DVD does",
                        name, cso->source.size);
    cso->count = (guint)((cso->source.size + cso->block_size - 1) / cso->block_size);
    return TRUE;
}

/* The padding after the last block may be missing. */
static gboolean check_length(const Cso *cso, gboolean salvages, GError **error)
{
    guint8 last[ENTRY_SIZE];

    if (!pit_source_read(cso->packed, HEADER_SIZE + (guint64)cso->count * ENTRY_SIZE, last,
                         sizeof last, error))
        return FALSE;
    return salvages || offset_of(cso, last) < cso->packed->size + (1U << cso->shift) ||
           PIT_FAIL(error, CORRUPT,
                    "%s: the file is truncated: it ends at byte %" G_GUINT64_FORMAT
                    ", and its index at %" G_GUINT64_FORMAT
                    "; the salvage option keeps what there is",
                    cso->source.name, cso->packed->size, offset_of(cso, last));
}

static Window new_window(gsize room)
{
    return (Window){ .room = room, .bytes = g_malloc(room) };
}

PitSource *pit_cso_source_new(PitSource *packed, gboolean salvages, GError **error)
{
    static const PitSourceClass klass = { .read = read_blocks,
                                          .finalize = finalize,
                                          .has_hole = has_hole };
    Cso *cso = pit_source_new(sizeof *cso, &klass, packed->name, 0);
    g_autoptr(PitSource) source = &cso->source;
    guint8 header[HEADER_SIZE];

    cso->packed = pit_source_ref(packed);
    cso->inflater = libdeflate_alloc_decompressor();
    if (!pit_source_read(packed, 0, header, sizeof header, error) ||
        !parse_header(cso, header, error) || !check_length(cso, salvages, error))
        return NULL;
    cso->index = new_window(WINDOW_SIZE);
    cso->blocks = new_window(MAX(WINDOW_SIZE, 2 * cso->block_size));
    cso->block = g_malloc(cso->block_size);
    cso->holes = g_malloc0(cso->count / 8 + 1);
    return g_steal_pointer(&source);
}
