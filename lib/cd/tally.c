#include "cd/tally.h"

#include <libdeflate.h>
#include <string.h>

PitTally *pit_tally_new(gboolean with_checksums)
{
    PitTally *tally = g_new0(PitTally, 1);

    tally->ranges = pit_ranges_new();
    tally->with_checksums = with_checksums;
    return tally;
}

void pit_tally_free(PitTally *tally)
{
    g_array_unref(tally->ranges);
    g_free(tally);
}

void pit_tally_add(PitTally *tally, const PitDisc *disc, const PitSectors *sectors)
{
    for (int position = 0; position < disc->n_tracks; position++) {
        const PitTrack *track = &disc->tracks[position];
        const PitSectors part = pit_sectors_within(sectors, track->index[0], track->end);

        for (int i = 0; i < part.count; i++) {
            tally->sectors[part.status[i]]++;
            if (part.status[i] != PIT_STATUS_GOOD)
                pit_ranges_add(tally->ranges, part.lba + i, part.status[i]);
        }
        tally->seen[position] += part.count;
        if (tally->with_checksums && part.count > 0)
            tally->crc32[position] = libdeflate_crc32(tally->crc32[position], part.data,
                                                      (gsize)part.count * PIT_SECTOR_SIZE);
    }
}

void pit_tally_doubt(PitTally *tally, const PitDisc *disc, const GArray *doubted)
{
    const int end = pit_disc_lead_out(disc);
    g_autofree guint8 *statuses = g_malloc0((gsize)end);

    for (guint i = 0; i < tally->ranges->len; i++) {
        const PitRange *range = &g_array_index(tally->ranges, PitRange, i);

        memset(statuses + range->lba, (int)range->status, (gsize)range->count);
    }
    for (guint i = 0; i < doubted->len; i++) {
        const PitRange *range = &g_array_index(doubted, PitRange, i);

        for (int lba = range->lba; lba < MIN(range->lba + range->count, end); lba++) {
            if (pit_status_is_damage(statuses[lba]))
                continue;
            tally->sectors[statuses[lba]]--;
            tally->sectors[statuses[lba] = PIT_STATUS_UNCONFIRMED]++;
        }
    }
    g_array_set_size(tally->ranges, 0);
    for (int lba = 0; lba < end; lba++) {
        if (statuses[lba] != PIT_STATUS_GOOD)
            pit_ranges_add(tally->ranges, lba, statuses[lba]);
    }
}

int pit_tally_count(const PitTally *tally)
{
    int count = 0;

    for (int status = 0; status < PIT_STATUS_COUNT; status++)
        count += tally->sectors[status];
    return count;
}

char *pit_tally_list(const PitTally *tally, PitStatus status)
{
    g_autoptr(GArray) chosen = pit_ranges_new();

    for (guint i = 0; i < tally->ranges->len; i++) {
        if (g_array_index(tally->ranges, PitRange, i).status == status)
            g_array_append_val(chosen, g_array_index(tally->ranges, PitRange, i));
    }
    return chosen->len ? pit_ranges_to_string(chosen) : NULL;
}
