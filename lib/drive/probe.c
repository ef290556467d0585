#include "drive/probe.h"

#include "base/bytes.h"
#include "cd/subchannel.h"

enum {
    /* Few enough for the poorest USB bridge. */
    SPOT_SECTORS = 8,
    SPOTS_PER_TRACK = 6,
    MAX_SPOTS = 18,
    TRIES = 7,
    TELLING_FRAME = 56,
};

typedef struct {
    PitReadCd *reply;
    gboolean audio;
    int lba, most, count;
    gboolean troubled; /* a read failed for a reason that says nothing about the drive */
    gboolean saw_bad_q;
} Spot;

/* Reads each sector that a failed command has cast suspicion on. */
static gboolean clear_suspicion(const Spot *spot)
{
    for (int lba = spot->lba; lba < spot->lba + spot->count; lba++) {
        PitReadRequest request = { .as_audio = spot->audio, .lba = lba };
        int whole = 0;

        if (pit_history_is_left_out(spot->reply->history, lba) ||
            (pit_history_mark(spot->reply->history, lba) == PIT_MARK_SUSPECT &&
             pit_read_cd_alone(spot->reply, &request, &whole) != PIT_MMC_OK))
            return FALSE;
    }
    return TRUE;
}

static gboolean read_spot(Spot *spot, PitReplyShape shape)
{
    for (int tries = 0; tries < TRIES && !spot->troubled; tries++) {
        const PitReadRequest request = { shape, spot->audio, spot->lba, spot->count, TRUE };
        int whole = 0;
        const PitMmcResult result = pit_read_cd(spot->reply, &request, &whole);
        /* Without a residue, only a second sector shows how long the first is. */
        const int fewest = spot->reply->mmc->counts_bytes ? 1 : 2;

        if (result == PIT_MMC_OK && whole == spot->count)
            return TRUE;
        if (result == PIT_MMC_UNSUPPORTED)
            return FALSE;
        if (result == PIT_MMC_LOST && clear_suspicion(spot))
            spot->count = spot->most = MAX(spot->count / 2, MIN(spot->count, 2));
        else if (result != PIT_MMC_OK)
            spot->troubled = TRUE;
        else /* some bridges cut replies of certain lengths */
            spot->count = spot->count > fewest ? spot->count - 1 : spot->most;
    }
    return FALSE;
}

/* A drive that sends less than it was asked for packs its sectors closer together. Where no residue
 * shows that, the second sector must be found in its place, and silence cannot be. */
static gboolean gives_c2_alone(Spot *spot, const guint8 *second_sector)
{
    const PitReplyShape shape = { .c2 = TRUE };

    if (!read_spot(spot, shape))
        return FALSE;
    if (spot->reply->mmc->counts_bytes || spot->count == 1)
        return TRUE;

    const guint8 *second = pit_reply_data(spot->reply, shape, 1);
    const gboolean is_packed = memcmp(second - PIT_C2_SIZE, second_sector, PIT_SECTOR_SIZE) == 0;
    const gboolean is_in_place = memcmp(second, second_sector, PIT_SECTOR_SIZE) == 0;
    spot->troubled |= is_packed == is_in_place;
    return is_in_place && !is_packed;
}

/* Whether the last reply, taken as `shape`, has Q frames that agree on a lag. The first frame alone
 * would fit a reply that is packed closer too. */
static gboolean find_lag(const Spot *spot, PitReplyShape shape, int *lag)
{
    int votes[2 * PIT_MAX_SUBCHANNEL_LAG + 1] = { 0 }, best = PIT_MAX_SUBCHANNEL_LAG;
    gboolean is_spaced = spot->count == 1;

    for (int i = 0; i < spot->count; i++) {
        guint8 planar[PIT_SUBCHANNEL_SIZE];
        PitQPosition position;

        pit_reply_get_subchannel(spot->reply, shape, i, planar);
        is_spaced |= i > 0 && pit_q_is_valid(planar + PIT_Q_OFFSET);
        if (!pit_q_get_position(planar + PIT_Q_OFFSET, &position))
            continue;
        const int vote = position.lba - (spot->lba + i) + PIT_MAX_SUBCHANNEL_LAG;
        if (vote >= 0 && vote < (int)G_N_ELEMENTS(votes) && ++votes[vote] > votes[best])
            best = vote;
    }
    *lag = best - PIT_MAX_SUBCHANNEL_LAG;
    return votes[best] > 0 && is_spaced;
}

/* Fills in the order and the coding that make the subchannel valid. */
static gboolean try_subchannel(Spot *spot, PitReplyShape *shape, int *lag)
{
    if (!read_spot(spot, *shape))
        return FALSE;
    for (int first = 0; first <= shape->c2; first++) {
        for (int binary = 0; binary <= (shape->subchannel == PIT_DRIVE_SUBCHANNEL_Q); binary++) {
            shape->subchannel_first = first;
            shape->binary_q = binary;
            if (find_lag(spot, *shape, lag))
                return TRUE;
        }
    }
    spot->saw_bad_q = TRUE;
    return FALSE;
}

static gboolean edc_is_omitted(Spot *spot)
{
    for (int i = 0; i < spot->count; i++) {
        const guint8 *sector = pit_reply_data(spot->reply, (PitReplyShape){ 0 }, i);
        const PitSectorKind kind = pit_sector_kind(sector);

        if (!pit_sector_lacks_seal(sector, kind) ||
            pit_sector_check_edc(sector, kind) != PIT_EDC_BAD)
            return FALSE;
    }
    return TRUE;
}

static PitAbilities probe_spot(Spot *spot)
{
    const PitReplyShape c2_alone = { .c2 = TRUE };
    guint8 second_sector[PIT_SECTOR_SIZE];
    PitAbilities found = { 0 };

    if (!clear_suspicion(spot) || !read_spot(spot, (PitReplyShape){ 0 }))
        return found;
    memcpy(second_sector, spot->reply->bytes + PIT_SECTOR_SIZE, sizeof second_sector);
    found.probed = TRUE;
    found.omits_edc = !spot->audio && edc_is_omitted(spot);
    for (PitDriveSubchannel kind = PIT_DRIVE_SUBCHANNEL_RAW;
         kind <= PIT_DRIVE_SUBCHANNEL_Q && !found.for_subchannel.subchannel; kind++) {
        PitReplyShape both = { TRUE, kind, FALSE, FALSE }, alone = { .subchannel = kind };

        if (try_subchannel(spot, &both, &found.lag)) {
            found.for_subchannel = found.for_c2 = both;
            return found;
        }
        if (try_subchannel(spot, &alone, &found.lag))
            found.for_subchannel = alone;
    }
    found.for_c2 = gives_c2_alone(spot, second_sector) ? c2_alone : found.for_subchannel;
    if (!found.for_subchannel.subchannel) {
        found.for_subchannel = found.for_c2;
        /* It may be the disc's Q that is bad here. */
        spot->troubled |= spot->saw_bad_q;
    }
    return found;
}

/* Moves on to a frame number so high that mistaking BCD for binary cannot pass for lag. */
static int telling_address(int lba, int end)
{
    const int later =
        lba + (TELLING_FRAME + PIT_SECTORS_PER_SECOND - lba % PIT_SECTORS_PER_SECOND) %
                  PIT_SECTORS_PER_SECOND;

    return later + SPOT_SECTORS <= end ? later : lba;
}

static int count_abilities(const PitAbilities *abilities)
{
    return abilities->probed + abilities->for_c2.c2 + (abilities->for_subchannel.subchannel != 0);
}

PitAbilities pit_drive_probe(PitReadCd *reply, const PitDisc *disc, gboolean audio)
{
    PitAbilities best = { 0 };
    int spots = 0;

    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        const int length = track->end - track->index[1];

        /* The end of a track may be the next one's pregap, and of another kind. */
        for (int i = 0; i < SPOTS_PER_TRACK && (track->mode == PIT_TRACK_AUDIO) == audio; i++) {
            const int start = track->index[1] + length * i / (2 * SPOTS_PER_TRACK);
            const int lba = telling_address(start, track->end);
            const int count = MIN(SPOT_SECTORS, track->end - lba);
            Spot spot = { reply, audio, lba, count, count, FALSE, FALSE };
            const PitAbilities found = probe_spot(&spot);

            /* Q alone may come without its CRC, so a stretch of bad frames may fit it by chance. */
            spot.troubled |=
                found.for_subchannel.subchannel == PIT_DRIVE_SUBCHANNEL_Q && spot.saw_bad_q;
            if (found.probed && !spot.troubled)
                return found;
            best = count_abilities(&found) > count_abilities(&best) ? found : best;
            if (++spots == MAX_SPOTS)
                return best;
        }
    }
    return best;
}

const char *pit_abilities_subchannel_name(const PitAbilities *abilities)
{
    static const char *const names[] = { "none", "raw", "q" };

    return names[abilities->for_subchannel.subchannel];
}
