#include "drive/transfer.h"

#include "cd/subchannel.h"
#include "drive/gap.h"
#include "drive/kinds.h"

enum {
    /* Lost commands of a size that has never worked, before that size is taken for the cause. */
    SIZE_STRIKES = 2,
    /* Failures in a row after which the drive must show that it can still read at all. */
    WORRYING_FAILURES = 16,
};

typedef struct {
    PitReadRequest request;
    gboolean expects_audio, may_be_either;
} Command;

typedef struct {
    PitTransfer *transfer;
    PitWant want;
    int lba;
    gboolean other_kind; /* the drive said that the expected one is wrong */
    PitC2Queue queue;
} Run;

PitTransfer *pit_transfer_new(PitMmc *mmc, PitDisc *disc, const PitReader *reader)
{
    PitTransfer *transfer = g_new0(PitTransfer, 1);

    transfer->reply.mmc = mmc;
    transfer->reply.history = pit_history_new();
    transfer->disc = disc;
    transfer->size_limit = PIT_MAX_TRANSFER;
    /* Until the sectors themselves are wanted, nobody looks at the flags. */
    transfer->c2.given = PIT_C2_TIMING_PROMPT;

    pit_drive_check_kinds(&transfer->reply, disc, reader);
    for (int audio = 0; audio < 2; audio++)
        transfer->abilities[audio] = pit_drive_probe(&transfer->reply, disc, audio);
    /* A pregap may hold the kind of sector that no track has. */
    for (int audio = 0; audio < 2; audio++) {
        if (!transfer->abilities[audio].probed) {
            transfer->abilities[audio] = transfer->abilities[!audio];
            transfer->abilities[audio].probed = FALSE;
        }
    }
    return transfer;
}

void pit_transfer_free(PitTransfer *transfer)
{
    pit_history_free(transfer->reply.history);
    g_free(transfer);
}

static gboolean has_failed(const PitTransfer *transfer)
{
    return transfer->reply.mmc->error != NULL;
}

static Command plan(const PitTransfer *transfer, int lba, int most, PitWant want)
{
    const PitRange *minefield = &transfer->minefield;
    int end = 0;
    Command command = { .expects_audio = pit_expects_audio(transfer->disc, lba),
                        .may_be_either = pit_may_be_either(transfer->disc, lba, &end) };
    const PitAbilities *abilities = &transfer->abilities[command.expects_audio];
    const PitReplyShape shape = want == PIT_WANT_C2 ? abilities->for_c2 : abilities->for_subchannel;

    if (lba < minefield->lba + minefield->count)
        end = MIN(end, minefield->lba);
    /* Most drives refuse what lies beyond the tracks, so one sector goes ahead to find out. */
    if (!pit_disc_track_at(transfer->disc, lba) &&
        (pit_disc_track_at(transfer->disc, lba - 1) ||
         pit_history_age(transfer->reply.history, lba - 1) == G_MAXINT))
        end = lba;
    most = MIN(most, (int)(transfer->size_limit / pit_reply_record_size(shape)));
    most = pit_history_count_unmarked(transfer->reply.history, lba, MIN(end, lba + most) - lba);
    /* Asked for audio, some drives hand a data sector over scrambled and shifted. */
    command.request = (PitReadRequest){ shape, command.expects_audio && !command.may_be_either, lba,
                                        MAX(most, 1), FALSE };
    return command;
}

static gboolean has_valid_q(const PitReadCd *reply, PitReplyShape shape, int position)
{
    guint8 planar[PIT_SUBCHANNEL_SIZE];

    pit_reply_get_subchannel(reply, shape, position, planar);
    return pit_q_is_valid(planar + PIT_Q_OFFSET);
}

static void pass_on(Run *run, PitRead *read)
{
    read->is_beyond_tracks = !pit_disc_track_at(run->transfer->disc, read->lba);
    run->lba = read->lba + 1;
    pit_c2_queue_push(&run->queue, read);
}

static void pass_on_record(Run *run, const Command *command, int position, PitReadOutcome outcome)
{
    PitTransfer *transfer = run->transfer;
    PitReplyShape shape = command->request.shape;
    guint8 *data = pit_reply_data(&transfer->reply, shape, position);
    guint8 planar[PIT_SUBCHANNEL_SIZE];
    PitRead read = { command->request.lba + position, outcome, command->expects_audio,
                     .data = data };

    if (command->may_be_either || (command->expects_audio && !command->request.as_audio))
        read.is_audio = !pit_take_as_data(data, read.lba);
    else if (!command->expects_audio)
        pit_take_as_data(data, read.lba);
    /* A drive may order its reply by the sector's kind, which here is not the expected one. */
    if (read.is_audio != command->expects_audio && shape.subchannel &&
        !has_valid_q(&transfer->reply, shape, position))
        shape.subchannel_first = transfer->abilities[read.is_audio].for_c2.subchannel_first;

    if (shape.c2)
        read.c2 = pit_reply_c2(&transfer->reply, shape, position);
    read.lacks_c2 = !shape.c2 && transfer->abilities[command->expects_audio].for_c2.c2;
    if (shape.subchannel && outcome == PIT_READ_OK) {
        pit_reply_get_subchannel(&transfer->reply, shape, position, planar);
        read.subchannel = planar;
    }
    pass_on(run, &read);
}

static void pass_on_nothing(Run *run)
{
    const PitTransfer *transfer = run->transfer;
    const gboolean is_skipped =
        pit_history_mark(transfer->reply.history, run->lba) == PIT_MARK_SKIPPED;

    pass_on(run, &(PitRead){ run->lba, is_skipped ? PIT_READ_SKIPPED : PIT_READ_FAILED,
                             .is_audio = pit_expects_audio(transfer->disc, run->lba) });
}

/* Also learns how much the link can carry. */
static PitMmcResult read_several(PitTransfer *transfer, const PitReadRequest *request, int *whole)
{
    const gsize size = pit_reply_record_size(request->shape) * (gsize)request->count;
    const PitMmcResult result = pit_read_cd(&transfer->reply, request, whole);

    if (result == PIT_MMC_OK && *whole > 0) {
        transfer->proven_size = MAX(transfer->proven_size, size);
        transfer->failures_in_a_row = 0;
    } else if ((result == PIT_MMC_LOST || result == PIT_MMC_UNSUPPORTED || result == PIT_MMC_OK) &&
               size > transfer->proven_size && ++transfer->size_strikes >= SIZE_STRIKES) {
        transfer->size_limit = MAX(size / 2, transfer->proven_size);
    }
    return result;
}

static gboolean reads_alone(PitTransfer *transfer, int lba)
{
    Command command = plan(transfer, lba, 1, PIT_WANT_C2);
    int whole = 0;

    return pit_read_cd_alone(&transfer->reply, &command.request, &whole) == PIT_MMC_OK;
}

/* A drive that has broken down may still answer all but reads. Taking that for damage would spend
 * days on the rest of the disc. */
static void count_failure(PitTransfer *transfer, int lba, gboolean failed)
{
    int sound[2];

    if (!failed)
        transfer->failures_in_a_row = 0;
    if (!failed || !pit_disc_track_at(transfer->disc, lba) ||
        ++transfer->failures_in_a_row % WORRYING_FAILURES != 0 ||
        !pit_history_get_sound_sectors(transfer->reply.history, sound) ||
        reads_alone(transfer, sound[0]) || reads_alone(transfer, sound[1]))
        return;
    transfer->reply.mmc->lba = sound[1];
    pit_mmc_give_up(transfer->reply.mmc, "the drive stopped reading");
}

/* After the drive's error, every sector passes for sound, so that none is skipped on that ground.
 */
static gboolean try_sector(gpointer data, int lba)
{
    PitTransfer *transfer = data;
    const gboolean ok = reads_alone(transfer, lba);

    count_failure(transfer, lba, !ok);
    return ok || has_failed(transfer);
}

/* A bridge that cuts a lone sector short lets it through in a pair, or without its C2. */
static gboolean read_in_another_length(Run *run, Command command)
{
    PitTransfer *transfer = run->transfer;
    int whole = 0;

    for (int position = 1; position >= 0; position--) {
        const int neighbour = position ? run->lba - 1 : run->lba + 1;
        Command pair = command;

        pair.request.lba = run->lba - position;
        pair.request.count = 2;
        if (pit_disc_track_at(transfer->disc, neighbour) &&
            (command.may_be_either ||
             pit_expects_audio(transfer->disc, neighbour) == command.expects_audio) &&
            !pit_history_is_left_out(transfer->reply.history, neighbour) &&
            pit_read_cd(&transfer->reply, &pair.request, &whole) != PIT_MMC_FATAL &&
            whole > position) {
            pass_on_record(run, &pair, position, PIT_READ_OK);
            return TRUE;
        }
    }
    command.request.shape.c2 = FALSE;
    if (pit_read_cd_alone(&transfer->reply, &command.request, &whole) == PIT_MMC_OK && whole == 0)
        pit_history_note_failure(transfer->reply.history, run->lba, 1, TRUE);
    if (whole > 0)
        pass_on_record(run, &command, 0, PIT_READ_OK);
    return whole > 0;
}

/* Returns whether the sector could be read. */
static gboolean read_alone(Run *run, Command command)
{
    PitTransfer *transfer = run->transfer;
    const gboolean planned_as_audio = command.request.as_audio;
    const int lba = run->lba;
    int whole = 0;

    command.request.as_audio ^= run->other_kind;
    const PitMmcResult result = pit_read_cd_alone(&transfer->reply, &command.request, &whole);
    const gboolean ok = whole > 0 || (result == PIT_MMC_OK && read_in_another_length(run, command));

    run->other_kind = ok && command.may_be_either && command.request.as_audio != planned_as_audio;
    if (whole > 0)
        pass_on_record(run, &command, 0, PIT_READ_OK);
    else if (result == PIT_MMC_UNREADABLE && transfer->reply.mmc->settings.wanted.raw_errors &&
             pit_take_as_data(transfer->reply.bytes, lba))
        pass_on_record(run, &command, 0, PIT_READ_SUSPECT);
    else if (!ok && !has_failed(transfer))
        pass_on_nothing(run);
    count_failure(transfer, lba, !ok);
    return ok;
}

/* One bad sector is no reason to leap, nor are those that are expected. What has been read before
 * is not touched out of turn, which would keep it in the cache. */
static void leap_over_damage(PitTransfer *transfer, int lba)
{
    PitHistory *history = transfer->reply.history;
    const PitTrack *track = pit_disc_track_at(transfer->disc, lba);
    const PitRange *minefield = &transfer->minefield;

    if (!track || !pit_history_is_left_out(history, lba - 1))
        return;

    int limit = lba + 1;
    const int end =
        lba < minefield->lba + minefield->count ? MIN(minefield->lba, track->end) : track->end;
    while (limit < end && (pit_history_age(history, limit) == G_MAXINT ||
                           pit_history_mark(history, limit) != PIT_MARK_NONE))
        limit++;
    pit_gap_survey(history, lba, limit, try_sector, transfer);
}

static void read_next(Run *run, int end)
{
    PitTransfer *transfer = run->transfer;
    PitHistory *history = transfer->reply.history;
    const int lba = run->lba;

    /* Where the lead-out ends for this drive, it stays ended. */
    if (lba > pit_disc_track_near(transfer->disc, lba)->end &&
        pit_history_is_left_out(history, lba - 1))
        pit_history_set_mark(history, lba, PIT_MARK_FAILED);
    if (pit_history_is_left_out(history, lba)) {
        pass_on_nothing(run);
        return;
    }
    Command command = plan(transfer, lba, end - lba, run->want);
    if (command.request.count == 1) {
        if (!read_alone(run, command))
            leap_over_damage(transfer, lba);
        return;
    }
    int whole = 0;
    command.request.as_audio ^= run->other_kind;
    if (read_several(transfer, &command.request, &whole) == PIT_MMC_OK && whole == 0)
        pit_history_set_mark(history, lba, PIT_MARK_SUSPECT);
    for (int i = 0; i < whole; i++)
        pass_on_record(run, &command, i, PIT_READ_OK);
    run->other_kind &= pit_may_be_either(transfer->disc, run->lba, NULL);
}

static void finish(Run *run)
{
    const int end = run->queue.end;

    while (run->lba < end && !has_failed(run->transfer))
        read_next(run, end);
    while (run->lba < end + PIT_C2_FOLLOWERS && pit_c2_queue_is_waiting(&run->queue) &&
           !has_failed(run->transfer))
        read_next(run, end + PIT_C2_FOLLOWERS);
    pit_c2_queue_flush(&run->queue);
}

void pit_transfer_read(PitTransfer *transfer, int lba, int count, PitWant want, PitReadFunc deliver,
                       gpointer user_data)
{
    Run run = {
        transfer, want, lba, FALSE, { &transfer->c2, lba + count, deliver, user_data, .count = 0 }
    };

    finish(&run);
}

void pit_transfer_retry(PitTransfer *transfer, int lba, PitReadFunc deliver, gpointer user_data)
{
    Run run = { transfer,
                PIT_WANT_C2,
                lba,
                FALSE,
                { &transfer->c2, lba + 1, deliver, user_data, .count = 0 } };

    read_alone(&run, plan(transfer, lba, 1, PIT_WANT_C2));
    finish(&run);
}

int pit_transfer_touch(PitTransfer *transfer, int lba, int count)
{
    const PitReadRequest request = plan(transfer, lba, count, PIT_WANT_C2).request;
    int whole = 0;

    if (pit_history_mark(transfer->reply.history, lba) != PIT_MARK_NONE)
        return 0;
    return read_several(transfer, &request, &whole) == PIT_MMC_OK ? request.count : -request.count;
}
