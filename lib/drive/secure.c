#include "drive/secure.h"

#include <string.h>

#include "drive/detour.h"
#include "drive/kinds.h"

enum {
    /* Sectors confirmed together. A second pass over so many needs no detour. */
    BLOCK = 5120,
    RING = 2 * BLOCK,
    /* Kept before the first sector asked for, since the next call may start a little earlier. */
    KEPT_BEHIND = 32,
    MAX_Q_PASSES = 3,
    /* Sectors in doubt that are read between two looks at the clock. */
    LONGEST_DOUBTFUL_RUN = 128,

    /* Why a sector is in a pass. */
    FOR_DATA = 1,
    FOR_Q = 2,
};

struct PitSecure {
    PitTransfer *transfer;
    PitEffortPlan effort;
    PitNeededFunc is_needed;
    gpointer user_data;

    /* The ring holds the sectors from `tail` up to `head`, each read at least once if needed, and
     * beyond `head` the subchannel that came early. */
    PitSlot *slots;
    int tail, head, ready, horizon;
    int lowest_used, highest_used; /* the rest of the ring has never been paged in */

    PitSectorSet pass; /* the one under way */
    guint8 reasons[RING];
    PitDriveProgress progress;
    int lag, cache_sectors;
    gboolean cache_may_answer, is_stopped;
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
    return secure->transfer->reply.mmc->error != NULL || secure->is_stopped;
}

static gboolean is_left_out(const PitSecure *secure, int lba)
{
    return pit_history_is_left_out(secure->transfer->reply.history, lba);
}

static PitNeed need_of(const PitSecure *secure, int lba)
{
    return pit_effort_need(&secure->effort, slot_at(secure, lba), lba);
}

static void announce(gpointer data, int lba)
{
    PitSecure *secure = data;
    const PitDriveOptions *options = secure->effort.options;

    secure->progress.lba = lba;
    if (options->progress)
        options->progress(options->user_data, &secure->progress);
}

static void set_doubt(PitSecure *secure, int lba, gboolean in_doubt)
{
    PitSlot *slot = slot_at(secure, lba);

    in_doubt = in_doubt && pit_disc_track_at(disc_of(secure), lba);
    secure->progress.in_doubt += in_doubt - slot->in_doubt;
    slot->in_doubt = in_doubt;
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
        slot->sector.is_audio = pit_expects_audio(disc_of(secure), secure->ready);
    }
}

/* Faulty firmware answers a read past the end with the last sector again. Only Q can tell. */
static gboolean is_false_overread(const PitSecure *secure, const PitRead *read, int lag)
{
    PitQPosition position;

    return read->outcome == PIT_READ_OK &&
           read->lba >= pit_disc_track_near(disc_of(secure), read->lba)->end &&
           !(read->subchannel && pit_q_get_position(read->subchannel + PIT_Q_OFFSET, &position) &&
             position.lba == read->lba + lag);
}

/* A sector's late flags come with the next one, so they were missed as long as that failed. */
static void recall_late_flags(PitSecure *secure, int lba)
{
    PitSlot *slot = slot_at(secure, lba);

    if (lba >= secure->tail && slot->sector.has_data && !slot->sector.saw_c2 &&
        !slot->sector.proven && !slot->concluded)
        pit_evidence_start_over(&slot->sector);
}

static void take_data(PitSecure *secure, PitSlot *slot, const PitRead *read)
{
    const int copies = slot->sector.copies;
    guint8 wrong[PIT_C2_SIZE];

    if (read->c2 && !slot->sector.has_data && slot->failures > 0)
        recall_late_flags(secure, read->lba - 1);
    pit_evidence_add(&slot->sector, read, wrong);
    pit_c2_weigh(&secure->transfer->c2, read, wrong);
    pit_effort_note_read(&secure->effort, slot, read, copies);
    set_doubt(secure, read->lba,
              (slot->sector.is_troubled || !slot->sector.has_data) &&
                  !pit_evidence_is_agreed(&slot->sector, secure->effort.options));
}

static void take_subchannel(PitSecure *secure, PitSlot *slot, const PitRead *read)
{
    if (!read->subchannel)
        return;

    const int home = pit_q_find_home(read->subchannel, read->lba, &slot->lag);
    if (home >= secure->tail && home < secure->ready)
        pit_q_evidence_add(&slot_at(secure, home)->q, read->subchannel);
}

static void take_first_read(gpointer data, const PitRead *read)
{
    PitSecure *secure = data;
    PitSlot *slot = slot_at(secure, read->lba);
    const PitRead failed = { read->lba, PIT_READ_FAILED, .is_audio = read->is_audio };

    if (is_false_overread(secure, read, secure->lag))
        read = &failed;
    slot->lag = secure->lag;
    take_data(secure, slot, read);
    take_subchannel(secure, slot, read);
    secure->lag = slot->lag;
    secure->head = read->lba + 1;
}

static void take_later_read(gpointer data, const PitRead *read)
{
    PitSecure *secure = data;
    PitSlot *slot = slot_at(secure, read->lba);

    if (secure->reasons[read->lba - secure->pass.start] & FOR_DATA)
        take_data(secure, slot, read);
    take_subchannel(secure, slot, read);
}

static PitSettings settings_for(const PitSecure *secure, int lba, gboolean is_for_data)
{
    return pit_effort_settings(&secure->effort, is_for_data ? slot_at(secure, lba) : NULL, lba);
}

static void get_set(PitSecure *secure, PitDriveActivity activity, PitSettings settings)
{
    secure->progress.activity = activity;
    pit_settings_choose(&secure->transfer->reply.mmc->settings, settings);
}

static gboolean are_same_settings(PitSettings a, PitSettings b)
{
    return a.speed == b.speed && a.retries == b.retries && a.raw_errors == b.raw_errors;
}

/* Gives each needed sector up to `end` its first read. */
static void advance(PitSecure *secure, int end)
{
    end = MIN(MIN(end, secure->horizon), secure->tail + RING - PIT_MAX_SUBCHANNEL_LAG);
    prepare(secure, end + PIT_MAX_SUBCHANNEL_LAG);
    while (secure->head < end && !has_failed(secure)) {
        const int start = secure->head;
        const PitSettings settings = settings_for(secure, start, FALSE);
        int stop = start + 1;

        if (!slot_at(secure, start)->needed) {
            secure->head++;
            continue;
        }
        while (stop < end && slot_at(secure, stop)->needed &&
               are_same_settings(settings_for(secure, stop, FALSE), settings))
            stop++;
        get_set(secure, PIT_DRIVE_READING, settings);
        pit_transfer_read(secure->transfer, start, stop - start, PIT_WANT_SUBCHANNEL,
                          take_first_read, secure);
    }
}

/* Whether the subchannel that comes with this sector is in doubt. Every disc has some broken
 * frames, so these are ordinary reads, unless the sector's data is troubled as well. */
static gboolean wants_subchannel(const PitSecure *secure, int lba)
{
    const PitSlot *slot = slot_at(secure, lba);
    const int home = lba + slot->lag;

    return slot->sector.has_data && slot->q_passes < MAX_Q_PASSES && home >= secure->tail &&
           home < secure->ready && !slot_at(secure, home)->concluded &&
           pit_q_evidence_wants_more(&slot_at(secure, home)->q, disc_of(secure), home) &&
           !is_left_out(secure, lba) && !slot->looks_like_safedisc &&
           !(slot->in_doubt && secure->effort.is_out_of_time);
}

/* How many more sectors must go through the cache before every read of the pass is fresh.
 * `*rereads` is how many of its sectors have been read before. */
static int detour_deficit(const PitSecure *secure, int *rereads)
{
    int deficit = 0;

    *rereads = 0;
    for (int lba = secure->pass.start; lba < secure->pass.end; lba++) {
        if (!pit_sector_set_has(&secure->pass, lba) || !slot_at(secure, lba)->sector.has_data)
            continue;
        const int age = MIN(pit_history_age(secure->transfer->reply.history, lba), PIT_DETOUR);
        deficit = MAX(deficit, PIT_DETOUR - age - *rereads);
        ++*rereads;
    }
    return deficit;
}

static void empty_cache(PitSecure *secure)
{
    int rereads = 0, first = secure->pass.start;
    const int deficit = detour_deficit(secure, &rereads);

    while (!pit_sector_set_has(&secure->pass, first))
        first++;
    /* Reading ahead does for a detour, and has to be done anyway. */
    if (deficit > 0)
        advance(secure, secure->head + deficit);
    if (detour_deficit(secure, &rereads) > 0) {
        get_set(secure, PIT_DRIVE_FLUSHING, settings_for(secure, first, FALSE));
        secure->cache_may_answer |=
            pit_take_detour(secure->transfer, &secure->pass) + rereads <= secure->cache_sectors &&
            !has_failed(secure);
    }
    /* QEMU's drive hangs on the request. */
    if (rereads > 0 && !secure->transfer->abilities[FALSE].omits_edc)
        pit_mmc_ask_to_drop_cache(secure->transfer->reply.mmc, first);
}

/* The clock, or the sectors before it, may have changed what the pass owes a sector. */
static int review(PitSecure *secure, int lba)
{
    if (lba >= secure->pass.end)
        return 0;

    guint8 *reasons = &secure->reasons[lba - secure->pass.start];
    if (*reasons & FOR_DATA && need_of(secure, lba) == PIT_NEED_NOTHING)
        *reasons = 0;
    return is_left_out(secure, lba) ? *reasons & FOR_DATA : *reasons;
}

static void retry(PitSecure *secure, int lba)
{
    const gboolean is_last =
        need_of(secure, lba) == PIT_NEED_RETRY && pit_effort_is_last_try(&secure->effort, lba);

    get_set(secure, PIT_DRIVE_RETRYING, settings_for(secure, lba, TRUE));
    pit_transfer_retry(secure->transfer, lba, take_later_read, secure);
    if (is_last)
        pit_effort_note_last_try(&secure->effort, slot_at(secure, lba)->sector.has_data);
}

/* Reads from `start` on as far as the pass goes with the same settings. Returns where that is. */
static int read_run(PitSecure *secure, int start, PitWant want)
{
    const PitSettings settings = settings_for(secure, start, review(secure, start) & FOR_DATA);
    int stop = start, doubtful = 0;

    for (int reasons; (reasons = review(secure, stop)) && !is_left_out(secure, stop) &&
                      doubtful < LONGEST_DOUBTFUL_RUN &&
                      are_same_settings(settings_for(secure, stop, reasons & FOR_DATA), settings);
         stop++)
        doubtful += slot_at(secure, stop)->in_doubt;
    get_set(secure, 2 * doubtful > stop - start ? PIT_DRIVE_RETRYING : PIT_DRIVE_CONFIRMING,
            settings);
    pit_transfer_read(secure->transfer, start, stop - start, want, take_later_read, secure);
    return stop;
}

static void run_pass(PitSecure *secure, PitWant want)
{
    empty_cache(secure);
    for (int lba = secure->pass.start; lba < secure->pass.end && !has_failed(secure);) {
        if (pit_sector_set_has(&secure->pass, lba))
            pit_effort_check_time(&secure->effort);
        if (!review(secure, lba))
            lba++;
        else if (is_left_out(secure, lba))
            retry(secure, lba++);
        else
            lba = read_run(secure, lba, want);
    }
}

/* Serves the most pressing kind of need. Sectors in doubt go along with an ordinary pass, and so
 * does the subchannel, unless the drive needs a pass for each. */
static gboolean plan_pass(PitSecure *secure, PitWant *want)
{
    const PitSectorSet *pass = &secure->pass;
    PitNeed served = PIT_NEED_NOTHING;
    gboolean any = FALSE;

    pit_effort_check_time(&secure->effort);
    for (int lba = pass->start; lba < pass->end && served != PIT_NEED_ORDINARY; lba++) {
        const PitNeed need = need_of(secure, lba);

        served = MIN(served, need);
    }
    for (int lba = pass->start; lba < pass->end; lba++) {
        PitSlot *slot = slot_at(secure, lba);
        const PitNeed need = need_of(secure, lba);
        const gboolean goes_along =
            served == PIT_NEED_ORDINARY && need == PIT_NEED_REREAD && slot->failures == 0;
        const gboolean brings_q =
            served == PIT_NEED_NOTHING ||
            ((served == PIT_NEED_ORDINARY || served == PIT_NEED_REREAD) &&
             secure->transfer->abilities[slot->sector.is_audio].for_c2.subchannel);
        guint8 reasons = need != PIT_NEED_NOTHING && (need == served || goes_along) ? FOR_DATA : 0;

        if (brings_q && wants_subchannel(secure, lba)) {
            slot->q_passes++;
            reasons |= FOR_Q;
        }
        any |= secure->reasons[lba - pass->start] = reasons;
    }
    *want = served == PIT_NEED_NOTHING ? PIT_WANT_SUBCHANNEL : PIT_WANT_C2;
    return any;
}

static void confirm_block(PitSecure *secure, int start)
{
    PitWant want = PIT_WANT_C2;

    /* A remainder too short to be its own detour joins this block. */
    advance(secure, secure->horizon - start < BLOCK + PIT_DETOUR ? secure->horizon : start + BLOCK);
    secure->pass =
        (PitSectorSet){ start, MIN(secure->head, start + BLOCK + PIT_DETOUR), secure->reasons };
    while (!has_failed(secure) && plan_pass(secure, &want))
        run_pass(secure, want);
}

/* A frame that is broken, or still to come, would be made up. That must not pass for good. */
static gboolean is_q_cut_short(const PitSecure *secure, const PitSlot *slot, int lba)
{
    if (!secure->is_stopped)
        return FALSE;
    if (slot->q.reads > 0)
        return pit_q_evidence_wants_more(&slot->q, disc_of(secure), lba);
    return lba >= secure->head - PIT_MAX_SUBCHANNEL_LAG &&
           secure->transfer->abilities[slot->sector.is_audio].for_subchannel.subchannel;
}

static void conclude(PitSecure *secure, int lba)
{
    PitSlot *slot = slot_at(secure, lba);
    const PitCircumstances circumstances = {
        .track = pit_disc_track_near(disc_of(secure), lba),
        .lba = lba,
        .drive_omits_edc = secure->transfer->abilities[FALSE].omits_edc,
        .cache_may_answer = secure->cache_may_answer,
        .in_safedisc_gap = pit_range_holds(&secure->transfer->minefield, lba),
        .is_cut_short = pit_effort_wish(&secure->effort, slot, lba) != PIT_NEED_NOTHING ||
                        (slot->needed && lba >= secure->head),
    };

    slot->is_cut_short = circumstances.is_cut_short;
    slot->q_is_cut_short = is_q_cut_short(secure, slot, lba);
    slot->is_safedisc = pit_effort_is_safedisc(&secure->effort, slot, lba);
    slot->status = pit_conclude(&slot->sector, secure->effort.options, &circumstances, &slot->flaw);
    slot->concluded = TRUE;
    set_doubt(secure, lba, slot->needed && pit_status_is_damage(slot->status));
}

void pit_secure_settle(PitSecure *secure, int lba, int end, int horizon)
{
    const int margin = PIT_MAX_SUBCHANNEL_LAG;

    if (lba < secure->tail || lba > secure->head)
        secure->tail = secure->head = secure->ready = lba - margin;
    secure->tail = MAX(secure->tail, lba - KEPT_BEHIND);
    secure->horizon = MAX(horizon, end) + margin;
    advance(secure, end + margin);

    pit_effort_check_time(&secure->effort);
    for (int at = MAX(lba - margin, secure->tail); at < end + margin && !has_failed(secure); at++) {
        if (need_of(secure, at) != PIT_NEED_NOTHING || wants_subchannel(secure, at))
            confirm_block(secure, at);
    }
    if (has_failed(secure) && !secure->is_stopped)
        return;
    for (int at = lba; at < end; at++) {
        if (!slot_at(secure, at)->concluded)
            conclude(secure, at);
    }
}

const PitSlot *pit_secure_slot(const PitSecure *secure, int lba)
{
    return slot_at(secure, lba);
}

int pit_secure_stop(PitSecure *secure)
{
    secure->is_stopped = TRUE;
    return secure->head;
}

void pit_secure_insist(PitSecure *secure, int end)
{
    secure->effort.insist_before = end;
}

gboolean pit_secure_cache_may_have_answered(const PitSecure *secure)
{
    return secure->cache_may_answer;
}

PitSecure *pit_secure_new(PitTransfer *transfer, const PitDriveOptions *options, gint64 start,
                          PitNeededFunc is_needed, gpointer user_data)
{
    PitSecure *secure = g_new0(PitSecure, 1);
    const gint64 time_limit = (gint64)options->time_limit * G_USEC_PER_SEC;

    secure->transfer = transfer;
    secure->effort = (PitEffortPlan){ transfer, options, time_limit ? start + time_limit : 0,
                                      .insist_before = 0 };
    secure->is_needed = is_needed;
    secure->user_data = user_data;
    secure->slots = g_new0(PitSlot, RING);
    secure->tail = secure->lowest_used = G_MAXINT;
    secure->highest_used = G_MININT;
    secure->cache_sectors =
        MIN((int)(pit_settings_cache_size(transfer->reply.mmc) / PIT_SECTOR_SIZE), PIT_DETOUR - 1);
    secure->lag = transfer->abilities[pit_expects_audio(transfer->disc, 0)].lag;
    transfer->c2.given = options->c2_timing;
    transfer->c2.audio_is_read_once = options->effort[TRUE].max_passes == 1;
    transfer->reply.announce = announce;
    transfer->reply.user_data = secure;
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
