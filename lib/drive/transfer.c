#include "drive/transfer.h"

#include "base/bytes.h"
#include "cd/subchannel.h"

enum {
    FLAKY_TRIES = 4,
    LATE_C2_SECTORS = PIT_TRANSFER_OVERSHOOT,
};

/* A read that waits for its C2. */
typedef struct {
    PitRead read;
    guint8 data[PIT_SECTOR_SIZE], c2[PIT_C2_SIZE], subchannel[PIT_SUBCHANNEL_SIZE];
} Held;

typedef struct {
    PitTransfer *transfer;
    PitWant want;
    PitReadFunc deliver;
    gpointer user_data;
    int lba, end;
    int stride;          /* the most to ask for next: halved on failure, doubled on success */
    gboolean other_type; /* the drive said that the expected one is wrong */
    int flaky;
    Held held[LATE_C2_SECTORS + 1];
    int n_held;
} Run;

void pit_transfer_init(PitTransfer *transfer, PitMmc *mmc, const PitDisc *disc)
{
    transfer->reply.mmc = mmc;
    transfer->disc = disc;
    transfer->size_limit = PIT_MAX_TRANSFER;
    for (int audio = 0; audio < 2; audio++)
        transfer->abilities[audio] = pit_drive_probe(&transfer->reply, disc, audio);
    /* A pregap may hold the kind of sector that no track has. */
    for (int audio = 0; audio < 2; audio++) {
        if (!transfer->abilities[audio].probed) {
            transfer->abilities[audio] = transfer->abilities[!audio];
            transfer->abilities[audio].probed = FALSE;
        }
    }
}

gboolean pit_transfer_expects_audio(const PitTransfer *transfer, int lba)
{
    return pit_disc_track_near(transfer->disc, lba)->mode == PIT_TRACK_AUDIO;
}

static gboolean differ_in_type(const PitTrack *a, const PitTrack *b)
{
    return (a->mode == PIT_TRACK_AUDIO) != (b->mode == PIT_TRACK_AUDIO);
}

/* Whether the sector may be of either type: it is before a session's first track, or in the gap
 * between tracks of different types. `*end` is where that answer, or the expected type, changes. */
static gboolean is_uncertain(const PitDisc *disc, int lba, int *end)
{
    const PitTrack *track = pit_disc_track_near(disc, lba);
    const PitSession *session = &disc->sessions[track->session];

    if (lba < track->index[1]) {
        *end = lba < session->start ? session->start : track->index[1];
        return track->index[0] == session->start || differ_in_type(track, track - 1);
    }
    *end = lba < track->end ? track->end : G_MAXINT;
    if (track->end == session->lead_out || !differ_in_type(track, track + 1) ||
        track[1].index[0] < track[1].index[1])
        return FALSE;
    if (lba >= track->end - PIT_LONGEST_LIKELY_PREGAP)
        return TRUE;
    *end = track->end - PIT_LONGEST_LIKELY_PREGAP;
    return FALSE;
}

gboolean pit_transfer_may_be_either(const PitTransfer *transfer, int lba)
{
    int end = 0;

    return is_uncertain(transfer->disc, lba, &end);
}

/* Damage may have hit a byte or two of the header. It must not be the frame number: the read
 * offset can bring a neighbouring data sector, whole, into what the drive takes for audio. */
static gboolean resembles_data(const guint8 *sector, int lba)
{
    guint8 header[PIT_SECTOR_SIZE];
    int wrong = 0;

    pit_sector_frame(header, lba, PIT_SECTOR_MODE1);
    for (int i = 0; i < PIT_MODE_OFFSET; i++)
        wrong += sector[i] != header[i];
    return wrong <= 2 && sector[PIT_MODE_OFFSET - 1] == header[PIT_MODE_OFFSET - 1];
}

/* Returns whether the sector now states its own address. */
static gboolean descramble_if_needed(guint8 *sector, int lba)
{
    if (!pit_sector_has_sync(sector))
        return FALSE;
    if (pit_sector_has_address(sector, lba))
        return TRUE;
    pit_sector_scramble(sector);
    if (pit_sector_has_address(sector, lba))
        return TRUE;
    pit_sector_scramble(sector);
    return FALSE;
}

/* Plextors are 294 or 295 bytes late, by model; flagging both does for all. */
static void release_held(Run *run)
{
    const Held *first = &run->held[0];
    PitRead read = first->read;
    guint8 c2[PIT_C2_SIZE];

    for (int i = 0; i < PIT_C2_SIZE; i++)
        c2[i] = run->held[1].c2[i] |
                (i + 1 < PIT_C2_SIZE ? run->held[1].c2[i + 1] : run->held[2].c2[0]);
    read.data = first->data;
    read.c2 = run->held[1].read.c2 ? c2 : NULL;
    read.subchannel = read.subchannel ? first->subchannel : NULL;
    run->deliver(run->user_data, &read);
    memmove(run->held, run->held + 1, LATE_C2_SECTORS * sizeof *run->held);
    run->n_held--;
}

static void pass_on(Run *run, const PitRead *read)
{
    run->lba = read->lba + 1;
    run->flaky = 0;
    if (!run->transfer->late_c2) {
        run->deliver(run->user_data, read);
        return;
    }
    Held *held = &run->held[run->n_held++];
    *held = (Held){ .read = *read };
    if (read->data)
        memcpy(held->data, read->data, sizeof held->data);
    if (read->c2)
        memcpy(held->c2, read->c2, sizeof held->c2);
    if (read->subchannel)
        memcpy(held->subchannel, read->subchannel, sizeof held->subchannel);
    if (run->n_held > LATE_C2_SECTORS)
        release_held(run);
}

typedef struct {
    PitReplyShape shape;
    gboolean audio, uncertain, as_audio;
    int lba, count;
} Command;

static Command plan(const PitTransfer *transfer, int lba, int most, PitWant want,
                    gboolean other_type)
{
    Command command = { .lba = lba, .audio = pit_transfer_expects_audio(transfer, lba) };
    int end = 0;

    command.uncertain = is_uncertain(transfer->disc, lba, &end);
    /* Asked for audio, some drives hand a data sector over scrambled and shifted. */
    command.as_audio = (command.audio && !command.uncertain) != other_type;

    const PitAbilities *abilities = &transfer->abilities[command.audio];
    command.shape = want == PIT_WANT_C2 ? abilities->for_c2 : abilities->for_subchannel;
    const int fits = (int)(transfer->size_limit / pit_reply_record_size(command.shape));
    command.count = CLAMP(MIN(most, MIN(end, lba + most) - lba), 1, MAX(fits, 1));
    return command;
}

static gboolean has_valid_q(const PitReadCd *reply, PitReplyShape shape, int position)
{
    guint8 planar[PIT_SUBCHANNEL_SIZE];

    pit_reply_get_subchannel(reply, shape, position, planar);
    return pit_q_is_valid(planar + PIT_Q_OFFSET);
}

static void pass_on_record(Run *run, const Command *command, int position, PitReadOutcome outcome)
{
    PitTransfer *transfer = run->transfer;
    PitReplyShape shape = command->shape;
    guint8 *data = pit_reply_data(&transfer->reply, shape, position);
    guint8 planar[PIT_SUBCHANNEL_SIZE];
    PitRead read = { command->lba + position, outcome, command->audio, data, NULL, NULL };

    if (command->uncertain)
        read.is_audio = !descramble_if_needed(data, read.lba) && !resembles_data(data, read.lba);
    else if (!command->audio)
        descramble_if_needed(data, read.lba);
    /* A drive may order its reply by the sector's type, which here is not the expected one. */
    if (read.is_audio != command->audio && shape.subchannel &&
        !has_valid_q(&transfer->reply, shape, position))
        shape.subchannel_first = transfer->abilities[read.is_audio].for_c2.subchannel_first;

    if (shape.c2)
        read.c2 = pit_reply_c2(&transfer->reply, shape, position);
    if (shape.subchannel && outcome == PIT_READ_OK) {
        pit_reply_get_subchannel(&transfer->reply, shape, position, planar);
        read.subchannel = planar;
    }
    pass_on(run, &read);
}

static PitMmcResult execute(PitTransfer *transfer, const Command *command, int *whole)
{
    const gsize size = pit_reply_record_size(command->shape) * (gsize)command->count;
    const PitMmcResult result = pit_read_cd(&transfer->reply, command->shape, command->as_audio,
                                            command->lba, command->count, whole);

    if (result == PIT_MMC_OK && *whole > 0)
        transfer->proven_size = MAX(transfer->proven_size, size);
    else if ((result == PIT_MMC_FLAKY || result == PIT_MMC_UNSUPPORTED || result == PIT_MMC_OK) &&
             size > transfer->proven_size && command->count > 1)
        transfer->size_limit = MAX(size / 2, transfer->proven_size);
    return result;
}

/* A bridge that cuts a lone sector short lets it through in a pair. */
static gboolean read_with_neighbour(Run *run, Command command)
{
    const int lba = command.lba;

    for (int position = 0; position < 2; position++) {
        int whole = 0;

        command.lba = lba - position;
        command.count = 2;
        if (execute(run->transfer, &command, &whole) == PIT_MMC_OK && whole > position) {
            pass_on_record(run, &command, position, PIT_READ_OK);
            return TRUE;
        }
    }
    return FALSE;
}

static void handle_lone_failure(Run *run, const Command *command, PitMmcResult result, int whole)
{
    PitMmc *mmc = run->transfer->reply.mmc;
    const gboolean in_track = pit_disc_track_at(run->transfer->disc, run->lba) != NULL;

    if (result == PIT_MMC_OK && read_with_neighbour(run, *command))
        return;
    if (result == PIT_MMC_WRONG_MODE && run->flaky++ == 0) {
        run->other_type = !run->other_type;
        return;
    }
    if (in_track && (result == PIT_MMC_FLAKY || result == PIT_MMC_OK) && ++run->flaky < FLAKY_TRIES)
        return;
    /* A short reply with a good status leaves the drive looking healthy, so it is read on. */
    if (in_track && (result == PIT_MMC_FLAKY || result == PIT_MMC_NO_OPCODE)) {
        pit_mmc_give_up(mmc, "the drive stopped reading at LBA %d", run->lba);
    } else if (result == PIT_MMC_UNREADABLE && whole == 1) {
        pass_on_record(run, command, 0, PIT_READ_SUSPECT);
    } else {
        run->other_type = FALSE;
        const PitTrack *track = pit_disc_track_near(run->transfer->disc, run->lba);

        /* Where the lead-out ends for this drive, it stays ended. */
        do
            pass_on(run, &(PitRead){ run->lba, PIT_READ_FAILED, command->audio, NULL, NULL, NULL });
        while (run->lba > track->end && run->lba < run->end);
    }
}

void pit_transfer_read(PitTransfer *transfer, int lba, int count, PitWant want, PitReadFunc deliver,
                       gpointer user_data)
{
    const int end = lba + count + (transfer->late_c2 ? LATE_C2_SECTORS : 0);
    Run run = { transfer, want, deliver, user_data, lba, end, .stride = end - lba };

    while (run.lba < run.end && !transfer->reply.mmc->error) {
        const Command command =
            plan(transfer, run.lba, MIN(run.stride, run.end - run.lba), want, run.other_type);
        int whole = 0;
        const PitMmcResult result = execute(transfer, &command, &whole);

        if (result == PIT_MMC_OK && whole > 0) {
            for (int i = 0; i < whole; i++)
                pass_on_record(&run, &command, i, PIT_READ_OK);
            run.stride = MIN(run.stride * 2, end - lba);
            run.other_type &= command.uncertain;
        } else if (command.count > 1) {
            run.stride = command.count / 2;
        } else if (result != PIT_MMC_FATAL) {
            run.stride = 1;
            handle_lone_failure(&run, &command, result, whole);
        }
    }
}

int pit_transfer_touch(PitTransfer *transfer, int lba, int count)
{
    const Command command = plan(transfer, lba, count, PIT_WANT_C2, FALSE);
    int whole = 0;

    return execute(transfer, &command, &whole) == PIT_MMC_OK ? command.count : -command.count;
}
