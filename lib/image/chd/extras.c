#include "image/chd/extras.h"

#include <libdeflate.h>

#include "base/bytes.h"
#include "base/error.h"
#include "cd/disc_json.h"
#include "cd/sectors.h"

#define DISC_TAG  "PITD"
#define NOTES_TAG "PITN"

enum {
    GZIP_LEVEL = 6,
    /* A character for each stretch says whether it has notes. The description follows. */
    HAS_NOTES = '1',
    NO_NOTES = '0',
    /* The largest sheet, with every byte escaped, stays below this. */
    MAX_PLAIN_SIZE = 32 << 20,
};

G_STATIC_ASSERT(PIT_CHD_STRETCHES == 176);

static GBytes *gzip(const void *bytes, gsize size)
{
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(GZIP_LEVEL);
    const gsize room = libdeflate_gzip_compress_bound(compressor, size);
    g_autofree guint8 *out = g_malloc(room);
    GBytes *result = g_bytes_new(out, libdeflate_gzip_compress(compressor, bytes, size, out, room));

    libdeflate_free_compressor(compressor);
    return result;
}

static gboolean fail_corrupt(const PitSource *file, const PitChdMetadata *entry, GError **error)
{
    return PIT_FAIL(error, CORRUPT, "%s: the %s metadata at byte %" G_GUINT64_FORMAT " is corrupt",
                    file->name, entry->tag, entry->offset);
}

/* Free the result with g_free(). */
static guint8 *gunzip(const PitChdMetadata *entry, PitSource *file, gsize *size, GError **error)
{
    g_autoptr(GBytes) stored = pit_chd_metadata_load(entry, file, error);

    if (!stored)
        return NULL;

    /* A member ends with its plain size. */
    const guint8 *in = g_bytes_get_data(stored, NULL);
    *size = entry->size < 4 ? 0 : MIN(pit_load_le32(in + entry->size - 4), MAX_PLAIN_SIZE);

    g_autofree guint8 *out = g_malloc(*size + 1);
    struct libdeflate_decompressor *decompressor = libdeflate_alloc_decompressor();
    const enum libdeflate_result result =
        libdeflate_gzip_decompress(decompressor, in, entry->size, out, *size, NULL);
    libdeflate_free_decompressor(decompressor);
    return result == LIBDEFLATE_SUCCESS || fail_corrupt(file, entry, error) ? g_steal_pointer(&out)
                                                                            : NULL;
}

void pit_chd_extras_clear(PitChdExtras *extras)
{
    g_clear_pointer(&extras->disc, pit_disc_unref);
    for (int i = 0; i < PIT_CHD_STRETCHES; i++)
        g_bytes_unref(extras->notes[i].content);
    *extras = (PitChdExtras){ 0 };
}

void pit_chd_extras_set_notes(PitChdExtras *extras, int stretch, const PitChdNotes *notes)
{
    if (!pit_all_zero((const guint8 *)notes, sizeof *notes))
        extras->notes[stretch].content = gzip(notes, sizeof *notes);
}

void pit_chd_extras_write(const PitChdExtras *extras, GArray *metadata)
{
    g_autofree char *description = pit_disc_to_json(extras->disc);
    g_autoptr(GString) text = g_string_new(NULL);

    for (int i = 0; i < PIT_CHD_STRETCHES; i++)
        g_string_append_c(text, extras->notes[i].content ? HAS_NOTES : NO_NOTES);
    g_string_append(text, description);
    pit_chd_metadata_add(metadata, DISC_TAG, FALSE, gzip(text->str, text->len));
    for (int i = 0; i < PIT_CHD_STRETCHES; i++) {
        if (extras->notes[i].content)
            pit_chd_metadata_add(metadata, NOTES_TAG, FALSE, g_bytes_ref(extras->notes[i].content));
    }
}

/* The entries come in the order of their stretches. */
static gboolean find_notes(PitChdExtras *extras, const char *marks, const GArray *metadata)
{
    guint next = 0;

    for (int i = 0; i < PIT_CHD_STRETCHES; i++) {
        while (marks[i] == HAS_NOTES && extras->notes[i].size == 0) {
            if (next == metadata->len)
                return FALSE;

            const PitChdMetadata *entry = &g_array_index(metadata, PitChdMetadata, next++);
            if (strcmp(entry->tag, NOTES_TAG) == 0 && !entry->content)
                extras->notes[i] = *entry;
        }
    }
    return TRUE;
}

gboolean pit_chd_extras_read(PitChdExtras *extras, const GArray *metadata, PitSource *file,
                             GError **error)
{
    const PitChdMetadata *entry = pit_chd_metadata_find(metadata, DISC_TAG);
    const PitChdMetadata *orphan = pit_chd_metadata_find(metadata, NOTES_TAG);
    gsize size = 0;

    if (!entry)
        return !orphan || fail_corrupt(file, orphan, error);

    g_autofree char *text = (char *)gunzip(entry, file, &size, error);
    if (!text)
        return FALSE;
    if (size <= PIT_CHD_STRETCHES || !find_notes(extras, text, metadata))
        return fail_corrupt(file, entry, error);
    extras->disc = pit_disc_from_json(text + PIT_CHD_STRETCHES, size - PIT_CHD_STRETCHES, error);
    if (!extras->disc)
        g_prefix_error(error, "%s: at byte %" G_GUINT64_FORMAT ": ", file->name, entry->offset);
    return extras->disc != NULL;
}

gboolean pit_chd_extras_get_notes(const PitChdExtras *extras, int stretch, PitSource *file,
                                  PitChdNotes *notes, GError **error)
{
    const PitChdMetadata *entry = &extras->notes[stretch];
    gsize size = 0;
    g_autofree guint8 *plain = gunzip(entry, file, &size, error);

    if (!plain)
        return FALSE;
    if (size != sizeof *notes)
        return fail_corrupt(file, entry, error);
    memcpy(notes, plain, size);
    for (int i = 0; i < PIT_CHD_STRETCH; i++) {
        if (notes->status[i] > PIT_STATUS_COUNT)
            return fail_corrupt(file, entry, error);
    }
    return TRUE;
}
