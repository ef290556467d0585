#include "drive/secure.h"

#include <string.h>

enum {
    /* A read counts as independent once this many other sectors have gone through the drive's
     * cache. 8 MB, the most that drives have, holds 3566. */
    DETOUR = 4096,
    /* Sectors confirmed together. A second pass over so many needs no detour. */
    BLOCK = 5120,
    RING = 2 * BLOCK,
    /* Kept before the first sector asked for, since the next call may start a little earlier. */
    KEPT_BEHIND = 32,
    RUN_OUT_PASSES = 3,
    MAX_Q_PASSES = 3,
    SKIP_AFTER_FAILURE = PIT_SECTORS_PER_SECOND,
    MAX_DETOUR_FAILURES = 16,
};

struct PitSecure {
    PitTransfer *transfer;
    const PitDriveOptions *options;
    PitNeededFunc is_needed;
    gpointer user_data;

    /* The ring holds the sectors from `tail` up to `head`, each read at least once if needed, and
     * beyond `head` the subchannel that came early. */
    PitSlot *slots;
    int tail, head, ready, horizon;
    int lowest_used, highest_used; /* the rest of the ring has never been paged in */
    gboolean rereading;
    guint8 wanted[RING]; /* in the pass under way, counted from its first sector */

    gint64 clock;
    int lag, cache_sectors;
    PitDriveLimits limits;
};

static PitSlot *slot_at(const PitSecure *secure, int lba)
{
    return &secure->slots[(lba % RING + RING) % RING];
}

static const PitDisc *disc_of(const PitSecure *secure)
{
    return secure->transfer->disc;
}

static gboolean has_failed(const PitSecure *secure)
{
    return secure->transfer->reply.mmc->error != NULL;
}

/* Makes fresh slots up to `end`. */
static void prepare(PitSecure *secure, int end)
{
    secure->lowest_used = MIN(secure->lowest_used, secure->ready);
    secure->highest_used = MAX(secure->highest_used, end - 1);
    for (; secure->ready < end; secure->ready++) {
        PitSlot *slot = slot_at(secure, secure->ready);

        pit_evidence_clear(&slot->sector);
        memset(&slot->q, 0, sizeof *slot - offsetof(PitSlot, q));
        slot->needed = secure->is_needed(secure->user_data, secure->ready);
    }
}

/* Faulty firmware answers a read past the end with the last sector again. Only Q can tell. */
static gboolean is_true_overread(const PitRead *read, int lag)
{
    PitQPosition position;

    return read->subchannel && pit_q_get_position(read->subchannel + PIT_Q_OFFSET, &position) &&
           position.lba == read->lba + lag;
}

static void take_read(gpointer data, const PitRead *given)
{
    PitSecure *secure = data;
    PitSlot *slot = slot_at(secure, given->lba);
    PitRead read = *given;

    /* A command that failed may have put nothing in the cache. */
    secure->clock += read.outcome == PIT_READ_OK;
    slot->read_at = secure->clock;
    if (!secure->rereading)
        slot->lag = secure->lag;
    if (read.outcome == PIT_READ_OK && !slot->sector.has_data &&
        read.lba >= pit_disc_track_near(disc_of(secure), read.lba)->end &&
        !is_true_overread(&read, slot->lag))
        read = (PitRead){ .lba = read.lba, .outcome = PIT_READ_FAILED, .is_audio = read.is_audio };
    if (!secure->rereading)
        secure->head = read.lba + 1;

    /* Where C2 has a pass of its own, only one read without it may count. */
    const gboolean lacks_c2 = secure->rereading && read.outcome == PIT_READ_OK && !read.c2 &&
                              read.subchannel && !secure->transfer->late_c2 &&
                              secure->transfer->abilities[read.is_audio].for_c2.c2;
    if (!slot->concluded && !lacks_c2 &&
        (!secure->rereading || pit_evidence_wants_more(&slot->sector, secure->options)))
        pit_evidence_add(&slot->sector, &read);
    if (read.subchannel) {
        const int home = pit_q_find_home(read.subchannel, read.lba, &slot->lag);

        if (!secure->rereading)
            secure->lag = slot->lag;
        if (home >= secure->tail && home < secure->ready)
            pit_q_evidence_add(&slot_at(secure, home)->q, read.subchannel);
    }
}

/* Another speed often rescues a sector, and not always a slower one. */
static void configure(const PitSecure *secure, int lba, int pass)
{
    static const int speeds[] = { 8, 24, 4, 16, 0, 2, 12, 32 };
    const gboolean audio = pit_transfer_expects_audio(secure->transfer, lba);
    const int plain_passes = MAX(secure->options->effort[audio].min_passes, 2);
    const int factor =
        pass < plain_passes ? 0 : speeds[(gsize)(pass - plain_passes) % G_N_ELEMENTS(speeds)];

    pit_mmc_apply(secure->transfer->reply.mmc,
                  (PitMmcSettings){
                      .speed = factor * PIT_MMC_SPEED_1X,
                      .retries = secure->options->effort[audio].max_retries,
                      /* Every other time, the drive's own correction gets its chance. */
                      .raw_errors = !audio && pass % 2 == 1,
                  });
}

/* Whether a run of sectors, read with one set of settings, must end before `lba`. */
static gboolean starts_new_run(const PitSecure *secure, int lba)
{
    return pit_transfer_expects_audio(secure->transfer, lba) !=
           pit_transfer_expects_audio(secure->transfer, lba - 1);
}

/* Gives each needed sector up to `end` its first read. */
static void advance(PitSecure *secure, int end)
{
    end = MIN(MIN(end, secure->horizon), secure->tail + RING - PIT_MAX_SUBCHANNEL_LAG);
    prepare(secure, end + PIT_MAX_SUBCHANNEL_LAG);
    secure->rereading = FALSE;
    while (secure->head < end && !has_failed(secure)) {
        const int start = secure->head;
        int stop = start + 1;

        if (!slot_at(secure, start)->needed) {
            secure->head++;
            continue;
        }
        while (stop < end && slot_at(secure, stop)->needed && !starts_new_run(secure, stop))
            stop++;
        configure(secure, start, 0);
        pit_transfer_read(secure->transfer, start, stop - start, PIT_WANT_SUBCHANNEL, take_read,
                          secure);
    }
}

static gboolean wants_data(const PitSecure *secure, int lba)
{
    const PitSlot *slot = slot_at(secure, lba);

    if (!slot->needed || slot->concluded ||
        !pit_evidence_wants_more(&slot->sector, secure->options))
        return FALSE;
    if (slot->sector.has_data)
        return TRUE;

    /* Most drives cannot reach past the tracks, and some hang trying. */
    const PitTrack *track = pit_disc_track_at(disc_of(secure), lba);
    const int first_run_out = track ? track->end - PIT_RUN_OUT_SECTORS : 0;
    return track && (lba < first_run_out || slot->sector.passes < RUN_OUT_PASSES ||
                     slot_at(secure, 2 * first_run_out + 1 - lba)->sector.has_data);
}

/* Whether the subchannel that comes with this sector is in doubt. */
static gboolean wants_subchannel(const PitSecure *secure, int lba)
{
    const PitSlot *slot = slot_at(secure, lba);
    const int home = lba + slot->lag;

    return slot->sector.has_data && slot->q_passes < MAX_Q_PASSES && home >= secure->tail &&
           home < secure->ready && !slot_at(secure, home)->concluded &&
           pit_q_evidence_wants_more(&slot_at(secure, home)->q, disc_of(secure), home);
}

/* A pass over the sectors marked in `wanted`. */
typedef struct {
    int start, end;
    PitWant want;
} Pass;

static gboolean is_in_pass(const PitSecure *secure, const Pass *pass, int lba)
{
    return lba >= pass->start && lba < pass->end && secure->wanted[lba - pass->start];
}

/* How many more sectors must go through the cache before every read of the pass is fresh. */
static int detour_deficit(const PitSecure *secure, const Pass *pass)
{
    gint64 clock = secure->clock, deficit = 0;

    for (int lba = pass->start; lba < pass->end; lba++) {
        const PitSlot *slot = slot_at(secure, lba);

        if (!is_in_pass(secure, pass, lba) || !slot->sector.has_data)
            continue;
        deficit = MAX(deficit, DETOUR - (clock - slot->read_at));
        clock++;
    }
    return (int)deficit;
}

/* Reading a sector, for whatever reason, may keep an earlier copy of it in the cache. */
static void note_touched(PitSecure *secure, int start, int end)
{
    for (int lba = MAX(start, secure->tail); lba < MIN(end, secure->head); lba++)
        slot_at(secure, lba)->read_at = secure->clock;
}

/* Reads sectors for no other reason than to push the pass's own out of the cache. */
static void take_detour(PitSecure *secure, const Pass *pass)
{
    const PitDisc *disc = disc_of(secure);
    const int lead_out = pit_disc_lead_out(disc);
    const int origin = pass->start >= DETOUR ? pass->start - DETOUR : pass->end % lead_out;
    int done = 0, failures = 0, others = 0;

    configure(secure, origin, 0);
    for (int step = 0; step < lead_out && done < DETOUR && failures < MAX_DETOUR_FAILURES &&
                       !has_failed(secure);) {
        const int lba = (MAX(origin, 0) + step) % lead_out;
        const PitTrack *track = pit_disc_track_at(disc, lba);
        int count = 0;

        while (track && lba + count < track->end && count < MIN(lead_out - step, 32) &&
               !is_in_pass(secure, pass, lba + count))
            count++;
        const int covered = count ? pit_transfer_touch(secure->transfer, lba, count) : 0;
        done += MAX(covered, 0);
        secure->clock += MAX(covered, 0);
        note_touched(secure, lba, lba + ABS(covered));
        failures += covered < 0;
        /* Damage comes in stretches, so each failure doubles the leap. */
        step +=
            covered < 0 ? MIN(-covered << failures / 2, 8 * SKIP_AFTER_FAILURE) : MAX(covered, 1);
    }
    for (int lba = pass->start; lba < pass->end; lba++)
        others += is_in_pass(secure, pass, lba) && slot_at(secure, lba)->sector.has_data;
    secure->limits.may_repeat_itself |= done + others <= secure->cache_sectors;
}

static void run_pass(PitSecure *secure, const Pass *pass)
{
    /* Reading ahead does for a detour, and has to be done anyway. */
    const int deficit = detour_deficit(secure, pass);

    if (deficit > 0)
        advance(secure, secure->head + deficit);
    if (detour_deficit(secure, pass) > 0)
        take_detour(secure, pass);

    secure->rereading = TRUE;
    gboolean first = TRUE;
    for (int start = pass->start; start < pass->end && !has_failed(secure); start++) {
        int stop = start + 1;

        if (!is_in_pass(secure, pass, start))
            continue;
        while (is_in_pass(secure, pass, stop) && !starts_new_run(secure, stop))
            stop++;
        configure(secure, start,
                  wants_data(secure, start) ? slot_at(secure, start)->sector.passes : 0);
        /* QEMU's drive hangs on the request for a minute. */
        if (first && !secure->limits.omits_edc)
            pit_mmc_ask_to_drop_cache(secure->transfer->reply.mmc, start);
        first = FALSE;
        pit_transfer_read(secure->transfer, start, stop - start, pass->want, take_read, secure);
        note_touched(secure, start - 1, start);
        note_touched(secure, stop, stop + PIT_TRANSFER_OVERSHOOT);
        start = stop - 1;
    }
}

/* Data comes first. The subchannel rides along, unless the drive needs a pass for each. */
static gboolean plan_pass(PitSecure *secure, Pass *pass)
{
    gboolean any_data = FALSE, any = FALSE;

    for (int lba = pass->start; lba < pass->end; lba++)
        any_data |= secure->wanted[lba - pass->start] = (guint8)wants_data(secure, lba);
    for (int lba = pass->start; lba < pass->end; lba++) {
        PitSlot *slot = slot_at(secure, lba);
        const PitAbilities *abilities = &secure->transfer->abilities[slot->sector.is_audio];

        if ((!any_data || abilities->for_c2.subchannel) && wants_subchannel(secure, lba)) {
            slot->q_passes++;
            any = secure->wanted[lba - pass->start] = TRUE;
        }
    }
    pass->want = any_data ? PIT_WANT_C2 : PIT_WANT_SUBCHANNEL;
    return any_data || any;
}

static void confirm_block(PitSecure *secure, int start)
{
    /* A remainder too short to be its own detour joins this block. */
    advance(secure, secure->horizon - start < BLOCK + DETOUR ? secure->horizon : start + BLOCK);

    Pass pass = { start, MIN(secure->head, start + BLOCK + DETOUR), PIT_WANT_C2 };
    while (!has_failed(secure) && plan_pass(secure, &pass))
        run_pass(secure, &pass);
}

void pit_secure_settle(PitSecure *secure, int lba, int end, int horizon)
{
    const int margin = PIT_MAX_SUBCHANNEL_LAG;

    if (lba < secure->tail || lba > secure->head)
        secure->tail = secure->head = secure->ready = lba - margin;
    secure->tail = MAX(secure->tail, lba - KEPT_BEHIND);
    secure->horizon = MAX(horizon, end) + margin;
    advance(secure, end + margin);

    for (int at = MAX(lba - margin, secure->tail); at < end + margin && !has_failed(secure); at++) {
        if (wants_data(secure, at) || wants_subchannel(secure, at))
            confirm_block(secure, at);
    }
    for (int at = lba; at < end && !has_failed(secure); at++) {
        PitSlot *slot = slot_at(secure, at);

        if (!slot->concluded)
            slot->status = pit_evidence_conclude(&slot->sector, at, secure->options,
                                                 &secure->limits, &slot->is_odd);
        slot->concluded = TRUE;
    }
}

const PitSlot *pit_secure_slot(const PitSecure *secure, int lba)
{
    return slot_at(secure, lba);
}

gboolean pit_secure_cache_may_have_answered(const PitSecure *secure)
{
    return secure->limits.may_repeat_itself;
}

PitSecure *pit_secure_new(PitTransfer *transfer, const PitDriveOptions *options,
                          PitNeededFunc is_needed, gpointer user_data)
{
    PitSecure *secure = g_new0(PitSecure, 1);

    secure->transfer = transfer;
    secure->options = options;
    secure->is_needed = is_needed;
    secure->user_data = user_data;
    secure->slots = g_new0(PitSlot, RING);
    secure->tail = secure->lowest_used = G_MAXINT;
    secure->highest_used = G_MININT;
    secure->cache_sectors =
        MIN((int)(pit_mmc_cache_size(transfer->reply.mmc) / PIT_SECTOR_SIZE), DETOUR - 1);
    secure->limits.omits_edc = transfer->abilities[FALSE].omits_edc;
    secure->lag = transfer->abilities[pit_transfer_expects_audio(transfer, 0)].lag;
    return secure;
}

void pit_secure_free(PitSecure *secure)
{
    for (int lba = secure->lowest_used;
         lba <= secure->highest_used && lba - secure->lowest_used < RING; lba++)
        pit_evidence_clear(&slot_at(secure, lba)->sector);
    g_free(secure->slots);
    g_free(secure);
}
