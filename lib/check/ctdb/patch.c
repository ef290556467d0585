#include "check/ctdb/patch.h"

#include "base/bytes.h"

typedef struct {
    PitReader reader;
    int start, count; /* of the audio */
    GArray *fixes;
    guint8 *is_corrected; /* by sector of the audio */
} Patch;

/* The first at `word` or after it. */
static guint find_fix(const GArray *fixes, int word)
{
    guint low = 0, high = fixes->len;

    while (low < high) {
        const guint middle = (low + high) / 2;

        if (g_array_index(fixes, PitCtdbFix, middle).word < word)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Returns whether the sector has any. */
static gboolean apply_fixes(const GArray *fixes, int sector, guint8 *data)
{
    const int start = sector * PIT_CTDB_SECTOR_WORDS;
    const guint first = find_fix(fixes, start),
                end = find_fix(fixes, start + PIT_CTDB_SECTOR_WORDS);

    for (guint i = first; i < end; i++) {
        const PitCtdbFix *fix = &g_array_index(fixes, PitCtdbFix, i);
        guint8 *word = data + (gsize)(fix->word - start) * sizeof fix->mask;

        pit_store_le16(word, pit_load_le16(word) ^ fix->mask);
    }
    return first < end;
}

static gboolean load(PitReader *reader, const PitSectors *sectors, G_GNUC_UNUSED GByteArray *packed,
                     GError **error)
{
    const Patch *patch = (Patch *)reader;
    const PitSectors audio = pit_sectors_within(sectors, patch->start, patch->start + patch->count);

    if (!pit_reader_read_sectors(reader->under, sectors, error))
        return FALSE;
    for (int i = 0; i < audio.count; i++) {
        const int sector = audio.lba + i - patch->start;
        const gboolean is_changed = apply_fixes(patch->fixes, sector, audio.data[i]);

        if (patch->is_corrected[sector])
            audio.status[i] = PIT_STATUS_CORRECTED;
        else if (is_changed) /* at the span's edge; "unreadable" would promise zeros */
            audio.status[i] = PIT_STATUS_UNCONFIRMED;
    }
    return TRUE;
}

static gboolean finish(PitReader *reader, GError **error)
{
    return pit_reader_finish(reader->under, error);
}

static void finalize(PitReader *reader)
{
    Patch *patch = (Patch *)reader;

    g_array_unref(patch->fixes);
    g_free(patch->is_corrected);
}

PitReader *pit_ctdb_patch(PitReader *image, const PitCtdbLayout *layout, int offset, GArray *fixes,
                          const guint8 *is_doubted, GArray *corrected)
{
    static const PitReaderClass klass = { .load = load, .finalize = finalize, .finish = finish };
    Patch *patch = pit_reader_new_over(sizeof(Patch), &klass, image);

    patch->start = layout->starts[0];
    patch->count = pit_ctdb_count_sectors(layout);
    patch->fixes = g_array_ref(fixes);
    patch->is_corrected = g_malloc0((gsize)patch->count);
    for (guint i = 0; i < fixes->len; i++)
        patch->is_corrected[g_array_index(fixes, PitCtdbFix, i).word / PIT_CTDB_SECTOR_WORDS] =
            TRUE;
    for (int i = 0; i < patch->count; i++) {
        if (is_doubted[i])
            patch->is_corrected[i] = (guint8)pit_ctdb_covers(layout, offset, patch->start + i);
        if (patch->is_corrected[i])
            pit_ranges_add(corrected, patch->start + i, PIT_STATUS_CORRECTED);
    }
    return &patch->reader;
}
