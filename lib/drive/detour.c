#include "drive/detour.h"

enum {
    STRIDE = 32, /* more than a command holds */
    MAX_FAILURES = 16,
    LONGEST_LEAP = 8 * PIT_SECTORS_PER_SECOND,
};

/* The sectors that follow may bring its C2 flags, so they must be fresh as well. */
static gboolean is_avoided(const PitSectorSet *set, int lba)
{
    for (int behind = 0; behind <= PIT_C2_FOLLOWERS; behind++) {
        if (pit_sector_set_has(set, lba - behind))
            return TRUE;
    }
    return FALSE;
}

int pit_take_detour(PitTransfer *transfer, const PitSectorSet *avoided)
{
    const PitDisc *disc = transfer->disc;
    const int lead_out = pit_disc_lead_out(disc);
    /* What lies behind has been read, so its damage is known. */
    const int origin = avoided->start >= PIT_DETOUR ? avoided->start - PIT_DETOUR
                                                    : MAX(avoided->end, 0) % lead_out;
    int done = 0, failures = 0;

    for (int step = 0; step < lead_out && done < PIT_DETOUR && failures < MAX_FAILURES &&
                       !transfer->reply.mmc->error;) {
        const int lba = (origin + step) % lead_out;
        const PitTrack *track = pit_disc_track_at(disc, lba);
        int count = 0;

        while (track && lba + count < track->end && count < MIN(lead_out - step, STRIDE) &&
               !is_avoided(avoided, lba + count))
            count++;
        const int covered = count ? pit_transfer_touch(transfer, lba, count) : 0;
        done += MAX(covered, 0);
        failures += covered < 0;
        /* Damage comes in stretches, so the leaps grow with the failures. */
        step += covered < 0 ? MIN(-covered << failures / 2, LONGEST_LEAP) : MAX(covered, 1);
    }
    return done;
}
