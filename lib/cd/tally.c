#include "cd/tally.h"

#include <string.h>

#include "base/crc32.h"

PitTally *pit_tally_new(void)
{
    PitTally *tally = g_new0(PitTally, 1);

    tally->ranges = pit_ranges_new();
    return tally;
}

void pit_tally_free(PitTally *tally)
{
    g_array_unref(tally->ranges);
    g_free(tally);
}

void pit_tally_sum(const PitDisc *disc, const PitSectors *sectors, guint32 *crc32)
{
    for (int position = 0; position < disc->n_tracks; position++) {
        const PitTrack *track = &disc->tracks[position];
        const PitSectors part = pit_sectors_within(sectors, track->index[0], track->end);

        crc32[position] = pit_medium_crc32(disc->medium, &part);
    }
}

void pit_tally_add(PitTally *tally, const PitDisc *disc, const PitSectors *sectors,
                   const guint32 *crc32)
{
    tally->has_checksums = crc32 != NULL;
    for (int position = 0; position < disc->n_tracks; position++) {
        const PitTrack *track = &disc->tracks[position];
        const PitSectors part = pit_sectors_within(sectors, track->index[0], track->end);

        for (int i = 0; i < part.count; i++) {
            const PitStatus status = pit_medium_status(disc->medium, part.status[i]);

            tally->sectors[status]++;
            if (status != PIT_STATUS_GOOD)
                pit_ranges_add(tally->ranges, part.lba + i, status);
        }
        tally->seen[position] += part.count;
        if (crc32 && part.count > 0)
            tally->crc32[position] =
                pit_crc32_join(tally->crc32[position], crc32[position],
                               pit_medium_count_bytes(disc->medium, part.count));
    }
}

void pit_tally_doubt(PitTally *tally, const PitDisc *disc, const GArray *findings)
{
    const int end = pit_disc_lead_out(disc);
    g_autofree guint8 *statuses = g_malloc0((gsize)end);

    for (guint i = 0; i < tally->ranges->len; i++) {
        const PitRange *range = &g_array_index(tally->ranges, PitRange, i);

        memset(statuses + range->lba, (int)range->status, (gsize)range->count);
    }
    for (guint i = 0; i < findings->len; i++) {
        const PitFinding *finding = &g_array_index(findings, PitFinding, i);

        /* The last two are not about the bytes of sectors that passed. */
        if (!pit_fault_is_damage(finding->fault) || finding->fault == PIT_FAULT_TRUNCATED ||
            finding->fault == PIT_FAULT_LABEL)
            continue;
        for (int lba = finding->lba; lba < finding->lba + finding->count; lba++) {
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

gboolean pit_tally_has_crc32(const PitTally *tally, const PitDisc *disc, int position)
{
    return tally->has_checksums &&
           tally->seen[position] == disc->tracks[position].end - disc->tracks[position].index[0];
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
