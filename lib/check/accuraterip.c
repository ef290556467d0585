#include "check/accuraterip.h"

#include "base/bytes.h"
#include "base/error.h"

enum {
    REACH = PIT_ACCURATERIP_REACH,
    HEADER_SIZE = 13,
    ENTRY_SIZE = 9, /* the confidence, the track's checksum, and that of one sector in it */
    PROBE_SECTOR = 450,
    BLOCK = (PIT_BATCH_SECTORS - 1) * PIT_SAMPLES_PER_SECTOR,
    MAX_OFFSETS = 16,
};

typedef struct {
    int confidence;
    guint32 checksum, probe;
} Entry;

struct PitAccurateRip {
    GArray *entries[PIT_MAX_TRACKS + 1]; /* by track number; NULL for data */
};

typedef struct {
    guint8 bytes[HEADER_SIZE];
} Id;

static int sum_digits(int number)
{
    int sum = 0;

    for (; number > 0; number /= 10)
        sum += number % 10;
    return sum;
}

/* The number of audio tracks, two sums of their addresses, and the CDDB id. */
static Id identify(const PitDisc *disc)
{
    const guint32 lead_out = (guint32)pit_disc_lead_out(disc);
    const guint32 first = (guint32)disc->tracks[0].index[1];
    guint32 count = 0, plain = lead_out, weighted = 0, digits = 0;
    Id id;

    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        digits +=
            (guint32)sum_digits((track->index[1] + PIT_PREGAP_SECTORS) / PIT_SECTORS_PER_SECOND);
        if (track->mode != PIT_TRACK_AUDIO)
            continue;
        count++;
        plain += (guint32)track->index[1];
        weighted += (guint32)MAX(track->index[1], 1) * (guint32)track->number;
    }
    const guint32 seconds = lead_out / PIT_SECTORS_PER_SECOND - first / PIT_SECTORS_PER_SECOND;
    id.bytes[0] = (guint8)count;
    pit_store_le32(id.bytes + 1, plain);
    pit_store_le32(id.bytes + 5, weighted + lead_out * (count + 1));
    pit_store_le32(id.bytes + 9, digits % 255 << 24 | seconds << 8 | (guint32)disc->n_tracks);
    return id;
}

char *pit_accuraterip_path(const PitDisc *disc)
{
    const Id id = identify(disc);
    const guint32 plain = pit_load_le32(id.bytes + 1);

    if (id.bytes[0] == 0)
        return NULL;
    return g_strdup_printf("%x/%x/%x/dBAR-%03d-%08x-%08x-%08x.bin", plain & 15, plain >> 4 & 15,
                           plain >> 8 & 15, id.bytes[0], plain, pit_load_le32(id.bytes + 5),
                           pit_load_le32(id.bytes + 9));
}

/* A response has a record for each pressing. */
static gboolean parse(PitAccurateRip *rips, const Id *id, const guint8 *bytes, gsize size,
                      GError **error)
{
    const gsize record_size = HEADER_SIZE + (gsize)id->bytes[0] * ENTRY_SIZE;

    for (gsize at = 0; at < size; at += record_size) {
        const guint8 *stored = bytes + at + HEADER_SIZE;

        if (memcmp(bytes + at, id->bytes, MIN(size - at, HEADER_SIZE)) != 0)
            return PIT_FAIL(error, ARGUMENT,
                            "the record at byte %zu is not AccurateRip's for this disc", at);
        if (size - at < record_size)
            return PIT_FAIL(error, CORRUPT, "the record at byte %zu is truncated", at);
        for (int number = 0; number <= PIT_MAX_TRACKS; number++) {
            if (!rips->entries[number])
                continue;

            const Entry entry = { stored[0], pit_load_le32(stored + 1), pit_load_le32(stored + 5) };
            if (entry.confidence > 0)
                g_array_append_val(rips->entries[number], entry);
            stored += ENTRY_SIZE;
        }
    }
    return TRUE;
}

PitAccurateRip *pit_accuraterip_new(const PitDisc *disc, GBytes *response, GError **error)
{
    g_autoptr(PitAccurateRip) rips = g_new0(PitAccurateRip, 1);
    const Id id = identify(disc);

    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        if (track->mode == PIT_TRACK_AUDIO)
            rips->entries[track->number] = g_array_new(FALSE, FALSE, sizeof(Entry));
    }
    return !response || parse(rips, &id, g_bytes_get_data(response, NULL),
                              g_bytes_get_size(response), error)
               ? g_steal_pointer(&rips)
               : NULL;
}

void pit_accuraterip_free(PitAccurateRip *rips)
{
    for (int number = 0; number <= PIT_MAX_TRACKS; number++)
        g_clear_pointer(&rips->entries[number], g_array_unref);
    g_free(rips);
}

gboolean pit_accuraterip_knows(const PitAccurateRip *rips, const PitTrack *track)
{
    return rips->entries[track->number] && rips->entries[track->number]->len > 0;
}

/* Samples from `start`, each weighted by its number, which counts up from `weight`. */
typedef struct {
    int start, count;
    guint32 weight;
} Stretch;

typedef struct {
    guint32 plain, v1, v2;
} Sums;

typedef struct {
    PitReader *reader;
    guint8 block[PIT_BATCH_SECTORS * PIT_RECORD_SIZE];
} Audio;

/* Up to BLOCK samples, which last until the next call. Beyond the tracks they are silence. */
static const guint8 *read_samples(Audio *audio, int start, int count, GError **error)
{
    const int lba = pit_floor_div(start, PIT_SAMPLES_PER_SECTOR);
    const int end = pit_floor_div(start + count - 1, PIT_SAMPLES_PER_SECTOR) + 1;
    const PitSectors sectors = pit_sectors_in_block(audio->block, lba, end - lba);

    if (!pit_reader_read_sectors(audio->reader, &sectors, error))
        return NULL;
    return sectors.data[0] + (gsize)(start - lba * PIT_SAMPLES_PER_SECTOR) * PIT_SAMPLE_SIZE;
}

static gboolean add_up(Audio *audio, Stretch stretch, int offset, Sums *sums, GError **error)
{
    guint32 plain = 0, low = 0, high = 0;

    for (int done = 0; done < stretch.count; done += BLOCK) {
        const guint32 count = (guint32)MIN(stretch.count - done, BLOCK);
        const guint8 *bytes = read_samples(audio, stretch.start + offset + done, (int)count, error);

        if (!bytes)
            return FALSE;
        for (guint32 i = 0; i < count; i++) {
            const guint32 sample = pit_load_le32(bytes + (gsize)i * PIT_SAMPLE_SIZE);
            const guint64 product = (guint64)sample * (stretch.weight + (guint32)done + i);

            plain += sample;
            low += (guint32)product;
            high += (guint32)(product >> 32);
        }
    }
    *sums = (Sums){ plain, low, low + high };
    return TRUE;
}

static gboolean read_edge(Audio *audio, int middle, guint32 *samples, GError **error)
{
    const guint8 *bytes = read_samples(audio, middle - REACH, 2 * REACH, error);

    for (gsize i = 0; bytes && i < 2 * REACH; i++)
        samples[i] = pit_load_le32(bytes + i * PIT_SAMPLE_SIZE);
    return bytes != NULL;
}

/* Gives the version 1 sum at every offset from that at 0, since a step changes only its ends. */
static gboolean slide(Audio *audio, Stretch stretch, Sums middle, guint32 *v1, GError **error)
{
    const guint32 last_weight = stretch.weight + (guint32)stretch.count;
    guint32 head[2 * REACH], tail[2 * REACH], plain = middle.plain;

    if (!read_edge(audio, stretch.start, head, error) ||
        !read_edge(audio, stretch.start + stretch.count, tail, error))
        return FALSE;
    v1[REACH] = middle.v1;
    for (int i = REACH; i < 2 * REACH; i++) {
        plain += tail[i] - head[i];
        v1[i + 1] = v1[i] - stretch.weight * head[i] + last_weight * tail[i] - plain;
    }
    plain = middle.plain;
    for (int i = REACH - 1; i >= 0; i--) {
        v1[i] = v1[i + 1] + stretch.weight * head[i] - last_weight * tail[i] + plain;
        plain -= tail[i] - head[i];
    }
    return TRUE;
}

static void match(const GArray *entries, Sums sums, int offset, GArray *matches)
{
    PitAccurateMatch found = { offset, 0, 0 };

    for (guint i = 0; i < entries->len; i++) {
        const Entry *entry = &g_array_index(entries, Entry, i);
        const int version = entry->checksum == sums.v2 ? 2 : entry->checksum == sums.v1;

        found.version = MAX(found.version, version);
        found.confidence += version ? entry->confidence : 0;
    }
    if (found.version)
        g_array_append_val(matches, found);
}

static gboolean is_promising(const GArray *entries, guint32 whole, guint32 probe)
{
    for (guint i = 0; i < entries->len; i++) {
        const Entry *entry = &g_array_index(entries, Entry, i);

        if ((whole != 0 && entry->checksum == whole) || (probe != 0 && entry->probe == probe))
            return TRUE;
    }
    return FALSE;
}

/* Version 2 cannot slide. The checksum of the one sector points to where it may match. */
static gboolean search_offsets(Audio *audio, const GArray *entries, const PitTrack *track,
                               Stretch stretch, Sums middle, GArray *matches, GError **error)
{
    const Stretch probe = { (track->index[1] + PROBE_SECTOR) * PIT_SAMPLES_PER_SECTOR,
                            PIT_SAMPLES_PER_SECTOR, 1 };
    guint32 wholes[2 * REACH + 1], probes[2 * REACH + 1] = { 0 };
    Sums sums;

    if (!slide(audio, stretch, middle, wholes, error) ||
        (probe.start < stretch.start + stretch.count &&
         !(add_up(audio, probe, 0, &sums, error) && slide(audio, probe, sums, probes, error))))
        return FALSE;
    for (int offset = -REACH, tried = 0; offset <= REACH && tried < MAX_OFFSETS; offset++) {
        if (offset == 0 || !is_promising(entries, wholes[REACH + offset], probes[REACH + offset]))
            continue;
        if (!add_up(audio, stretch, offset, &sums, error))
            return FALSE;
        match(entries, sums, offset, matches);
        tried++;
    }
    return TRUE;
}

/* A track runs to the next one's index 1. */
static Stretch find_stretch(const PitDisc *disc, const PitTrack *track)
{
    const PitTrack *end = disc->tracks + disc->n_tracks;
    const gboolean has_next = track + 1 < end && track[1].session == track->session;
    const int sectors = (has_next ? track[1].index[1] : track->end) - track->index[1];
    int head = REACH, tail = REACH + 1;

    for (const PitTrack *other = disc->tracks; other < end; other++) {
        head = other->mode == PIT_TRACK_AUDIO && other < track ? 0 : head;
        tail = other->mode == PIT_TRACK_AUDIO && other > track ? 0 : tail;
    }
    return (Stretch){ track->index[1] * PIT_SAMPLES_PER_SECTOR + head,
                      MAX(sectors * PIT_SAMPLES_PER_SECTOR - head - tail, 0), (guint32)head + 1 };
}

static int compare_matches(gconstpointer first, gconstpointer second)
{
    const PitAccurateMatch *a = first, *b = second;

    return a->offset == 0 ? -1 : b->offset == 0 ? 1 : b->confidence - a->confidence;
}

gboolean pit_accuraterip_check(const PitAccurateRip *rips, PitReader *reader, const PitTrack *track,
                               gboolean all_offsets, PitAccurateResult *result, GError **error)
{
    const GArray *entries = rips->entries[track->number];
    /* The reader may have a copy of the track's disc. */
    const Stretch stretch = find_stretch(reader->disc, pit_disc_track(reader->disc, track->number));
    g_autoptr(GArray) matches = g_array_new(FALSE, FALSE, sizeof(PitAccurateMatch));
    g_autofree Audio *audio = g_new(Audio, 1);
    Sums sums;

    audio->reader = reader;
    if (!add_up(audio, stretch, 0, &sums, error))
        return FALSE;
    match(entries, sums, 0, matches);
    if (entries->len > 0 && (all_offsets || matches->len == 0) &&
        !search_offsets(audio, entries, track, stretch, sums, matches, error))
        return FALSE;
    g_array_sort(matches, compare_matches);
    *result = (PitAccurateResult){ sums.v1, sums.v2, 0, g_steal_pointer(&matches) };
    for (guint i = 0; i < entries->len; i++)
        result->submissions += g_array_index(entries, Entry, i).confidence;
    return TRUE;
}

char *pit_accurate_result_to_string(const PitAccurateResult *result)
{
    GString *line = g_string_new(NULL);

    g_string_printf(line, "AccurateRip v1 %08x  v2 %08x: ", result->v1, result->v2);
    for (guint i = 0; i < result->matches->len; i++) {
        const PitAccurateMatch *match = &g_array_index(result->matches, PitAccurateMatch, i);

        g_string_append_printf(line, "%saccurate", i ? "; " : "");
        if (match->offset)
            g_string_append_printf(line, " at offset %+d", match->offset);
        g_string_append_printf(line, " (v%d, %d of %d rips)", match->version, match->confidence,
                               result->submissions);
    }
    if (result->submissions == 0)
        g_string_append(line, "not in the database");
    else if (result->matches->len == 0)
        g_string_append_printf(line, "matches none of %d rips", result->submissions);
    return g_string_free(line, FALSE);
}
