/* The pass notes the CRC of all audio so far at each sample near a track's bound. The CRC of the
 * stretch between two such samples then follows from those two alone. */
#include "check/ctdb/sums.h"

#include <libdeflate.h>

#include "base/crc32.h"

#define CRC_BITS 32

typedef guint32 ByOffset[PIT_CTDB_OFFSETS];

struct PitCtdbSums {
    PitCtdbLayout layout;
    int bounds[PIT_MAX_TRACKS + 1]; /* in samples from the audio's start, within the span */
    int next;                       /* LBA */
    guint32 crc;                    /* of all before that */
    /* For each bound, the CRC up to there. In the end, of the track that starts there. */
    ByOffset *crcs;
    ByOffset span;
};

PitCtdbSums *pit_ctdb_sums_new(const PitCtdbLayout *layout)
{
    PitCtdbSums *sums = g_new0(PitCtdbSums, 1);

    sums->layout = *layout;
    sums->next = layout->starts[0];
    sums->crcs = g_new0(ByOffset, (gsize)layout->n_tracks + 1);
    for (int i = 0; i <= layout->n_tracks; i++) {
        const int sample = (layout->starts[i] - layout->starts[0]) * PIT_SAMPLES_PER_SECTOR;

        sums->bounds[i] =
            CLAMP(sample, PIT_CTDB_ROW_SAMPLES, (layout->rows + 1) * PIT_CTDB_ROW_SAMPLES);
    }
    return sums;
}

void pit_ctdb_sums_free(PitCtdbSums *sums)
{
    g_free(sums->crcs);
    g_free(sums);
}

static guint32 extend(guint32 crc, const guint8 *samples, int first, int count)
{
    return libdeflate_crc32(crc, samples + (gsize)first * PIT_SAMPLE_SIZE,
                            (gsize)count * PIT_SAMPLE_SIZE);
}

static void add(PitCtdbSums *sums, const guint8 *samples, int sectors)
{
    const int start = (sums->next - sums->layout.starts[0]) * PIT_SAMPLES_PER_SECTOR;
    const int count = sectors * PIT_SAMPLES_PER_SECTOR;

    for (int i = 0; i <= sums->layout.n_tracks; i++) {
        const int window = sums->bounds[i] - PIT_CTDB_MAX_OFFSET - start;
        const int first = MAX(window, 0), end = MIN(window + PIT_CTDB_OFFSETS, count);
        guint32 crc = first < end ? extend(sums->crc, samples, 0, first) : 0;

        for (int at = first; at < end; at++) {
            sums->crcs[i][at - window] = crc;
            crc = extend(crc, samples, at, 1);
        }
    }
    sums->crc = extend(sums->crc, samples, 0, count);
    sums->next += sectors;
}

static void add_silence(PitCtdbSums *sums, int end)
{
    static const guint8 silence[PIT_SECTOR_SIZE];

    while (sums->next < end)
        add(sums, silence, 1);
}

void pit_ctdb_sums_add(PitCtdbSums *sums, const PitSectors *sectors)
{
    const PitSectors part =
        pit_sectors_within(sectors, sums->next, sums->layout.starts[sums->layout.n_tracks]);

    if (part.count > 0) {
        add_silence(sums, part.lba);
        add(sums, part.data[0], part.count);
    }
}

/* Joining is linear and its own inverse. The length is the same at every offset, so what it does to
 * each bit is worked out once. */
static void sum_between(const PitCtdbSums *sums, int from, int to, guint32 *result)
{
    const gsize size = (gsize)(sums->bounds[to] - sums->bounds[from]) * PIT_SAMPLE_SIZE;
    guint32 moved[CRC_BITS];

    for (int bit = 0; bit < CRC_BITS; bit++)
        moved[bit] = pit_crc32_join(1U << bit, 0, size);
    for (int i = 0; i < PIT_CTDB_OFFSETS; i++) {
        guint32 crc = sums->crcs[to][i];

        for (int bit = 0; bit < CRC_BITS; bit++)
            crc ^= -(sums->crcs[from][i] >> bit & 1) & moved[bit];
        result[i] = crc;
    }
}

void pit_ctdb_sums_finish(PitCtdbSums *sums)
{
    const int n_tracks = sums->layout.n_tracks;

    add_silence(sums, sums->layout.starts[n_tracks]);
    sum_between(sums, 0, n_tracks, sums->span);
    for (int i = 0; i < n_tracks; i++)
        sum_between(sums, i, i + 1, sums->crcs[i]);
}

guint32 pit_ctdb_sums_get_span(const PitCtdbSums *sums, int offset)
{
    return sums->span[PIT_CTDB_MAX_OFFSET + offset];
}

static gboolean find(const guint32 *crcs, guint32 crc, int *offset)
{
    const guint32 *middle = crcs + PIT_CTDB_MAX_OFFSET;

    for (int distance = 0; distance <= PIT_CTDB_MAX_OFFSET; distance++) {
        if (middle[distance] == crc || middle[-distance] == crc) {
            *offset = middle[distance] == crc ? distance : -distance;
            return TRUE;
        }
    }
    return FALSE;
}

gboolean pit_ctdb_sums_match_span(const PitCtdbSums *sums, const PitCtdbEntry *entry, int *offset)
{
    return find(sums->span, entry->crc32, offset);
}

gboolean pit_ctdb_sums_match_track(const PitCtdbSums *sums, const PitCtdbEntry *entry, int track,
                                   int *offset)
{
    return entry->has_track_crcs && find(sums->crcs[track], entry->track_crcs[track], offset);
}
