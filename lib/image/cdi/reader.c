/* There is no specification. The layout is as Flycast and libmirage read it, and neither knows what
 * the skipped bytes mean. All numbers are little-endian. */
#include "image/cdi/cdi.h"

#include "base/bytes.h"
#include "base/error.h"
#include "image/track_table.h"

#define VERSION_2   0x80000004U
#define VERSION_3_5 0x80000006U
#define LONGER_HEAD 0x80000000U
#define LONGER_TAIL 0xffffffffU

enum {
    FOOTER_SIZE = 8,
    TEXTS_PER_BLOCK = 18,

    FIELDS_SIZE = 75,
    FIELD_MODE = 2,
    FIELD_START = 18, /* the pregap's LBA plus 150 */
    FIELD_LENGTH = 22,
    FIELD_SECTOR_SIZE = 42,
    FIELD_CONTROL = 46,
    FIELD_ISRC = 59,
    FIELD_HAS_ISRC = 71,
};

/* Past the end, it gives zeros and sets `is_cut`. */
typedef struct {
    PitTrackTable *table;
    PitDisc *disc;
    guint32 version;
    gsize at;
    gboolean is_cut, has_titles;
    guint64 next_offset; /* the tracks lie end to end */
} Cdi;

static void skip(Cdi *cdi, gsize size)
{
    cdi->is_cut |= size > cdi->table->bytes->len - cdi->at;
    cdi->at = cdi->is_cut ? cdi->table->bytes->len : cdi->at + size;
}

static const guint8 *take(Cdi *cdi, gsize size)
{
    static const guint8 zeros[FIELDS_SIZE];

    skip(cdi, size);
    return cdi->is_cut ? zeros : cdi->table->bytes->data + cdi->at - size;
}

static guint32 take_word(Cdi *cdi)
{
    return pit_load_le32(take(cdi, 4));
}

/* Returns its length. */
static gsize skip_string(Cdi *cdi)
{
    const gsize length = *take(cdi, 1);

    skip(cdi, length);
    return length;
}

/* Each track's description starts like this, and so does the disc's. */
static gboolean skip_head(Cdi *cdi)
{
    static const guint8 mark[] = { 0, 0, 1, 0, 0, 0, 0xff, 0xff, 0xff, 0xff };

    skip(cdi, take_word(cdi) ? 8 : 0);
    for (int i = 0; i < 2; i++) {
        if (memcmp(take(cdi, sizeof mark), mark, sizeof mark) != 0)
            return FALSE;
    }
    skip(cdi, 4);
    skip_string(cdi); /* the image's own name */
    skip(cdi, 19);
    skip(cdi, take_word(cdi) == LONGER_HEAD ? 8 : 0);
    return TRUE;
}

/* The lengths of the indexes become their starts, counted from the pregap's. Returns how many. */
static int take_indexes(Cdi *cdi, int *starts)
{
    const int count = pit_load_le16(take(cdi, 2));

    for (int i = 0, start = 0; i < count; i++) {
        const guint32 length = take_word(cdi);

        if (i > PIT_MAX_INDEX)
            continue;
        starts[i] = start;
        start += (int)MIN(length, PIT_LONGEST_DISC);
    }
    return count;
}

static void skip_titles(Cdi *cdi)
{
    for (guint32 blocks = take_word(cdi); blocks > 0 && !cdi->is_cut; blocks--) {
        for (int i = 0; i < TEXTS_PER_BLOCK; i++)
            cdi->has_titles |= skip_string(cdi) > 0;
    }
}

static PitTrack *add_track(Cdi *cdi, const guint8 *fields, GError **error)
{
    static const PitTrackMode modes[] = { PIT_TRACK_AUDIO, PIT_TRACK_MODE1, PIT_TRACK_MODE2 };
    static const gsize strides[] = { 2048, 2336, 2352, 2368, 2448 };
    const guint32 mode = pit_load_le32(fields + FIELD_MODE),
                  size = pit_load_le32(fields + FIELD_SECTOR_SIZE);
    const int number = cdi->disc->n_tracks + 1;

    if (mode >= G_N_ELEMENTS(modes) || size >= G_N_ELEMENTS(strides)) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED,
                    "track %d has mode %u and sector type %u, which are not known", number, mode,
                    size);
        return NULL;
    }
    const PitFragment stored = {
        .lba = (int)MIN(pit_load_le32(fields + FIELD_START), PIT_LONGEST_DISC) - PIT_PREGAP_SECTORS,
        .count = (int)MIN(pit_load_le32(fields + FIELD_LENGTH), G_MAXINT),
        .mode = modes[mode],
        .offset = cdi->next_offset,
    };
    cdi->next_offset += (guint64)stored.count * strides[size];
    return pit_track_table_add(cdi->table, number, stored, strides[size], error);
}

static gboolean read_track(Cdi *cdi, GError **error)
{
    PitDisc *disc = cdi->disc;
    int starts[PIT_MAX_INDEX + 1];

    if (!skip_head(cdi))
        return PIT_FAIL(error, CORRUPT, "the description of track %d is missing",
                        disc->n_tracks + 1);

    const int count = take_indexes(cdi, starts);
    skip_titles(cdi);

    const guint8 *fields = take(cdi, FIELDS_SIZE);
    if (cdi->is_cut || count < 2 || count > PIT_MAX_INDEX + 1)
        return PIT_FAIL(error, CORRUPT, "the description of track %d is broken",
                        disc->n_tracks + 1);

    PitTrack *track = add_track(cdi, fields, error);
    if (!track)
        return FALSE;

    const PitFragment *stored = &cdi->table->fragments[disc->n_tracks - 1];
    for (int i = 0; i < count; i++)
        track->index[track->last_index = i] = stored->lba + starts[i];
    disc->sessions[track->session].lead_out = stored->lba + stored->count;
    track->control |= fields[FIELD_CONTROL] & 15 & ~PIT_FLAG_DATA;
    if (pit_load_le32(fields + FIELD_HAS_ISRC))
        pit_track_table_set_isrc(cdi->table, track, fields + FIELD_ISRC);
    if (cdi->version != VERSION_2) {
        skip(cdi, 5);
        skip(cdi, take_word(cdi) == LONGER_TAIL ? 78 : 0);
    }
    return TRUE;
}

/* A session that is still open has no tracks. */
static gboolean read_sessions(Cdi *cdi, GError **error)
{
    for (int sessions = pit_load_le16(take(cdi, 2)); sessions > 0; sessions--) {
        const int tracks = pit_load_le16(take(cdi, 2));

        if (cdi->is_cut)
            return PIT_FAIL(error, CORRUPT, "the list of sessions breaks off");
        cdi->disc->n_sessions += tracks > 0;
        for (int i = 0; i < tracks; i++) {
            if (!read_track(cdi, error))
                return FALSE;
        }
        skip(cdi, cdi->version == VERSION_2 ? 12 : 13);
    }
    return TRUE;
}

/* This part is known only of version 3.5, and the disc is worth having without it. */
static void read_codes_and_text(Cdi *cdi)
{
    skip(cdi, 2);
    if (cdi->version != VERSION_3_5 || !skip_head(cdi))
        return;
    skip(cdi, 4);
    skip_string(cdi); /* the volume's name */
    skip(cdi, 9);

    const guint8 *catalog = take(cdi, PIT_CATALOG_LENGTH);
    if (take_word(cdi))
        pit_track_table_set_catalog(cdi->table, catalog);

    const gsize size = take_word(cdi);
    const guint8 *packs = take(cdi, size);
    if (!cdi->is_cut)
        pit_track_table_set_cd_text(cdi->table, packs, size);
}

/* In version 3.5 the footer gives the table's size, and before that its offset. */
static guint64 find_table(const guint8 *footer, guint64 file_size)
{
    const guint32 value = pit_load_le32(footer + 4);

    return pit_load_le32(footer) == VERSION_3_5 ? file_size - value : value;
}

gboolean pit_cdi_has_footer(const guint8 *tail, guint64 file_size)
{
    const guint8 *footer = tail + PIT_IMAGE_TAIL_SIZE - FOOTER_SIZE;
    const guint64 start = find_table(footer, file_size);

    return pit_load_le32(footer) >= VERSION_2 && pit_load_le32(footer) <= VERSION_3_5 &&
           start < file_size - FOOTER_SIZE && file_size - start <= PIT_MAX_TABLE_SIZE;
}

PitReader *pit_cdi_open(const PitImageFile *file, GError **error)
{
    const guint64 size = file->source->size;
    g_auto(PitTrackTable) table = { 0 };
    guint8 footer[FOOTER_SIZE];

    if (!pit_source_read(file->source, size - sizeof footer, footer, sizeof footer, error) ||
        !pit_track_table_read(&table, "cdi", file, find_table(footer, size), error))
        return NULL;

    PitReader *reader = &table.image->reader;
    Cdi cdi = { .table = &table, .disc = reader->disc, .version = pit_load_le32(footer) };
    if (!read_sessions(&cdi, error)) {
        g_prefix_error(error, "%s: at byte %" G_GUINT64_FORMAT ": ", reader->name,
                       table.start + cdi.at);
        return NULL;
    }
    read_codes_and_text(&cdi);
    if (cdi.has_titles && !reader->disc->cd_text)
        pit_reader_warn(reader,
                        "its tracks have titles in a form that is not known; they are not kept");
    if (cdi.next_offset < table.start)
        pit_reader_warn(reader,
                        "%" G_GUINT64_FORMAT
                        " bytes before the list of tracks belong to none of them, and are not kept",
                        table.start - cdi.next_offset);
    return pit_track_table_finish(&table, error);
}
