#include "drive/gap.h"

/* Some 60 turns of the disc. A longer leap could pass over much that is sound. */
#define LONGEST_LEAP 1024

void pit_gap_survey(PitHistory *history, int start, int limit, PitTryFunc try_sector,
                    gpointer user_data)
{
    int bad = start, good = limit;

    for (int leap = 2; good - bad > 1; leap = MIN(2 * leap, LONGEST_LEAP)) {
        const int lba = good == limit ? MIN(bad + leap, limit - 1) : bad + (good - bad) / 2;

        if (!pit_history_is_left_out(history, lba) && try_sector(user_data, lba))
            good = lba;
        else
            bad = lba;
    }
    for (int lba = start; lba < bad; lba++) {
        if (pit_history_mark(history, lba) <= PIT_MARK_SUSPECT)
            pit_history_set_mark(history, lba, PIT_MARK_SKIPPED);
    }
}
