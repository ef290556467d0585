/* One behaviour of real drives at a time. drive_property.c mixes them. */
#include <string.h>

#include "cd/subchannel.h"
#include "drive/correction.h"
#include "drive/find_offset.h"
#include "drive/refine.h"
#include "drive_helpers.h"

#define RICH                                                                                       \
    "catalog=4006381333931 mode1:400 audio:150+900,index=200,isrc=USABC1234567,title=One "         \
    "audio:33+500,pre | mode2:400"

typedef struct {
    const char *name;
    int *setting, value;
    const char *warning;
} Quirk;

static const Quirk quirks[] = {
    { "none", &sim.lag, 0, NULL },
    { "subchannel-before-c2", &sim.subchannel_first, 3, NULL },
    { "order-differs-by-track-type", &sim.subchannel_first, 2, NULL },
    { "c2-rejected", &sim.c2, SIM_C2_REJECTED, "no C2" },
    { "c2-ignored", &sim.c2, SIM_C2_IGNORED, "no C2" },
    { "c2-alone", &sim.c2, SIM_C2_ALONE, "separate passes" },
    { "c2-late", &sim.c2, SIM_C2_LATE, NULL },
    { "c2-later", &sim.c2, SIM_C2_LATER, NULL },
    { "formatted-q", &sim.subchannel, SIM_SUB_Q_BCD, "Q alone" },
    { "binary-q", &sim.subchannel, SIM_SUB_Q_BINARY, "Q alone" },
    { "bcd-toc", &sim.toc, SIM_TOC_BCD, NULL },
    { "untidy-toc", &sim.toc, SIM_TOC_UNTIDY, NULL },
    { "toc-repeats-rows", &sim.toc, SIM_TOC_REPEATS, NULL },
    { "subchannel-early", &sim.lag, 3, NULL },
    { "subchannel-late", &sim.lag, -2, NULL },
    { "small-transfers", &sim.max_transfer, 24000, NULL },
    { "small-bridge", &sim.max_bridge_transfer, 24000, "the link to the drive failed" },
    { "hangs-on-cache-request", &sim.hangs_on, 0xa8, "the link to the drive failed 3 times" },
    { "hangs-on-mode-select", &sim.hangs_on, 0x55, "the link to the drive failed 3 times" },
    { "failing-link", &sim.link_failures, 10, "the link to the drive failed" },
    { "no-sg-io", &sim.host, SIM_HOST_NO_SG_IO, "through libcdio" },
    { "cut-replies", &sim.cuts_replies, TRUE, NULL },
    { "lost-replies", &sim.lost_replies, 20, NULL },
    { "msf-only", &sim.msf_only, TRUE, NULL },
    { "scrambled", &sim.scrambles, TRUE, NULL },
    { "read-only", &sim.read_only, TRUE, NULL },
    { "spinning-up", &sim.busy, 3, NULL },
    { "reset", &sim.event_at, 1000, NULL },
    { "emphasis-in-q-alone", &sim.emphasis_in_q_alone, TRUE, NULL },
};

static void test_quirk(gconstpointer data)
{
    const Quirk *quirk = data;

    for (int host = SIM_HOST_USB; host <= SIM_HOST_SATA; host++) {
        insert(RICH);
        sim.host = host;
        *quirk->setting = quirk->value;
        g_autoptr(PitReader) reader = open_drive();
        assert_reader_holds(reader, disc);
        assert_warned(reader, quirk->warning);
    }
}

static void test_without_full_toc(void)
{
    for (int toc = SIM_TOC_REJECTED; toc <= SIM_TOC_WRONG; toc++) {
        insert("audio:400 | audio:150+400 | mode1:400");
        sim.toc = toc;
        g_autoptr(PitReader) reader = open_drive();
        assert_reader_holds(reader, disc);
    }
}

static void test_without_subchannel(void)
{
    insert("catalog=4006381333931 mode1:1000 audio:150+400,isrc=USABC1234567 mode1:225+400");
    sim.subchannel = SIM_SUB_REJECTED;
    g_autoptr(PitReader) reader = open_drive();
    assert_reader_holds(reader, disc);
}

static void test_offsets(void)
{
    static const struct {
        int correction, edges, padded;
        const char *expected;
    } cases[] = {
        { 6, SIM_EDGE_REFUSES, 6, "generated LBA 2999" },
        { 667, SIM_EDGE_REFUSES, 667, "generated LBA 2998-2999" },
        { 667, SIM_EDGE_REPEATS, 667, "generated LBA 2998-2999" },
        { 667, SIM_EDGE_READS, 0, "" },
        { -1164, SIM_EDGE_REFUSES, 1164, "generated LBA 0-1" },
        { -1164, SIM_EDGE_READS, 0, "" },
        { 588 * 200, SIM_EDGE_READS, 588 * 100, "generated LBA 2900-2999" },
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        insert("audio:1500 audio:1500");
        sim.correction = options.read_correction = cases[i].correction;
        sim.edges = cases[i].edges;
        g_autoptr(PitReader) reader = open_drive();
        g_autofree char *result = describe_reading(reader, NULL);

        g_assert_cmpstr(result, ==, cases[i].expected);
        g_assert_cmpint(reader->padded_samples, ==, cases[i].padded);
        g_assert_cmpint(sim.edge_commands, <=, 100);
    }
}

static void test_cache_is_defeated(void)
{
    insert("audio:16000");
    sim.cache = 3566;
    sim.ignores_cache_request = TRUE;
    for (int lba = 10; lba < 16000; lba += 999)
        sim_add_fault(FAULT_SILENT, lba, 3, 3);
    assert_rip("", NULL);
}

static void test_disc_smaller_than_cache(void)
{
    insert("audio:1000");
    sim.cache = 3000;
    sim_add_fault(FAULT_SILENT, 500, 3, 2);
    assert_rip("", "fits in the drive's cache");
}

static void test_audio_faults(void)
{
    for (int c2 = SIM_C2_YES; c2 <= SIM_C2_LATER; c2 += c2 ? 1 : SIM_C2_ALONE) {
        insert(AUDIO);
        sim.c2 = c2;
        options.c2_timing = c2 >= SIM_C2_LATE ? PIT_C2_TIMING_LATE : PIT_C2_TIMING_PROMPT;
        sim_add_fault(FAULT_MOVING, 500, 2, 0);
        sim_add_fault(FAULT_CONCEALED, 600, 1, 10);
        sim_add_fault(FAULT_DEAD, 700, 3, 0);
        sim_add_fault(FAULT_FLAKY, 800, 1, 3);
        sim_add_fault(FAULT_RECOVERED, 900, 1, 0);
        /* Late flags of the sector before a bad one are never seen. */
        assert_rip(
            c2 >= SIM_C2_LATE
                ? "corrected LBA 500-501; unconfirmed LBA 600, LBA 699; unreadable LBA 700-702"
                : "corrected LBA 500-501; unconfirmed LBA 600; unreadable LBA 700-702",
            "recovered from");
        g_assert_cmpint(sim.highest_retries, ==, 255);
    }
}

static void test_data_faults(void)
{
    insert(DATA);
    sim_add_fault(FAULT_CONCEALED, 500, 1, 90);
    sim_add_fault(FAULT_CONCEALED, 600, 1, 900);
    sim_add_fault(FAULT_MOVING, 700, 1, 0);
    sim_add_fault(FAULT_SPEED, 800, 1, 0);
    sim_add_fault(FAULT_SILENT, 900, 1, 2);
    sim_add_fault(FAULT_BAD_EDC, 1000, 2, 0);
    assert_rip("corrected LBA 500, LBA 700; unconfirmed LBA 600",
               "LBA 1000-1001: the data fails its checks");
    g_assert_cmpint(sim.highest_retries, ==, 16);

    insert(DATA);
    sim.c2 = SIM_C2_REJECTED;
    sim_add_fault(FAULT_CONCEALED, 500, 1, 20);
    sim_add_fault(FAULT_CONCEALED, 600, 1, 900);
    sim_add_fault(FAULT_BAD_EDC, 1000, 2, 0);
    assert_rip("corrected LBA 500; unconfirmed LBA 600", "LBA 1000-1001");
}

static void test_missing_edc_is_generated(void)
{
    insert(DATA);
    sim.omits_edc = TRUE;
    sim_add_fault(FAULT_SILENT, 900, 1, 1);
    assert_rip("generated LBA 0-2999", "sends no EDC or ECC");
}

static void test_run_out(void)
{
    insert(DATA);
    options.effort[FALSE].min_copies = 1;
    sim_add_fault(FAULT_DEAD, 2998, 2, 0);
    assert_rip("unreadable LBA 2998-2999", "run-out of track 1");
}

static void test_q_is_corrected_or_kept(void)
{
    for (int audio = 0; audio < 2; audio++) {
        insert(audio ? AUDIO : DATA);
        sim.q_errors = 50;
        sim.cache = 1000;
        sim.ignores_cache_request = TRUE;
        sim_add_fault(FAULT_BAD_Q, 1400, 2, 0);
        g_autoptr(PitReader) reader = open_drive();
        const PitSectors got = test_read(reader, 0, 3000);

        for (int lba = 0; lba < got.count; lba++) {
            guint8 truth[PIT_SUBCHANNEL_SIZE];

            sim_true_subchannel(lba, truth);
            g_assert_cmpmem(got.subchannel[lba], sizeof truth, truth, sizeof truth);
        }
        g_free(got.data);
    }
}

static void assert_passes(int passes)
{
    g_assert_cmpint(sim.sectors_read, >=, passes * 20000);
    g_assert_cmpint(sim.sectors_read, <, passes * 20000 + 400);
}

static void test_passes_and_copies(void)
{
    insert("mode1:20000");
    assert_rip("", NULL);
    assert_passes(1);

    insert("audio:20000");
    assert_rip("", NULL);
    assert_passes(2);

    insert("audio:20000");
    options.effort[TRUE].max_copies = 3;
    assert_rip("", NULL);
    assert_passes(3);

    insert("mode1:20000");
    options.effort[FALSE].min_passes = options.effort[FALSE].max_passes = 2;
    assert_rip("", NULL);
    assert_passes(2);

    insert("audio:20000");
    options.effort[TRUE].max_passes = 1;
    assert_rip("unconfirmed LBA 0-19999", NULL);
    assert_passes(1);

    insert(AUDIO);
    options.effort[TRUE].min_copies = 2;
    sim_add_fault(FAULT_CONCEALED, 600, 1, 10);
    assert_fails(PIT_ERROR_DRIVE, "LBA 599 gave 0 identical reads, fewer than min-audio-copies");
}

static void test_failures(void)
{
    insert(DATA);
    sim.not_a_drive = TRUE;
    assert_fails(PIT_ERROR_UNKNOWN_FORMAT, "not an optical drive");
    insert(DATA);
    sim.disc = NULL;
    assert_fails(PIT_ERROR_NO_DISC, "no disc");
    insert(DATA);
    sim.dvd = TRUE;
    assert_fails(PIT_ERROR_UNSUPPORTED, "DVD");

    static const char *const messages[] = { [SIM_EVENT_UNPLUG] = "stopped reading at LBA",
                                            [SIM_EVENT_SWAP] = "disc was changed",
                                            [SIM_EVENT_EJECT] = "taken out" };
    for (int event = SIM_EVENT_UNPLUG; event <= SIM_EVENT_EJECT; event++) {
        insert(DATA);
        sim.event = event;
        sim.event_at = 2000;
        assert_fails(event == SIM_EVENT_EJECT ? PIT_ERROR_NO_DISC : PIT_ERROR_DRIVE,
                     messages[event]);
    }
}

static void assert_correction(int correction, const char *source)
{
    g_autoptr(PitReader) reader = open_drive();

    g_assert_cmpint(reader->disc->origin.read_correction, ==, correction);
    g_assert_cmpstr(reader->disc->origin.correction_source, ==, source);
}

static void test_correction_sources(void)
{
    insert(AUDIO);
    options.read_correction = PIT_CORRECTION_UNSET;
    assert_rip("", "the audio is uncorrected");
    test_write_file("pitland/drive-table.txt",
                    "Drive\tOffset\r\nPITLAND - Sim\t+1\r\npitland  - SIM DRIVE\t+48\t9\r\n", -1);
    assert_correction(48, "table");
    test_write_file(
        "whipper/whipper.conf",
        "[drive:PITLAND%3ASim]\nvendor = PITLAND\nmodel = Sim  Drive\nread_offset = -472\n", -1);
    assert_correction(-472, "whipper");
    g_free(pit_correction_save("PITLAND Sim Drive", 667, NULL));
    g_free(pit_correction_save("Another", 1, NULL));
    assert_correction(667, "saved");
    options.read_correction = 6;
    assert_correction(6, "option");
}

static void test_find_correction(void)
{
    static const int corrections[] = { 0, 6, -1164, 1776 };

    insert(RICH);
    test_disc_write_cue(disc, "reference");
    g_autoptr(PitReader) reference = test_open("reference.cue");
    for (gsize i = 0; i <= G_N_ELEMENTS(corrections); i++) {
        const gboolean same_disc = i < G_N_ELEMENTS(corrections);
        int found = 1;

        insert(RICH);
        disc->seed += !same_disc;
        sim.correction = corrections[i % G_N_ELEMENTS(corrections)];
        g_autoptr(PitReader) drive = open_drive();
        g_assert_cmpint(pit_find_correction(drive, reference, &found, NULL), ==, same_disc);
        g_assert_cmpint(found, ==, same_disc ? sim.correction : 1);
    }
}

static char *refine(const char *layout, int correction, GError **error)
{
    insert(layout);
    sim.correction = correction;
    options.read_correction = 102;
    sim_add_fault(FAULT_DEAD, 101, 1, 0);
    sim_add_fault(FAULT_DEAD, 30000, 5, 0);
    g_autoptr(PitReader) reader = pit_refine_open(open_drive(), test_open("first.odi"), error);
    return reader ? describe_reading(reader, error) : NULL;
}

static void test_refine(void)
{
    static const char layout[] = "mode1:20000 audio:150+20000";
    g_autoptr(GError) error = NULL;

    insert(layout);
    sim_add_fault(FAULT_DEAD, 100, 3, 0);
    sim_add_fault(FAULT_CONCEALED, 25000, 2, 10);
    PitReader *first = open_drive();
    test_write_odi(first, "first.odi", 1);
    pit_reader_free(first);

    g_autofree char *result = refine(layout, 102, &error);
    g_assert_no_error(error);
    g_assert_cmpstr(result, ==, "unreadable LBA 101");
    /* A few detours to defeat the cache, but far from the 60,000 of a whole rip. */
    g_assert_cmpint(sim.sectors_read, <, 14000);

    g_free(refine(layout, 6, &error));
    assert_contains(error->message, "or the read correction is wrong");
    g_clear_error(&error);
    g_free(refine("mode1:20000 audio:150+20001", 102, &error));
    assert_contains(error->message, "different disc");
}

static void test_refine_refuses_a_twin(void)
{
    g_autoptr(GError) error = NULL;
    guint8 block[20 * PIT_RECORD_SIZE];
    const PitSectors sectors = pit_sectors_in_block(block, 0, 20);

    insert(DATA);
    test_disc_write_cue(disc, "twin");
    disc->seed++;
    g_autoptr(PitReader) reader = pit_refine_open(open_drive(), test_open("twin.cue"), NULL);
    g_assert_false(pit_reader_read_sectors(reader, &sectors, &error));
    assert_contains(error->message, "different disc from twin.cue: LBA 16 differs");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    for (gsize i = 0; i < G_N_ELEMENTS(quirks); i++) {
        g_autofree char *path = g_strconcat("/drive/quirk/", quirks[i].name, NULL);

        g_test_add_data_func(path, &quirks[i], test_quirk);
    }
    g_test_add_func("/drive/without-full-toc", test_without_full_toc);
    g_test_add_func("/drive/without-subchannel", test_without_subchannel);
    g_test_add_func("/drive/offsets", test_offsets);
    g_test_add_func("/drive/cache-is-defeated", test_cache_is_defeated);
    g_test_add_func("/drive/disc-smaller-than-cache", test_disc_smaller_than_cache);
    g_test_add_func("/drive/audio-faults", test_audio_faults);
    g_test_add_func("/drive/data-faults", test_data_faults);
    g_test_add_func("/drive/missing-edc-is-generated", test_missing_edc_is_generated);
    g_test_add_func("/drive/run-out", test_run_out);
    g_test_add_func("/drive/q-is-corrected-or-kept", test_q_is_corrected_or_kept);
    g_test_add_func("/drive/passes-and-copies", test_passes_and_copies);
    g_test_add_func("/drive/failures", test_failures);
    g_test_add_func("/drive/correction-sources", test_correction_sources);
    g_test_add_func("/drive/find-correction", test_find_correction);
    g_test_add_func("/drive/refine", test_refine);
    g_test_add_func("/drive/refine-refuses-a-twin", test_refine_refuses_a_twin);
    return test_run();
}
