/* Links that fail, and drives and discs that go away. */
#include "drive/refine.h"
#include "drive_helpers.h"

#define MIXED "mode1:600 audio:150+600"

static void test_failing_once_or_twice_costs_nothing(void)
{
    for (int variant = 0; variant < 24; variant++) {
        const SimFaultKind kind = variant & 1 ? FAULT_TIMEOUT : FAULT_LINK;

        insert(MIXED);
        sim.host = variant / 8;
        sim.subchannel = variant & 4 ? SIM_SUB_REJECTED : SIM_SUB_RAW;
        /* Nor does it use up the passes, or wait for a time when doubt may be settled. */
        options.max_rereads = 0;
        options.effort[TRUE].max_passes = 2;
        options.time_limit = 1;
        for (int lba = 60; lba < 1350; lba += 250)
            sim_add_fault(kind, lba, 2, variant & 2 ? 2 : 1);
        assert_rip("", "the link to the drive failed");
    }
}

static void test_failing_always_costs_one_sector(void)
{
    for (int variant = 0; variant < 6; variant++) {
        insert(MIXED);
        sim.host = variant / 2;
        sim_add_fault(variant & 1 ? FAULT_TIMEOUT : FAULT_LINK, 300, 2, 0)->stride = 700;
        assert_rip("unreadable LBA 300, LBA 1000", "the link to the drive failed");
        g_assert_cmpint(sim.failed_reads, <=, 2 * 4);
    }
}

static void test_speed_is_set_again(void)
{
    insert("mode1:200");
    sim_add_fault(FAULT_SPEED, 150, 1, 0);
    assert_rip("", NULL);

    /* The reset comes between setting the speed and the read that needs it. */
    const int commands = sim.commands;
    for (int at = 1; at <= commands; at++) {
        insert("mode1:200");
        sim_add_fault(FAULT_SPEED, 150, 1, 0);
        sim.event_command = at;
        assert_rip("", NULL);
    }
}

static void test_hardware_error_is_a_bad_sector(void)
{
    insert(MIXED);
    sim_add_fault(FAULT_HARDWARE, 300, 40, 0);
    sim_add_fault(FAULT_HARDWARE, 1000, 1, 0);
    assert_rip("unreadable LBA 300-339, LBA 1000", NULL);
}

static void test_broken_drive_is_not_damage(void)
{
    insert("mode1:300000");
    sim.event = SIM_EVENT_BREAK_DOWN;
    sim.event_at = 2000;
    assert_fails(PIT_ERROR_DRIVE, "stopped reading at LBA 19");
    g_assert_cmpint(sim.failed_reads, <=, 20);
}

static void test_disc_is_checked_after_a_reset(void)
{
    insert(DATA);
    sim.event = SIM_EVENT_SWAP_UNSEEN;
    sim.event_at = 2000;
    assert_fails(PIT_ERROR_DRIVE, "the disc was changed");
}

/* The kernel polls an idle drive, and so may take its one report of another disc. */
static void test_disc_is_checked_after_a_pause(void)
{
    g_autoptr(TestDisc) other = test_disc_new("mode1:3001", 2);
    g_autoptr(GError) error = NULL;

    insert(DATA);
    g_autoptr(PitReader) reader = open_drive();
    sim.disc = other;
    sim.seconds += 10;
    g_free(describe_reading(reader, &error));
    assert_contains(error->message, "the disc was changed");
}

static void check_what_is_left(PitReader *reader, int start)
{
    const int commands = sim.commands, end = reader->klass->stop(reader);
    const PitSectors got = test_read(reader, start, pit_disc_lead_out(reader->disc));

    for (int i = 0, lba = start; i < got.count; i++, lba++) {
        guint8 truth[PIT_SECTOR_SIZE];

        sim_true_sector(lba, truth);
        if (got.status[i] == PIT_STATUS_UNREADABLE)
            continue;
        g_assert_cmpint(lba, <, end);
        /* The last may be half read. */
        if (got.status[i] <= PIT_STATUS_CORRECTED || lba < end - 3)
            g_assert_cmpmem(got.data[i], sizeof truth, truth, sizeof truth);
    }
    g_free(got.data);
    g_assert_cmpint(sim.commands, ==, commands);
}

static void test_every_failure_at_every_moment(void)
{
    static const int events[] = { SIM_EVENT_UNPLUG, SIM_EVENT_EJECT, SIM_EVENT_SWAP };

    for (int at = 1, finished = FALSE; !finished; at++) {
        g_autoptr(GError) error = NULL;

        insert("mode1:100 audio:150+200");
        sim.edges = SIM_EDGE_READS;
        options.read_correction = sim.correction = 667;
        sim.event = events[at % G_N_ELEMENTS(events)];
        sim.event_command = at;
        g_autoptr(PitReader) reader = pit_drive_open(SIM_DEVICE, &options, &error);
        /* Before the TOC is read, the other disc is simply the disc. */
        if (reader && reader->disc->n_tracks == 1)
            continue;
        guint8 sector[PIT_SECTOR_SIZE], status = 0;
        int lba = 0;
        while (reader && lba < 450 &&
               pit_reader_read(reader, lba, 1, sector, NULL, &status, &error))
            lba++;
        finished = sim.event_command != 0;
        g_assert_true(finished == !error);
        g_assert_cmpint(sim.commands_after_event, <=, 8);
        if (reader && error) {
            sim.disc = disc;
            check_what_is_left(reader, lba);
        }
    }
}

static void test_unconfirmed_audio_is_kept(void)
{
    g_autoptr(GError) error = NULL;

    insert("audio:20000");
    sim.event = SIM_EVENT_EJECT;
    sim.event_at = 3000;
    g_autoptr(PitReader) reader = open_drive();
    g_free(describe_reading(reader, &error));
    assert_contains(error->message, "the disc was taken out at LBA 29");

    sim.disc = disc;
    g_assert_cmpint(reader->klass->stop(reader), >, 3000 - 24);
    g_autofree char *result = describe_reading(reader, NULL);
    g_assert_true(
        g_pattern_match_simple("unconfirmed LBA 0-29??; unreadable LBA 29*-19999", result));
}

static void test_refining_keeps_its_gains(void)
{
    insert(AUDIO);
    sim_add_fault(FAULT_DEAD, 1000, 2000, 0);
    options.time_limit = 1;
    PitReader *first = open_drive();
    test_write_odi(first, "first.odi", 1);
    pit_reader_free(first);

    insert(AUDIO);
    sim.event = SIM_EVENT_UNPLUG;
    sim.event_at = 2000;
    g_autoptr(PitReader) reader = pit_refine_open(open_drive(), test_open("first.odi"), NULL);
    g_autofree char *result = describe_reading(reader, NULL);
    g_assert_true(
        g_pattern_match_simple("unconfirmed LBA 1000-19??; unreadable LBA 19*-2999", result));
    assert_warned(reader, "the image stays as it was");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/link/failing-once-or-twice-costs-nothing",
                    test_failing_once_or_twice_costs_nothing);
    g_test_add_func("/link/failing-always-costs-one-sector", test_failing_always_costs_one_sector);
    g_test_add_func("/link/speed-is-set-again", test_speed_is_set_again);
    g_test_add_func("/link/hardware-error-is-a-bad-sector", test_hardware_error_is_a_bad_sector);
    g_test_add_func("/link/broken-drive-is-not-damage", test_broken_drive_is_not_damage);
    g_test_add_func("/link/disc-is-checked-after-a-reset", test_disc_is_checked_after_a_reset);
    g_test_add_func("/link/disc-is-checked-after-a-pause", test_disc_is_checked_after_a_pause);
    g_test_add_func("/link/every-failure-at-every-moment", test_every_failure_at_every_moment);
    g_test_add_func("/link/unconfirmed-audio-is-kept", test_unconfirmed_audio_is_kept);
    g_test_add_func("/link/refining-keeps-its-gains", test_refining_keeps_its_gains);
    return test_run();
}
