/* What damage costs, in failed commands and in time. */
#include "drive/refine.h"
#include "drive_helpers.h"
#include "iso9660/layout.h"

/* Every way in which a failed read may, or may not, tell where it failed. */
static void choose_drive(int variant)
{
    static const int drives[][3] = {
        { SIM_HOST_USB, SIM_SENDS_GOOD_SECTORS, SIM_NAMES_NONE },
        { SIM_HOST_SATA, SIM_SENDS_GOOD_SECTORS, SIM_NAMES_NONE },
        { SIM_HOST_SATA, SIM_SENDS_NOTHING, SIM_NAMES_BAD_SECTOR },
        { SIM_HOST_USB, SIM_SENDS_NOTHING, SIM_NAMES_FIRST_SECTOR },
        { SIM_HOST_USB, SIM_SENDS_WHOLE_PACKETS, SIM_NAMES_NONE },
        { SIM_HOST_USB, SIM_SENDS_BAD_SECTOR_TOO, SIM_NAMES_NONE },
        { SIM_HOST_USB, SIM_SENDS_PADDING, SIM_NAMES_NONE },
    };

    sim.host = drives[variant][0];
    sim.sends = drives[variant][1];
    sim.names = drives[variant][2];
}

#define DRIVES 7

static void test_scattered(void)
{
    for (int variant = 0; variant < 2 * DRIVES; variant++) {
        insert(variant % 2 ? AUDIO : DATA);
        choose_drive(variant / 2);
        sim_add_fault(FAULT_DEAD, 100, 60, 0)->stride = 7;
        sim_add_fault(FAULT_DEAD, 1000, 40, 0)->stride = 41;
        assert_rip("unreadable LBA 100, LBA 107, * LBA 149 and 92 more ranges", NULL);
        g_assert_cmpint(sim.failed_commands, <=, 4 * 100);
    }
}

static void test_in_a_row(void)
{
    for (int variant = 0; variant < 2 * DRIVES; variant++) {
        insert(variant % 2 ? AUDIO : DATA);
        choose_drive(variant / 2);
        sim_add_fault(FAULT_DEAD, 1000, 300, 0);
        assert_rip("unreadable LBA 1000-1299", NULL);
        g_assert_cmpint(sim.failed_commands, <=, 3 * 300);
    }
}

static void test_sound_sectors_inside_a_gap_are_found(void)
{
    insert(AUDIO);
    sim_add_fault(FAULT_DEAD, 1000, 70, 0);
    sim_add_fault(FAULT_DEAD, 1075, 200, 0);
    assert_rip("unreadable LBA 1000-1069, LBA 1075-1274", NULL);
}

static void test_raw_errors_are_mended(void)
{
    for (int variant = 0; variant < DRIVES; variant++) {
        insert(DATA);
        choose_drive(variant);
        sim_add_fault(FAULT_RAW_ONLY, 1000, 30, 0);
        assert_rip("corrected LBA 1000-1029", NULL);
    }
}

static void test_bytes_in_doubt_get_all_passes(void)
{
    insert("mode1:3000 audio:150+3000");
    sim_add_fault(FAULT_CONCEALED, 1000, 2, 900)->stride = 3000;
    options.c2_timing = PIT_C2_TIMING_PROMPT;
    assert_rip("unconfirmed LBA 1000, LBA 4000", NULL);
    g_assert_cmpint(sim_count_reads(1000), >=, 9);
    g_assert_cmpint(sim_count_reads(4000), >=, 8);
}

static void insert_stubborn_disc(void)
{
    insert("mode1:3000 audio:150+3000");
    sim_add_fault(FAULT_FLAKY, 1000, 2, 6)->stride = 3000;
}

static void test_more_effort(void)
{
    insert_stubborn_disc();
    PitReader *first = open_drive();
    test_write_odi(first, "first.odi", 1);
    pit_reader_free(first);
    insert_stubborn_disc();
    assert_rip("unreadable LBA 1000, LBA 4000", NULL);

    insert_stubborn_disc();
    options.max_rereads++;
    assert_rip("unreadable LBA 4000", NULL);
    insert_stubborn_disc();
    options.effort[TRUE].max_passes++;
    assert_rip("unreadable LBA 1000", NULL);

    insert_stubborn_disc();
    g_autoptr(PitReader) reader = pit_refine_open(open_drive(), test_open("first.odi"), NULL);
    g_autofree char *result = describe_reading(reader, NULL);
    g_assert_cmpstr(result, ==, "");
}

static void test_time_limit(void)
{
    insert("mode1:6000 audio:150+9000");
    options.time_limit = 1;
    options.c2_timing = PIT_C2_TIMING_PROMPT;
    sim_add_fault(FAULT_DEAD, 1000, 2, 0)->stride = 7000;
    sim_add_fault(FAULT_DEAD, 2000, 1000, 0);
    sim_add_fault(FAULT_MOVING, 9000, 1, 0);
    assert_rip("unconfirmed LBA 9000; unreadable LBA 1000, LBA 2000-2999, LBA 8000",
               "the time limit of 1 s has passed, so from LBA 1000 on");
    g_assert_cmpint(sim_count_reads(1000) + sim_count_reads(8000), ==, 2);
    /* Twice the logarithm of the gap's length, and a few for the survey. */
    g_assert_cmpint(sim.failed_reads, <=, 30);

    /* It also ends a pass that is under way. */
    insert(DATA);
    options.time_limit = 600;
    sim_add_fault(FAULT_DEAD, 1000, 1000, 0);
    assert_rip("unreadable LBA 1000-1999", "the time limit of 600 s");
    g_assert_cmpfloat(sim.seconds, <, 600 + 12);
}

/* Mending a flaw that was read only once could undo copy protection. */
static void test_time_limit_concludes_nothing(void)
{
    insert(DATA);
    options.time_limit = 1;
    sim_add_fault(FAULT_DEAD, 1000, 1, 0);
    sim_add_fault(FAULT_STABLE, 2000, 1, 5);
    assert_rip("unconfirmed LBA 2000; unreadable LBA 1000", "time limit");
}

static guint8 *put_record(guint8 *record, const char *name, guint32 lba, guint32 size)
{
    record[ISO_NAME_LENGTH] = (guint8)strlen(name);
    record[0] = (guint8)pit_iso_system_use_offset(record);
    pit_iso_store_both(record + ISO_EXTENT, lba);
    pit_iso_store_both(record + ISO_SIZE, size);
    memcpy(record + ISO_NAME, name, record[ISO_NAME_LENGTH]);
    return record + record[0];
}

/* The gap is from LBA 301 to 1999. */
static void insert_safedisc(void)
{
    static guint8 iso[21][PIT_USER_DATA_SIZE] = { [16] = "\1CD001" };
    static GBytes *bytes;

    put_record(iso[16] + ISO_ROOT, "\1", 20, PIT_USER_DATA_SIZE);
    put_record(put_record(iso[20], "00000001.TMP;1", 300, 2048), "GAME.EXE;1", 2000, 9);
    insert(DATA);
    sim.iso = bytes = bytes ? bytes : g_bytes_new_static(iso, sizeof iso);
}

static void test_safedisc_is_read_once(void)
{
    for (int variant = 0; variant < 4; variant++) {
        insert_safedisc();
        sim.host = variant % 2;
        sim.c2 = variant == 3 ? SIM_C2_LATER : variant == 2 ? SIM_C2_REJECTED : SIM_C2_YES;
        sim_add_fault(FAULT_DEAD, 400, 50, 0)->stride = 9;
        sim_add_fault(FAULT_DEAD, 900, 5, 0);
        sim_add_fault(FAULT_SAFEDISC, 1000, 50, 0)->stride = 9;
        sim_add_fault(FAULT_FLAKY, 2000, 1, 2);
        assert_rip("unconfirmed LBA 1000, * 42 more ranges; unreadable LBA 400, * 43 more ranges",
                   "SafeDisc's errors");
        for (int lba = 301; lba < 2000; lba++)
            g_assert_cmpint(sim_count_reads(lba), ==, sim_find_fault(lba) != NULL);
    }
}

static void test_safedisc_by_its_flags(void)
{
    insert("mode1:12000");
    sim_add_fault(FAULT_SAFEDISC, 1000, 50, 0)->stride = 9;
    assert_rip("unconfirmed LBA 1000, * 42 more ranges", "SafeDisc's errors");
    g_assert_cmpint(sim_count_reads(1009), ==, 1);

    /* A scratch may have so many flags too. */
    insert(DATA);
    sim_add_fault(FAULT_SAFEDISC, 1000, 1, 0);
    assert_rip("unconfirmed LBA 1000", NULL);
    g_assert_cmpint(sim_count_reads(1000), >=, 9);
}

static void test_quiet_flaw_in_safediscs_gap(void)
{
    insert_safedisc();
    sim_add_fault(FAULT_STABLE, 1500, 2, 900)->stride = 1000;
    g_autoptr(PitReader) reader = open_drive();
    const PitSectors got = test_read(reader, 0, 3000);

    g_assert_cmpint(got.status[1500], ==, PIT_STATUS_GOOD);
    g_assert_cmpint(got.status[2500], ==, PIT_STATUS_UNCONFIRMED);
    g_free(got.data);
}

typedef struct {
    int calls[PIT_DRIVE_FLUSHING + 1], most_in_doubt, in_doubt;
} Watch;

static void watch_progress(gpointer data, const PitDriveProgress *progress)
{
    Watch *watch = data;

    watch->calls[progress->activity]++;
    watch->most_in_doubt = MAX(watch->most_in_doubt, progress->in_doubt);
    watch->in_doubt = progress->in_doubt;
}

static void test_progress(void)
{
    Watch watch = { .in_doubt = 0 };

    insert("audio:15000");
    options.progress = watch_progress;
    options.user_data = &watch;
    sim_add_fault(FAULT_DEAD, 1000, 10, 0);
    sim_add_fault(FAULT_FLAKY, 2000, 1, 1);
    assert_rip("unreadable LBA 1000-1009", NULL);
    g_assert_cmpint(watch.most_in_doubt, ==, 11);
    g_assert_cmpint(watch.in_doubt, ==, 10);
    g_assert_cmpint(watch.calls[PIT_DRIVE_RETRYING], >=, 20);
    g_assert_cmpint(watch.calls[PIT_DRIVE_CONFIRMING], >=, 15000 / 23);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/damage/scattered", test_scattered);
    g_test_add_func("/damage/in-a-row", test_in_a_row);
    g_test_add_func("/damage/sound-sectors-inside-a-gap-are-found",
                    test_sound_sectors_inside_a_gap_are_found);
    g_test_add_func("/damage/raw-errors-are-mended", test_raw_errors_are_mended);
    g_test_add_func("/damage/bytes-in-doubt-get-all-passes", test_bytes_in_doubt_get_all_passes);
    g_test_add_func("/damage/more-effort", test_more_effort);
    g_test_add_func("/damage/time-limit", test_time_limit);
    g_test_add_func("/damage/time-limit-concludes-nothing", test_time_limit_concludes_nothing);
    g_test_add_func("/damage/safedisc-is-read-once", test_safedisc_is_read_once);
    g_test_add_func("/damage/safedisc-by-its-flags", test_safedisc_by_its_flags);
    g_test_add_func("/damage/quiet-flaw-in-safediscs-gap", test_quiet_flaw_in_safediscs_gap);
    g_test_add_func("/damage/progress", test_progress);
    return test_run();
}
