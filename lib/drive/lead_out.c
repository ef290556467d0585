#include "drive/lead_out.h"

#include "cd/subchannel.h"
#include "cd/toc.h"

enum {
    /* On honest discs too, Q and the TOC differ by a few sectors. The TOC then wins. */
    TOLERANCE = PIT_SECTORS_PER_SECOND,
    /* A frame may be broken, or hold a code in place of a position. */
    FRAME_TRIES = 3,
    Q_TRACK = 1,
    Q_RELATIVE_TIME = 3,
    Q_LEAD_OUT = 0xaa,
};

typedef enum {
    PLACE_UNKNOWN, /* it does not read */
    PLACE_ABSENT,  /* the drive says that there is no such sector */
    PLACE_READS,   /* but has no Q to tell */
    PLACE_TRACK,
    PLACE_LEAD_OUT,
} Place;

typedef struct {
    PitTransfer *transfer;
    const PitTrack *last; /* of the session */
    int lead_out;         /* by the last frame that was of it */
    int stated;           /* the address in the last frame */
} Search;

static Place look_once(Search *search, int lba)
{
    PitReadCd *reply = &search->transfer->reply;
    const gboolean audio = search->last->mode == PIT_TRACK_AUDIO;
    PitReadRequest request = { search->transfer->abilities[audio].for_subchannel, .lba = lba };
    guint8 planar[PIT_SUBCHANNEL_SIZE];
    const guint8 *q = planar + PIT_Q_OFFSET;
    PitQPosition position;
    int whole = 0;

    if (pit_history_is_left_out(reply->history, lba))
        return PLACE_UNKNOWN;
    request.shape.c2 = FALSE;
    const PitMmcResult result = pit_read_cd_alone(reply, &request, &whole);
    if (result != PIT_MMC_OK)
        return result == PIT_MMC_OUT_OF_RANGE ? PLACE_ABSENT : PLACE_UNKNOWN;
    if (whole == 0 || !request.shape.subchannel)
        return PLACE_READS;

    pit_reply_get_subchannel(reply, request.shape, 0, planar);
    if (!pit_q_get_position(q, &position))
        return PLACE_READS;
    search->stated = position.lba;
    if (q[Q_TRACK] != Q_LEAD_OUT)
        return position.track <= search->last->number ? PLACE_TRACK : PLACE_READS;
    search->lead_out = position.lba - pit_bcd_to_lba(q + Q_RELATIVE_TIME) - PIT_PREGAP_SECTORS;
    return search->lead_out > search->last->index[1] ? PLACE_LEAD_OUT : PLACE_READS;
}

static Place look(Search *search, int lba)
{
    const PitAbilities *abilities =
        &search->transfer->abilities[search->last->mode == PIT_TRACK_AUDIO];
    Place place = look_once(search, lba);

    for (int tries = 1;
         tries < FRAME_TRIES && place == PLACE_READS && abilities->for_subchannel.subchannel;
         tries++) {
        const Place before = look_once(search, --lba);

        place = before >= PLACE_READS ? before : place;
    }
    if (place != PLACE_TRACK)
        return place;

    /* Faulty firmware answers a read past the end with the last sector again. */
    const int stated = search->stated;
    const gboolean repeats =
        stated < lba - PIT_MAX_SUBCHANNEL_LAG ||
        (stated < lba + abilities->lag && look_once(search, lba - 1) == PLACE_TRACK &&
         search->stated == stated);
    return repeats ? PLACE_ABSENT : PLACE_TRACK;
}

static gboolean is_in_track(Place place)
{
    return place == PLACE_READS || place == PLACE_TRACK;
}

/* Finds the first sector after `low` that is not in the track. `at_high` is what `high` is. Returns
 * FALSE if that sector may be no more than damage. */
static gboolean bisect(Search *search, int low, int high, Place at_high, int *end)
{
    gboolean is_certain = at_high != PLACE_UNKNOWN;

    while (high - low > 1 && at_high != PLACE_LEAD_OUT) {
        const int middle = low + (high - low) / 2;
        const Place place = look(search, middle);

        if (is_in_track(place)) {
            low = middle;
        } else {
            high = middle;
            at_high = place;
            is_certain &= place != PLACE_UNKNOWN;
        }
    }
    *end = at_high == PLACE_LEAD_OUT ? search->lead_out : high;
    return is_certain || at_high == PLACE_LEAD_OUT;
}

static int find_lead_out(Search *search, int limit)
{
    const int given = search->last->end, start = search->last->index[1];
    /* A TOC whose lead-out comes before its last track has been given a track of one sector. */
    const gboolean is_made_up = given == start + 1;
    const Place before = given - TOLERANCE > start ? look(search, given - TOLERANCE) : PLACE_READS;
    int end = given;

    if (!is_in_track(before))
        return bisect(search, start, given - TOLERANCE, before, &end) ? end : given;
    if (given + TOLERANCE >= limit)
        return given;

    const Place after = look(search, given + TOLERANCE);
    if (after != PLACE_TRACK && !(is_made_up && after == PLACE_READS))
        return given;
    /* A sector that may be the track's stays in it, and so is reported if it does not read. */
    return bisect(search, given + TOLERANCE, limit, PLACE_ABSENT, &end) ? end : end + 1;
}

gboolean pit_drive_check_lead_outs(PitTransfer *transfer, const PitReader *reader, GError **error)
{
    PitDisc *disc = reader->disc;

    for (int i = 0; i < disc->n_sessions; i++) {
        PitSession *session = &disc->sessions[i];
        Search search = { transfer, pit_disc_track_at(disc, session->lead_out - 1), 0, 0 };
        const int limit =
            i + 1 < disc->n_sessions ? session[1].start - PIT_PREGAP_SECTORS : PIT_LBA_LIMIT;
        const int found = find_lead_out(&search, limit), lead_out = MIN(found, limit);

        if (!pit_mmc_check(transfer->reply.mmc, error))
            return FALSE;
        if (lead_out == session->lead_out)
            continue;
        pit_reader_warn(reader,
                        "the table of contents gives a false lead-out, as copy control does; by "
                        "its sectors, track %d ends at LBA %d, and it is read up to there",
                        search.last->number, lead_out - 1);
        session->lead_out = lead_out;
        if (!pit_disc_finish(disc, error))
            return FALSE;
        pit_disc_mend_toc(disc);
    }
    return TRUE;
}
