#include "drive/lead_out.h"

#include "base/bytes.h"
#include "cd/edc.h"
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
    guint32 sound;        /* a checksum of the last sector past the lead-out that had any */
    gboolean may_go_on;   /* there is sound, but no Q to say whose */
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
    /* Some drives give Q without its CRC, so one frame does not overrule the TOC. */
    const int lead_out = search->lead_out;
    if (place == PLACE_LEAD_OUT && ABS(lead_out - search->last->end) >= TOLERANCE &&
        look_once(search, lba + 1) == PLACE_LEAD_OUT && search->lead_out != lead_out)
        return PLACE_UNKNOWN;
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

/* Of the sector just read. A lead-out is silent, and faulty firmware repeats one sector. */
static gboolean brings_new_sound(Search *search)
{
    const guint8 *sector = search->transfer->reply.bytes;
    const guint32 earlier = search->sound;

    if (search->last->mode != PIT_TRACK_AUDIO || pit_all_zero(sector, PIT_SECTOR_SIZE))
        return FALSE;
    search->sound = pit_edc(sector, PIT_SECTOR_SIZE);
    return earlier && earlier != search->sound;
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

/* One odd reply must not cost a track its end, so what would be cut off is looked at again. */
static gboolean is_past_track(Search *search, int first)
{
    const int end = search->last->end;
    const int spots[] = { MIN(first + TOLERANCE / 2, end - 1), (first + end) / 2, end - 1 };
    gboolean is_confirmed = FALSE;

    for (gsize i = 0; i < G_N_ELEMENTS(spots); i++) {
        const Place place = look(search, spots[i]);

        if (is_in_track(place))
            return FALSE;
        is_confirmed |= place != PLACE_UNKNOWN;
    }
    return is_confirmed;
}

/* Returns a sector past the lead-out that the TOC gives which is of the track, or else 0. A spot
 * may be damaged, so two more are tried, unless the drive says that the track is over. */
static int find_sector_beyond(Search *search, int limit)
{
    const int given = search->last->end;
    /* A TOC whose lead-out comes before its last track has been given a track of one sector. */
    const gboolean is_made_up = given == search->last->index[1] + 1;

    for (int step = TOLERANCE; step <= 4 * TOLERANCE && given + step < limit; step *= 2) {
        const Place place = look(search, given + step);

        if (place == PLACE_TRACK || (is_made_up && place == PLACE_READS))
            return given + step;
        if (place == PLACE_ABSENT || place == PLACE_LEAD_OUT)
            return 0;
        search->may_go_on |= place == PLACE_READS && brings_new_sound(search);
    }
    return 0;
}

static int find_lead_out(Search *search, int limit)
{
    const int given = search->last->end, start = search->last->index[1];
    const Place before = given - TOLERANCE > start ? look(search, given - TOLERANCE) : PLACE_READS;
    int end = given;

    if (!is_in_track(before)) {
        const gboolean is_certain = bisect(search, start, given - TOLERANCE, before, &end);

        return is_certain && end < given && is_past_track(search, end) ? end : given;
    }
    const int beyond = find_sector_beyond(search, limit);
    if (!beyond)
        return given;
    /* A sector that may be the track's stays in it, and so is reported if it does not read. */
    return bisect(search, beyond, limit, PLACE_ABSENT, &end) ? end : end + 1;
}

gboolean pit_drive_check_lead_outs(PitTransfer *transfer, const PitReader *reader, GError **error)
{
    PitDisc *disc = reader->disc;

    for (int i = 0; i < disc->n_sessions; i++) {
        PitSession *session = &disc->sessions[i];
        Search search = { transfer, pit_disc_track_at(disc, session->lead_out - 1), .sound = 0 };
        const int limit =
            i + 1 < disc->n_sessions ? session[1].start - PIT_PREGAP_SECTORS : PIT_LBA_LIMIT;
        const int found = find_lead_out(&search, limit), lead_out = MIN(found, limit);

        if (!pit_mmc_check(transfer->reply.mmc, error))
            return FALSE;
        if (lead_out == session->lead_out && search.may_go_on)
            pit_reader_warn(reader,
                            "there is sound past the lead-out at LBA %d, and no subchannel to tell "
                            "whether track %d goes on, as it may with copy control",
                            lead_out, search.last->number);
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
