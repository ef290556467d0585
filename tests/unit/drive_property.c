/* Random discs in random drives with random faults: no wrong byte may be called good, all that can
 * be recovered must be, and commands must stay within bounds. PITLAND_ROUNDS sets how many, and
 * PITLAND_FIRST_ROUND where to start. PITLAND_TRACE names a file for the last round's trace. */
#include "base/bytes.h"
#include "cd/subchannel.h"
#include "drive/reader.h"
#include "helpers.h"
#include "random_disc.h"
#include "sim_drive.h"

/* Of the faults that never give a sector's bytes. */
typedef struct {
    int lone, in_runs;
} BadSectors;

/* Over the rounds that have such sectors of one sort, and no other failing read. */
static struct {
    int sectors, failed_reads;
} lone_costs, run_costs;

static int pick(GRand *random, int count)
{
    return g_rand_int_range(random, 0, count);
}

/* Mostly 0. */
static int rarely(GRand *random, int count)
{
    return pick(random, 3) ? 0 : pick(random, count);
}

static gboolean has_c2(void)
{
    return sim.c2 != SIM_C2_REJECTED && sim.c2 != SIM_C2_IGNORED;
}

static void choose_drive(GRand *random)
{
    static const int corrections[] = {
        0, 6, 48, 102, 667, -472, -588, 588, 1776, -1164, 9001, -9001
    };
    const int sectors = pit_disc_count_track_sectors(sim.disc->disc, G_MAXINT);

    sim.correction = corrections[pick(random, G_N_ELEMENTS(corrections))];
    sim.c2 = rarely(random, SIM_C2_LATER + 1);
    sim.is_called_plextor = pick(random, 2);
    sim.host = pick(random, 3) ? SIM_HOST_USB : SIM_HOST_SATA;
    sim.sends = pick(random, SIM_SENDS_PADDING + 1);
    sim.names = pick(random, SIM_NAMES_FIRST_SECTOR + 1);
    sim.subchannel = rarely(random, SIM_SUB_IGNORED + 1);
    sim.toc = rarely(random, SIM_TOC_WRONG + 1);
    sim.edges = rarely(random, SIM_EDGE_REPEATS + 1);
    sim.subchannel_first = sim.subchannel == SIM_SUB_RAW ? rarely(random, 4) : 0;
    sim.lag = rarely(random, 7) - rarely(random, 4);
    sim.later_lag = sim.lag + pick(random, 3) - 1;
    sim.later_from = rarely(random, sectors);
    /* Without a CRC, nobody could tell. */
    sim.q_errors = sim.subchannel == SIM_SUB_Q_BINARY || pick(random, 2) ? 0 : 300;
    sim.ignores_cache_request = pick(random, 2);
    /* A disc that fits in a cache which cannot be dropped is beyond anyone. */
    sim.cache = pick(random, sim.ignores_cache_request ? MIN(sectors * 2 / 3, 3567) : 3567);
    sim.max_transfer = rarely(random, 2) * (8000 + pick(random, 40000));
    /* These are faults of bridges, behind which there is a residue. */
    sim.max_bridge_transfer = sim.host == SIM_HOST_USB ? rarely(random, 2) * 30000 : 0;
    sim.cuts_replies = sim.host == SIM_HOST_USB && rarely(random, 2);
    sim.lost_replies = sim.host == SIM_HOST_USB ? rarely(random, 2) * 200 : 0;
    sim.link_failures = rarely(random, 3) * 40;
    sim.hangs_on = sim.ignores_cache_request && pick(random, 10) == 0 ? 0xa8 : 0;
    sim.msf_only = rarely(random, 2);
    sim.scrambles = rarely(random, 2);
    sim.event_at = rarely(random, sectors);
    sim.event = pick(random, 2)   ? SIM_EVENT_RESET
                : pick(random, 2) ? SIM_EVENT_UNPLUG
                                  : SIM_EVENT_EJECT;
}

/* Some lies cannot be seen through without the subchannel, or where damage hides the truth. */
static void choose_lies(GRand *random)
{
    const PitDisc *disc = sim.disc->disc;
    const PitTrack *last = &disc->tracks[disc->n_tracks - 1];

    if (sim.n_faults > 0 || sim.subchannel >= SIM_SUB_REJECTED || sim.later_from)
        return;
    if (pick(random, 2))
        sim.mislabelled = disc->tracks[pick(random, disc->n_tracks)].number;
    else if (sim.edges != SIM_EDGE_REPEATS)
        sim.false_lead_out = pick(random, 2) ? last->end + 100 + pick(random, 9000)
                                             : last->end - 100 - pick(random, 150);
}

static int choose_strength(GRand *random, SimFaultKind kind, int count)
{
    if (kind == FAULT_CONCEALED || kind == FAULT_STABLE)
        return pick(random, 2) ? 30 : 900;
    if (kind == FAULT_LINK || kind == FAULT_TIMEOUT)
        return pick(random, 3);
    return 1 + pick(random, kind == FAULT_FLAKY && count > 1 ? 1 : 3);
}

static void choose_faults(GRand *random)
{
    const PitDisc *disc = sim.disc->disc;

    for (int n = pick(random, 7); n > 0; n--) {
        const PitTrack *track = &disc->tracks[pick(random, disc->n_tracks)];
        const SimFaultKind kind = pick(random, FAULT_KINDS);
        const int lba = g_rand_int_range(random, track->index[0], track->end),
                  count = pick(random, 2) ? 1 : 2 + pick(random, pick(random, 8) ? 4 : 40);
        gboolean overlaps = FALSE;

        for (int i = 0; i < sim.n_faults; i++)
            overlaps |= lba < sim.faults[i].lba + sim.faults[i].count + 20 &&
                        sim.faults[i].lba < lba + count + 20;
        /* The same wrong audio on every read, unflagged, is beyond anyone too. */
        if (overlaps || ((kind == FAULT_CONCEALED || kind == FAULT_RAW_ONLY) && !has_c2()) ||
            (kind == FAULT_BAD_Q && (sim.subchannel > SIM_SUB_Q_BCD || sim.later_from)))
            continue;
        sim_add_fault(kind, lba, MIN(count, track->end - lba),
                      choose_strength(random, kind, count));
    }
}

static gboolean never_reads(const SimFault *fault)
{
    return fault->kind == FAULT_DEAD || fault->kind == FAULT_HARDWARE ||
           fault->kind == FAULT_NO_MODE ||
           ((fault->kind == FAULT_LINK || fault->kind == FAULT_TIMEOUT) && fault->strength == 0);
}

static gboolean fails_at_times(const SimFault *fault)
{
    return !never_reads(fault) && (fault->kind == FAULT_FLAKY || fault->kind == FAULT_SPEED ||
                                   fault->kind == FAULT_RAW_ONLY || fault->kind == FAULT_LINK ||
                                   fault->kind == FAULT_TIMEOUT);
}

static gboolean has_ecc(int lba)
{
    guint8 sector[PIT_SECTOR_SIZE];

    sim_true_sector(lba, sector);
    return !test_disc_is_audio(sim.disc, lba) && pit_sector_kind(sector) != PIT_SECTOR_FORM2;
}

/* Whether the fault at one of the drive's addresses, if any, leaves the sector within reach. */
static gboolean is_within_reach(int lba)
{
    const SimFault *fault = sim_find_fault(lba);

    if (!fault)
        return TRUE;
    /* The few tries that a failing sector gets may go to a link that fails as well, and the last
     * of them is saved where other sectors have shown it to be in vain. */
    if (fails_at_times(fault) && (sim.link_failures || sim.lost_replies || sim.max_bridge_transfer))
        return FALSE;
    switch (fault->kind) {
    case FAULT_FLAKY:
        return fault->strength < 3;
    case FAULT_MOVING:
        return has_c2();
    case FAULT_CONCEALED:
        return has_ecc(lba) && fault->strength < 100;
    case FAULT_STABLE:
        return test_disc_is_audio(sim.disc, lba);
    case FAULT_RAW_ONLY:
    case FAULT_SAFEDISC:
        return FALSE;
    default:
        return !never_reads(fault);
    }
}

/* Flags that never go away cast doubt on a neighbour too, and late ones are lost with it. */
static gboolean is_recoverable(int lba)
{
    for (int near = lba - 2; near <= lba + 2; near++) {
        const SimFault *fault = sim_find_fault(near);

        if (fault && near != lba && has_c2() && (!has_ecc(lba) || sim_find_fault(lba)) &&
            (fault->kind == FAULT_CONCEALED || fault->kind == FAULT_SAFEDISC ||
             fault->kind == FAULT_RAW_ONLY ||
             (near > lba && (sim.c2 >= SIM_C2_LATE || sim.cuts_replies) &&
              (!is_within_reach(near) || fault->kind == FAULT_SPEED))))
            return FALSE;
    }
    return is_within_reach(lba);
}

static gboolean is_padded_truth(const guint8 *got, const guint8 *truth)
{
    for (int i = 0; i < PIT_SECTOR_SIZE; i += PIT_SAMPLE_SIZE) {
        if (pit_load_le32(got + i) != 0 && pit_load_le32(got + i) != pit_load_le32(truth + i))
            return FALSE;
    }
    return TRUE;
}

static gboolean is_audio_within_reach(int lba)
{
    return pit_disc_track_at(sim.disc->disc, lba) && test_disc_is_audio(sim.disc, lba);
}

static const char *judge_sector(const guint8 *got, PitStatus status, int lba, gboolean stopped)
{
    const gboolean audio = test_disc_is_audio(sim.disc, lba);
    const int first = lba + (audio ? pit_floor_div(sim.correction, PIT_SAMPLES_PER_SECTOR) : 0);
    const int last = first + (audio && sim.correction % PIT_SAMPLES_PER_SECTOR != 0);
    guint8 truth[PIT_SECTOR_SIZE];

    sim_true_sector(lba, truth);
    /* A sector that never reads does not show its type, and so may be taken for a neighbour's. */
    if (pit_status_is_damage(status))
        return !stopped && is_recoverable(first) && is_recoverable(last) && is_recoverable(lba)
                   ? "was not recovered"
                   : NULL;
    if (status != PIT_STATUS_GENERATED)
        return memcmp(got, truth, sizeof truth) == 0 ? NULL : "is wrong, but called good";
    if (!audio || (is_audio_within_reach(first) && is_audio_within_reach(last)))
        return "is padded without need";
    return is_padded_truth(got, truth) ? NULL : "is wrong beyond its padding";
}

/* A frame that never arrived is generated, so only what it says of the time must hold. */
static const char *judge_subchannel(const guint8 *got, int lba, gboolean disc_is_right)
{
    guint8 truth[PIT_SUBCHANNEL_SIZE];
    PitQPosition position;

    sim_true_subchannel(lba, truth);
    if (memcmp(got + PIT_Q_OFFSET, truth + PIT_Q_OFFSET, PIT_CHANNEL_SIZE) == 0)
        return NULL;
    if (!pit_q_is_valid(got + PIT_Q_OFFSET))
        return "has a broken Q";
    if (pit_q_get_position(got + PIT_Q_OFFSET, &position) && position.lba != lba)
        return "has another sector's Q";
    if (!pit_q_is_valid(truth + PIT_Q_OFFSET))
        return sim.lag || sim.q_errors ? NULL : "lost its deliberate Q";
    return disc_is_right && pit_q_get_position(truth + PIT_Q_OFFSET, &position) ? "has a wrong Q"
                                                                                : NULL;
}

static void fail_round(guint32 round, const char *problem)
{
    g_printerr(
        "host %d (sends %d, names %d), correction %d, c2 %d, subchannel %d (first %d, lag %d, "
        "%d from %d), toc %d (track %d, lead-out %d), edges %d, transfer %d and %d, cuts %d, "
        "loses %d, link %d, event %d, mixed pregap %d, cache %d (kept %d)\n",
        sim.host, sim.sends, sim.names, sim.correction, sim.c2, sim.subchannel,
        sim.subchannel_first, sim.lag, sim.later_lag, sim.later_from, sim.toc, sim.mislabelled,
        sim.false_lead_out, sim.edges, sim.max_transfer, sim.max_bridge_transfer, sim.cuts_replies,
        sim.lost_replies, sim.link_failures, sim.event, sim.disc ? sim.disc->mixed_pregap : 0,
        sim.cache, sim.ignores_cache_request);
    for (const SimFault *fault = sim.faults; fault < sim.faults + sim.n_faults; fault++)
        g_printerr("fault %d at %d+%d, strength %d\n", fault->kind, fault->lba, fault->count,
                   fault->strength);
    g_error("round %u: %s", round, problem);
}

/* A sector that gives bytes may fail as often as it has passes. A mishap on the way to a fault
 * may take the blame for one failure. */
static void judge_cost(guint32 round)
{
    BadSectors bad = { 0 };
    int others = 0;

    for (const SimFault *fault = sim.faults; fault < sim.faults + sim.n_faults; fault++) {
        if (never_reads(fault))
            *(fault->count == 1 ? &bad.lone : &bad.in_runs) += fault->count;
        else if (fails_at_times(fault))
            others += fault->count;
    }
    if (sim.failed_reads >
        4 * bad.lone + 3 * bad.in_runs + 12 * others + MIN(sim.mishaps, sim.n_faults))
        fail_round(round, g_strdup_printf("%d reads failed", sim.failed_reads));
    if (others == 0 && (bad.lone == 0 || bad.in_runs == 0) && sim.commands_after_event == 0) {
        (bad.lone ? &lone_costs : &run_costs)->sectors += bad.lone + bad.in_runs;
        (bad.lone ? &lone_costs : &run_costs)->failed_reads += sim.failed_reads;
    }
    if (sim.careless_reads > 0)
        fail_round(round, "a read came after a reset, before the drive was set up again");
}

/* Goes on with what the reader holds if the drive goes away. Returns whether it has. */
static gboolean read_batch(PitReader *reader, const TestDisc *test, const PitSectors *batch,
                           guint32 round)
{
    g_autoptr(GError) error = NULL;

    if (pit_reader_read_sectors(reader, batch, &error))
        return FALSE;
    if (sim.event == SIM_EVENT_RESET || sim.event_at)
        fail_round(round, error->message);
    sim.disc = test;
    reader->klass->stop(reader);
    g_assert_true(pit_reader_read_sectors(reader, batch, NULL));
    return TRUE;
}

static gboolean judge_rip(PitReader *reader, const TestDisc *test, gboolean clear_view,
                          guint32 round)
{
    static guint8 block[PIT_BATCH_SECTORS * PIT_RECORD_SIZE];
    gboolean stopped = FALSE;

    for (int lba = 0, held; (held = pit_disc_next_held(test->disc, &lba)) > 0;) {
        const PitSectors got = pit_sectors_in_block(block, lba, MIN(held, PIT_BATCH_SECTORS));

        stopped |= read_batch(reader, test, &got, round);
        for (int i = 0; i < got.count; i++, lba++) {
            const char *verdict = judge_sector(got.data[i], got.status[i], lba, stopped);

            if (!verdict && !pit_status_is_damage(got.status[i]))
                verdict = judge_subchannel(got.subchannel[i], lba, clear_view);
            if (verdict)
                fail_round(round, g_strdup_printf("LBA %d (%s) %s", lba,
                                                  pit_status_name(got.status[i]), verdict));
        }
    }
    return stopped;
}

static void run_round(guint32 round)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(round);
    g_autoptr(TestDisc) test = test_disc_new_random(random, 300);
    PitDriveOptions options = PIT_DRIVE_OPTIONS_DEFAULT;
    g_autoptr(GError) error = NULL;

    test->mixed_pregap = rarely(random, 76);
    sim_insert(test);
    choose_drive(random);
    choose_faults(random);
    choose_lies(random);
    options.read_correction = sim.correction;
    g_autoptr(PitTrace) trace =
        g_getenv("PITLAND_TRACE") ? pit_trace_open(g_getenv("PITLAND_TRACE"), NULL) : NULL;
    options.trace = trace;

    PitReader *reader = pit_drive_open(SIM_DEVICE, &options, &error);
    if (error && (sim.event == SIM_EVENT_RESET || sim.event_at))
        fail_round(round, error->message);
    if (error)
        return;
    const gboolean clear_view = sim.subchannel < SIM_SUB_REJECTED && !sim.n_faults &&
                                !sim.q_errors && !sim.later_from && sim.toc < SIM_TOC_REJECTED &&
                                !sim.lag && !sim.mislabelled && !sim.false_lead_out;
    if (clear_view)
        assert_same_disc(reader->disc, test->disc);
    if (pit_disc_lead_out(reader->disc) != pit_disc_lead_out(test->disc))
        fail_round(round, "the lead-out is wrong");

    const gboolean stopped = judge_rip(reader, test, clear_view, round);
    pit_reader_free(reader);
    judge_cost(round);
    g_assert_true(stopped || sim_settings_are_original());
}

static guint32 setting(const char *name, guint32 fallback)
{
    return g_getenv(name) ? (guint32)g_ascii_strtoull(g_getenv(name), NULL, 10) : fallback;
}

static void test_random_rips(void)
{
    const guint32 first = setting("PITLAND_FIRST_ROUND", 0);

    for (guint32 round = first; round < first + setting("PITLAND_ROUNDS", 300); round++)
        run_round(round);
    g_test_message("failed commands for each bad sector: %.2f of %d scattered, %.2f of %d in runs",
                   (double)lone_costs.failed_reads / MAX(lone_costs.sectors, 1), lone_costs.sectors,
                   (double)run_costs.failed_reads / MAX(run_costs.sectors, 1), run_costs.sectors);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/drive/random-rips", test_random_rips);
    return test_run();
}
