#include "drive/survey.h"

#include <string.h>

#include "cd/scan.h"
#include "drive/contents.h"
#include "drive/kinds.h"
#include "drive/lead_out.h"
#include "drive/safedisc.h"

enum {
    STEP = 20,
    MODE_ATTEMPTS = 8,
};

typedef struct {
    int lba;
    guint8 *planar;
} SubchannelTarget;

static void keep_subchannel(gpointer data, const PitRead *read)
{
    const SubchannelTarget *target = data;

    if (read->subchannel)
        memcpy(target->planar + (gsize)(read->lba - target->lba) * PIT_SUBCHANNEL_SIZE,
               read->subchannel, PIT_SUBCHANNEL_SIZE);
}

static gboolean read_subchannel(gpointer data, int lba, int count, guint8 *planar, GError **error)
{
    PitTransfer *transfer = data;
    const PitDisc *disc = transfer->disc;
    const PitSession *session = &disc->sessions[pit_disc_track_near(disc, lba)->session];
    SubchannelTarget target = { lba - transfer->abilities[pit_expects_audio(disc, lba)].lag,
                                planar };
    const int start = MAX(target.lba, session->start);
    const int end = MIN(target.lba + count, session->lead_out);

    memset(planar, 0, (gsize)count * PIT_SUBCHANNEL_SIZE);
    if (start < end)
        pit_transfer_read(transfer, start, end - start, PIT_WANT_SUBCHANNEL, keep_subchannel,
                          &target);
    return pit_mmc_check(transfer->reply.mmc, error);
}

typedef struct {
    PitTrack *track;
    gboolean done;
} TrackSearch;

static void take_mode(gpointer data, const PitRead *read)
{
    TrackSearch *search = data;
    PitTrackMode mode;

    if (search->done || read->outcome != PIT_READ_OK || !pit_sector_track_mode(read->data, &mode))
        return;
    search->track->mode = mode;
    search->done = mode != PIT_TRACK_MODE0 &&
                   pit_sector_check_edc(read->data, pit_sector_kind(read->data)) != PIT_EDC_BAD;
}

static void find_mode(PitTransfer *transfer, PitTrack *track)
{
    const int length = track->end - track->index[1];
    TrackSearch search = { track, FALSE };

    for (int i = 0; i < MODE_ATTEMPTS && !search.done; i++)
        pit_transfer_read(transfer, track->index[1] + length * i / (2 * MODE_ATTEMPTS), 1,
                          PIT_WANT_C2, take_mode, &search);
}

typedef struct {
    gboolean audio;
    int first_own, last_other;
} KindSearch;

static void take_kind(gpointer data, const PitRead *read)
{
    KindSearch *search = data;

    if (read->outcome != PIT_READ_OK)
        return;
    if (read->is_audio != search->audio)
        search->last_other = read->lba;
    if (read->is_audio == search->audio &&
        (read->lba < search->first_own || search->first_own < search->last_other))
        search->first_own = read->lba;
}

/* Where Q has not told, the sectors of a track's own kind before its index 1 are its pregap. */
static void find_pregap_by_kind(PitTransfer *transfer, PitTrack *track)
{
    const int lowest =
        MAX(track->index[1] - PIT_LONGEST_LIKELY_PREGAP, track[-1].index[track[-1].last_index] + 1);
    KindSearch search = { track->mode == PIT_TRACK_AUDIO, track->index[1], -1 };
    int start = track->index[1];

    for (int end = start; end > lowest && search.last_other < 0; end -= STEP) {
        pit_transfer_read(transfer, MAX(end - STEP, lowest), MIN(STEP, end - lowest), PIT_WANT_C2,
                          take_kind, &search);
        if (search.first_own > search.last_other)
            start = search.first_own;
    }
    track[-1].end = track->index[0] = start;
}

gboolean pit_drive_survey(PitTransfer *transfer, const PitReader *reader, GError **error)
{
    PitDisc *disc = reader->disc;

    if (!pit_drive_check_lead_outs(transfer, reader, error))
        return FALSE;
    transfer->minefield = pit_safedisc_find_gap(transfer);
    if (!transfer->abilities[FALSE].for_subchannel.subchannel &&
        !transfer->abilities[TRUE].for_subchannel.subchannel)
        pit_drive_ask_for_codes(transfer->reply.mmc, disc);
    else if (!pit_disc_scan(disc, read_subchannel, transfer, error))
        return FALSE;

    for (int i = 0; i < disc->n_tracks; i++) {
        PitTrack *track = &disc->tracks[i];

        if (i > 0 && track->session == track[-1].session && track->index[0] == track->index[1] &&
            (track->mode == PIT_TRACK_AUDIO) != (track[-1].mode == PIT_TRACK_AUDIO))
            find_pregap_by_kind(transfer, track);
        if (track->mode != PIT_TRACK_AUDIO)
            find_mode(transfer, track);
    }
    return pit_mmc_check(transfer->reply.mmc, error);
}
