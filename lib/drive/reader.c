#include "drive/reader.h"

#include <string.h>
#include <sys/stat.h>

#include "base/error.h"
#include "drive/contents.h"
#include "drive/correction.h"
#include "drive/secure.h"
#include "drive/survey.h"

typedef struct {
    PitReader reader;
    PitDriveOptions options;
    PitMmc *mmc;
    PitTransfer transfer;
    PitSecure *secure;
    GByteArray *needed; /* by the drive's address, from PIT_FIRST_LBA */

    /* Audio sector n starts `shift_bytes` into the drive's sector n + `shift_sectors`. */
    int shift_sectors;
    gsize shift_bytes;

    /* What is reported when a track ends. */
    GArray *odd_data, *odd_q;
    gboolean warned_of_cache;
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
        const int first = MAX(start, track->index[0]), stop = MIN(end, track->end);

        if (first >= stop)
            continue;
        need(drive, MAX(first - PIT_MAX_SUBCHANNEL_LAG, session->start),
             MIN(stop + PIT_MAX_SUBCHANNEL_LAG, session->lead_out));
        const int audio_stop = track->mode == PIT_TRACK_AUDIO ? stop : MIN(stop, track->index[1]);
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

    return sector->copies >= least || is_run_out(drive, lba) ||
           !pit_disc_track_at(drive->reader.disc, lba) ||
           PIT_FAIL(
               error, DRIVE, "%s: LBA %d gave %d identical reads, fewer than min-%s-copies (%d)",
               drive->reader.name, lba, sector->copies, sector->is_audio ? "audio" : "data", least);
}

/* A sector that never read, where it could be either audio or data. */
static gboolean is_of_unknown_type(const DriveReader *drive, int lba)
{
    return !pit_secure_slot(drive->secure, lba)->sector.has_data &&
           pit_transfer_may_be_either(&drive->transfer, lba);
}

/* Copies part of one of the drive's audio sectors, or pads where there is no audio to be had. */
static PitStatus copy_audio(DriveReader *drive, int lba, gsize from, gsize size, guint8 *into)
{
    const PitSlot *slot = pit_secure_slot(drive->secure, lba);
    const gboolean in_track = pit_disc_track_at(drive->reader.disc, lba) != NULL;

    if (in_track ? slot->sector.is_audio || is_of_unknown_type(drive, lba)
                 : slot->sector.is_audio && !pit_status_is_damage(slot->status)) {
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

static void report_ranges(DriveReader *drive, GArray *ranges, const char *what)
{
    g_autofree char *list = pit_ranges_to_string(ranges);

    if (ranges->len)
        pit_reader_warn(&drive->reader,
                        "%s: %s the same way on every read, as copy protection does; kept as read",
                        list, what);
    g_array_set_size(ranges, 0);
}

static void report_track(DriveReader *drive, const PitTrack *track)
{
    const gboolean fits_cache = pit_secure_cache_may_have_answered(drive->secure);

    report_ranges(drive, drive->odd_data, "the data fails its checks");
    report_ranges(drive, drive->odd_q, "Q fails its CRC");
    if (is_run_out(drive, track->end - 1) && is_run_out(drive, track->end - 2) &&
        pit_secure_slot(drive->secure, track->end - 3)->sector.has_data)
        pit_reader_warn(&drive->reader,
                        "LBA %d-%d cannot be read; on a CD-R written track at once these are the "
                        "run-out of track %d and hold no data",
                        track->end - 2, track->end - 1, track->number);
    if (drive->mmc->recovered)
        pit_reader_warn(&drive->reader, "the drive recovered from %d errors in track %d",
                        drive->mmc->recovered, track->number);
    drive->mmc->recovered = 0;
    if (fits_cache && !drive->warned_of_cache)
        pit_reader_warn(&drive->reader,
                        "the whole disc fits in the drive's cache, so repeated reads are "
                        "independent only if the drive obeys the request to drop it");
    drive->warned_of_cache |= fits_cache;
}

static gboolean assemble(DriveReader *drive, const PitSectors *one, GError **error)
{
    const int lba = one->lba;
    const PitSlot *slot = pit_secure_slot(drive->secure, lba);
    const PitTrack *track = pit_disc_track_near(drive->reader.disc, lba);
    const PitReplyShape shape = drive->transfer.abilities[slot->sector.is_audio].for_subchannel;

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
    else if (!pit_q_is_valid(*one->subchannel + PIT_Q_OFFSET))
        pit_ranges_add(drive->odd_q, lba, PIT_STATUS_GOOD);
    if (slot->is_odd)
        pit_ranges_add(drive->odd_data, lba, PIT_STATUS_GOOD);
    if (lba == track->end - 1)
        report_track(drive, track);
    return TRUE;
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
    if (!pit_mmc_check(drive->mmc, error))
        return FALSE;
    for (int lba = sectors->lba; lba < end; lba++) {
        const PitSectors one = pit_sectors_slice(sectors, lba, 1);

        if (!assemble(drive, &one, error))
            return FALSE;
    }
    return TRUE;
}

static void finalize(PitReader *reader)
{
    DriveReader *drive = (DriveReader *)reader;

    g_clear_pointer(&drive->secure, pit_secure_free);
    pit_mmc_close(drive->mmc);
    g_byte_array_unref(drive->needed);
    g_array_unref(drive->odd_data);
    g_array_unref(drive->odd_q);
}

static void warn_of_limits(const PitReader *reader, const PitAbilities *abilities, const char *kind)
{
    if (!abilities->probed)
        return;
    if (!abilities->for_c2.c2)
        pit_reader_warn(reader, "the drive gives no C2 error flags for %s", kind);
    else if (abilities->for_subchannel.subchannel && !abilities->for_c2.subchannel)
        pit_reader_warn(reader, "the drive gives C2 and subchannel only in separate passes for %s",
                        kind);
    if (abilities->for_subchannel.subchannel == PIT_DRIVE_SUBCHANNEL_NONE)
        pit_reader_warn(reader,
                        "the drive gives no subchannel for %s: it is generated, and pregaps and "
                        "indexes may be missing",
                        kind);
    if (abilities->for_subchannel.subchannel == PIT_DRIVE_SUBCHANNEL_Q)
        pit_reader_warn(reader, "the drive gives Q alone for %s: P and R to W are generated", kind);
    if (abilities->omits_edc)
        pit_reader_warn(reader, "the drive sends no EDC or ECC: they are generated, and such "
                                "sectors are marked as generated");
}

static gboolean prepare(DriveReader *drive, GError **error)
{
    PitReader *reader = &drive->reader;
    PitDisc *disc = reader->disc;
    const PitAbilities *abilities = drive->transfer.abilities;

    pit_transfer_init(&drive->transfer, drive->mmc, disc);
    if (!pit_drive_survey(&drive->transfer, disc, error) ||
        !pit_correction_look_up(drive->mmc, &drive->options, &disc->origin, error))
        return FALSE;
    drive->options.drive_table = NULL;
    drive->transfer.late_c2 =
        abilities[TRUE].for_c2.c2 && (drive->options.c2_timing == PIT_C2_TIMING_LATE ||
                                      (drive->options.c2_timing == PIT_C2_TIMING_AUTO &&
                                       !strcmp(drive->mmc->vendor, "PLEXTOR")));
    g_strlcpy(disc->origin.subchannel, pit_abilities_subchannel_name(&abilities[TRUE]),
              sizeof disc->origin.subchannel);

    warn_of_limits(reader, &abilities[FALSE], "data");
    warn_of_limits(reader, &abilities[TRUE], "audio");
    if (abilities[TRUE].probed && strcmp(disc->origin.correction_source, "none") == 0)
        pit_reader_warn(reader,
                        "the audio is uncorrected: the read offset of \"%s\" is not known; set "
                        "read-correction, or find it with \"pitland offset\"",
                        disc->origin.drive);

    drive->shift_sectors = pit_floor_div(disc->origin.read_correction, PIT_SAMPLES_PER_SECTOR);
    drive->shift_bytes =
        (gsize)(disc->origin.read_correction - drive->shift_sectors * PIT_SAMPLES_PER_SECTOR) *
        PIT_SAMPLE_SIZE;
    g_byte_array_set_size(drive->needed, (guint)(pit_disc_end(disc) - PIT_FIRST_LBA));
    memset(drive->needed->data, 0, drive->needed->len);
    need_range(drive, 0, pit_disc_lead_out(disc));
    drive->secure = pit_secure_new(&drive->transfer, &drive->options, is_needed, drive);
    return TRUE;
}

static PitReader *open_path(const char *path, const PitDriveOptions *options, GError **error)
{
    static const PitReaderClass klass = { .load = load, .finalize = finalize };
    g_autoptr(PitMmc) mmc = pit_mmc_open(path, options->cancel, error);

    if (!mmc || !pit_mmc_load_disc(mmc, error))
        return NULL;

    g_autoptr(PitReader) reader = pit_reader_new(sizeof(DriveReader), &klass, "drive", path);
    DriveReader *drive = (DriveReader *)reader;
    drive->options = *options;
    drive->mmc = g_steal_pointer(&mmc);
    drive->needed = g_byte_array_new();
    drive->odd_data = pit_ranges_new();
    drive->odd_q = pit_ranges_new();
    reader->disc = pit_drive_read_contents(drive->mmc, reader, error);
    return reader->disc && prepare(drive, error) ? g_steal_pointer(&reader) : NULL;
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
