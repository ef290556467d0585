#include "image/odi/reader.h"

#include "base/error.h"
#include "cd/cd_text.h"
#include "cd/scan.h"
#include "codec/lossless.h"
#include "image/odi/tables.h"

typedef struct {
    PitReader reader;
    PitSource *source;
    GArray *entries;
} OdiReader;

static const PitOdiEntry *entry_at(const OdiReader *odi, int lba)
{
    return &g_array_index(odi->entries, PitOdiEntry, lba - PIT_FIRST_LBA);
}

static guint stored_size(const PitOdiEntry *entry)
{
    return entry->status == PIT_STATUS_UNREADABLE ? 0 : entry->data.size + entry->subchannel.size;
}

/* Gathers the sectors' blocks, with one read for each stretch that lies together. */
static gboolean gather(const OdiReader *odi, int lba, int count, GByteArray *packed, GError **error)
{
    const PitOdiEntry *entries = entry_at(odi, lba);
    guint total = 0;

    for (int i = 0; i < count; i++)
        total += stored_size(&entries[i]);
    guint8 *into = g_byte_array_set_size(packed, total + PIT_BITS_PADDING)->data;
    memset(into + total, 0, PIT_BITS_PADDING);

    for (int i = 0; i < count;) {
        const guint64 start = entries[i].offset;
        gsize size = 0;

        for (; i < count && entries[i].offset == start + size; i++)
            size += stored_size(&entries[i]);
        if (size > 0 && !pit_source_read(odi->source, start, into, size, error))
            return FALSE;
        into += size;
    }
    return TRUE;
}

static gboolean load(PitReader *reader, const PitSectors *sectors, GByteArray *packed,
                     GError **error)
{
    return gather((OdiReader *)reader, sectors->lba, sectors->count, packed, error);
}

static gboolean fail_corrupt(const OdiReader *odi, int lba, const char *what, GError **error)
{
    return PIT_FAIL(error, CORRUPT,
                    "%s: LBA %d: the compressed %s at byte %" G_GUINT64_FORMAT " is corrupt",
                    odi->reader.name, lba, what, (guint64)entry_at(odi, lba)->offset);
}

static gboolean unpack(const PitReader *reader, const PitSectors *sectors, const GByteArray *packed,
                       GError **error)
{
    const OdiReader *odi = (const OdiReader *)reader;
    PitLosslessBlock audio[PIT_BATCH_SECTORS];
    const guint8 *in = packed->data;
    int n_audio = 0;

    for (int i = 0; i < sectors->count; i++) {
        const int lba = sectors->lba + i;
        const PitOdiEntry *entry = entry_at(odi, lba);

        sectors->status[i] = entry->status;
        if (entry->status == PIT_STATUS_UNREADABLE) {
            const PitSectors one = pit_sectors_slice(sectors, lba, 1);

            pit_sectors_set_unreadable(&one);
            continue;
        }
        if (entry->data.method == PIT_ODI_LOSSLESS)
            audio[n_audio++] = (PitLosslessBlock){ in, entry->data.size, sectors->data[i], FALSE };
        else if (!pit_odi_expand(entry->data, in, sectors->data[i], PIT_SECTOR_SIZE))
            return fail_corrupt(odi, lba, "data", error);
        if (!pit_odi_expand(entry->subchannel, in + entry->data.size, sectors->subchannel[i],
                            PIT_SUBCHANNEL_SIZE))
            return fail_corrupt(odi, lba, "subchannel", error);
        in += stored_size(entry);
    }

    pit_lossless()->decode(audio, n_audio);
    for (int i = 0; i < n_audio; i++) {
        const int position = (int)((audio[i].pcm - sectors->data[0]) / PIT_SECTOR_SIZE);

        if (!audio[i].valid)
            return fail_corrupt(odi, sectors->lba + position, "audio", error);
    }
    return TRUE;
}

/* A corrupt block gives zeros here. It is an error once its sector is asked for. */
static gboolean read_subchannel(gpointer data, int lba, int count, guint8 *planar, GError **error)
{
    const OdiReader *odi = data;
    g_autoptr(GByteArray) packed = g_byte_array_new();

    if (!gather(odi, lba, count, packed, error))
        return FALSE;

    const guint8 *in = packed->data;
    for (int i = 0; i < count; i++, planar += PIT_SUBCHANNEL_SIZE) {
        const PitOdiEntry *entry = entry_at(odi, lba + i);

        if (entry->status == PIT_STATUS_UNREADABLE ||
            !pit_odi_expand(entry->subchannel, in + entry->data.size, planar, PIT_SUBCHANNEL_SIZE))
            memset(planar, 0, PIT_SUBCHANNEL_SIZE);
        in += stored_size(entry);
    }
    return TRUE;
}

/* Widens each session to the outermost sectors stored in its lead-in and lead-out. */
static void find_held_ranges(const OdiReader *odi, PitDisc *disc)
{
    int lba = PIT_FIRST_LBA;

    for (int i = 0; i < disc->n_sessions; i++) {
        PitSession *session = &disc->sessions[i];
        const int end = i + 1 < disc->n_sessions
                            ? MAX(session[1].start - PIT_SESSION_HEAD_SECTORS, session->lead_out)
                            : pit_disc_end(disc);

        while (lba < session->start && entry_at(odi, lba)->status == PIT_STATUS_UNREADABLE)
            lba++;
        session->held_start = lba;
        for (lba = session->lead_out; lba < end; lba++) {
            if (entry_at(odi, lba)->status != PIT_STATUS_UNREADABLE)
                session->held_end = lba + 1;
        }
    }
}

static gboolean read_cd_text(OdiReader *odi, PitDisc *disc, GError **error)
{
    g_autoptr(GByteArray) packs = g_byte_array_new();
    guint8 planar[PIT_BATCH_SECTORS][PIT_SUBCHANNEL_SIZE];

    for (int lba = disc->sessions[0].held_start; lba < -PIT_PREGAP_SECTORS;) {
        const int count = MIN(-PIT_PREGAP_SECTORS - lba, PIT_BATCH_SECTORS);

        if (!read_subchannel(odi, lba, count, planar[0], error))
            return FALSE;
        for (int i = 0; i < count; i++, lba++) {
            if (entry_at(odi, lba)->status != PIT_STATUS_UNREADABLE)
                pit_cd_text_get_from_subchannel(planar[i], packs);
        }
    }
    disc->cd_text = pit_cd_text_collect(packs->data, packs->len / PIT_PACK_SIZE, NULL);
    return TRUE;
}

static void finalize(PitReader *reader)
{
    OdiReader *odi = (OdiReader *)reader;

    pit_source_unref(odi->source);
    g_array_unref(odi->entries);
}

gboolean pit_odi_has_magic(const guint8 *head, gsize size)
{
    return size >= sizeof PIT_ODI_MAGIC && memcmp(head, PIT_ODI_MAGIC, sizeof PIT_ODI_MAGIC) == 0;
}

PitReader *pit_odi_open(PitSource *source, GError **error)
{
    static const PitReaderClass klass = { load, unpack, finalize };
    g_autoptr(PitReader) reader = pit_reader_new(sizeof(OdiReader), &klass, "odi", source->name);
    OdiReader *odi = (OdiReader *)reader;

    odi->source = pit_source_ref(source);
    odi->entries = g_array_new(FALSE, FALSE, sizeof(PitOdiEntry));
    reader->unpacks_slowly = TRUE;
    reader->disc = pit_odi_read_tables(source, odi->entries, error);
    if (!reader->disc)
        return NULL;
    find_held_ranges(odi, reader->disc);
    if (!read_cd_text(odi, reader->disc, error) || !pit_reader_detect_modes(reader, error) ||
        !pit_disc_scan(reader->disc, read_subchannel, odi, error))
        return NULL;
    return g_steal_pointer(&reader);
}
