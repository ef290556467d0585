/* Drives and discs that mislead: late C2, errors that repeat, and TOCs that lie. */
#include "drive_helpers.h"

static void test_unknown_timing_doubts_both_places(void)
{
    for (int variant = 0; variant < 6; variant++) {
        insert(AUDIO);
        sim.is_called_plextor = variant % 2;
        sim.c2 = variant < 2 ? SIM_C2_YES : variant < 4 ? SIM_C2_LATE : SIM_C2_LATER;
        sim_add_fault(FAULT_CONCEALED, 600, 1, 10);
        assert_rip(sim.c2 == SIM_C2_YES ? "unconfirmed LBA 599-600" : "unconfirmed LBA 600-601",
                   NULL);
    }
}

static void test_timing_is_learnt(void)
{
    for (int variant = 0; variant < 6; variant++) {
        insert("mode1:3000 audio:150+9000");
        sim.is_called_plextor = TRUE;
        sim.c2 = variant < 2 ? SIM_C2_YES : variant < 4 ? SIM_C2_LATE : SIM_C2_LATER;
        /* From what the ECC mends, or from what differs between reads. */
        if (variant % 2)
            sim_add_fault(FAULT_CONCEALED, 500, 3, 20)->stride = 10;
        else
            sim_add_fault(FAULT_MOVING, 4000, 2, 0)->stride = 10;
        sim_add_fault(FAULT_CONCEALED, 12000, 1, 10);
        assert_rip("corrected *; unconfirmed LBA 12000", NULL);
    }
}

/* The flags of a block's last sector come with the first of the next. */
static void test_late_flags_at_every_edge(void)
{
    insert("audio:15000");
    sim.c2 = SIM_C2_LATER;
    sim.edges = SIM_EDGE_READS;
    sim_add_fault(FAULT_CONCEALED, 5100, 20, 10)->stride = 2;
    sim_add_fault(FAULT_CONCEALED, 14999, 1, 10);
    assert_rip("unconfirmed LBA 5100-5139, LBA 14999", NULL);
}

static void test_repeating_error_is_no_protection(void)
{
    for (int strength = 1; strength <= 900; strength *= 30) {
        insert(DATA);
        sim_add_fault(FAULT_STABLE, 1000, 1, strength);
        assert_rip("unconfirmed LBA 1000", "nothing shows that to be copy protection");

        g_autoptr(PitReader) reader = open_drive();
        const PitSectors got = test_read(reader, 1000, 1001);
        guint8 truth[PIT_SECTOR_SIZE];
        sim_true_sector(1000, truth);
        g_assert_cmpint(got.data[0][40], ==, truth[40] ^ 0x5a);
        g_free(got.data);
    }
}

static void test_no_protection_under_flags(void)
{
    insert(DATA);
    sim_add_fault(FAULT_BAD_EDC, 1000, 1, 0);
    sim_add_fault(FAULT_CONCEALED, 1001, 1, 900);
    assert_rip("unconfirmed LBA 1000-1001", NULL);
}

static int spoilt_lba;

static void blank_sector(guint8 *reply, gsize size)
{
    for (gsize at = 0; at + PIT_SECTOR_SIZE <= size; at += 2) {
        if (pit_sector_has_sync(reply + at) && pit_sector_has_address(reply + at, spoilt_lba))
            memset(reply + at, 0, PIT_SECTOR_SIZE);
    }
}

static void give_next_sector(guint8 *reply, gsize size)
{
    for (gsize at = 0; at + PIT_SECTOR_SIZE <= size; at += 2) {
        if (pit_sector_has_sync(reply + at) && pit_sector_has_address(reply + at, spoilt_lba))
            sim_true_sector(spoilt_lba + 1, reply + at);
    }
}

/* Zeros have the right parity, and so has another sector. */
static void test_parity_alone_is_no_evidence(void)
{
    for (int variant = 0; variant < 8; variant++) {
        insert(variant & 1 ? "mode1:300" : "mode2:300");
        sim.spoil_reply = variant & 2 ? blank_sector : give_next_sector;
        sim.c2 = variant & 4 ? SIM_C2_REJECTED : SIM_C2_YES;
        spoilt_lba = 200;
        assert_rip("unconfirmed LBA 200", "nothing shows");
    }
}

static void assert_true_disc_survives_imaging(const char *warning)
{
    PitReader *reader = open_drive();

    assert_warned(reader, warning);
    test_write_odi(reader, "disc.odi", 1);
    pit_reader_free(reader);
    g_autoptr(PitReader) image = test_open("disc.odi");
    assert_reader_holds(image, disc);
}

static void test_false_kind(void)
{
    static const char *const warnings[] = { "calls track 1 audio", "calls track 2 data",
                                            "calls track 3 data", "calls track 4 audio" };

    for (int track = 1; track <= 4; track++) {
        insert("mode1:300 audio:150+300 audio:300 | mode1:300");
        sim.mislabelled = track;
        assert_true_disc_survives_imaging(warnings[track - 1]);
    }
}

static void test_false_lead_out(void)
{
    static const int lies[] = { 10, 500, 1200, 2200, 2600, 30000, 449849 };

    for (gsize i = 0; i < 3 * G_N_ELEMENTS(lies); i++) {
        insert("audio:1000 audio:1400");
        sim.false_lead_out = lies[i / 3];
        sim.edges = (int)(i % 3);
        assert_true_disc_survives_imaging("track 2 ends at LBA 2399");
    }
}

static void test_damaged_end_is_no_false_lead_out(void)
{
    insert(AUDIO);
    sim_add_fault(FAULT_DEAD, 2800, 200, 0);
    assert_rip("unreadable LBA 2800-2999", NULL);
}

static void test_one_odd_reply_is_no_false_lead_out(void)
{
    insert(AUDIO);
    sim.host = SIM_HOST_SATA;
    sim_add_fault(FAULT_TIMEOUT, 2925, 1, 1);
    assert_rip("", "the link to the drive failed");
    insert(AUDIO);
    sim.stale_q = 2925;
    assert_rip("", NULL);
}

static void test_false_lead_out_before_damage(void)
{
    insert(AUDIO);
    sim.false_lead_out = 2000;
    sim_add_fault(FAULT_FLAKY, 2075, 1, 1);
    assert_true_disc_survives_imaging("ends at LBA 2999");
}

static void test_late_flags_before_a_flaky_sector(void)
{
    for (int failures = 1; failures <= 3; failures++) {
        insert(AUDIO);
        sim.c2 = SIM_C2_LATE;
        sim_add_fault(FAULT_CONCEALED, 1000, 1, 30);
        sim_add_fault(FAULT_FLAKY, 1001, 1, failures);
        assert_rip("unconfirmed LBA 1000-1001", NULL);
    }
}

static void test_bad_q_is_no_binary_q(void)
{
    insert("audio:225+367 audio:553");
    sim_add_fault(FAULT_BAD_Q, 267, 26, 0);

    g_autoptr(PitReader) reader = open_drive();
    g_assert_cmpstr(reader->disc->origin.subchannel, ==, "raw");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/trust/unknown-timing-doubts-both-places",
                    test_unknown_timing_doubts_both_places);
    g_test_add_func("/trust/timing-is-learnt", test_timing_is_learnt);
    g_test_add_func("/trust/late-flags-at-every-edge", test_late_flags_at_every_edge);
    g_test_add_func("/trust/repeating-error-is-no-protection",
                    test_repeating_error_is_no_protection);
    g_test_add_func("/trust/no-protection-under-flags", test_no_protection_under_flags);
    g_test_add_func("/trust/parity-alone-is-no-evidence", test_parity_alone_is_no_evidence);
    g_test_add_func("/trust/false-kind", test_false_kind);
    g_test_add_func("/trust/false-lead-out", test_false_lead_out);
    g_test_add_func("/trust/damaged-end-is-no-false-lead-out",
                    test_damaged_end_is_no_false_lead_out);
    g_test_add_func("/trust/one-odd-reply-is-no-false-lead-out",
                    test_one_odd_reply_is_no_false_lead_out);
    g_test_add_func("/trust/false-lead-out-before-damage", test_false_lead_out_before_damage);
    g_test_add_func("/trust/late-flags-before-a-flaky-sector",
                    test_late_flags_before_a_flaky_sector);
    g_test_add_func("/trust/bad-q-is-no-binary-q", test_bad_q_is_no_binary_q);
    return test_run();
}
