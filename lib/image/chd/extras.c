/* docs/chd.md has the layouts. */
#include "image/chd/extras.h"

#include <libdeflate.h>

#include "base/bytes.h"
#include "base/error.h"
#include "cd/disc_json.h"

#define MAGIC     "PITLAND1"
#define DISC_TAG  "PITD"
#define NOTES_TAG "PITN"

enum {
    GZIP_LEVEL = 6,
    MAGIC_SIZE = sizeof MAGIC - 1,
    WORD = 4,
    ROW_SIZE = 2 * WORD,
    FOOTER_SIZE = WORD + MAGIC_SIZE,
    /* The largest sheet, with every byte escaped, stays below this. */
    MAX_PLAIN_SIZE = 32 << 20,

    /* In the metadata, a character for each of so many stretches says whether it has notes. */
    TAGGED_STRETCHES = 176,
    HAS_NOTES = '1',
};

static void append_word(GByteArray *bytes, gsize value)
{
    guint8 word[WORD];

    pit_store_be32(word, (guint32)value);
    g_byte_array_append(bytes, word, sizeof word);
}

/* Returns the size of the member. */
static gsize append_gzipped(GByteArray *bytes, const void *plain, gsize size)
{
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(GZIP_LEVEL);
    const gsize room = libdeflate_gzip_compress_bound(compressor, size);
    g_autofree guint8 *member = g_malloc(room);

    size = libdeflate_gzip_compress(compressor, plain, size, member, room);
    g_byte_array_append(bytes, member, (guint)size);
    libdeflate_free_compressor(compressor);
    return size;
}

void pit_chd_annex_init(PitChdAnnex *annex)
{
    *annex = (PitChdAnnex){ g_byte_array_new(), g_byte_array_new() };
    g_byte_array_append(annex->bytes, (const guint8 *)MAGIC, MAGIC_SIZE);
}

void pit_chd_annex_clear(PitChdAnnex *annex)
{
    g_clear_pointer(&annex->bytes, g_byte_array_unref);
    g_clear_pointer(&annex->directory, g_byte_array_unref);
}

void pit_chd_annex_add_notes(PitChdAnnex *annex, int stretch, const PitChdNotes *notes)
{
    append_word(annex->directory, (gsize)stretch);
    append_word(annex->directory, append_gzipped(annex->bytes, notes, sizeof *notes));
}

GBytes *pit_chd_annex_finish(PitChdAnnex *annex, const PitDisc *disc)
{
    g_autofree char *description = pit_disc_to_json(disc);
    g_autoptr(GByteArray) plain = g_byte_array_new();

    append_word(plain, annex->directory->len / ROW_SIZE);
    g_byte_array_append(plain, annex->directory->data, annex->directory->len);
    g_byte_array_append(plain, (const guint8 *)description, (guint)strlen(description));
    append_word(annex->bytes, append_gzipped(annex->bytes, plain->data, plain->len));
    g_byte_array_append(annex->bytes, (const guint8 *)MAGIC, MAGIC_SIZE);
    return g_byte_array_free_to_bytes(g_steal_pointer(&annex->bytes));
}

static gboolean fail_corrupt(const PitSource *file, guint64 offset, GError **error)
{
    return PIT_FAIL(error, CORRUPT,
                    "%s: Pitland's own data at byte %" G_GUINT64_FORMAT " is corrupt", file->name,
                    offset);
}

/* Free the result with g_free(). */
static guint8 *gunzip(const PitChdMember *member, PitSource *file, gsize *size, GError **error)
{
    const gboolean is_plausible = member->size >= WORD && member->size <= MAX_PLAIN_SIZE;
    g_autofree guint8 *in = is_plausible ? g_malloc(member->size) : NULL;

    if (!in ? !fail_corrupt(file, member->offset, error)
            : !pit_source_read(file, member->offset, in, member->size, error))
        return NULL;

    /* A member ends with its plain size. */
    *size = MIN(pit_load_le32(in + member->size - WORD), MAX_PLAIN_SIZE);

    g_autofree guint8 *out = g_malloc(*size + 1);
    struct libdeflate_decompressor *decompressor = libdeflate_alloc_decompressor();
    const enum libdeflate_result result =
        libdeflate_gzip_decompress(decompressor, in, member->size, out, *size, NULL);
    libdeflate_free_decompressor(decompressor);
    return result == LIBDEFLATE_SUCCESS || fail_corrupt(file, member->offset, error)
               ? g_steal_pointer(&out)
               : NULL;
}

void pit_chd_extras_clear(PitChdExtras *extras)
{
    g_clear_pointer(&extras->disc, pit_disc_unref);
    memset(extras, 0, sizeof *extras);
}

static gboolean parse_disc(PitChdExtras *extras, const guint8 *text, gsize size,
                           const PitSource *file, guint64 offset, GError **error)
{
    extras->disc = pit_disc_from_json((const char *)text, size, error);
    if (!extras->disc)
        g_prefix_error(error, "%s: at byte %" G_GUINT64_FORMAT ": ", file->name, offset);
    return extras->disc != NULL;
}

/* The members must fill the annex from `start` up to `end`. Returns the directory's size, or 0. */
static gsize parse_directory(PitChdExtras *extras, const guint8 *plain, gsize size, guint64 start,
                             guint64 end)
{
    const gsize rows = size < WORD ? G_MAXSIZE : pit_load_be32(plain);

    if (rows > PIT_CHD_STRETCHES || WORD + rows * ROW_SIZE > size)
        return 0;
    for (const guint8 *row = plain + WORD; row < plain + WORD + rows * ROW_SIZE; row += ROW_SIZE) {
        if (pit_load_be32(row) >= PIT_CHD_STRETCHES)
            return 0;
        extras->notes[pit_load_be32(row)] = (PitChdMember){ start, pit_load_be32(row + WORD) };
        start += pit_load_be32(row + WORD);
    }
    return start == end ? WORD + rows * ROW_SIZE : 0;
}

/* Either magic number shows that it is there, so one bad spot cannot hide it. */
static gboolean read_annex(PitChdExtras *extras, const PitSpan *gap, GError **error)
{
    PitSource *file = gap->source;
    guint8 head[MAGIC_SIZE], footer[FOOTER_SIZE];
    gsize size = 0;

    if (!pit_source_read(file, gap->start, head, sizeof head, error) ||
        !pit_source_read(file, gap->end - sizeof footer, footer, sizeof footer, error))
        return FALSE;

    const int magics = !memcmp(head, MAGIC, MAGIC_SIZE) + !memcmp(footer + WORD, MAGIC, MAGIC_SIZE);
    const gsize stored = pit_load_be32(footer);
    if (magics == 0)
        return TRUE;
    if (magics == 1 || stored > gap->end - gap->start - sizeof head - sizeof footer)
        return fail_corrupt(file, gap->start, error);

    const PitChdMember last = { gap->end - sizeof footer - stored, stored };
    g_autofree guint8 *plain = gunzip(&last, file, &size, error);
    if (!plain)
        return FALSE;

    const gsize used = parse_directory(extras, plain, size, gap->start + sizeof head, last.offset);
    return used ? parse_disc(extras, plain + used, size - used, file, last.offset, error)
                : fail_corrupt(file, last.offset, error);
}

/* The entries come in the order of their stretches. */
static gboolean find_tagged_notes(PitChdExtras *extras, const guint8 *marks, const GArray *metadata)
{
    guint next = 0;

    for (int i = 0; i < TAGGED_STRETCHES; i++) {
        while (marks[i] == HAS_NOTES && extras->notes[i].size == 0) {
            if (next == metadata->len)
                return FALSE;

            const PitChdMetadata *entry = &g_array_index(metadata, PitChdMetadata, next++);
            if (strcmp(entry->tag, NOTES_TAG) == 0 && !entry->content)
                extras->notes[i] = (PitChdMember){ entry->offset, entry->size };
        }
    }
    return TRUE;
}

static gboolean read_tagged(PitChdExtras *extras, const GArray *metadata, PitSource *file,
                            GError **error)
{
    const PitChdMetadata *entry = pit_chd_metadata_find(metadata, DISC_TAG);
    const PitChdMetadata *orphan = pit_chd_metadata_find(metadata, NOTES_TAG);
    gsize size = 0;

    if (!entry)
        return !orphan || fail_corrupt(file, orphan->offset, error);

    g_autofree guint8 *plain =
        gunzip(&(PitChdMember){ entry->offset, entry->size }, file, &size, error);
    if (!plain)
        return FALSE;
    if (size <= TAGGED_STRETCHES || !find_tagged_notes(extras, plain, metadata))
        return fail_corrupt(file, entry->offset, error);
    extras->is_tagged = TRUE;
    return parse_disc(extras, plain + TAGGED_STRETCHES, size - TAGGED_STRETCHES, file,
                      entry->offset, error);
}

gboolean pit_chd_extras_read(PitChdExtras *extras, const PitSpan *gap, const GArray *metadata,
                             GError **error)
{
    const gboolean has_room = gap->start > 0 && gap->end >= gap->start + MAGIC_SIZE + FOOTER_SIZE;

    return (!has_room || read_annex(extras, gap, error)) &&
           (extras->disc || read_tagged(extras, metadata, gap->source, error));
}

gboolean pit_chd_extras_get_notes(const PitChdExtras *extras, int stretch, PitSource *file,
                                  PitChdNotes *notes, GError **error)
{
    const PitChdMember *member = &extras->notes[stretch];
    gsize size = 0;
    g_autofree guint8 *plain = gunzip(member, file, &size, error);

    if (!plain)
        return FALSE;
    if (size != sizeof *notes)
        return fail_corrupt(file, member->offset, error);
    memcpy(notes, plain, size);
    for (int i = 0; i < PIT_CHD_STRETCH; i++) {
        if (notes->status[i] > PIT_STATUS_COUNT)
            return fail_corrupt(file, member->offset, error);
    }
    return TRUE;
}
