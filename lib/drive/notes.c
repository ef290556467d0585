#include "drive/notes.h"

#include <string.h>

enum {
    DELIBERATE_DATA,
    UNEXPLAINED_DATA,
    DELIBERATE_Q,
    SAFEDISC,
    LISTS,
};

struct PitDriveNotes {
    const PitReader *reader;
    const PitTransfer *transfer;
    const PitDriveOptions *options;
    GArray *lists[LISTS];
    gboolean warned_of_cache, warned_of_time;
    int link_failures;
    PitC2Timing traced_timing;
};

static gboolean has_kind(const PitDisc *disc, gboolean audio)
{
    for (int i = 0; i < disc->n_tracks; i++) {
        if ((disc->tracks[i].mode == PIT_TRACK_AUDIO) == audio)
            return TRUE;
    }
    return FALSE;
}

static void warn_of_limits(const PitDriveNotes *notes, gboolean audio)
{
    const PitReader *reader = notes->reader;
    const PitAbilities *abilities = &notes->transfer->abilities[audio];
    const char *kind = audio ? "audio" : "data";

    if (!abilities->probed) {
        if (has_kind(reader->disc, audio) && !abilities->for_c2.c2)
            pit_reader_warn(reader,
                            "too little %s reads to find out what the drive can do, so it is read "
                            "without C2 error flags",
                            kind);
        return;
    }
    pit_trace_note(notes->transfer->reply.mmc->trace,
                   "%s: c2=%d subchannel=%s subchannel-first=%d lag=%d omits-edc=%d", kind,
                   abilities->for_c2.c2, pit_abilities_subchannel_name(abilities),
                   abilities->for_c2.subchannel_first, abilities->lag, abilities->omits_edc);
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

PitDriveNotes *pit_drive_notes_new(const PitReader *reader, const PitTransfer *transfer,
                                   const PitDriveOptions *options)
{
    PitDriveNotes *notes = g_new(PitDriveNotes, 1);
    const PitOrigin *origin = &reader->disc->origin;

    *notes = (PitDriveNotes){ reader, transfer, options, .traced_timing = options->c2_timing };
    for (int i = 0; i < LISTS; i++)
        notes->lists[i] = pit_ranges_new();
    if (pit_transport_uses_libcdio(transfer->reply.mmc->transport))
        pit_reader_warn(reader, "the device takes no SG_IO, so commands go through libcdio, which "
                                "can hide a reply that was cut short");
    warn_of_limits(notes, FALSE);
    warn_of_limits(notes, TRUE);
    if (has_kind(reader->disc, TRUE) && strcmp(origin->correction_source, "none") == 0)
        pit_reader_warn(reader,
                        "the audio is uncorrected: the read offset of \"%s\" is not known; set "
                        "read-correction, or find it with \"pitland offset\"",
                        origin->drive);
    return notes;
}

void pit_drive_notes_free(PitDriveNotes *notes)
{
    for (int i = 0; i < LISTS; i++)
        g_array_unref(notes->lists[i]);
    g_free(notes);
}

void pit_drive_notes_add(PitDriveNotes *notes, const PitSlot *slot, const PitSectors *one)
{
    const gboolean belongs[LISTS] = {
        [DELIBERATE_DATA] = slot->flaw == PIT_FLAW_DELIBERATE,
        [UNEXPLAINED_DATA] = slot->flaw == PIT_FLAW_UNEXPLAINED,
        [DELIBERATE_Q] = *one->status != PIT_STATUS_UNREADABLE &&
                         !pit_q_is_valid(*one->subchannel + PIT_Q_OFFSET),
        [SAFEDISC] = slot->is_safedisc && pit_status_is_damage(*one->status),
    };

    for (int i = 0; i < LISTS; i++) {
        if (belongs[i])
            pit_ranges_add(notes->lists[i], one->lba, PIT_STATUS_GOOD);
    }
}

void pit_drive_notes_add_lateness(PitDriveNotes *notes, int lba)
{
    if (!notes->warned_of_time)
        pit_reader_warn(notes->reader,
                        "the time limit of %d s has passed, so from LBA %d on, sectors in doubt "
                        "get no further read; refining the image goes on with them",
                        notes->options->time_limit, lba);
    notes->warned_of_time = TRUE;
}

static void warn_of_lists(PitDriveNotes *notes)
{
    static const char *const texts[LISTS] = {
        [DELIBERATE_DATA] = "the data fails its checks the same way on every read, as copy "
                            "protection does; kept as read",
        [UNEXPLAINED_DATA] = "the data fails its checks the same way on every read, but nothing "
                             "shows that to be copy protection; kept as read, and unconfirmed",
        [DELIBERATE_Q] = "Q fails its CRC the same way on every read, as copy protection does; "
                         "kept as read",
        [SAFEDISC] = "SafeDisc's errors, which no drive can read rightly; not tried again",
    };

    for (int i = 0; i < LISTS; i++) {
        g_autofree char *list = pit_ranges_to_string(notes->lists[i]);

        if (notes->lists[i]->len)
            pit_reader_warn(notes->reader, "%s: %s", list, texts[i]);
        g_array_set_size(notes->lists[i], 0);
    }
}

static gboolean has_failed(const PitSecure *secure, int lba)
{
    const PitEvidence *sector = &pit_secure_slot(secure, lba)->sector;

    return sector->passes > 0 && !sector->has_data;
}

static void warn_of_drive(PitDriveNotes *notes, const PitTrack *track)
{
    PitMmc *mmc = notes->transfer->reply.mmc;
    const PitC2Timing timing = pit_c2_timing(&notes->transfer->c2);

    if (mmc->recovered)
        pit_reader_warn(notes->reader, "the drive recovered from %d errors in track %d",
                        mmc->recovered, track->number);
    if (mmc->link_failures > notes->link_failures)
        pit_reader_warn(
            notes->reader,
            "the link to the drive failed %d time%s so far; what it lost was not believed",
            mmc->link_failures, mmc->link_failures == 1 ? "" : "s");
    mmc->recovered = 0;
    notes->link_failures = mmc->link_failures;
    if (timing != notes->traced_timing && timing != PIT_C2_TIMING_AUTO)
        pit_trace_note(mmc->trace, "c2-timing=%s",
                       timing == PIT_C2_TIMING_LATE ? "late" : "prompt");
    notes->traced_timing = timing;
}

void pit_drive_notes_end_track(PitDriveNotes *notes, const PitSecure *secure, const PitTrack *track)
{
    const gboolean fits_cache = pit_secure_cache_may_have_answered(secure);

    warn_of_lists(notes);
    if (has_failed(secure, track->end - 1) && has_failed(secure, track->end - 2) &&
        pit_secure_slot(secure, track->end - 3)->sector.has_data)
        pit_reader_warn(notes->reader,
                        "LBA %d-%d cannot be read; on a CD-R written track at once these are the "
                        "run-out of track %d and hold no data",
                        track->end - 2, track->end - 1, track->number);
    warn_of_drive(notes, track);
    if (fits_cache && !notes->warned_of_cache)
        pit_reader_warn(notes->reader,
                        "the whole disc fits in the drive's cache, so repeated reads are "
                        "independent only if the drive obeys the request to drop it");
    notes->warned_of_cache |= fits_cache;
}
