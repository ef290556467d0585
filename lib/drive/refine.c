#include "drive/refine.h"

#include <string.h>

#include "base/bytes.h"
#include "base/error.h"
#include "cd/judge.h"
#include "drive/reader.h"

/* Sectors compared in each place. Two discs can share a TOC, but hardly these too. */
#define WITNESS_SECTORS   4
#define VOLUME_DESCRIPTOR 16
#define MAX_WITNESS_SPOTS 4

typedef struct {
    PitReader reader;
    PitReader *drive, *earlier;
    GArray *ranges; /* to be read from the drive */
    int reached;    /* the earlier image has nothing from here on */
    guint8 fresh[PIT_BATCH_SECTORS * PIT_RECORD_SIZE];
} Refiner;

static int worth(PitStatus status)
{
    return status == PIT_STATUS_UNREADABLE ? 0 : status == PIT_STATUS_UNCONFIRMED ? 1 : 2;
}

static gboolean is_confirmed(PitStatus status)
{
    return status == PIT_STATUS_GOOD || status == PIT_STATUS_CORRECTED;
}

static gboolean merge(const Refiner *refiner, const PitSectors *kept, const PitSectors *fresh,
                      GError **error)
{
    for (int i = 0; i < fresh->count; i++) {
        const PitSectors old = pit_sectors_slice(kept, fresh->lba + i, 1);
        const gboolean both_sure = is_confirmed(*old.status) && is_confirmed(fresh->status[i]);
        const gboolean is_audio =
            pit_disc_track_near(refiner->reader.disc, old.lba)->mode == PIT_TRACK_AUDIO;

        if (both_sure && memcmp(*old.data, fresh->data[i], PIT_SECTOR_SIZE) != 0)
            return PIT_FAIL(error, ARGUMENT,
                            "%s: this is a different disc from %s%s: LBA %d differs",
                            refiner->drive->name, refiner->earlier->name,
                            is_audio ? ", or the read correction is wrong" : "", old.lba);
        if (worth(fresh->status[i]) > worth(*old.status))
            pit_sectors_copy(&old, fresh);
    }
    return TRUE;
}

static void forward_warnings(Refiner *refiner)
{
    pit_report_move(refiner->reader.report, refiner->drive->report);
    pit_report_move(refiner->reader.report, refiner->earlier->report);
    refiner->reader.padded_samples = refiner->drive->padded_samples;
}

/* If the drive fails, what was gained so far and all of the earlier image are still worth writing.
 * A stopped drive gives what it has read, and the rest as unreadable. */
static gboolean read_afresh(Refiner *refiner, const PitSectors *fresh, GError **error)
{
    PitReader *drive = refiner->drive;
    g_autoptr(GError) failure = NULL;

    if (pit_reader_read_sectors(drive, fresh, &failure))
        return TRUE;
    const int end = drive->klass->stop(drive);
    pit_report_add(refiner->reader.report, PIT_DAMAGE,
                   "%s; from LBA %d on, the image stays as it was", failure->message,
                   MAX(end, fresh->lba));
    return pit_reader_read_sectors(drive, fresh, error);
}

/* An image that cannot mark damage calls all its sectors good. What the judge suspects is read
 * again, and the drive then says whether the flaw is the disc's own. */
static gboolean read_earlier(const Refiner *refiner, const PitSectors *sectors, GError **error)
{
    const PitDisc *disc = refiner->earlier->disc;

    if (!pit_reader_read_sectors(refiner->earlier, sectors, error))
        return FALSE;
    for (int i = 0, lba = sectors->lba; i < sectors->count && !disc->origin.drive[0]; i++, lba++) {
        const PitTrack *track = pit_disc_track_at(disc, lba);

        if (track && !pit_status_is_damage(sectors->status[i]) &&
            pit_fault_is_suspect(
                pit_judge_sector(disc, track, lba, sectors->data[i], sectors->status[i])))
            sectors->status[i] = PIT_STATUS_UNCONFIRMED;
    }
    return TRUE;
}

static gboolean finish(PitReader *reader, GError **error)
{
    const gboolean ok = pit_reader_finish(((Refiner *)reader)->earlier, error);

    forward_warnings((Refiner *)reader);
    return ok;
}

static gboolean load(PitReader *reader, const PitSectors *sectors, G_GNUC_UNUSED GByteArray *packed,
                     GError **error)
{
    Refiner *refiner = (Refiner *)reader;

    if (!read_earlier(refiner, sectors, error))
        return FALSE;
    for (guint i = 0; i < refiner->ranges->len; i++) {
        const PitRange *range = &g_array_index(refiner->ranges, PitRange, i);
        const int start = MAX(range->lba, sectors->lba);
        const int count = MIN(range->lba + range->count, sectors->lba + sectors->count) - start;

        if (count <= 0)
            continue;
        const PitSectors fresh = pit_sectors_in_block(refiner->fresh, start, count);
        if (!read_afresh(refiner, &fresh, error) || !merge(refiner, sectors, &fresh, error))
            return FALSE;
        forward_warnings(refiner);
    }
    return TRUE;
}

static gboolean have_same_toc(const PitDisc *a, const PitDisc *b)
{
    if (a->n_tracks != b->n_tracks || pit_disc_lead_out(a) != pit_disc_lead_out(b))
        return FALSE;
    for (int i = 0; i < a->n_tracks; i++) {
        if (a->tracks[i].number != b->tracks[i].number ||
            a->tracks[i].index[1] != b->tracks[i].index[1] ||
            (a->tracks[i].control ^ b->tracks[i].control) & PIT_FLAG_DATA)
            return FALSE;
    }
    return TRUE;
}

/* Lists the damage, and a few confirmed sectors that prove the disc to be the same: the first of
 * the data and of the audio, silence aside, and some that follow damage. */
static gboolean choose_ranges(Refiner *refiner, GError **error)
{
    const PitDisc *disc = refiner->reader.disc;
    int witnesses[2] = { 0 }, owed = 0, spots = 0;

    for (int lba = 0, held; (held = pit_disc_next_held(disc, &lba)) > 0;) {
        const PitSectors batch =
            pit_sectors_in_block(refiner->fresh, lba, MIN(held, PIT_BATCH_SECTORS));

        if (!read_earlier(refiner, &batch, error))
            return FALSE;
        for (int i = 0; i < batch.count; i++, lba++) {
            const PitTrack *track = pit_disc_track_at(disc, lba);

            if (!track)
                continue;
            const gboolean audio = track->mode == PIT_TRACK_AUDIO;
            const gboolean tells = is_confirmed(batch.status[i]) &&
                                   lba >= track->index[1] + VOLUME_DESCRIPTOR &&
                                   !pit_all_zero(batch.data[i], PIT_SECTOR_SIZE);
            if (batch.status[i] != PIT_STATUS_UNREADABLE)
                refiner->reached = lba + 1;
            if (pit_status_is_damage(batch.status[i])) {
                pit_ranges_add(refiner->ranges, lba, PIT_STATUS_GOOD);
                if (owed == 0 && spots++ < MAX_WITNESS_SPOTS)
                    owed = WITNESS_SECTORS;
            } else if (tells && (witnesses[audio] < WITNESS_SECTORS || owed > 0)) {
                pit_ranges_add(refiner->ranges, lba, PIT_STATUS_GOOD);
                witnesses[audio]++;
                owed = MAX(owed - 1, 0);
            }
        }
    }
    return TRUE;
}

static void finalize(PitReader *reader)
{
    Refiner *refiner = (Refiner *)reader;

    pit_reader_free(refiner->drive);
    pit_reader_free(refiner->earlier);
    g_array_unref(refiner->ranges);
}

/* The earlier image may have been cut short, or read by a drive that saw less. */
static PitDisc *describe(const PitDisc *fresh, const PitDisc *earlier)
{
    PitDisc *disc = pit_disc_copy(strcmp(fresh->origin.subchannel, "none") ? fresh : earlier);

    if (!disc->cd_text && (fresh->cd_text || earlier->cd_text))
        disc->cd_text = g_bytes_ref(fresh->cd_text ? fresh->cd_text : earlier->cd_text);
    for (int i = 0; i < MIN(disc->n_sessions, earlier->n_sessions); i++) {
        disc->sessions[i].held_start =
            MIN(disc->sessions[i].start, earlier->sessions[i].held_start);
        disc->sessions[i].held_end = MAX(disc->sessions[i].lead_out, earlier->sessions[i].held_end);
    }
    disc->origin = fresh->origin;
    return disc;
}

PitReader *pit_refine_open(PitReader *drive, PitReader *earlier, GError **error)
{
    static const PitReaderClass klass = { .load = load, .finalize = finalize, .finish = finish };
    g_autoptr(PitReader) reader = pit_reader_new(sizeof(Refiner), &klass, "drive", drive->name);
    Refiner *refiner = (Refiner *)reader;

    reader->vouches = reader->outlasts_cancel = TRUE;
    reader->under = drive;
    refiner->drive = drive;
    refiner->earlier = earlier;
    refiner->ranges = pit_ranges_new();
    if (!have_same_toc(drive->disc, earlier->disc) ||
        drive->disc->n_sessions != earlier->disc->n_sessions) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_ARGUMENT,
                    "%s: this is a different disc from %s: the tracks differ", drive->name,
                    earlier->name);
        return NULL;
    }
    reader->disc = describe(drive->disc, earlier->disc);
    if (!choose_ranges(refiner, error))
        return NULL;
    pit_drive_restrict(drive, refiner->ranges);
    /* What an earlier run gave up on gets more effort, but not what it never came to. */
    pit_drive_insist(drive, refiner->reached);
    forward_warnings(refiner);
    return g_steal_pointer(&reader);
}
