#include "sim_media.h"

#include <math.h>
#include <string.h>

#include "cd/subchannel.h"

/* A 24x drive: 20 ms for the shortest seek and 120 ms for the longest, then half a turn. */
#define SHORTEST_SEEK 0.020
#define FULL_STROKE   0.100
#define HALF_TURN     0.006
/* From a public log of a damaged disc. */
#define FAILED_READ    8.6
#define SECTORS_PER_CD 360000.0

typedef struct {
    GList link;
    int lba;
    SimSector sector;
} Cached;

static GHashTable *cache, *read_counts, *c2_history;
static GQueue recency;
static GRand *dice;
static int pickup;

void sim_media_drop_cache(void)
{
    g_hash_table_remove_all(cache);
    g_queue_init(&recency);
}

void sim_media_reset(void)
{
    if (!cache) {
        cache = g_hash_table_new_full(NULL, NULL, NULL, g_free);
        read_counts = g_hash_table_new(NULL, NULL);
        c2_history = g_hash_table_new_full(NULL, NULL, NULL, g_free);
        dice = g_rand_new();
    }
    sim_media_drop_cache();
    g_hash_table_remove_all(read_counts);
    g_hash_table_remove_all(c2_history);
    g_rand_set_seed(dice, sim.disc ? (guint32)sim.disc->seed : 0);
    pickup = 0;
}

gboolean sim_one_in(int n)
{
    return n > 0 && g_rand_int_range(dice, 0, n) == 0;
}

const SimFault *sim_find_fault(int lba)
{
    for (const SimFault *fault = sim.faults; fault < sim.faults + sim.n_faults; fault++) {
        const int offset = lba - fault->lba;

        if (offset >= 0 && offset % fault->stride == 0 && offset / fault->stride < fault->count)
            return fault;
    }
    return NULL;
}

int sim_count_reads(int lba)
{
    return GPOINTER_TO_INT(g_hash_table_lookup(read_counts, GINT_TO_POINTER(lba)));
}

void sim_media_note_failure(void)
{
    sim.failed_reads++;
    sim.seconds += FAILED_READ;
    if (sim.failure_sleep_ms)
        g_usleep((gulong)sim.failure_sleep_ms * 1000);
}

static gboolean has_fault(int lba, SimFaultKind kind)
{
    return sim_find_fault(lba) && sim_find_fault(lba)->kind == kind;
}

void sim_true_sector(int lba, guint8 *sector)
{
    test_disc_sector(sim.disc, lba, sector);

    const PitSectorKind kind = pit_sector_kind(sector);
    if (sim.iso && kind == PIT_SECTOR_MODE1 &&
        (gsize)lba < g_bytes_get_size(sim.iso) / PIT_USER_DATA_SIZE) {
        memcpy(sector + PIT_HEADER_END,
               (const guint8 *)g_bytes_get_data(sim.iso, NULL) + (gsize)lba * PIT_USER_DATA_SIZE,
               PIT_USER_DATA_SIZE);
        pit_sector_seal(sector, kind);
    }
    if (has_fault(lba, FAULT_BAD_EDC) && (kind == PIT_SECTOR_MODE1 || kind == PIT_SECTOR_FORM1))
        sector[pit_sector_user_data_offset(kind) + PIT_USER_DATA_SIZE] ^= 0xff;
}

/* The flaw is SecuROM's. */
void sim_true_subchannel(int lba, guint8 *planar)
{
    pit_subchannel_generate(sim.disc->disc, lba, 1, planar);
    if (has_fault(lba, FAULT_BAD_Q)) {
        planar[PIT_Q_OFFSET + 5] ^= 0x04;
        planar[PIT_Q_OFFSET + 9] ^= 0x10;
        planar[PIT_Q_OFFSET + 10] ^= 0x80;
        planar[PIT_Q_OFFSET + 11] ^= 0x01;
    }
}

/* True sample n is returned as sample n + correction. */
static void read_shifted(int lba, guint8 *sector)
{
    const int first = pit_floor_div(-sim.correction, PIT_SAMPLES_PER_SECTOR);
    const int skipped = -sim.correction - first * PIT_SAMPLES_PER_SECTOR;
    guint8 both[2 * PIT_SECTOR_SIZE];

    sim_true_sector(lba + first, both);
    if (skipped)
        sim_true_sector(lba + first + 1, both + PIT_SECTOR_SIZE);
    memcpy(sector, both + (gsize)skipped * PIT_SAMPLE_SIZE, PIT_SECTOR_SIZE);
}

static void spoil(SimSector *sector, int start, int count, int stride, gboolean flagged,
                  gboolean fixed)
{
    for (int at = start; count > 0 && at < PIT_SECTOR_SIZE; count--, at += stride) {
        sector->data[at] ^= fixed ? 0x5a : (guint8)g_rand_int_range(dice, 1, 256);
        sector->c2[at / 8] |= (guint8)(flagged << (7 - at % 8));
    }
}

static gboolean fails(const SimFault *fault, int earlier)
{
    return fault->kind == FAULT_DEAD || fault->kind == FAULT_HARDWARE ||
           fault->kind == FAULT_NO_MODE ||
           (fault->kind == FAULT_FLAKY && earlier < fault->strength) ||
           (fault->kind == FAULT_SPEED && sim.speed != 4 * 176);
}

static void apply_fault(const SimFault *fault, int lba, SimSector *sector)
{
    const int earlier = sim_count_reads(lba);

    g_hash_table_insert(read_counts, GINT_TO_POINTER(lba), GINT_TO_POINTER(earlier + 1));
    sector->failed = fails(fault, earlier);
    /* For a drive that sends it all the same: wrong alike each time, and not even flagged. */
    if (sector->failed)
        spoil(sector, 0, 2000, 1, FALSE, TRUE);
    switch (fault->kind) {
    case FAULT_SILENT:
        if (earlier < fault->strength)
            spoil(sector, 100 + lba % 1500, 40, 1, FALSE, FALSE);
        break;
    case FAULT_MOVING:
        spoil(sector, 32 + earlier % 7 * 330, 320, 1, TRUE, FALSE);
        break;
    case FAULT_CONCEALED:
        spoil(sector, 40 + lba % 50, fault->strength, fault->strength > 100 ? 1 : 21, TRUE, TRUE);
        break;
    case FAULT_STABLE:
        if (pit_sector_check_edc(sector->data, pit_sector_kind(sector->data)) == PIT_EDC_GOOD)
            spoil(sector, 40 + lba % 50, fault->strength, fault->strength > 100 ? 1 : 21, FALSE,
                  TRUE);
        break;
    case FAULT_RAW_ONLY:
        spoil(sector, 40 + lba % 50, 20, 21, TRUE, TRUE);
        sector->failed = TRUE;
        break;
    case FAULT_SAFEDISC:
        spoil(sector, 728, 312, 1, TRUE, FALSE);
        break;
    case FAULT_LINK:
    case FAULT_TIMEOUT:
        sector->breaks_link = fault->strength == 0 || earlier < fault->strength;
        break;
    default:
        sector->recovered = fault->kind == FAULT_RECOVERED;
    }
    g_hash_table_insert(c2_history, GINT_TO_POINTER(lba), g_memdup2(sector->c2, PIT_C2_SIZE));
}

const guint8 *sim_media_last_c2(int lba)
{
    static const guint8 clean[PIT_C2_SIZE];
    const guint8 *c2 = g_hash_table_lookup(c2_history, GINT_TO_POINTER(lba));

    return c2 ? c2 : clean;
}

static double sector_seconds(int speed)
{
    return 176.0 / PIT_SECTORS_PER_SECOND / speed;
}

double sim_linear_seconds(void)
{
    return pit_disc_count_track_sectors(sim.disc->disc, G_MAXINT) * sector_seconds(SIM_FULL_SPEED);
}

static gboolean read_from_disc(int lba, SimSector *sector)
{
    const SimFault *fault = sim_find_fault(lba);

    if (lba != pickup)
        sim.seconds +=
            SHORTEST_SEEK + FULL_STROKE * sqrt(ABS(lba - pickup) / SECTORS_PER_CD) + HALF_TURN;
    sim.seconds += sector_seconds(sim.speed);
    sim.sectors_read++;
    pickup = lba + 1;

    memset(sector->c2, 0, sizeof sector->c2);
    sector->recovered = sector->failed = sector->breaks_link = FALSE;
    if (test_disc_is_audio(sim.disc, lba))
        read_shifted(lba, sector->data);
    else
        sim_true_sector(lba, sector->data);
    sim_true_subchannel(lba - (sim.stale_q && lba == sim.stale_q) +
                            (sim.later_from && lba >= sim.later_from ? sim.later_lag : sim.lag),
                        sector->subchannel);
    /* Most Q errors are one bit; the rest are bursts. */
    if (sim_one_in(sim.q_errors) && !sim_one_in(4)) {
        sector->subchannel[PIT_Q_OFFSET + g_rand_int_range(dice, 0, 12)] ^=
            1 << g_rand_int_range(dice, 0, 8);
    } else if (sim_one_in(4 * sim.q_errors)) {
        guint8 *burst = sector->subchannel + PIT_Q_OFFSET + g_rand_int_range(dice, 0, 11);

        burst[0] ^= (guint8)g_rand_int_range(dice, 1, 256);
        burst[1] ^= (guint8)g_rand_int_range(dice, 1, 256);
    }
    if (fault)
        apply_fault(fault, lba, sector);
    return !sector->failed && !sector->breaks_link;
}

const SimSector *sim_media_read(int lba)
{
    static SimSector fresh;
    Cached *cached = g_hash_table_lookup(cache, GINT_TO_POINTER(lba));

    if (cached) {
        g_queue_unlink(&recency, &cached->link);
    } else if (!read_from_disc(lba, &fresh) || sim.cache == 0) {
        return &fresh;
    } else {
        if ((int)recency.length == sim.cache)
            g_hash_table_remove(cache,
                                GINT_TO_POINTER(((Cached *)g_queue_pop_head_link(&recency))->lba));
        cached = g_new(Cached, 1);
        *cached = (Cached){ .lba = lba, .sector = fresh };
        g_hash_table_insert(cache, GINT_TO_POINTER(lba), cached);
    }
    g_queue_push_tail_link(&recency, &cached->link);
    return &cached->sector;
}
