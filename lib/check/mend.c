#include "check/mend.h"

#include "base/bytes.h"
#include "base/error.h"
#include "cd/repair.h"
#include "cd/subchannel.h"

enum {
    BAD_SECTOR = 1,
    BAD_Q = 2,
    WITNESSES = 64, /* in each track */
    /* Two valid frames differ in four bits or more. */
    MAX_Q_BITS = 1,
};

typedef struct {
    PitReader *reader;
    gboolean has_same_audio;
} Copy;

typedef struct {
    PitReader reader;
    PitReader *image;
    GArray *copies;
    guint8 *needs; /* for each LBA up to the lead-out */
    PitMendLog log;
} Mender;

typedef struct {
    guint8 block[PIT_RECORD_SIZE];
    guint8 *data, *subchannel;
    PitStatus status;
    PitFault fault;
} Sector;

static gboolean fetch(PitReader *reader, const PitTrack *track, int lba, Sector *sector,
                      GError **error)
{
    const PitSectors one = pit_sectors_in_block(sector->block, lba, 1);

    if (!pit_reader_read_sectors(reader, &one, error))
        return FALSE;
    sector->data = one.data[0];
    sector->subchannel = one.subchannel[0];
    sector->status = one.status[0];
    sector->fault = pit_find_sector_fault(reader->disc, pit_disc_track(reader->disc, track->number),
                                          lba, sector->data, sector->status);
    return TRUE;
}

static gboolean is_sound(const Sector *sector)
{
    return pit_fault_severity(sector->fault) == PIT_ODDITY;
}

/* No EDC covers a Mode 2 header, so a wrong address there may mean another sector's data. */
static gboolean correct(guint8 *sector, int lba, const guint8 *erasures)
{
    guint8 framed[PIT_SECTOR_SIZE];

    if (sector[PIT_MODE_OFFSET] != 1 && pit_sector_has_sync(sector) &&
        !pit_sector_has_address(sector, lba))
        return FALSE;
    pit_sector_frame(memcpy(framed, sector, sizeof framed), lba, PIT_SECTOR_FORM2);
    if (!pit_sector_has_address(sector, lba) || pit_sector_kind(framed) != PIT_SECTOR_FORM2 ||
        pit_sector_check_edc(framed, PIT_SECTOR_FORM2) != PIT_EDC_GOOD)
        return pit_sector_repair(sector, lba, erasures);
    memcpy(sector, framed, sizeof framed);
    return TRUE;
}

/* Where two damaged copies differ, one of them is wrong. */
static gboolean combine(guint8 *sector, const guint8 *other, int lba)
{
    guint8 erasures[PIT_C2_SIZE] = { 0 }, theirs[PIT_SECTOR_SIZE];

    for (int i = 0; i < PIT_SECTOR_SIZE; i++)
        erasures[i / 8] |= (guint8)((sector[i] != other[i]) << (7 - i % 8));
    if (correct(sector, lba, erasures))
        return TRUE;
    if (!correct(memcpy(theirs, other, sizeof theirs), lba, erasures))
        return FALSE;
    memcpy(sector, theirs, sizeof theirs);
    return TRUE;
}

/* A format that cannot mark damage stores it as zeros, so those need silence around them. */
static gboolean is_believable_silence(const Mender *mender, const PitTrack *track, int lba,
                                      gboolean *believable, GError **error)
{
    Sector neighbour;

    *believable = TRUE;
    for (int step = -1; step <= 1; step += 2) {
        int at = lba;

        while (at >= track->index[0] && at < track->end && mender->needs[at] & BAD_SECTOR)
            at += step;
        if (at < track->index[0] || at >= track->end)
            continue;
        if (!fetch(mender->image, track, at, &neighbour, error))
            return FALSE;
        *believable &= pit_all_zero(neighbour.data, PIT_SECTOR_SIZE);
    }
    return TRUE;
}

/* An ISO's sectors have no checksum of their own, and its Mode 2 subheaders are invented. */
static gboolean is_believable_data(const PitTrack *track, const Sector *theirs)
{
    return theirs->status != PIT_STATUS_GENERATED ||
           (track->mode == PIT_TRACK_MODE1 &&
            !pit_all_zero(theirs->data + PIT_HEADER_END, PIT_USER_DATA_SIZE));
}

static gboolean take_sector(const Mender *mender, const Copy *copy, const PitTrack *track,
                            const PitSectors *ours, const Sector *theirs, gboolean *taken,
                            GError **error)
{
    const gboolean is_audio = track->mode == PIT_TRACK_AUDIO;

    *taken =
        is_sound(theirs) && (is_audio ? copy->has_same_audio : is_believable_data(track, theirs));
    if (*taken && is_audio && pit_all_zero(theirs->data, PIT_SECTOR_SIZE) &&
        !is_believable_silence(mender, track, ours->lba, taken, error))
        return FALSE;
    if (*taken) {
        if (ours->status[0] == PIT_STATUS_UNREADABLE)
            memcpy(ours->subchannel[0], theirs->subchannel, PIT_SUBCHANNEL_SIZE);
        memcpy(ours->data[0], theirs->data, PIT_SECTOR_SIZE);
        ours->status[0] =
            theirs->status == PIT_STATUS_GENERATED ? theirs->status : PIT_STATUS_CORRECTED;
    } else if (!is_audio && !is_sound(theirs) && theirs->status != PIT_STATUS_UNREADABLE &&
               combine(ours->data[0], theirs->data, ours->lba)) {
        *taken = TRUE;
        ours->status[0] = PIT_STATUS_CORRECTED;
    }
    return TRUE;
}

static gboolean mend_q_alone(const PitDisc *disc, int lba, guint8 *q)
{
    guint8 expected[PIT_CHANNEL_SIZE];
    int bits = 0;

    pit_q_make_position(disc, lba, expected);
    for (int i = 0; i < PIT_CHANNEL_SIZE; i++)
        bits += __builtin_popcount(q[i] ^ expected[i]);
    if (bits <= MAX_Q_BITS)
        memcpy(q, expected, sizeof expected);
    return bits <= MAX_Q_BITS;
}

static gboolean mend_sector(const Mender *mender, const PitSectors *ours, GError **error)
{
    const int lba = ours->lba;
    const PitTrack *track = pit_disc_track_at(mender->reader.disc, lba);
    guint8 *q = ours->subchannel[0] + PIT_Q_OFFSET;
    gboolean is_good = !(mender->needs[lba] & BAD_SECTOR);
    gboolean has_q = !(mender->needs[lba] & BAD_Q) || mend_q_alone(mender->reader.disc, lba, q);

    if (!is_good && track->mode != PIT_TRACK_AUDIO && ours->status[0] != PIT_STATUS_UNREADABLE &&
        (is_good = correct(ours->data[0], lba, NULL))) {
        ours->status[0] = PIT_STATUS_CORRECTED;
        pit_ranges_add(mender->log.corrected, lba, PIT_STATUS_GOOD);
    }
    for (guint i = 0; i < mender->copies->len && !(is_good && has_q); i++) {
        const Copy *copy = &g_array_index(mender->copies, Copy, i);
        Sector theirs;

        if (!pit_disc_track(copy->reader->disc, track->number))
            continue;
        if (!fetch(copy->reader, track, lba, &theirs, error))
            return FALSE;
        if (!has_q && (has_q = pit_q_is_valid(theirs.subchannel + PIT_Q_OFFSET)))
            memcpy(q, theirs.subchannel + PIT_Q_OFFSET, PIT_CHANNEL_SIZE);
        if (is_good)
            continue;
        if (!take_sector(mender, copy, track, ours, &theirs, &is_good, error))
            return FALSE;
        if (is_good)
            pit_ranges_add(mender->log.copied, lba, PIT_STATUS_GOOD);
    }
    if (mender->needs[lba] & BAD_Q && has_q)
        pit_ranges_add(mender->log.q_mended, lba, PIT_STATUS_GOOD);
    if (!is_good || !has_q)
        pit_ranges_add(mender->log.still_bad, lba, PIT_STATUS_GOOD);
    return TRUE;
}

static gboolean load(PitReader *reader, const PitSectors *sectors, G_GNUC_UNUSED GByteArray *packed,
                     GError **error)
{
    const Mender *mender = (Mender *)reader;
    const PitSectors inside = pit_sectors_within(sectors, 0, pit_disc_lead_out(reader->disc));

    if (!pit_reader_read_sectors(mender->image, sectors, error))
        return FALSE;
    for (int lba = inside.lba; lba < inside.lba + inside.count; lba++) {
        const PitSectors one = pit_sectors_slice(sectors, lba, 1);

        if (mender->needs[lba] && !mend_sector(mender, &one, error))
            return FALSE;
    }
    return TRUE;
}

/* Counts the sectors, of a spread, that are sound in both and agree or differ. */
static gboolean compare_track(PitReader *image, PitReader *copy, const PitTrack *track,
                              int *agreeing, int *differing, GError **error)
{
    const int length = track->end - track->index[1];

    /* The first ones hold a data track's volume descriptors. */
    for (int at = 0; at < length; at += at < 20 ? 1 : MAX(length / WITNESSES, 1)) {
        Sector ours, theirs;

        if (!fetch(image, track, track->index[1] + at, &ours, error) ||
            !fetch(copy, track, track->index[1] + at, &theirs, error))
            return FALSE;
        if (!is_sound(&ours) || !is_sound(&theirs))
            continue;

        const gsize start = track->mode == PIT_TRACK_AUDIO ? 0 : PIT_SUBHEADER_END;
        const gsize size = start ? PIT_USER_DATA_SIZE - 8 : PIT_SECTOR_SIZE;
        if (pit_all_zero(ours.data + start, size) || pit_all_zero(theirs.data + start, size))
            continue;
        ++*(memcmp(ours.data + start, theirs.data + start, size) == 0 ? agreeing : differing);
    }
    return TRUE;
}

static gboolean add_copy(Mender *mender, PitReader *copy, GError **error)
{
    const PitDisc *disc = mender->reader.disc;
    /* An ISO has only the first track. Its sectors may have rotted unseen, unlike those with an
     * EDC. */
    const gboolean is_iso = strcmp(copy->format, "iso") == 0;
    int agreeing[2] = { 0 }, differing[2] = { 0 };

    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        const PitTrack *twin = pit_disc_track(copy->disc, track->number);
        const gboolean is_audio = track->mode == PIT_TRACK_AUDIO;

        if (!twin && is_iso && track > disc->tracks)
            break;
        if (!twin || twin->index[1] != track->index[1] ||
            (twin->mode == PIT_TRACK_AUDIO) != is_audio)
            return PIT_FAIL(error, ARGUMENT, "%s is a different disc from %s: track %d differs",
                            copy->name, mender->reader.name, track->number);
        if (!compare_track(mender->image, copy, track, &agreeing[is_audio], &differing[is_audio],
                           error))
            return FALSE;
        if (differing[0] > (is_iso ? agreeing[0] / 8 : 0))
            return PIT_FAIL(error, ARGUMENT,
                            "%s is a different disc from %s: the data of track %d differs",
                            copy->name, mender->reader.name, track->number);
    }
    const Copy accepted = { copy, differing[1] <= agreeing[1] / 8 };
    if (!accepted.has_same_audio)
        pit_reader_warn(&mender->reader,
                        "the audio of %s differs, perhaps by a read offset, and is not used",
                        copy->name);
    g_array_append_val(mender->copies, accepted);
    return TRUE;
}

static void finalize(PitReader *reader)
{
    g_array_unref(((Mender *)reader)->copies);
    g_free(((Mender *)reader)->needs);
}

PitReader *pit_mend_open(PitReader *image, const PitVerdict *verdict, const GPtrArray *copies,
                         const PitMendLog *log, GError **error)
{
    static const PitReaderClass klass = { .load = load, .finalize = finalize };
    g_autoptr(PitReader) reader = pit_reader_new_over(sizeof(Mender), &klass, image);
    Mender *mender = (Mender *)reader;

    mender->image = image;
    mender->log = *log;
    mender->copies = g_array_new(FALSE, FALSE, sizeof(Copy));
    mender->needs = g_malloc0((gsize)pit_disc_lead_out(image->disc));
    for (guint i = 0; i < verdict->findings->len; i++) {
        const PitFinding *finding = &g_array_index(verdict->findings, PitFinding, i);

        for (int lba = MAX(finding->lba, 0); pit_fault_severity(finding->fault) == PIT_DAMAGE &&
                                             lba < finding->lba + finding->count;
             lba++)
            mender->needs[lba] |= finding->fault == PIT_FAULT_Q ? BAD_Q : BAD_SECTOR;
    }
    for (guint i = 0; i < copies->len; i++) {
        PitReader *copy = copies->pdata[i];

        pit_reader_add_paths(reader, copy);
        if (!add_copy(mender, copy, error))
            return NULL;
    }
    return g_steal_pointer(&reader);
}
