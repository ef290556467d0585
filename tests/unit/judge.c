/* The judge, the audit, and what may be mended. */
#include "base/bytes.h"
#include "cd/audit.h"
#include "cd/ecc.h"
#include "cd/repair.h"
#include "cd/subchannel.h"
#include "helpers.h"

static void test_sector_faults(void)
{
    /* The LBA says which track; a byte is then flipped. */
    static const struct {
        int lba, offset;
        PitFault fault;
    } flips[] = {
        { 5, 3, PIT_FAULT_FRAMING },    { 5, 14, PIT_FAULT_ADDRESS },   { 5, 999, PIT_FAULT_EDC },
        { 5, 2065, PIT_FAULT_EDC },     { 5, 2070, PIT_FAULT_ECC },     { 5, 2351, PIT_FAULT_ECC },
        { 99, 15, PIT_FAULT_EDC },      { 150, 13, PIT_FAULT_ADDRESS }, { 150, 999, PIT_FAULT_EDC },
        { 150, 15, PIT_FAULT_FRAMING }, { 250, 999, PIT_FAULT_NONE },
    };
    g_autoptr(TestDisc) test = test_disc_new("mode1:100 mode2:100 audio:100", 1);
    const PitDisc *disc = test->disc;
    guint8 sector[PIT_SECTOR_SIZE];

#define FAULT(lba)                                                                                 \
    pit_judge_sector(disc, pit_disc_track_at(disc, lba), lba, sector, PIT_STATUS_GOOD)
    for (gsize i = 0; i < G_N_ELEMENTS(flips); i++) {
        test_disc_sector(test, flips[i].lba, sector);
        g_assert_false(pit_fault_is_suspect(FAULT(flips[i].lba)));
        sector[flips[i].offset] ^= 1;
        g_assert_cmpint(FAULT(flips[i].lba), ==, flips[i].fault);
    }
    test_disc_sector(test, 5, sector);
    memset(sector + PIT_HEADER_END, 0x55, PIT_MODE2_SIZE);
    g_assert_cmpint(FAULT(5), ==, PIT_FAULT_FILLER);
    pit_sector_make_empty(sector, 96, PIT_TRACK_MODE2);
    g_assert_cmpint(FAULT(96), ==, PIT_FAULT_SECUROM);

    pit_sector_make_empty(sector, 199, PIT_TRACK_MODE2);
    sector[PIT_SUBMODE_OFFSET + 5] = 1;
    pit_sector_seal(sector, PIT_SECTOR_FORM2);
    g_assert_cmpint(FAULT(199), ==, PIT_FAULT_SUBHEADER);
    pit_sector_invent_subheader(sector, PIT_SECTOR_FORM2);
    memset(sector + PIT_SECTOR_SIZE - 4, 0, 4);
    g_assert_cmpint(FAULT(199), ==, PIT_FAULT_NO_EDC);
    pit_sector_invent_subheader(sector, PIT_SECTOR_FORM1);
    pit_sector_seal(sector, PIT_SECTOR_FORM1);
    pit_ecc()->generate(sector, FALSE, sector + PIT_ECC_P_OFFSET);
    g_assert_cmpint(FAULT(199), ==, PIT_FAULT_ECC_OVER_HEADER);
#undef FAULT
}

static void test_q_faults(void)
{
    static const struct {
        const char *layout;
        int lba;
        guint16 crc_mask;
        PitFault fault;
    } cases[] = {
        { "mode2:50000", 14105, 0x0080, PIT_FAULT_LIBCRYPT },
        { "mode2:50000", 42045, 0, PIT_FAULT_LIBCRYPT },
        { "mode2:50000", 20000, 0, PIT_FAULT_Q },
        { "mode2:50000", 13954, 0, PIT_FAULT_Q },
        { "mode2:50000", 44168, 0, PIT_FAULT_Q },
        { "mode1:50000", 14105, 0, PIT_FAULT_Q },
        { "mode1:50000", 40100, 0x8001, PIT_FAULT_SECUROM },
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(TestDisc) test = test_disc_new(cases[i].layout, 1);
        guint8 q[PIT_CHANNEL_SIZE];

        pit_q_make_position(test->disc, cases[i].lba, q);
        q[4] ^= 4;
        q[8] ^= 0x20;
        pit_store_be16(q + 10, pit_load_be16(q + 10) ^ cases[i].crc_mask);
        g_assert_cmpint(pit_judge_q(test->disc, test->disc->tracks, cases[i].lba, q), ==,
                        cases[i].fault);
    }
}

static PitFault judge(const TestDisc *test, int lba, const guint8 *sector, PitStatus status)
{
    return pit_judge_sector(test->disc, pit_disc_track_at(test->disc, lba), lba, sector, status);
}

static void make_data(guint8 *sector, int lba, PitSectorKind kind)
{
    memset(sector, 0, PIT_SECTOR_SIZE);
    pit_sector_frame(sector, lba, kind);
    if (kind != PIT_SECTOR_MODE1)
        pit_sector_invent_subheader(sector, kind);
    for (int i = 24; i < 2000; i++)
        sector[i] = (guint8)(i * lba + i / 7);
    pit_sector_seal(sector, kind);
}

static void test_rot_is_no_libcrypt(void)
{
    static const int flips[][2] = { { 4, 4 }, { 1, 8 }, { 6, 8 } };
    g_autoptr(TestDisc) test = test_disc_new("mode2:50000", 1);

    for (gsize i = 0; i < G_N_ELEMENTS(flips); i++) {
        guint8 q[PIT_CHANNEL_SIZE];

        pit_q_make_position(test->disc, 14105, q);
        q[flips[i][0]] ^= 1;
        q[flips[i][1]] ^= flips[i][0] != flips[i][1];
        g_assert_cmpint(pit_judge_q(test->disc, test->disc->tracks, 14105, q), ==, PIT_FAULT_Q);
    }
}

static void test_other_q(void)
{
    g_autoptr(TestDisc) test = test_disc_new("mode1:500", 1);
    guint8 q[PIT_CHANNEL_SIZE] = { 0 };

    g_assert_cmpint(pit_judge_q(test->disc, test->disc->tracks, 100, q), ==, PIT_FAULT_NO_Q);
    /* SecuROM's mask over the CRC of another position. */
    pit_q_make_position(test->disc, 101, q);
    pit_store_be16(q + 10, pit_load_be16(q + 10) ^ 0x8001);
    g_assert_cmpint(pit_judge_q(test->disc, test->disc->tracks, 100, q), ==, PIT_FAULT_SECUROM);
}

static void test_signs_of_a_cut(void)
{
    const PitTrack track = { .end = 10 };
    guint8 sector[PIT_SECTOR_SIZE] = { 0 };

    g_assert_true(pit_sector_may_be_cut(&track, 9, sector, PIT_STATUS_UNCONFIRMED));
    g_assert_false(pit_sector_may_be_cut(&track, 8, sector, PIT_STATUS_UNCONFIRMED));
    g_assert_false(pit_sector_may_be_cut(&track, 9, sector, PIT_STATUS_GOOD));
    sector[PIT_SECTOR_SIZE - 1] = 1;
    g_assert_false(pit_sector_may_be_cut(&track, 9, sector, PIT_STATUS_UNCONFIRMED));
    g_assert_false(pit_sector_has_proof(sector));

    /* Where Form 1 has its parity, Form 2 has data. */
    for (PitSectorKind kind = PIT_SECTOR_FORM1; kind <= PIT_SECTOR_FORM2; kind++) {
        make_data(sector, 9, kind);
        sector[2300] = 1;
        memset(sector + PIT_SECTOR_SIZE - 4, 0, 4);
        g_assert_cmpint(pit_sector_has_proof(sector), ==, kind == PIT_SECTOR_FORM1);
    }
}

static void test_flags_on_the_wrong_bytes(void)
{
    guint8 sector[PIT_SECTOR_SIZE], c2[PIT_C2_SIZE];

    memset(c2, 0xff, sizeof c2);
    for (PitSectorKind kind = PIT_SECTOR_MODE1; kind <= PIT_SECTOR_FORM1; kind++) {
        make_data(sector, 70, kind);
        sector[999] ^= 1;
        g_assert_true(pit_mend_sector(sector, 70, PIT_STATUS_GOOD, c2));
    }
    /* Noise that is no address hides none. */
    for (int i = 0; i < 2; i++) {
        memset(sector, i ? 0xa1 : 0x1a, PIT_HEADER_END);
        g_assert_true(pit_mend_sector(sector, 70, PIT_STATUS_GOOD, NULL));
    }
    g_assert_true(pit_mend_sector(sector, 70, PIT_STATUS_GOOD, NULL));
}

static void test_what_no_edc_covers(void)
{
    g_autoptr(TestDisc) test = test_disc_new("mode1:100 mode2:20+100", 1);
    guint8 sector[PIT_SECTOR_SIZE];

    /* A recorder's marks on link blocks. */
    for (int lba = 100; lba < 220; lba++) {
        make_data(sector, lba, PIT_SECTOR_FORM1);
        sector[PIT_MODE_OFFSET] |= 0x20;
        g_assert_cmpint(judge(test, lba, sector, PIT_STATUS_GOOD), ==,
                        lba < 120 || lba >= 213 ? PIT_FAULT_OTHER_MODE : PIT_FAULT_FRAMING);
    }
    make_data(sector, 50, PIT_SECTOR_MODE1);
    sector[PIT_MODE_OFFSET] |= 0x20;
    pit_sector_seal(sector, PIT_SECTOR_MODE1);
    g_assert_cmpint(judge(test, 50, sector, PIT_STATUS_GOOD), ==, PIT_FAULT_OTHER_MODE);
    sector[999] ^= 1;
    g_assert_cmpint(judge(test, 50, sector, PIT_STATUS_GOOD), ==, PIT_FAULT_EDC);
    /* Checks that were made for a Mode 1 sector are not computed again. */
    sector[PIT_MODE_OFFSET] = 1;
    g_assert_cmpint(judge(test, 50, sector, PIT_STATUS_GENERATED), ==, PIT_FAULT_GENERATED);

    make_data(sector, 150, PIT_SECTOR_FORM2);
    sector[PIT_HEADER_END] = 1;
    g_assert_cmpint(judge(test, 150, sector, PIT_STATUS_GENERATED), ==, PIT_FAULT_EDC);
    memset(sector + PIT_SECTOR_SIZE - 4, 0, 4);
    g_assert_cmpint(judge(test, 150, sector, PIT_STATUS_GOOD), ==, PIT_FAULT_BROKEN_SUBHEADER);
}

static void test_gaps_beside_audio(void)
{
    g_autoptr(TestDisc) test =
        test_disc_new("audio:50 mode1:20+200 audio:50 mode1:50 mode1:20+200 audio:150+50", 1);
    guint8 block[3 * PIT_RECORD_SIZE] = { 0 }, *sector = block;

    g_assert_cmpint(judge(test, 60, sector, PIT_STATUS_GOOD), ==, PIT_FAULT_AUDIO_IN_GAP);
    g_assert_cmpint(judge(test, 120, sector, PIT_STATUS_GOOD), ==, PIT_FAULT_AUDIO_IN_GAP);
    g_assert_cmpint(judge(test, 119, sector, PIT_STATUS_GOOD), ==, PIT_FAULT_FRAMING);
    g_assert_cmpint(judge(test, 380, sector, PIT_STATUS_GOOD), ==, PIT_FAULT_FRAMING);
    g_assert_cmpint(judge(test, 580, sector, PIT_STATUS_GOOD), ==, PIT_FAULT_FRAMING);
    sector[999] = 1;
    g_assert_cmpint(judge(test, 120, sector, PIT_STATUS_GOOD), ==, PIT_FAULT_FRAMING);
    make_data(sector, 60, PIT_SECTOR_MODE1);
    sector[3] = 0;
    g_assert_cmpint(judge(test, 60, sector, PIT_STATUS_GOOD), ==, PIT_FAULT_FRAMING);

    g_autoptr(PitAudit) audit = pit_audit_new(test->disc);
    const PitSectors three = pit_sectors_in_block(memset(block, 0, sizeof block), 60, 3);
    make_data(three.data[1], 61, PIT_SECTOR_MODE1);
    pit_audit_add(audit, &three);
    g_assert_cmpint(pit_audit_fault(audit, 60), ==, PIT_FAULT_AUDIO_IN_GAP);
    g_assert_cmpint(pit_audit_fault(audit, 62), ==, PIT_FAULT_FRAMING);

    /* Only a neighbour shows that the gap has turned to data. */
    const PitSectors data = pit_sectors_slice(&three, 61, 1);
    PitSectors later = pit_sectors_slice(&three, 62, 1);
    later.lba = 65;
    pit_audit_add(audit, &data);
    pit_audit_add(audit, &later);
    g_assert_cmpint(pit_audit_fault(audit, 65), ==, PIT_FAULT_AUDIO_IN_GAP);

    g_autoptr(TestDisc) lone = test_disc_new("mode1:20+50", 1);
    g_assert_cmpint(judge(lone, 10, later.data[0], PIT_STATUS_GOOD), ==, PIT_FAULT_FRAMING);
}

/* Ten sectors without an EDC, of which zeros cover `size` bytes from `start`. Returns a letter for
 * each: sound, damaged or zeroed. Reading in order and at random must agree. */
static char *audit_zeros(const char *type, gsize stride, gsize start, gsize size)
{
    g_autofree char *sheet =
        g_strdup_printf("FILE z.bin BINARY\nTRACK 1 %s\nINDEX 1 00:00:00\n", type);
    guint8 file[10 * PIT_SECTOR_SIZE], sector[PIT_SECTOR_SIZE];
    char *letters = g_malloc0(11);

    for (gsize lba = 0; lba < 10; lba++) {
        make_data(sector, (int)lba, PIT_SECTOR_FORM2);
        memset(sector + PIT_SECTOR_SIZE - 4, 0, 4);
        memcpy(file + lba * stride, sector + sizeof sector - stride, stride);
    }
    memset(file + start, 0, size);
    test_write_file("z.bin", file, (gssize)(10 * stride));
    test_write_file("z.cue", sheet, -1);

    g_autoptr(PitReader) reader = test_open("z.cue");
    g_autoptr(PitAudit) audit = pit_audit_new(reader->disc);
    const PitSectors all = test_read(reader, 0, 10);
    pit_audit_add(audit, &all);
    for (int lba = 0; lba < 10; lba++) {
        const PitFault fault = pit_audit_fault(audit, lba);
        const PitSectors one = pit_sectors_slice(&all, lba, 1);

        letters[lba] = ".DZ"[pit_fault_is_damage(fault) + (fault == PIT_FAULT_ZEROED)];
        g_assert_cmpint(pit_audit_one(reader, &all, lba), ==, fault);
        g_assert_cmpint(pit_audit_one(reader, &one, 0), ==, fault);
    }
    g_free(all.data);
    return letters;
}

static void test_zeros_run_across_sectors(void)
{
    static const struct {
        gsize stride, start, size;
        const char *expected;
    } cases[] = {
        { 2352, 2 * 2352 + 900, 4096, "..ZDD....." },
        { 2352, 2 * 2352 + 5, 3, "..D......." },
        { 2336, 2 * 2336 + 900, 3UL * 2336, "..ZZZD...." },
        /* Zeros end with a sector, so only the one that they begin in shows them. */
        { 2336, 2 * 2336 + 5, 3 * 2336 - 5, "..DZZ....." },
        { 2336, 2UL * 2336, 2UL * 2336, ".........." },
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *letters =
            audit_zeros(cases[i].stride == 2352 ? "MODE2/2352" : "MODE2/2336", cases[i].stride,
                        cases[i].start, cases[i].size);

        g_assert_cmpstr(letters, ==, cases[i].expected);
    }
}

static void test_mending(void)
{
    guint8 truth[PIT_SECTOR_SIZE], sector[PIT_SECTOR_SIZE];

    for (PitSectorKind kind = PIT_SECTOR_MODE1; kind <= PIT_SECTOR_FORM2; kind++) {
        make_data(truth, 70, kind);
        memcpy(sector, truth, sizeof truth);
        g_assert_false(pit_mend_sector(sector, 70, PIT_STATUS_UNCONFIRMED, NULL));
        /* A neighbour, with its sync and without. */
        g_assert_false(pit_mend_sector(sector, 69, PIT_STATUS_GOOD, NULL));
        sector[1] = 0;
        g_assert_false(pit_mend_sector(sector, 69, PIT_STATUS_GOOD, NULL));
        memset(sector, 0, PIT_HEADER_END);
        g_assert_false(pit_mend_sector(sector, 70, PIT_STATUS_UNREADABLE, NULL));
        g_assert_true(pit_mend_sector(sector, 70, PIT_STATUS_UNCONFIRMED, NULL));
        g_assert_cmpmem(sector, sizeof sector, truth, sizeof truth);
        sector[PIT_ADDRESS_OFFSET] = 0xff;
        g_assert_cmpint(pit_mend_sector(sector, 70, PIT_STATUS_GOOD, NULL), ==,
                        kind == PIT_SECTOR_MODE1);
    }
    /* Without an EDC, nothing shows that only the sync is wrong. */
    memcpy(sector, truth, sizeof truth);
    memset(sector + PIT_SECTOR_SIZE - 4, 0, 4);
    sector[1] = 0;
    g_assert_false(pit_mend_sector(sector, 70, PIT_STATUS_GOOD, NULL));

    make_data(truth, 70, PIT_SECTOR_FORM1);
    pit_ecc()->generate(truth, FALSE, truth + PIT_ECC_P_OFFSET);
    memcpy(sector, truth, sizeof truth);
    sector[2300] ^= 1;
    g_assert_true(pit_mend_sector(sector, 70, PIT_STATUS_GOOD, NULL));
    g_assert_cmpmem(sector, sizeof sector, truth, sizeof truth);
}

/* An empty Mode 1 sector, wiped but for the end of its parity, is close to an empty Form 1 one. */
static void test_wiped_sector_stays_as_it_is(void)
{
    for (gsize wiped = 20; wiped < PIT_SECTOR_SIZE; wiped += 7) {
        guint8 truth[PIT_SECTOR_SIZE], sector[PIT_SECTOR_SIZE];

        pit_sector_make_empty(truth, 20, PIT_TRACK_MODE1);
        memset(memcpy(sector, truth, sizeof truth), 0, wiped);
        if (pit_mend_sector(sector, 20, PIT_STATUS_GOOD, NULL))
            g_assert_cmpmem(sector, sizeof sector, truth, sizeof truth);
    }
}

static void test_blame(void)
{
    guint8 sectors[3][PIT_SECTOR_SIZE] = { 0 };
    guint8 alone[3] = { 0 }, with_culprit[3] = { 0 }, lost[3] = { [2] = PIT_STATUS_UNREADABLE };

    make_data(sectors[0], 0, PIT_SECTOR_FORM1);
    pit_blame_sectors(sectors[0], PIT_SECTOR_SIZE, 3, FALSE, alone);
    g_assert_cmpmem(alone, 3, "\2\2\2", 3);
    /* This one passes its checks, as it would if it had been wiped. */
    pit_sector_frame(sectors[1], 1, PIT_SECTOR_FORM1);
    pit_blame_sectors(sectors[0], PIT_SECTOR_SIZE, 3, TRUE, lost);
    g_assert_cmpmem(lost, 3, "\0\2\3", 3);
    make_data(sectors[1], 1, PIT_SECTOR_FORM1);
    make_data(sectors[2], 2, PIT_SECTOR_FORM1);
    sectors[1][2300] ^= 1;
    pit_blame_sectors(sectors[0], PIT_SECTOR_SIZE, 3, FALSE, with_culprit);
    g_assert_cmpmem(with_culprit, 3, "\0\2\0", 3);
}

static void test_edc_of_the_other_form(void)
{
    guint8 sector[PIT_SECTOR_SIZE];

    make_data(sector, 70, PIT_SECTOR_FORM2);
    pit_sector_seal(sector, PIT_SECTOR_FORM1);
    g_assert_false(pit_mend_sector(sector, 70, PIT_STATUS_GOOD, NULL));
}

static void flag(guint8 *c2, int at)
{
    c2[at / 8] |= (guint8)(0x80 >> at % 8);
}

/* Of 100 sectors, each with so many wrong bytes that are flagged and that are not. */
static int count_mended(PitSectorKind kind, int flagged, int unflagged, int false_flags)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(9);
    guint8 truth[PIT_SECTOR_SIZE], sector[PIT_SECTOR_SIZE];
    int count = 0;

    make_data(truth, 70, kind);
    for (int round = 0; round < 100; round++) {
        guint8 c2[PIT_C2_SIZE] = { 0 };

        memcpy(sector, truth, sizeof truth);
        for (int i = 0; i < flagged + unflagged + false_flags; i++) {
            const int at = g_rand_int_range(random, PIT_HEADER_END, PIT_SECTOR_SIZE);

            if (i < flagged + unflagged)
                sector[at] ^= (guint8)g_rand_int_range(random, 1, 4);
            if (i >= unflagged)
                flag(c2, at);
        }
        if (!pit_mend_sector(sector, 70, PIT_STATUS_GOOD, c2))
            continue;
        g_assert_cmpmem(sector, sizeof sector, truth, sizeof truth);
        count++;
    }
    return count;
}

/* At the edge of what the ECC can do, each rule of the decoder saves some sectors. */
static void test_strength(void)
{
    static const struct {
        int flagged, unflagged, false_flags, least_mended;
    } cases[] = { { 0, 70, 0, 36 }, { 0, 40, 300, 91 }, { 150, 0, 60, 60 }, { 100, 15, 0, 36 } };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        for (PitSectorKind kind = PIT_SECTOR_MODE1; kind <= PIT_SECTOR_FORM1; kind++) {
            const int count =
                count_mended(kind, cases[i].flagged, cases[i].unflagged, cases[i].false_flags);

            g_assert_cmpint(count, >=, cases[i].least_mended);
        }
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/judge/sector-faults", test_sector_faults);
    g_test_add_func("/judge/q-faults", test_q_faults);
    g_test_add_func("/judge/rot-is-no-libcrypt", test_rot_is_no_libcrypt);
    g_test_add_func("/judge/other-q", test_other_q);
    g_test_add_func("/judge/signs-of-a-cut", test_signs_of_a_cut);
    g_test_add_func("/judge/flags-on-the-wrong-bytes", test_flags_on_the_wrong_bytes);
    g_test_add_func("/judge/what-no-edc-covers", test_what_no_edc_covers);
    g_test_add_func("/judge/gaps-beside-audio", test_gaps_beside_audio);
    g_test_add_func("/judge/zeros-run-across-sectors", test_zeros_run_across_sectors);
    g_test_add_func("/judge/mending", test_mending);
    g_test_add_func("/judge/wiped-sector-stays-as-it-is", test_wiped_sector_stays_as_it_is);
    g_test_add_func("/judge/blame", test_blame);
    g_test_add_func("/judge/edc-of-the-other-form", test_edc_of_the_other_form);
    g_test_add_func("/judge/strength", test_strength);
    return test_run();
}
