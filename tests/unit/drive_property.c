/* Random discs in random drives with random faults: no wrong byte may be called good, and all that
 * can be recovered must be. PITLAND_ROUNDS sets how many, and PITLAND_FIRST_ROUND where to start.
 */
#include "base/bytes.h"
#include "cd/subchannel.h"
#include "drive/reader.h"
#include "helpers.h"
#include "random_disc.h"
#include "sim_drive.h"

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
    sim.c2 = rarely(random, SIM_C2_LATE + 1);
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
    sim.cuts_replies = rarely(random, 2);
    sim.lost_replies = rarely(random, 2) * 200;
    sim.msf_only = rarely(random, 2);
    sim.scrambles = rarely(random, 2);
    sim.event_at = rarely(random, sectors);
}

static void choose_faults(GRand *random)
{
    const PitDisc *disc = sim.disc->disc;

    for (int n = pick(random, 7); n > 0; n--) {
        const PitTrack *track = &disc->tracks[pick(random, disc->n_tracks)];
        const SimFaultKind kind = pick(random, FAULT_KINDS);
        const int lba = g_rand_int_range(random, track->index[0], track->end),
                  count = 1 + pick(random, 5);
        gboolean overlaps = FALSE;

        for (int i = 0; i < sim.n_faults; i++)
            overlaps |= ABS(sim.faults[i].lba - lba) < 20;
        /* The same wrong audio on every read, unflagged, is beyond anyone too. */
        if (overlaps || (kind == FAULT_CONCEALED && !has_c2()) ||
            (kind == FAULT_BAD_Q && (sim.subchannel > SIM_SUB_Q_BCD || sim.later_from)))
            continue;
        sim_add_fault(kind, lba, MIN(count, track->end - lba),
                      kind == FAULT_CONCEALED ? (pick(random, 2) ? 30 : 900) : 1 + pick(random, 3));
    }
}

/* Whether the fault at one of the drive's addresses, if any, leaves the sector within reach. */
static gboolean is_recoverable(int lba)
{
    guint8 sector[PIT_SECTOR_SIZE];

    sim_true_sector(lba, sector);
    const gboolean has_ecc =
        !test_disc_is_audio(sim.disc, lba) && pit_sector_kind(sector) != PIT_SECTOR_FORM2;
    for (const SimFault *fault = sim.faults; fault < sim.faults + sim.n_faults; fault++) {
        const PitTrack *track = pit_disc_track_near(sim.disc->disc, lba);

        if (lba < fault->lba || lba >= fault->lba + fault->count)
            continue;
        /* Two sectors that never read at a track's end pass for a run-out, and get few tries. */
        if ((fault->kind == FAULT_FLAKY || fault->kind == FAULT_SPEED) && lba >= track->end - 2)
            return FALSE;
        /* Audio needs two reads, and that speed comes up once. */
        return fault->kind != FAULT_DEAD && (fault->kind != FAULT_SPEED || has_ecc) &&
               (fault->kind != FAULT_MOVING || has_c2()) &&
               (fault->kind != FAULT_CONCEALED || (has_ecc && fault->strength < 100));
    }
    return TRUE;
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

static const char *judge_sector(const guint8 *got, PitStatus status, int lba)
{
    const gboolean audio = test_disc_is_audio(sim.disc, lba);
    const int first = lba + (audio ? pit_floor_div(sim.correction, PIT_SAMPLES_PER_SECTOR) : 0);
    const int last = first + (audio && sim.correction % PIT_SAMPLES_PER_SECTOR != 0);
    guint8 truth[PIT_SECTOR_SIZE];

    sim_true_sector(lba, truth);
    /* A sector that never reads does not show its type, and so may be taken for a neighbour's. */
    if (pit_status_is_damage(status))
        return is_recoverable(first) && is_recoverable(last) && is_recoverable(lba)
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
        "correction %d, c2 %d, subchannel %d (first %d, lag %d, %d from %d), toc %d, edges %d, "
        "transfer %d, cuts %d, loses %d, mixed pregap %d\n",
        sim.correction, sim.c2, sim.subchannel, sim.subchannel_first, sim.lag, sim.later_lag,
        sim.later_from, sim.toc, sim.edges, sim.max_transfer, sim.cuts_replies, sim.lost_replies,
        sim.disc->mixed_pregap);
    for (const SimFault *fault = sim.faults; fault < sim.faults + sim.n_faults; fault++)
        g_printerr("fault %d at %d+%d, strength %d\n", fault->kind, fault->lba, fault->count,
                   fault->strength);
    g_error("round %u: %s", round, problem);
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
    options.read_correction = sim.correction;

    PitReader *reader = pit_drive_open(SIM_DEVICE, &options, &error);
    if (error)
        fail_round(round, error->message);
    const gboolean clear_view = sim.subchannel < SIM_SUB_REJECTED && !sim.n_faults &&
                                !sim.q_errors && !sim.later_from && sim.toc < SIM_TOC_REJECTED &&
                                !sim.lag;
    if (clear_view)
        assert_same_disc(reader->disc, test->disc);
    for (int i = 0; i < test->disc->n_sessions; i++) {
        const PitSectors got =
            test_read(reader, test->disc->sessions[i].start, test->disc->sessions[i].lead_out);

        for (int k = 0; k < got.count; k++) {
            const char *verdict = judge_sector(got.data[k], got.status[k], got.lba + k);

            if (!verdict && got.status[k] != PIT_STATUS_UNREADABLE)
                verdict = judge_subchannel(got.subchannel[k], got.lba + k, clear_view);
            if (verdict)
                fail_round(round, g_strdup_printf("LBA %d (%s) %s", got.lba + k,
                                                  pit_status_name(got.status[k]), verdict));
        }
        g_free(got.data);
    }
    pit_reader_free(reader);
    g_assert_true(sim_settings_are_original());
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
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/drive/random-rips", test_random_rips);
    return test_run();
}
