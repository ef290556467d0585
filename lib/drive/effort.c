#include "drive/effort.h"

#include "cd/protection.h"
#include "drive/kinds.h"
#include "drive/safedisc.h"

enum {
    /* The failed commands that a bad sector may cost, alone and next to another. */
    LONE_FAILURES = 4,
    GAP_FAILURES = 3,
    /* Once so many last tries in a row have rescued nothing, the rest are not worth their time. */
    MAX_WASTED_LAST_TRIES = 16,

    /* Drives flag SafeDisc's sectors a little differently: 308 has been seen. */
    SAFEDISC_TOLERANCE = 12,
    /* Where the file system does not tell, so many sectors with just its flags are no scratch. */
    SAFEDISC_QUORUM = 8,
};

static const PitDriveOptions defaults = PIT_DRIVE_OPTIONS_DEFAULT;

static gboolean is_left_out(const PitEffortPlan *plan, int lba)
{
    return pit_history_is_left_out(plan->transfer->reply.history, lba);
}

void pit_effort_check_time(PitEffortPlan *plan)
{
    plan->is_out_of_time = plan->deadline && g_get_monotonic_time() >= plan->deadline;
}

static int count_reads(const PitDriveOptions *options, gboolean audio)
{
    return options->effort[audio].max_passes + (audio ? 0 : options->max_rereads);
}

static gboolean asks_for_more(const PitEffortPlan *plan, gboolean audio)
{
    return count_reads(plan->options, audio) > count_reads(&defaults, audio) ||
           plan->options->effort[audio].min_passes > defaults.effort[audio].min_passes;
}

static gboolean insists(const PitEffortPlan *plan, gboolean audio, int lba)
{
    return lba < plan->insist_before || asks_for_more(plan, audio);
}

static int failures_left(const PitEffortPlan *plan, int lba)
{
    const gboolean in_gap = is_left_out(plan, lba - 1) || is_left_out(plan, lba + 1);

    return (in_gap ? GAP_FAILURES : LONE_FAILURES) -
           pit_history_failures(plan->transfer->reply.history, lba);
}

static gboolean is_run_out(const PitEffortPlan *plan, const PitTrack *track, int lba)
{
    return lba >= track->end - PIT_RUN_OUT_SECTORS && is_left_out(plan, track->end - 1) &&
           is_left_out(plan, track->end - 2);
}

static gboolean may_fail_again(const PitEffortPlan *plan, const PitTrack *track, gboolean audio,
                               int lba)
{
    if (insists(plan, audio, lba) && !is_run_out(plan, track, lba))
        return TRUE;
    return failures_left(plan, lba) > (plan->wasted_last_tries >= MAX_WASTED_LAST_TRIES);
}

gboolean pit_effort_is_last_try(const PitEffortPlan *plan, int lba)
{
    return failures_left(plan, lba) == 1;
}

void pit_effort_note_last_try(PitEffortPlan *plan, gboolean succeeded)
{
    plan->wasted_last_tries = succeeded ? 0 : plan->wasted_last_tries + 1;
}

gboolean pit_effort_is_safedisc(const PitEffortPlan *plan, const PitSlot *slot, int lba)
{
    if (slot->sector.proven)
        return FALSE;
    if (pit_range_holds(&plan->transfer->minefield, lba))
        return slot->looks_like_safedisc;
    return slot->looks_like_safedisc && plan->safedisc_lookalikes >= SAFEDISC_QUORUM;
}

static gboolean looks_like_safedisc(const PitEffortPlan *plan, const PitRead *read)
{
    if (!pit_range_holds(&plan->transfer->minefield, read->lba))
        return read->lba < PIT_SAFEDISC_END && pit_safedisc_has_flags(read, 0);
    if (read->outcome != PIT_READ_OK || !read->c2)
        return read->outcome != PIT_READ_SKIPPED;
    return pit_safedisc_has_flags(read, SAFEDISC_TOLERANCE);
}

void pit_effort_note_read(PitEffortPlan *plan, PitSlot *slot, const PitRead *read, int copies)
{
    const PitEvidence *sector = &slot->sector;

    if (read->outcome == PIT_READ_SKIPPED)
        return;
    slot->failures += read->outcome == PIT_READ_FAILED;
    slot->setbacks += sector->copies <= copies;
    if (sector->passes > 1 || sector->is_audio || sector->proven || !sector->is_troubled ||
        !looks_like_safedisc(plan, read))
        return;
    slot->looks_like_safedisc = TRUE;
    plan->safedisc_lookalikes++;
    /* That keeps it out of the detours. */
    if (read->outcome == PIT_READ_OK)
        pit_history_set_mark(plan->transfer->reply.history, read->lba, PIT_MARK_SHAKY);
}

PitNeed pit_effort_wish(const PitEffortPlan *plan, const PitSlot *slot, int lba)
{
    const PitEvidence *sector = &slot->sector;

    if (!slot->needed || slot->concluded || !pit_evidence_wants_more(sector, plan->options))
        return PIT_NEED_NOTHING;
    if (sector->has_data && !sector->is_troubled && !is_left_out(plan, lba))
        return PIT_NEED_ORDINARY;
    if (pit_effort_is_safedisc(plan, slot, lba) && !asks_for_more(plan, FALSE))
        return PIT_NEED_NOTHING;
    if (sector->has_data)
        return PIT_NEED_REREAD;

    /* Most drives cannot reach past the tracks, and some hang trying. */
    const PitTrack *track = pit_disc_track_at(plan->transfer->disc, lba);
    if (!track)
        return PIT_NEED_NOTHING;
    if (sector->passes == 0)
        return PIT_NEED_FIRST_TRY;
    return may_fail_again(plan, track, sector->is_audio, lba) ? PIT_NEED_RETRY : PIT_NEED_NOTHING;
}

PitNeed pit_effort_need(const PitEffortPlan *plan, const PitSlot *slot, int lba)
{
    const PitNeed wish = pit_effort_wish(plan, slot, lba);

    return plan->is_out_of_time && wish != PIT_NEED_ORDINARY ? PIT_NEED_NOTHING : wish;
}

/* Another speed often rescues a sector, and not always a slower one. One that helps is kept. */
PitSettings pit_effort_settings(const PitEffortPlan *plan, const PitSlot *slot, int lba)
{
    static const int speeds[] = { 4, 16, 8, 24, 0, 2, 12, 32 };
    const gboolean audio = pit_expects_audio(plan->transfer->disc, lba);
    const PitEffort *effort = &plan->options->effort[audio];
    PitSettings settings = { .retries = effort->max_retries };

    if (!slot || slot->setbacks == 0)
        return settings;
    if (slot->failures > 0 || slot->sector.passes >= MAX(effort->min_passes, 2))
        settings.speed = speeds[(slot->setbacks - 1U) % G_N_ELEMENTS(speeds)] * PIT_SPEED_1X;
    /* Every other time the drive's own correction gets its chance, as long as that may fail. */
    settings.raw_errors =
        !audio && (slot->sector.passes % 2 == 1 ||
                   (slot->sector.has_data && slot->failures > 1 && !insists(plan, FALSE, lba)));
    return settings;
}
