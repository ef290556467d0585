#include "cd/sectors.h"

#include <string.h>

#define MAX_LISTED_RANGES 8

PitSectors pit_sectors_in_block(guint8 *block, int lba, int count)
{
    guint8 *subchannel = block + (gsize)count * PIT_SECTOR_SIZE;

    return (PitSectors){ lba, count, (gpointer)block, (gpointer)subchannel,
                         subchannel + (gsize)count * PIT_SUBCHANNEL_SIZE };
}

PitSectors pit_sectors_slice(const PitSectors *sectors, int lba, int count)
{
    const int skip = lba - sectors->lba;

    return (PitSectors){ lba, count, sectors->data + skip, sectors->subchannel + skip,
                         sectors->status + skip };
}

PitSectors pit_sectors_within(const PitSectors *sectors, int start, int end)
{
    start = CLAMP(start, sectors->lba, sectors->lba + sectors->count);
    end = CLAMP(end, start, sectors->lba + sectors->count);
    return pit_sectors_slice(sectors, start, end - start);
}

void pit_sectors_copy(const PitSectors *to, const PitSectors *from)
{
    const PitSectors target = pit_sectors_within(to, from->lba, from->lba + from->count);
    const PitSectors source = pit_sectors_within(from, to->lba, to->lba + to->count);

    memcpy(target.data, source.data, (gsize)target.count * PIT_SECTOR_SIZE);
    memcpy(target.subchannel, source.subchannel, (gsize)target.count * PIT_SUBCHANNEL_SIZE);
    memcpy(target.status, source.status, (gsize)target.count);
}

void pit_sectors_set_unreadable(const PitSectors *sectors)
{
    memset(sectors->data, 0, (gsize)sectors->count * PIT_SECTOR_SIZE);
    memset(sectors->subchannel, 0, (gsize)sectors->count * PIT_SUBCHANNEL_SIZE);
    memset(sectors->status, PIT_STATUS_UNREADABLE, (gsize)sectors->count);
}

const char *pit_status_name(PitStatus status)
{
    static const char *const names[] = { "good", "corrected", "unconfirmed", "unreadable",
                                         "generated" };

    return names[status];
}

GArray *pit_ranges_new(void)
{
    return g_array_new(FALSE, FALSE, sizeof(PitRange));
}

void pit_ranges_add(GArray *ranges, int lba, PitStatus status)
{
    PitRange *last = ranges->len ? &g_array_index(ranges, PitRange, ranges->len - 1) : NULL;

    if (last && last->status == status && last->lba + last->count == lba)
        last->count++;
    else
        g_array_append_vals(ranges, &(PitRange){ lba, 1, status }, 1);
}

char *pit_range_to_string(const PitRange *range)
{
    if (range->count == 1)
        return g_strdup_printf("LBA %d", range->lba);
    return g_strdup_printf("LBA %d-%d", range->lba, range->lba + range->count - 1);
}

char *pit_ranges_to_string(const GArray *ranges)
{
    GString *list = g_string_new(NULL);

    for (guint i = 0; i < MIN(ranges->len, MAX_LISTED_RANGES); i++) {
        g_autofree char *range = pit_range_to_string(&g_array_index(ranges, PitRange, i));

        g_string_append_printf(list, "%s%s", i ? ", " : "", range);
    }
    if (ranges->len > MAX_LISTED_RANGES)
        g_string_append_printf(list, " and %u more ranges", ranges->len - MAX_LISTED_RANGES);
    return g_string_free(list, FALSE);
}

void pit_ranges_report(const GArray *ranges, PitReport *report, PitSeverity severity,
                       const char *name, const char *what)
{
    g_autofree char *list = pit_ranges_to_string(ranges);

    if (ranges->len > 0)
        pit_report_add(report, severity, "%s: %s: %s", name, list, what);
}
