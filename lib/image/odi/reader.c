#include "image/odi/odi.h"

#include "base/error.h"
#include "cd/cd_text.h"
#include "cd/edc.h"
#include "cd/judge.h"
#include "cd/scan.h"
#include "image/odi/tables.h"

typedef struct {
    PitReader reader;
    PitSource *source;
    GArray *entries;
    PitOdiTrailer trailer;
    gint has_rotten_edges; /* atomic */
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
        const guint64 start = pit_odi_entry_offset(&entries[i]);
        gsize size = 0;

        for (; i < count && pit_odi_entry_offset(&entries[i]) == start + size; i++)
            size += stored_size(&entries[i]);
        if (size > 0 && !pit_source_read(odi->source, start, into, size, error))
            return FALSE;
        into += size;
    }
    return TRUE;
}

/* The sectors' stretch, widened to whole runs if there are checksums. */
static PitRange widen(const OdiReader *odi, const PitSectors *sectors)
{
    const int run = odi->trailer.sums->len ? PIT_ODI_RUN : 1;
    const int start = MAX(pit_floor_div(sectors->lba, run) * run, PIT_FIRST_LBA);
    const int end = (pit_floor_div(sectors->lba + sectors->count - 1, run) + 1) * run;

    return (PitRange){ .lba = start,
                       .count = MIN(end, PIT_FIRST_LBA + (int)odi->entries->len) - start };
}

static gsize stored_between(const OdiReader *odi, int start, int end)
{
    gsize size = 0;

    for (int lba = start; lba < end; lba++)
        size += stored_size(entry_at(odi, lba));
    return size;
}

static gboolean load(PitReader *reader, const PitSectors *sectors, GByteArray *packed,
                     GError **error)
{
    const PitRange whole = widen((OdiReader *)reader, sectors);

    return gather((OdiReader *)reader, whole.lba, whole.count, packed, error);
}

static gboolean fail_corrupt(const OdiReader *odi, int lba, const char *what, GError **error)
{
    return PIT_FAIL(error, CORRUPT,
                    "%s: LBA %d: the compressed %s at byte %" G_GUINT64_FORMAT " is corrupt",
                    odi->reader.name, lba, what, pit_odi_entry_offset(entry_at(odi, lba)));
}

/* Expands the data of the sectors from `lba` on, or their subchannel, into `out`. Returns the LBA
 * of the first that is corrupt, or G_MAXINT. */
static int expand(const OdiReader *odi, int lba, int count, gboolean subchannel, const guint8 *in,
                  guint8 *out)
{
    const gsize size = subchannel ? PIT_SUBCHANNEL_SIZE : PIT_SECTOR_SIZE;
    const PitOdiEntry *entry = entry_at(odi, lba);
    PitOdiExpander expander;

    pit_odi_expander_init(&expander);
    for (gsize i = 0; i < (gsize)count; i++, in += stored_size(entry++)) {
        if (entry->status == PIT_STATUS_UNREADABLE)
            memset(out + i * size, 0, size);
        else
            pit_odi_expander_add(&expander, subchannel ? entry->subchannel : entry->data,
                                 subchannel ? in + entry->data.size : in, out + i * size, size);
    }
    const guint8 *corrupt = pit_odi_expander_run(&expander);
    return corrupt ? lba + (int)((gsize)(corrupt - out) / size) : G_MAXINT;
}

static gboolean expand_sectors(const OdiReader *odi, const PitSectors *sectors, const guint8 *in,
                               GError **error)
{
    const int bad_data = expand(odi, sectors->lba, sectors->count, FALSE, in, sectors->data[0]);
    const int bad_subchannel =
        expand(odi, sectors->lba, sectors->count, TRUE, in, sectors->subchannel[0]);

    for (int i = 0; i < sectors->count; i++)
        sectors->status[i] = entry_at(odi, sectors->lba + i)->status;
    if (bad_subchannel < bad_data)
        return fail_corrupt(odi, bad_subchannel, "subchannel", error);
    return bad_data == G_MAXINT ||
           fail_corrupt(odi, bad_data,
                        entry_at(odi, bad_data)->data.method == PIT_ODI_LOSSLESS ? "audio" : "data",
                        error);
}

/* A run that fails its checksum. Its data sectors' own EDC may show which of them is to blame. */
static void rescue_run(const OdiReader *odi, const PitSectors *sectors, int start, int end,
                       const guint8 *in)
{
    guint8 block[PIT_ODI_RUN * PIT_RECORD_SIZE];
    const PitSectors run = pit_sectors_in_block(block, start, end - start);
    gboolean has_culprit = FALSE;

    for (int i = 0; i < run.count; in += stored_size(entry_at(odi, start + i++))) {
        const PitSectors one = pit_sectors_slice(&run, start + i, 1);

        if (!expand_sectors(odi, &one, in, NULL)) {
            pit_sectors_set_unreadable(&one);
            has_culprit = TRUE;
        }
    }
    pit_reader_note_rot(&odi->reader);
    pit_blame_sectors(run.data[0], PIT_SECTOR_SIZE, run.count, has_culprit, run.status);
    for (int i = 0; i < run.count; i++) {
        const PitOdiEntry *entry = entry_at(odi, start + i);

        if (stored_size(entry) == 0)
            run.status[i] = entry->status;
        /* Nobody reports the status of sectors outside the tracks. */
        else if (pit_status_is_damage(run.status[i]) &&
                 !pit_disc_track_at(odi->reader.disc, start + i) &&
                 !g_atomic_int_exchange((gint *)&odi->has_rotten_edges, TRUE))
            pit_report_add(odi->reader.report, PIT_DAMAGE,
                           "%s: the lead-in or lead-out has a wrong checksum at LBA %d",
                           odi->reader.name, start + i);
    }
    pit_sectors_copy(sectors, &run);
}

static gboolean has_right_sum(const OdiReader *odi, int lba, const guint8 *in, gsize size)
{
    const guint run = pit_odi_run_of(lba);

    return run >= odi->trailer.sums->len ||
           g_array_index(odi->trailer.sums, guint32, run) == pit_edc(in, size);
}

/* Sound runs are expanded together, since the decoder takes many sectors at once. */
static gboolean unpack(const PitReader *reader, const PitSectors *sectors, const GByteArray *packed,
                       GError **error)
{
    const OdiReader *odi = (const OdiReader *)reader;
    const PitRange whole = widen(odi, sectors);
    const int last = whole.lba + whole.count;
    const guint8 *in = packed->data;

    for (int run = whole.lba, sound = run, end; sound < last; run = end) {
        end = MIN((pit_floor_div(run, PIT_ODI_RUN) + 1) * PIT_ODI_RUN, last);

        const gsize size = stored_between(odi, run, end);
        if (run == last || !has_right_sum(odi, run, in, size)) {
            const PitSectors part = pit_sectors_within(sectors, sound, run);

            if (part.count > 0 &&
                !expand_sectors(odi, &part, in - stored_between(odi, part.lba, run), error))
                return FALSE;
            if (run < last)
                rescue_run(odi, sectors, run, end, in);
            sound = end;
        }
        in += size;
    }
    return TRUE;
}

/* A corrupt block gives zeros here. It is an error once its sector is asked for. */
static gboolean read_subchannel(gpointer data, int lba, int count, guint8 *planar, GError **error)
{
    g_autoptr(GByteArray) packed = g_byte_array_new();

    if (!gather(data, lba, count, packed, error))
        return FALSE;
    expand(data, lba, count, TRUE, packed->data, planar);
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
    pit_odi_trailer_clear(&odi->trailer);
}

gboolean pit_odi_has_magic(const guint8 *head, gsize size)
{
    return size >= sizeof PIT_ODI_MAGIC && memcmp(head, PIT_ODI_MAGIC, sizeof PIT_ODI_MAGIC) == 0;
}

PitReader *pit_odi_open(const PitImageFile *file, GError **error)
{
    static const PitReaderClass klass = { .load = load, .unpack = unpack, .finalize = finalize };
    PitSource *source = file->source;
    g_autoptr(PitReader) reader = pit_reader_new(sizeof(OdiReader), &klass, "odi", source->name);
    OdiReader *odi = (OdiReader *)reader;

    odi->source = pit_source_ref(source);
    odi->entries = g_array_new(FALSE, FALSE, sizeof(PitOdiEntry));
    reader->unpacks_slowly = TRUE;
    reader->salvages = file->options->salvage;
    pit_odi_trailer_init(&odi->trailer);
    reader->disc = pit_odi_read_tables(source, odi->entries, &odi->trailer, reader, error);
    if (!reader->disc)
        return NULL;
    if (file->options->swap_audio)
        pit_reader_warn(
            reader,
            "the swap-audio option does not apply to ODI; convert it to another format first");
    find_held_ranges(odi, reader->disc);
    if (!read_cd_text(odi, reader->disc, error) || !pit_reader_detect_modes(reader, error) ||
        !pit_disc_scan(reader->disc, read_subchannel, odi, error))
        return NULL;
    return g_steal_pointer(&reader);
}
