#include "drive/kinds.h"

#include "base/bytes.h"
#include "cd/subchannel.h"
#include "cd/toc.h"

enum {
    SPOTS = 8,
    /* Sectors that must contradict the TOC, with none to bear it out. */
    QUORUM = 3,
};

gboolean pit_expects_audio(const PitDisc *disc, int lba)
{
    return pit_disc_track_near(disc, lba)->mode == PIT_TRACK_AUDIO;
}

static gboolean differ_in_kind(const PitTrack *a, const PitTrack *b)
{
    return (a->mode == PIT_TRACK_AUDIO) != (b->mode == PIT_TRACK_AUDIO);
}

gboolean pit_may_be_either(const PitDisc *disc, int lba, int *end)
{
    const PitTrack *track = pit_disc_track_near(disc, lba);
    const PitSession *session = &disc->sessions[track->session];
    int unwanted = 0;

    end = end ? end : &unwanted;
    if (lba < track->index[1]) {
        *end = lba < session->start ? session->start : track->index[1];
        return track->index[0] == session->start || differ_in_kind(track, track - 1);
    }
    *end = lba < track->end ? track->end : G_MAXINT;
    if (track->end == session->lead_out || !differ_in_kind(track, track + 1))
        return FALSE;

    /* Even a pregap that Q has shown may be a few sectors off from where the kind changes. */
    const int reach =
        track[1].index[0] < track[1].index[1] ? PIT_MAX_SUBCHANNEL_LAG : PIT_LONGEST_LIKELY_PREGAP;
    if (lba >= track->end - reach)
        return TRUE;
    *end = track->end - reach;
    return FALSE;
}

/* Damage may have hit a byte or two of the header. It must not be the frame number: the read
 * offset can bring a neighbouring data sector, whole, into what the drive takes for audio. */
static gboolean resembles_data(const guint8 *sector, int lba)
{
    guint8 header[PIT_SECTOR_SIZE];
    int wrong = 0;

    pit_sector_frame(header, lba, PIT_SECTOR_MODE1);
    for (int i = 0; i < PIT_MODE_OFFSET; i++)
        wrong += sector[i] != header[i];
    return wrong <= 2 && sector[PIT_MODE_OFFSET - 1] == header[PIT_MODE_OFFSET - 1];
}

/* Returns whether the sector now states its own address. */
static gboolean descramble_if_needed(guint8 *sector, int lba)
{
    if (!pit_sector_has_sync(sector))
        return FALSE;
    if (pit_sector_has_address(sector, lba))
        return TRUE;
    pit_sector_scramble(sector);
    if (pit_sector_has_address(sector, lba))
        return TRUE;
    pit_sector_scramble(sector);
    return FALSE;
}

gboolean pit_take_as_data(guint8 *sector, int lba)
{
    return descramble_if_needed(sector, lba) || resembles_data(sector, lba);
}

typedef enum {
    SEEMS_NOTHING,
    SEEMS_AUDIO,
    SEEMS_DATA,
} Seeming;

static Seeming look_at(PitReadCd *reply, int lba)
{
    PitReadRequest request = { .lba = lba };
    int whole = 0;

    if (pit_history_is_left_out(reply->history, lba) ||
        pit_read_cd_alone(reply, &request, &whole) != PIT_MMC_OK || whole == 0)
        return SEEMS_NOTHING;
    if (pit_take_as_data(reply->bytes, lba))
        return SEEMS_DATA;
    /* A sync elsewhere is data that the drive has not aligned. */
    return pit_all_zero(reply->bytes, PIT_SECTOR_SIZE) ||
                   memmem(reply->bytes, PIT_SECTOR_SIZE, pit_sync, PIT_SYNC_SIZE)
               ? SEEMS_NOTHING
               : SEEMS_AUDIO;
}

static gboolean is_mislabelled(PitReadCd *reply, const PitTrack *track)
{
    const Seeming label = track->mode == PIT_TRACK_AUDIO ? SEEMS_AUDIO : SEEMS_DATA;
    const int length = track->end - track->index[1];
    int contradictions = 0;

    /* The end of a track may be the next one's pregap, and of another kind. */
    for (int spot = 1; spot <= SPOTS && contradictions < QUORUM; spot++) {
        const Seeming seen = look_at(reply, track->index[1] + length * spot / (4 * SPOTS));

        if (seen == label)
            return FALSE;
        contradictions += seen != SEEMS_NOTHING;
    }
    return contradictions == QUORUM;
}

void pit_drive_check_kinds(PitReadCd *reply, PitDisc *disc, const PitReader *reader)
{
    for (PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        if (!is_mislabelled(reply, track))
            continue;

        const gboolean is_audio = track->mode != PIT_TRACK_AUDIO;
        pit_reader_warn(reader,
                        "the table of contents calls track %d %s, as copy control does, but its "
                        "sectors are %s; it is read as that",
                        track->number, is_audio ? "data" : "audio", is_audio ? "audio" : "data");
        track->mode = is_audio ? PIT_TRACK_AUDIO : PIT_TRACK_MODE1;
        /* Of the other control bits, only this one means the same for both. */
        track->control &= PIT_FLAG_COPY_PERMITTED;
        track->control |= is_audio ? 0 : PIT_FLAG_DATA;
        pit_disc_mend_toc(disc);
    }
}
