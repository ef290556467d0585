#include "drive/reader.h"

#include <string.h>
#include <sys/stat.h>

#include "base/error.h"
#include "drive/contents.h"
#include "drive/correction.h"
#include "drive/kinds.h"
#include "drive/notes.h"
#include "drive/survey.h"

typedef struct {
    PitReader reader;
    PitDriveOptions options;
    PitMmc *mmc;
    PitTransfer *transfer;
    PitSecure *secure;
    PitDriveNotes *notes;
    GByteArray *needed; /* by the drive's address, from PIT_FIRST_LBA */

    /* Audio sector n starts `shift_bytes` into the drive's sector n + `shift_sectors`. */
    int shift_sectors;
    gsize shift_bytes;
    gboolean is_stopped;
    gboolean is_spent; /* the task that stopped it is over */
} DriveReader;

static int last_shift(const DriveReader *drive)
{
    return drive->shift_sectors + (drive->shift_bytes > 0);
}

static gboolean is_needed(gpointer data, int lba)
{
    const GByteArray *needed = ((DriveReader *)data)->needed;

    return lba >= PIT_FIRST_LBA && (guint)(lba - PIT_FIRST_LBA) < needed->len &&
           needed->data[lba - PIT_FIRST_LBA];
}

static void need(DriveReader *drive, int start, int end)
{
    start = MAX(start, -PIT_PREGAP_SECTORS);
    end = MIN(end, pit_disc_end(drive->reader.disc));
    if (start < end)
        memset(drive->needed->data + start - PIT_FIRST_LBA, TRUE, (gsize)(end - start));
}

/* Beyond the tracks, only what the offset reaches into is read. */
static void need_range(DriveReader *drive, int start, int end)
{
    const PitDisc *disc = drive->reader.disc;

    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        const PitSession *session = &disc->sessions[track->session];
        const int first = MAX(start, track->index[0]), last = MIN(end, track->end);

        if (first >= last)
            continue;
        need(drive, MAX(first - PIT_MAX_SUBCHANNEL_LAG, session->start),
             MIN(last + PIT_MAX_SUBCHANNEL_LAG, session->lead_out));
        const int audio_stop = track->mode == PIT_TRACK_AUDIO ? last : MIN(last, track->index[1]);
        if (first < audio_stop)
            need(drive, first + drive->shift_sectors, audio_stop + last_shift(drive));
    }
}

void pit_drive_restrict(PitReader *reader, const GArray *ranges)
{
    DriveReader *drive = (DriveReader *)reader;

    memset(drive->needed->data, 0, drive->needed->len);
    for (guint i = 0; i < ranges->len; i++) {
        const PitRange *range = &g_array_index(ranges, PitRange, i);

        need_range(drive, range->lba, range->lba + range->count);
    }
}

void pit_drive_insist(PitReader *reader, int end)
{
    pit_secure_insist(((DriveReader *)reader)->secure, end);
}

static gboolean is_run_out(const DriveReader *drive, int lba)
{
    const PitTrack *track = pit_disc_track_at(drive->reader.disc, lba);

    return track && lba >= track->end - PIT_RUN_OUT_SECTORS &&
           !pit_secure_slot(drive->secure, lba)->sector.has_data;
}

static gboolean check_copies(const DriveReader *drive, int lba, GError **error)
{
    const PitEvidence *sector = &pit_secure_slot(drive->secure, lba)->sector;
    const int least = drive->options.effort[sector->is_audio].min_copies;

    return sector->copies >= least || drive->is_stopped || is_run_out(drive, lba) ||
           !pit_disc_track_at(drive->reader.disc, lba) ||
           PIT_FAIL(
               error, DRIVE, "%s: LBA %d gave %d identical reads, fewer than min-%s-copies (%d)",
               drive->reader.name, lba, sector->copies, sector->is_audio ? "audio" : "data", least);
}

/* A sector that never read, where it could be either audio or data. */
static gboolean is_of_unknown_type(const DriveReader *drive, int lba)
{
    return !pit_secure_slot(drive->secure, lba)->sector.has_data &&
           pit_may_be_either(drive->reader.disc, lba, NULL);
}

/* Copies part of one of the drive's audio sectors, or pads where there is no audio to be had. */
static PitStatus copy_audio(DriveReader *drive, int lba, gsize from, gsize size, guint8 *into)
{
    const PitSlot *slot = pit_secure_slot(drive->secure, lba);
    const gboolean in_track = pit_disc_track_at(drive->reader.disc, lba) != NULL;

    if (in_track ? slot->sector.is_audio || is_of_unknown_type(drive, lba)
                 : slot->sector.is_audio &&
                       (slot->is_cut_short || !pit_status_is_damage(slot->status))) {
        memcpy(into, slot->sector.data + from, size);
        return slot->status;
    }
    memset(into, 0, size);
    drive->reader.padded_samples += (int)size / PIT_SAMPLE_SIZE;
    return PIT_STATUS_GENERATED;
}

static PitStatus combine(PitStatus a, PitStatus b)
{
    if (a == b)
        return a;
    /* Half a sector is worth keeping. */
    if (pit_status_is_damage(a) || pit_status_is_damage(b))
        return PIT_STATUS_UNCONFIRMED;
    return MAX(a, b);
}

static PitStatus shift_audio(DriveReader *drive, int lba, guint8 *into)
{
    const gsize first_size = PIT_SECTOR_SIZE - drive->shift_bytes;
    const int first = lba + drive->shift_sectors;
    const PitStatus status = copy_audio(drive, first, drive->shift_bytes, first_size, into);

    if (drive->shift_bytes == 0)
        return status;
    return combine(status, copy_audio(drive, first + 1, 0, drive->shift_bytes, into + first_size));
}

static gboolean assemble(DriveReader *drive, const PitSectors *one, GError **error)
{
    const int lba = one->lba;
    const PitSlot *slot = pit_secure_slot(drive->secure, lba);
    const PitTrack *track = pit_disc_track_near(drive->reader.disc, lba);
    const PitReplyShape shape = drive->transfer->abilities[slot->sector.is_audio].for_subchannel;

    if (!check_copies(drive, lba, error))
        return FALSE;
    if (slot->sector.is_audio) {
        *one->status = (guint8)shift_audio(drive, lba, *one->data);
        if (is_of_unknown_type(drive, lba))
            *one->status = (guint8)combine(*one->status, PIT_STATUS_UNREADABLE);
    } else {
        memcpy(*one->data, slot->sector.data, PIT_SECTOR_SIZE);
        *one->status = (guint8)slot->status;
    }
    pit_q_evidence_conclude(&slot->q, drive->reader.disc, lba,
                            shape.subchannel == PIT_DRIVE_SUBCHANNEL_Q, *one->subchannel);

    if (*one->status == PIT_STATUS_UNREADABLE)
        pit_sectors_set_unreadable(one);
    else if (slot->q_is_cut_short)
        *one->status = PIT_STATUS_UNCONFIRMED;

    pit_drive_notes_add(drive->notes, slot, one);
    if (slot->is_cut_short && !drive->is_stopped)
        pit_drive_notes_add_lateness(drive->notes, lba);
    if (lba == track->end - 1)
        pit_drive_notes_end_track(drive->notes, drive->secure, track);
    return TRUE;
}

static void check_trace(const DriveReader *drive)
{
    g_autoptr(GError) error = NULL;

    if (!pit_trace_check(drive->mmc->trace, &error))
        pit_reader_warn(&drive->reader, "the trace ends early: %s", error->message);
}

static gboolean load(PitReader *reader, const PitSectors *sectors, G_GNUC_UNUSED GByteArray *packed,
                     GError **error)
{
    DriveReader *drive = (DriveReader *)reader;
    const PitTrack *track = pit_disc_track_near(reader->disc, sectors->lba);
    const int end = sectors->lba + sectors->count, ahead = MAX(last_shift(drive), 0);
    const int horizon = MIN(reader->wanted_end, reader->disc->sessions[track->session].lead_out);

    pit_secure_settle(drive->secure, sectors->lba + MIN(drive->shift_sectors, 0), end + ahead,
                      horizon + ahead);
    check_trace(drive);
    if (drive->is_spent)
        return PIT_FAIL(error, ARGUMENT, "%s: its reading was stopped; open the drive again",
                        reader->name);
    if (!drive->is_stopped && !pit_mmc_check(drive->mmc, error))
        return FALSE;
    for (int lba = sectors->lba; lba < end; lba++) {
        const PitSectors one = pit_sectors_slice(sectors, lba, 1);

        if (!assemble(drive, &one, error))
            return FALSE;
    }
    return TRUE;
}

static int stop(PitReader *reader)
{
    DriveReader *drive = (DriveReader *)reader;

    drive->is_stopped = TRUE;
    return pit_secure_stop(drive->secure) - MIN(drive->shift_sectors, 0);
}

static void finalize(PitReader *reader)
{
    DriveReader *drive = (DriveReader *)reader;

    g_clear_pointer(&drive->notes, pit_drive_notes_free);
    g_clear_pointer(&drive->secure, pit_secure_free);
    g_clear_pointer(&drive->transfer, pit_transfer_free);
    pit_mmc_close(drive->mmc);
    g_byte_array_unref(drive->needed);
}

static const PitReaderClass klass = { .load = load, .finalize = finalize, .stop = stop };

void pit_drive_attend(PitReader *reader, const gint *cancel, PitDriveProgressFunc progress,
                      gpointer user_data)
{
    DriveReader *drive = (DriveReader *)reader;

    if (reader->klass != &klass)
        return;
    drive->is_spent = drive->is_stopped;
    drive->mmc->cancel = drive->options.cancel = cancel;
    drive->options.progress = progress;
    drive->options.user_data = user_data;
}

static gboolean prepare(DriveReader *drive, gint64 start, GError **error)
{
    PitReader *reader = &drive->reader;
    PitDisc *disc = reader->disc;

    drive->transfer = pit_transfer_new(drive->mmc, disc, reader);
    if (!pit_drive_survey(drive->transfer, reader, error) ||
        !pit_correction_look_up(drive->mmc, &drive->options, &disc->origin, error))
        return FALSE;
    drive->options.drive_table = drive->options.trace_path = NULL;
    g_strlcpy(disc->origin.subchannel,
              pit_abilities_subchannel_name(&drive->transfer->abilities[TRUE]),
              sizeof disc->origin.subchannel);
    drive->notes = pit_drive_notes_new(reader, drive->transfer, &drive->options);

    drive->shift_sectors = pit_floor_div(disc->origin.read_correction, PIT_SAMPLES_PER_SECTOR);
    drive->shift_bytes =
        (gsize)(disc->origin.read_correction - drive->shift_sectors * PIT_SAMPLES_PER_SECTOR) *
        PIT_SAMPLE_SIZE;
    g_byte_array_set_size(drive->needed, (guint)(pit_disc_end(disc) - PIT_FIRST_LBA));
    memset(drive->needed->data, 0, drive->needed->len);
    need_range(drive, 0, pit_disc_lead_out(disc));
    drive->secure = pit_secure_new(drive->transfer, &drive->options, start, is_needed, drive);
    check_trace(drive);
    return pit_mmc_check(drive->mmc, error);
}

static PitReader *open_path(const char *path, const PitDriveOptions *options, GError **error)
{
    const gint64 start = g_get_monotonic_time();
    g_autoptr(PitMmc) mmc = pit_mmc_open(path, options->cancel, options->trace, error);

    if (!mmc || !pit_mmc_load_disc(mmc, error))
        return NULL;

    g_autoptr(PitReader) reader = pit_reader_new(sizeof(DriveReader), &klass, "drive", path);
    DriveReader *drive = (DriveReader *)reader;
    reader->vouches = TRUE;
    drive->options = *options;
    drive->mmc = g_steal_pointer(&mmc);
    drive->needed = g_byte_array_new();
    reader->disc = pit_drive_read_contents(drive->mmc, reader, error);
    return reader->disc && prepare(drive, start, error) ? g_steal_pointer(&reader) : NULL;
}

static PitReader *open_first(const PitDriveOptions *options, GError **error)
{
    g_auto(GStrv) paths = pit_transport_list();
    g_autoptr(GError) telling = NULL;

    for (char **path = paths; *path; path++) {
        g_autoptr(GError) failure = NULL;
        PitReader *reader = open_path(*path, options, &failure);

        if (reader)
            return reader;
        if (!telling || g_error_matches(telling, PIT_ERROR, PIT_ERROR_NO_DISC)) {
            g_clear_error(&telling);
            telling = g_steal_pointer(&failure);
        }
    }
    if (telling)
        g_propagate_error(error, g_steal_pointer(&telling));
    else
        g_set_error(error, PIT_ERROR, PIT_ERROR_NOT_FOUND,
                    "found no optical drive that this user may read; name one, or an image");
    return NULL;
}

PitReader *pit_drive_open(const char *path, const PitDriveOptions *options, GError **error)
{
    return path ? open_path(path, options, error) : open_first(options, error);
}

gboolean pit_is_device(const char *path)
{
    struct stat info;

    return stat(path, &info) == 0 && (S_ISBLK(info.st_mode) || S_ISCHR(info.st_mode));
}
