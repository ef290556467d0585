#include "check/copy.h"

#include "base/bytes.h"
#include "base/error.h"
#include "cd/ecc.h"
#include "cd/user_data.h"
#include "iso9660/owners.h"

enum {
    /* Sectors that are compared: all over each data track, and on each side of damage. */
    SPREAD_WITNESSES = 64,
    NEAR_WITNESSES = 8,
    LONGEST_REACH = 300, /* for those, in sound sectors */
    /* Of the 86 columns of P parity; see checks_contradict(). */
    LEAST_CHANGED_COLUMNS = 2,
    LEAST_EQUAL_COLUMNS = 8,
    MOST_HALF_CHANGED_COLUMNS = 4,
};

typedef struct {
    int agreeing, differing;
    int blank;  /* in both */
    int untold; /* blank in one, as what a format could not mark as lost */
    gboolean borders_on_sound;
} Testimony;

struct PitCopy {
    PitReader *reader, *image;
    const guint8 *is_bad;
    gboolean is_used;
    const PitTrack *warned_of;
    PitIsoVolume *volume;
    PitIsoOwners *owners; /* NULL until they are needed */

    /* Of the stretch of bad sectors that was last asked about. */
    PitRange stretch;
    PitSurroundings around;
};

static gboolean fetch(PitReader *reader, int lba, PitFetched *sector, GError **error)
{
    const PitSectors one = pit_sectors_in_block(sector->block, lba, 1);

    if (!pit_reader_read_sectors(reader, &one, error))
        return FALSE;
    sector->data = one.data[0];
    sector->subchannel = one.subchannel[0];
    sector->status = pit_disc_track_at(reader->disc, lba) ? one.status[0] : PIT_STATUS_UNREADABLE;
    sector->fault = sector->status == PIT_STATUS_UNREADABLE ? PIT_FAULT_UNREADABLE
                                                            : pit_audit_one(reader, &one, 0);
    return TRUE;
}

gboolean pit_copy_fetch(PitCopy *copy, int lba, PitFetched *sector, GError **error)
{
    copy->is_used = TRUE;
    return fetch(copy->reader, lba, sector, error);
}

/* Of data, only what an ISO keeps is compared. */
static gboolean hear(const PitCopy *copy, const PitTrack *track, int lba, Testimony *testimony,
                     GError **error)
{
    const gboolean is_audio = track->mode == PIT_TRACK_AUDIO;
    const gsize size = is_audio ? PIT_SECTOR_SIZE : PIT_USER_DATA_SIZE;
    PitFetched ours, theirs;

    if (copy->is_bad[lba])
        return TRUE;
    if (!fetch(copy->image, lba, &ours, error) || !fetch(copy->reader, lba, &theirs, error))
        return FALSE;
    if (pit_fault_is_suspect(ours.fault) || pit_fault_is_suspect(theirs.fault))
        return TRUE;

    const guint8 *a = is_audio ? ours.data : pit_sector_user_data(ours.data, track->mode, TRUE);
    const guint8 *b = is_audio ? theirs.data : pit_sector_user_data(theirs.data, track->mode, TRUE);
    const int blanks = pit_all_zero(a, size) + pit_all_zero(b, size);
    const gboolean is_proven =
        !is_audio && ours.status != PIT_STATUS_GENERATED && theirs.status != PIT_STATUS_GENERATED;
    if (blanks == 2)
        testimony->blank++;
    else if (blanks == 1 && !is_proven)
        testimony->untold++;
    else
        ++*(memcmp(a, b, size) == 0 ? &testimony->agreeing : &testimony->differing);
    return TRUE;
}

static gboolean check_disc(const PitCopy *copy, GError **error)
{
    const PitDisc *disc = copy->image->disc;
    /* An ISO has only the first track. Its sectors may have rotted unseen, unlike those with an
     * EDC. */
    const gboolean is_iso = strcmp(copy->reader->format, "iso") == 0;
    Testimony testimony = { 0 };

    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        const PitTrack *twin = pit_disc_track(copy->reader->disc, track->number);
        const gboolean is_audio = track->mode == PIT_TRACK_AUDIO;
        const int length = is_audio ? 0 : track->end - track->index[1];

        if (!twin && is_iso && track > disc->tracks)
            break;
        if (twin && twin->index[1] != track->index[1])
            return PIT_FAIL(error, ARGUMENT,
                            "%s is a different disc from %s, unless one is cut short: track %d "
                            "starts at LBA %d, not %d",
                            copy->reader->name, copy->image->name, track->number, twin->index[1],
                            track->index[1]);
        if (!twin || (twin->mode == PIT_TRACK_AUDIO) != is_audio)
            return PIT_FAIL(error, ARGUMENT, "%s is a different disc from %s: track %d differs",
                            copy->reader->name, copy->image->name, track->number);
        /* The first ones hold the volume descriptors. */
        for (int at = 0; at < length; at += at < 20 ? 1 : MAX(length / SPREAD_WITNESSES, 1)) {
            if (!hear(copy, track, track->index[1] + at, &testimony, error))
                return FALSE;
        }
        if (testimony.differing > (is_iso ? testimony.agreeing / 8 : 0))
            return PIT_FAIL(error, ARGUMENT,
                            "%s is a different disc from %s: the data of track %d differs",
                            copy->reader->name, copy->image->name, track->number);
    }
    return TRUE;
}

PitCopy *pit_copy_new(PitReader *reader, PitReader *image, const guint8 *is_bad, GError **error)
{
    g_autofree PitCopy *copy = g_new(PitCopy, 1);

    *copy = (PitCopy){ reader, image, is_bad, .is_used = FALSE };
    return check_disc(copy, error) ? g_steal_pointer(&copy) : NULL;
}

void pit_copy_free(PitCopy *copy)
{
    g_clear_pointer(&copy->owners, pit_iso_owners_free);
    g_clear_pointer(&copy->volume, pit_iso_volume_free);
    g_free(copy);
}

/* Goes outwards from damage until enough sectors have told something. */
static gboolean hear_side(const PitCopy *copy, const PitTrack *track, int first, int step,
                          Testimony *testimony, GError **error)
{
    const int enough = testimony->agreeing + NEAR_WITNESSES;

    for (int lba = first, left = LONGEST_REACH;
         lba >= MAX(track->index[0], 0) && lba < track->end && left > 0 &&
         testimony->agreeing < enough;
         left -= !copy->is_bad[lba], lba += step) {
        const int blank = testimony->blank;

        if (!hear(copy, track, lba, testimony, error))
            return FALSE;
        testimony->borders_on_sound |= lba == first && testimony->blank == blank;
    }
    return TRUE;
}

static void warn_of_difference(PitCopy *copy, const PitTrack *track, int lba)
{
    const gboolean is_audio = track->mode == PIT_TRACK_AUDIO;

    if (copy->warned_of != track)
        pit_reader_warn(copy->image,
                        "the %s of %s differs around LBA %d, perhaps %s, and is not used there",
                        is_audio ? "audio" : "data", copy->reader->name, lba,
                        is_audio ? "by a read offset" : "as another revision");
    copy->warned_of = track;
}

gboolean pit_copy_compare_around(PitCopy *copy, int lba, PitSurroundings *around, GError **error)
{
    const PitTrack *track = pit_disc_track_at(copy->image->disc, lba);
    Testimony testimony = { 0 };
    int start = lba, end = lba + 1;

    if (pit_range_holds(&copy->stretch, lba)) {
        *around = copy->around;
        return TRUE;
    }
    while (start > MAX(track->index[0], 0) && copy->is_bad[start - 1])
        start--;
    while (end < track->end && copy->is_bad[end])
        end++;
    if (!hear_side(copy, track, start - 1, -1, &testimony, error) ||
        !hear_side(copy, track, end, 1, &testimony, error))
        return FALSE;
    /* Blank sectors show something only where there are no others. */
    around->agree = testimony.differing == 0 &&
                    (testimony.agreeing > 0 || (testimony.blank > 0 && !testimony.untold));
    around->are_silent = !testimony.borders_on_sound;
    copy->stretch = (PitRange){ .lba = start, .count = end - start };
    copy->around = *around;
    if (testimony.differing > 0)
        warn_of_difference(copy, track, lba);
    return TRUE;
}

/* A revision may differ in this very sector and no other. Our parity, if it is intact, then differs
 * in both bytes of some columns and in neither of the others. Damage does not keep to columns. */
static gboolean checks_contradict(const guint8 *ours, const guint8 *theirs)
{
    int columns[3] = { 0 }; /* by how many of their bytes differ */

    /* Parity that fits the damage was made from it, as a CHD's is. */
    if (pit_sector_has_right_ecc(ours, pit_sector_kind(theirs)))
        return FALSE;
    for (int at = PIT_ECC_P_OFFSET; at < PIT_ECC_P_OFFSET + PIT_ECC_ROW; at++) {
        const int below = at + PIT_ECC_ROW;

        /* Zeros in a row may have wiped just the columns that had anything in them. */
        if (ours[at] || ours[below] || !theirs[at])
            columns[(ours[at] != theirs[at]) + (ours[below] != theirs[below])]++;
    }
    return columns[2] >= LEAST_CHANGED_COLUMNS && columns[0] >= LEAST_EQUAL_COLUMNS &&
           columns[1] <= MOST_HALF_CHANGED_COLUMNS;
}

static gboolean is_unused(PitCopy *copy, int lba)
{
    if (!copy->owners) {
        copy->volume = pit_iso_volume_salvage(copy->reader);
        copy->owners = pit_iso_owners_new(copy->volume, copy->reader->disc);
    }
    return pit_iso_is_unused(copy->owners, lba);
}

/* An ISO's sectors have no checksum of their own, its Mode 2 subheaders are invented, and it stores
 * what could not be read as zeros. */
static gboolean is_believable_iso(PitCopy *copy, const PitSectors *ours, const guint8 *theirs)
{
    const gsize edc = pit_sector_user_data_offset(pit_sector_kind(theirs)) + PIT_USER_DATA_SIZE;

    if (memcmp(ours->data[0] + edc, theirs + edc, sizeof(guint32)) == 0 &&
        pit_sector_has_proof(theirs))
        return TRUE;
    return pit_sector_kind(theirs) == PIT_SECTOR_MODE1 &&
           (!pit_all_zero(theirs + PIT_HEADER_END, PIT_USER_DATA_SIZE) ||
            is_unused(copy, ours->lba));
}

gboolean pit_copy_is_believable(PitCopy *copy, const PitSectors *ours, const PitFetched *theirs,
                                const PitSurroundings *around)
{
    const PitTrack *track = pit_disc_track_at(copy->image->disc, ours->lba);

    if (pit_fault_is_suspect(theirs->fault) || theirs->fault == PIT_FAULT_AUDIO_IN_GAP)
        return FALSE;
    /* A format that cannot mark damage stores it as zeros, so those need silence around them. */
    if (track->mode == PIT_TRACK_AUDIO)
        return around->are_silent || !pit_all_zero(theirs->data, PIT_SECTOR_SIZE);
    if (checks_contradict(ours->data[0], theirs->data)) {
        warn_of_difference(copy, track, ours->lba);
        return FALSE;
    }
    return theirs->status != PIT_STATUS_GENERATED || is_believable_iso(copy, ours, theirs->data);
}

gboolean pit_copy_finish(PitCopy *copy, GError **error)
{
    const gboolean ok = !copy->is_used || pit_reader_finish(copy->reader, error);

    if (copy->is_used)
        pit_report_move(copy->image->report, copy->reader->report);
    return ok;
}
