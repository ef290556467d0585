#include "cd/scan.h"

#include <string.h>

#include "cd/subchannel.h"

enum {
    CHUNK = 20, /* sectors per read: one command on a drive */
    /* How far to look for a valid frame before giving a spot up as damaged. */
    REACH = 2 * CHUNK,
    /* Codes come once in 100 frames; one that was hit by an error gets two more chances. */
    CODE_PERIOD = 100,
    CODE_CHANCES = 3,
};

/* A mark orders frames by track and then index. */
#define MARK(track, index) ((track)*100 + (index))
#define NO_MARK            0

typedef struct {
    gboolean read;
    guint8 planar[CHUNK][PIT_SUBCHANNEL_SIZE];
    /* By the address that each frame states, since a drive may deliver it early or late. */
    int marks[CHUNK];
} Chunk;

typedef struct {
    PitDisc *disc;
    PitSubchannelFunc read;
    gpointer user_data;
    GHashTable *chunks;
    const PitSession *session;
    int lag; /* of the last frame seen */
    GError *error;
} Scan;

typedef struct {
    int lba, mark;
} Frame;

static Chunk *find_chunk(Scan *scan, int lba)
{
    gpointer key = GINT_TO_POINTER(lba / CHUNK);
    Chunk *chunk = g_hash_table_lookup(scan->chunks, key);

    if (!chunk) {
        chunk = g_new0(Chunk, 1);
        g_hash_table_insert(scan->chunks, key, chunk);
    }
    return chunk;
}

static gboolean in_session(const Scan *scan, int lba)
{
    return lba >= scan->session->start && lba < scan->session->lead_out;
}

static const Chunk *read_chunk(Scan *scan, int lba)
{
    Chunk *chunk = find_chunk(scan, lba);
    const int base = lba - lba % CHUNK;
    const int first = MAX(base, scan->session->start);
    const int end = MIN(base + CHUNK, scan->session->lead_out);

    if (chunk->read || scan->error)
        return chunk;
    chunk->read = TRUE;
    if (!scan->read(scan->user_data, first, end - first, chunk->planar[first - base], &scan->error))
        return chunk;
    for (int at = first; at < end; at++) {
        PitQPosition position;

        if (pit_q_get_position(chunk->planar[at - base] + PIT_Q_OFFSET, &position) &&
            ABS(position.lba - at) <= PIT_MAX_SUBCHANNEL_LAG && in_session(scan, position.lba) &&
            position.index <= PIT_MAX_INDEX) {
            find_chunk(scan, position.lba)->marks[position.lba % CHUNK] =
                MARK(position.track, position.index);
            scan->lag = position.lba - at;
        }
    }
    return chunk;
}

static const guint8 *subchannel_at(Scan *scan, int lba)
{
    return read_chunk(scan, lba)->planar[lba % CHUNK];
}

static int mark_at(Scan *scan, int lba)
{
    const Chunk *chunk = read_chunk(scan, lba);

    for (int side = -1; side <= 1 && chunk->marks[lba % CHUNK] == NO_MARK; side += 2) {
        if (in_session(scan, lba + side * PIT_MAX_SUBCHANNEL_LAG))
            read_chunk(scan, lba + side * PIT_MAX_SUBCHANNEL_LAG);
    }
    return chunk->marks[lba % CHUNK];
}

/* Finds a frame near `lba`, strictly between two others and in order with them. */
static gboolean find_near(Scan *scan, int lba, Frame low, Frame high, Frame *found)
{
    for (int step = 0; step <= 2 * REACH; step++) {
        found->lba = lba + (step % 2 ? -(step + 1) / 2 : step / 2);
        if (found->lba <= low.lba || found->lba >= high.lba)
            continue;
        found->mark = mark_at(scan, found->lba);
        if (found->mark >= low.mark && found->mark <= high.mark)
            return TRUE;
    }
    return FALSE;
}

static gboolean find_between(Scan *scan, int guess, Frame low, Frame high, Frame *found)
{
    if (find_near(scan, guess, low, high, found))
        return TRUE;
    for (int eighth = 1; eighth < 8; eighth++) {
        if (find_near(scan, low.lba + (high.lba - low.lba) * eighth / 8, low, high, found))
            return TRUE;
    }
    return FALSE;
}

static gboolean is_pause(Scan *scan, int lba)
{
    const guint8 *p =
        subchannel_at(scan, in_session(scan, lba - scan->lag) ? lba - scan->lag : lba);
    int ones = 0;

    for (int i = 0; i < PIT_CHANNEL_SIZE; i++)
        ones += __builtin_popcount(p[i]);
    return ones > PIT_CHANNEL_SIZE * 4;
}

/* Places the start of a pregap among frames without a position, by where P comes on. P runs one
 * sector late on pressed discs, which shows at index 1. */
static int place_pregap(Scan *scan, const PitTrack *track, int after, int latest)
{
    int start = latest;

    if (latest - after == 1 || is_pause(scan, after))
        return latest;
    const int late = is_pause(scan, track->index[1]);
    while (start - 1 > after && is_pause(scan, start - 1 + late))
        start--;
    g_debug("Q does not say where track %d's pregap starts; by P, it is LBA %d", track->number,
            start);
    return start;
}

static void note_boundary(Scan *scan, Frame before, Frame first)
{
    PitTrack *track = &scan->disc->tracks[first.mark / 100 - scan->disc->tracks[0].number];
    const int index = first.mark % 100;

    /* The TOC has the last word on index 1. */
    if (index == 0)
        track->index[0] = place_pregap(scan, track, before.lba, first.lba);
    else if (index > 1 && track->last_index < PIT_MAX_INDEX)
        track->index[++track->last_index] = first.lba;
}

/* Finds each change of mark after `low`, up to `limit`. */
static void find_boundaries(Scan *scan, Frame low, Frame limit)
{
    while (low.mark < limit.mark && !scan->error) {
        /* Most gaps are short, so look near the end first. */
        int stride = PIT_PREGAP_SECTORS + 1;
        Frame high = limit, probe;

        while (high.lba - low.lba > 1) {
            const int guess = MAX((low.lba + high.lba) / 2, high.lba - stride);

            /* Without a pregap, the sector before the next track settles it at once. */
            if (!find_between(scan, high.lba == limit.lba ? high.lba - 1 : guess, low, high,
                              &probe))
                break;
            if (probe.mark == low.mark)
                low = probe;
            else if (high.lba != limit.lba)
                stride = MIN(stride * 2, PIT_LBA_LIMIT);
            if (probe.mark != low.mark)
                high = probe;
        }
        if (high.lba == limit.lba)
            return;
        note_boundary(scan, low, high);
        low = high;
    }
}

static void find_codes(Scan *scan, PitTrack *track)
{
    const int end = MIN(track->end, track->index[1] + CODE_CHANCES * CODE_PERIOD);
    int emphasis_votes = 0, enough = track->index[1] + CODE_PERIOD + 1;
    gboolean is_own = FALSE;

    for (int lba = track->index[1]; lba < MIN(end, enough); lba++) {
        const guint8 *q = subchannel_at(scan, lba) + PIT_Q_OFFSET;
        PitQPosition position;

        if (!pit_q_is_valid(q))
            enough = MAX(enough, lba + CODE_PERIOD + 1);
        /* An ISRC does not name its track, and with lag a neighbour's may turn up here. */
        if (pit_q_get_position(q, &position)) {
            is_own = position.track == track->number;
            emphasis_votes += is_own * (position.control & PIT_FLAG_PRE_EMPHASIS ? 1 : -1);
        }
        if (is_own)
            pit_q_get_isrc(q, track->isrc);
        pit_q_get_catalog(q, scan->disc->catalog);
    }
    if (emphasis_votes > 0 && track->mode == PIT_TRACK_AUDIO)
        track->control |= PIT_FLAG_PRE_EMPHASIS;
}

static void scan_track(Scan *scan, PitTrack *track)
{
    const gboolean last = track->end == scan->session->lead_out;
    const Frame start = { track->index[1], MARK(track->number, 1) };
    const Frame limit = last ? (Frame){ track->end, MARK(track->number, PIT_MAX_INDEX) }
                             : (Frame){ track[1].index[1], MARK(track->number + 1, 0) };

    const PitTrack given = *track;
    const int next_pregap = last ? 0 : track[1].index[0];

    find_codes(scan, track);
    track->last_index = 1;
    find_boundaries(scan, start, limit);

    if (given.isrc[0])
        memcpy(track->isrc, given.isrc, sizeof track->isrc);
    if (given.last_index > 1) {
        memcpy(track->index, given.index, sizeof track->index);
        track->last_index = given.last_index;
    }
    if (!last &&
        (next_pregap < track[1].index[1] || track[1].index[0] <= track->index[track->last_index]))
        track[1].index[0] = next_pregap;
    while (!last && track->index[track->last_index] >= track[1].index[0])
        track->last_index--;
    if (!last)
        track->end = track[1].index[0];
}

gboolean pit_disc_scan(PitDisc *disc, PitSubchannelFunc read, gpointer user_data, GError **error)
{
    g_autoptr(GHashTable) chunks = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    Scan scan = { disc, read, user_data, chunks, NULL, 0, NULL };

    for (int i = 0; i < disc->n_tracks && !scan.error; i++) {
        scan.session = &disc->sessions[disc->tracks[i].session];
        g_hash_table_remove_all(chunks);
        scan_track(&scan, &disc->tracks[i]);
    }
    if (!scan.error)
        return TRUE;
    g_propagate_error(error, scan.error);
    return FALSE;
}
