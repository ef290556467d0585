/* What repair takes from a copy, and what it must not. */
#include "check/mend.h"
#include "cd/ecc.h"
#include "cd/subchannel.h"
#include "check/lengthen.h"
#include "memory_image.h"

#define MIXED "mode1:60 audio:10+60"

static guint8 mended[PIT_SECTOR_SIZE], mended_status;

/* `second` may be NULL. */
static PitReader *open_mender(TestImage *image, TestImage *copy, TestImage *second,
                              GByteArray *outcomes, GError **error)
{
    g_autoptr(PitVerdict) verdict = pit_verify(&image->reader, FALSE, NULL, NULL, error);
    g_autoptr(GPtrArray) copies = g_ptr_array_new();

    g_ptr_array_add(copies, copy);
    if (second)
        g_ptr_array_add(copies, second);
    return verdict ? pit_mend_open(&image->reader, verdict, copies, outcomes, error) : NULL;
}

/* Returns the outcome for the sector, which goes to `mended`. */
static int mend(PitReader *mender, const GByteArray *outcomes, int lba)
{
    g_assert_true(pit_reader_read(mender, lba, 1, mended, NULL, &mended_status, NULL));
    return outcomes->data[lba];
}

/* The same, or -1 if the copy is refused. */
static int repair(TestImage *image, TestImage *copy, int lba)
{
    g_autoptr(GByteArray) outcomes = g_byte_array_new();
    g_autoptr(PitReader) mender = open_mender(image, copy, NULL, outcomes, NULL);

    return mender ? mend(mender, outcomes, lba) : -1;
}

static void blank(TestImage *image, int start, int end)
{
    memset(image->all.data[start], 0, (gsize)(end - start) * PIT_SECTOR_SIZE);
}

static void test_other_tracks(void)
{
    static const char *const others[] = { "mode1:60", "mode1:61 audio:10+59",
                                          "mode1:60 mode1:10+60", "first=2 mode1:60 audio:10+60" };

    for (gsize i = 0; i < G_N_ELEMENTS(others); i++) {
        g_autoptr(TestImage) image = test_image_new(MIXED, 1), copy = test_image_new(others[i], 1);

        test_image_lose(image, 30, 1);
        g_assert_cmpint(repair(image, copy, 30), ==, -1);
        copy->reader.format = "iso";
        g_assert_cmpint(repair(image, copy, 30), ==, i == 0 ? PIT_MENDED_BY_COPY : -1);
    }
}

static void test_witnesses(void)
{
    g_autoptr(TestImage) image = test_image_new(MIXED, 1), copy = test_image_new(MIXED, 1);

    /* Damage in the copy says nothing against it, nor do the zeros that may stand for it. */
    test_image_lose(image, 30, 1);
    test_image_lose(image, 100, 1);
    copy->all.data[31][999] ^= 1;
    blank(copy, 102, 103);
    g_assert_cmpint(repair(image, copy, 30), ==, PIT_MENDED_BY_COPY);
    g_assert_cmpint(repair(image, copy, 100), ==, PIT_MENDED_BY_COPY);

    /* A blank sector with an EDC is other data, unless that EDC is ours. */
    test_image_fill(image, 28, PIT_SECTOR_MODE1, 5);
    test_image_fill(copy, 28, PIT_SECTOR_MODE1, 0);
    g_assert_cmpint(repair(image, copy, 30), ==, -1);
    copy->all.status[28] = PIT_STATUS_GENERATED;
    g_assert_cmpint(repair(image, copy, 30), ==, PIT_MENDED_BY_COPY);
    copy->all.status[28] = PIT_STATUS_GOOD;
    image->all.status[28] = PIT_STATUS_GENERATED;
    g_assert_cmpint(repair(image, copy, 30), ==, PIT_MENDED_BY_COPY);
}

static void test_silence(void)
{
    g_autoptr(TestImage) image = test_image_new("audio:60", 1),
                         copy = test_image_new("audio:60", 1);

    blank(image, 20, 40);
    blank(copy, 20, 40);
    test_image_lose(image, 20, 1);
    test_image_lose(image, 30, 1);
    g_assert_cmpint(repair(image, copy, 20), ==, PIT_STILL_BAD);
    g_assert_cmpint(repair(image, copy, 30), ==, PIT_MENDED_BY_COPY);
    /* Silence shows nothing where the image has sound and the copy has none. */
    blank(copy, 0, 60);
    g_assert_cmpint(repair(image, copy, 30), ==, PIT_STILL_BAD);
    blank(image, 0, 60);
    g_assert_cmpint(repair(image, copy, 30), ==, PIT_MENDED_BY_COPY);
}

/* Damage of any shape must not pass for another revision, nor another revision for damage. */
static void test_remains_of_the_checks(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(5);
    g_autoptr(TestImage) image = test_image_new("mode1:3 mode2:3", 1),
                         copy = test_image_new("mode1:3 mode2:3", 1);
    int refusals[2] = { 0 };

    for (int round = 0; round < 1200; round++) {
        const int lba = round % 2 ? 1 : 4, shape = round / 2 % 6;
        const PitSectorKind kind = lba == 1     ? PIT_SECTOR_MODE1
                                   : shape == 5 ? PIT_SECTOR_FORM2
                                                : PIT_SECTOR_FORM1;
        guint8 *theirs = test_image_fill(copy, lba, kind, 0), *ours = image->all.data[lba];
        const gboolean is_revised = shape == 0;

        test_fill_random(random, theirs + PIT_SUBHEADER_END, shape == 3 ? 1 : 2000);
        pit_sector_seal(theirs, kind);
        memcpy(ours, theirs, PIT_SECTOR_SIZE);
        ours[1900] ^= is_revised;
        pit_sector_seal(ours, kind);
        test_fill_random(random, ours + 100,
                         shape == 1 ? (gsize)g_rand_int_range(random, 2000, 2253) : 1500);
        if (shape == 2 || shape == 3)
            memset(ours + 1700, 0, PIT_SECTOR_SIZE - 1700);
        for (int at = 2000; shape >= 4 && at < PIT_SECTOR_SIZE; at++)
            ours[at] ^= g_rand_int_range(random, 0, 100) < round % 100;
        refusals[is_revised] += repair(image, copy, lba) == PIT_STILL_BAD;
        memcpy(ours, theirs, PIT_SECTOR_SIZE);
    }
    g_assert_cmpint(refusals[FALSE], ==, 0);
    g_assert_cmpint(refusals[TRUE], ==, 200);
}

static void test_own_edc_overrules_a_copy(void)
{
    g_autoptr(TestImage) image = test_image_new(MIXED, 1), copy = test_image_new(MIXED, 1);
    guint8 truth[PIT_SECTOR_SIZE];

    memcpy(truth, test_image_fill(image, 30, PIT_SECTOR_MODE1, 5), sizeof truth);
    memset(image->all.data[30] + 2064, 0, 4);
    for (guint8 fill = 5; fill <= 6; fill++) {
        test_image_fill(copy, 30, PIT_SECTOR_MODE1, fill);
        copy->reader.format = "iso";
        g_assert_cmpint(repair(image, copy, 30), ==, PIT_MENDED_BY_ECC);
        g_assert_cmpmem(mended, sizeof mended, truth, sizeof truth);
    }
}

static void test_zeros_of_a_copy(void)
{
    g_autoptr(TestImage) image = test_image_new("mode2:200 audio:10", 1),
                         copy = test_image_new("mode2:200 audio:10", 1);

    /* Our EDC is gone, and so equals that of an empty sector. */
    test_image_lose(image, 30, 1);
    memset(test_image_fill(copy, 30, PIT_SECTOR_FORM1, 0) + PIT_HEADER_END, 0, PIT_MODE2_SIZE);
    copy->all.status[30] = PIT_STATUS_GENERATED;
    g_assert_cmpint(repair(image, copy, 30), ==, PIT_STILL_BAD);
    test_image_lose(image, 190, 1);
    blank(copy, 190, 191);
    g_assert_cmpint(repair(image, copy, 190), ==, PIT_STILL_BAD);
}

static void test_audio_is_never_decoded(void)
{
    g_autoptr(TestImage) image = test_image_new("audio:60", 1),
                         copy = test_image_new("audio:60", 1);

    test_image_fill(image, 30, PIT_SECTOR_MODE1, 5)[999] ^= 1;
    test_image_fill(copy, 30, PIT_SECTOR_MODE1, 5)[888] ^= 1;
    image->all.status[30] = copy->all.status[30] = PIT_STATUS_UNCONFIRMED;
    g_assert_cmpint(repair(image, copy, 30), ==, PIT_STILL_BAD);
}

/* Returns the new lead-out, or 0. `lba` is unconfirmed. */
static int lengthen(const char *layout, int lba, const char *other)
{
    g_autoptr(TestImage) image = test_image_new(layout, 1);
    g_autoptr(TestDisc) twin = test_disc_new(other, 1);
    PitReader copy = { .disc = twin->disc };
    g_autoptr(GArray) findings = pit_findings_new();
    g_autoptr(GPtrArray) copies = g_ptr_array_new();
    guint8 sector[PIT_SECTOR_SIZE], subchannel[PIT_SUBCHANNEL_SIZE], status = 0;

    g_ptr_array_add(copies, &copy);
    pit_findings_add(findings, pit_disc_track_at(image->reader.disc, lba), lba,
                     PIT_FAULT_UNCONFIRMED);
    image->all.subchannel[0][PIT_RW_OFFSET] = 7;

    g_autoptr(PitReader) longer = pit_lengthen(&image->reader, findings, copies);
    if (!longer)
        return 0;
    g_assert_true(pit_reader_read(longer, 0, 1, sector, subchannel, &status, NULL));
    g_assert_cmpint(subchannel[PIT_RW_OFFSET], ==, 7);

    /* The Q frames move with their track. */
    const int last = longer->disc->tracks[longer->disc->n_tracks - 1].index[1];
    guint8 q[PIT_CHANNEL_SIZE];
    pit_q_make_position(longer->disc, last, q);
    g_assert_true(pit_reader_read(longer, last, 1, sector, subchannel, &status, NULL));
    g_assert_cmpmem(subchannel + PIT_Q_OFFSET, sizeof q, q, sizeof q);
    for (int i = 0; i < longer->disc->n_sessions; i++)
        g_assert_cmpint(pit_disc_track_at(longer->disc, longer->disc->sessions[i].start)->index[0],
                        ==, longer->disc->sessions[i].start);
    return pit_disc_lead_out(longer->disc);
}

static void test_lengthening(void)
{
    g_assert_cmpint(lengthen(MIXED, 59, "mode1:70 audio:10+65"), ==, 140);
    g_assert_cmpint(lengthen(MIXED, 129, "mode1:70 audio:10+65"), ==, 135);
    g_assert_cmpint(lengthen(MIXED, 58, "mode1:70 audio:10+65"), ==, 0);
    /* The gap may be the data track's, or be missing as in an ISO. */
    g_assert_cmpint(lengthen(MIXED, 59, "mode1:70 audio:60"), ==, 0);
    g_assert_cmpint(lengthen(MIXED, 59, "mode1:70"), ==, 140);
    g_assert_cmpint(lengthen(MIXED, 129, "mode1:70"), ==, 0);
    g_assert_cmpint(lengthen("mode1:50", 49, MIXED), ==, 60);
    g_assert_cmpint(lengthen("audio:50 | mode1:50", 49, "audio:60 | mode1:50"), ==, 11510);
    g_assert_cmpint(lengthen("mode1:50", 49, "first=2 " MIXED), ==, 0);
    /* No disc is that long. */
    g_assert_cmpint(lengthen(MIXED, 59, "mode1:719800"), ==, 0);
}

static void test_what_shows_a_cut(void)
{
    static const PitFault faults[] = { PIT_FAULT_UNREADABLE, PIT_FAULT_EDC };

    for (int i = 0; i < 8; i++) {
        g_autoptr(TestImage) image = test_image_new("mode1:50", 1),
                             copy = test_image_new("mode1:60", 1);
        g_autoptr(GArray) findings = pit_findings_new();
        g_autoptr(GPtrArray) copies = g_ptr_array_new();

        g_ptr_array_add(copies, copy);
        pit_findings_add(findings, image->reader.disc->tracks, 49, faults[i & 1]);
        image->reader.salvages = !(i & 2);
        image->reader.format = i & 4 ? "ccd" : "cue";

        g_autoptr(PitReader) longer = pit_lengthen(&image->reader, findings, copies);
        g_assert_cmpint(longer != NULL, ==, i == 0);
    }
}

static void test_mislabelled_track_is_not_replaced(void)
{
    g_autoptr(TestImage) image = test_image_new("mode1:20", 1),
                         copy = test_image_new("mode1:20", 1);

    memset(image->all.data, 9, 20UL * PIT_SECTOR_SIZE);
    g_assert_cmpint(repair(image, copy, 10), ==, 0);
}

static void fill_with_sound(TestImage *image, int start, int end, guint8 fill)
{
    memset(image->all.data[start], fill, (gsize)(end - start) * PIT_SECTOR_SIZE);
}

static void test_reach_of_witnesses(void)
{
    g_autoptr(TestImage) image = test_image_new("audio:320", 1),
                         copy = test_image_new("audio:320", 1);

    test_image_lose(image, 0, 1);
    fill_with_sound(image, 1, 320, 1);
    fill_with_sound(copy, 0, 9, 1);
    fill_with_sound(copy, 9, 320, 2);
    g_assert_cmpint(repair(image, copy, 0), ==, PIT_MENDED_BY_COPY);
    g_assert_cmpint(mended_status, ==, PIT_STATUS_CORRECTED);
    copy->all.data[8][PIT_SECTOR_SIZE - 1] = 2;
    g_assert_cmpint(repair(image, copy, 0), ==, PIT_STILL_BAD);
    assert_warned(&image->reader, "perhaps by a read offset");

    blank(image, 1, 300);
    blank(copy, 1, 300);
    g_assert_cmpint(repair(image, copy, 0), ==, PIT_STILL_BAD);
    fill_with_sound(copy, 300, 301, 1);
    g_assert_cmpint(repair(image, copy, 0), ==, PIT_MENDED_BY_COPY);
}

/* Only the file system shows that these zeros are no gap. */
static void test_bad_sector_is_no_witness(void)
{
    g_autoptr(TestImage) image = test_image_new("mode1:60 audio:10", 1),
                         copy = test_image_new("mode1:60 audio:10", 1);

    test_image_add_volume(image, 60);
    test_image_add_file(image, "A", 50, 1);
    test_image_fill(image, 50, PIT_SECTOR_MODE1, 5);
    pit_sectors_copy(&copy->all, &image->all);
    blank(image, 50, 51);
    g_assert_cmpint(repair(image, copy, 50), ==, PIT_MENDED_BY_COPY);
}

static void test_damage_across_tracks(void)
{
    g_autoptr(TestImage) image = test_image_new(MIXED, 1), copy = test_image_new(MIXED, 1);
    g_autoptr(GByteArray) outcomes = g_byte_array_new();

    test_image_lose(image, 55, 10);
    fill_with_sound(copy, 60, 130, 1);

    g_autoptr(PitReader) mender = open_mender(image, copy, NULL, outcomes, NULL);
    g_assert_cmpint(mend(mender, outcomes, 60), ==, PIT_STILL_BAD);
    g_assert_cmpint(mend(mender, outcomes, 58), ==, PIT_MENDED_BY_COPY);
    /* The witnesses are heard once for a stretch. */
    image->reads = 0;
    g_assert_cmpint(mend(mender, outcomes, 59), ==, PIT_MENDED_BY_COPY);
    g_assert_cmpint(image->reads, ==, 1);
    g_assert_cmpint(mend(mender, outcomes, 61), ==, PIT_STILL_BAD);
}

static void spoil_data(guint8 *sector)
{
    memset(sector + 100, 0xee, 1500);
}

static void test_zeros_in_the_parity_of_a_revision(void)
{
    g_autoptr(TestImage) image = test_image_new("mode2:9", 1), copy = test_image_new("mode2:9", 1);
    guint8 *ours = image->all.data[4];

    /* Two columns have changed, each with a zero in one of its bytes. */
    for (gsize row = 0; row < 2; row++) {
        memcpy(ours, test_image_fill(copy, 4, PIT_SECTOR_FORM1, 5), PIT_SECTOR_SIZE);
        spoil_data(ours);
        for (gsize at = PIT_ECC_P_OFFSET + 20; at < PIT_ECC_P_OFFSET + 22; at++) {
            ours[at + row * PIT_ECC_ROW] = 0;
            ours[at + !row * (gsize)PIT_ECC_ROW] ^= 0x80;
        }
        g_assert_cmpint(repair(image, copy, 4), ==, PIT_STILL_BAD);
    }
    /* In an almost empty sector, the columns that agree are zeros. */
    memcpy(ours, test_image_fill(copy, 4, PIT_SECTOR_FORM1, 0), PIT_SECTOR_SIZE);
    ours[1900] = 1;
    pit_sector_seal(ours, PIT_SECTOR_FORM1);
    spoil_data(ours);
    g_assert_cmpint(repair(image, copy, 4), ==, PIT_STILL_BAD);
    assert_warned(&image->reader, "perhaps as another revision");
}

static void test_our_edc_vouches_for_an_iso(void)
{
    g_autoptr(TestImage) image = test_image_new("mode2:9", 1), copy = test_image_new("mode2:9", 1);

    test_image_fill(copy, 4, PIT_SECTOR_FORM1, 5);
    copy->all.status[4] = PIT_STATUS_GENERATED;
    spoil_data(test_image_fill(image, 4, PIT_SECTOR_FORM1, 5));
    g_assert_cmpint(repair(image, copy, 4), ==, PIT_MENDED_BY_COPY);
    image->all.data[4][PIT_ECC_P_OFFSET - 1] ^= 1;
    g_assert_cmpint(repair(image, copy, 4), ==, PIT_STILL_BAD);
}

static void test_parity_stays_as_mastered(void)
{
    g_autoptr(TestImage) image = test_image_new("mode2:9", 1), copy = test_image_new("mode2:9", 1);
    guint8 *ours = image->all.data[4], *theirs = test_image_fill(copy, 4, PIT_SECTOR_FORM1, 5);
    guint8 truth[PIT_SECTOR_SIZE];

    /* Only the copy still shows that the ECC took in the header. */
    pit_ecc()->generate(theirs, FALSE, theirs + PIT_ECC_P_OFFSET);
    memcpy(truth, theirs, sizeof truth);
    memcpy(ours, truth, sizeof truth);
    memset(ours + PIT_ECC_P_OFFSET, 0, PIT_ECC_SIZE);
    g_assert_cmpint(repair(image, copy, 4), ==, PIT_MENDED_BY_COPY);
    g_assert_cmpmem(mended, sizeof mended, truth, sizeof truth);

    /* Only the rest of ours does, since the copy's was made up. */
    memcpy(ours, truth, sizeof truth);
    memset(ours + PIT_ECC_P_OFFSET, 0, PIT_ECC_Q_OFFSET - PIT_ECC_P_OFFSET);
    pit_sector_seal(theirs, PIT_SECTOR_FORM1);
    copy->all.status[4] = PIT_STATUS_GENERATED;
    g_assert_cmpint(repair(image, copy, 4), ==, PIT_MENDED_BY_ECC);
    g_assert_cmpmem(mended, sizeof mended, truth, sizeof truth);
}

/* The copy's sector cannot be mended itself, but shows which of our bytes are wrong. */
static void test_copy_points_out_the_errors(void)
{
    g_autoptr(TestImage) image = test_image_new("mode2:9", 1), copy = test_image_new("mode2:9", 1);
    guint8 truth[PIT_SECTOR_SIZE];

    memcpy(truth, test_image_fill(copy, 4, PIT_SECTOR_FORM1, 5), sizeof truth);
    copy->all.data[4][PIT_ADDRESS_OFFSET] = 1;
    memset(test_image_fill(image, 4, PIT_SECTOR_FORM1, 5) + 500, 0xee, 2UL * PIT_ECC_ROW);
    g_assert_cmpint(repair(image, copy, 4), ==, PIT_MENDED_BY_COPY);
    g_assert_cmpmem(mended, sizeof mended, truth, sizeof truth);
}

static void test_first_copy_that_helps_is_the_last(void)
{
    g_autoptr(TestImage) image = test_image_new("mode1:9", 1), copy = test_image_new("mode1:9", 1),
                         second = test_image_new("mode1:9", 1);
    g_autoptr(GByteArray) outcomes = g_byte_array_new();

    test_image_lose(image, 4, 1);
    image->all.subchannel[5][PIT_Q_OFFSET + 4] ^= 0xff;
    copy->fails_to_finish = second->fails_to_finish = TRUE;

    g_autoptr(PitReader) mender = open_mender(image, copy, second, outcomes, NULL);
    second->reads = 0;
    g_assert_cmpint(mend(mender, outcomes, 4), ==, PIT_MENDED_BY_COPY);
    g_assert_cmpint(mend(mender, outcomes, 5), ==, PIT_MENDED_Q);
    g_assert_cmpint(second->reads, ==, 0);
    /* Only a copy that was used answers for its checksum. */
    g_assert_false(pit_reader_finish(mender, NULL));
    copy->fails_to_finish = FALSE;
    g_assert_true(pit_reader_finish(mender, NULL));
}

static void test_audio_is_no_part_of_a_cut_file(void)
{
    g_autoptr(TestImage) image = test_image_new(MIXED, 1), copy = test_image_new(MIXED, 1);

    test_image_add_volume(image, 100);
    test_image_add_file(image, "A", 50, 50);
    pit_sectors_copy(&copy->all, &image->all);
    g_assert_cmpint(repair(image, copy, 80), ==, 0);
}

/* Returns FALSE once the repair is over before that read. */
static gboolean repair_with_failing_read(gboolean of_copy, int number)
{
    g_autoptr(TestImage) image = test_image_new("mode1:6", 1), copy = test_image_new("mode1:8", 1);
    TestImage *failing = of_copy ? copy : image;
    g_autoptr(GByteArray) outcomes = g_byte_array_new();
    g_autoptr(GError) error = NULL;
    guint8 sectors[8][PIT_SECTOR_SIZE], statuses[8];

    for (int lba = 0; lba < 8; lba++)
        test_image_fill(copy, lba, PIT_SECTOR_MODE1, 5);
    pit_sectors_copy(&image->all, &copy->all);
    test_image_lose(image, 2, 1);
    image->all.subchannel[4][PIT_Q_OFFSET + 4] ^= 0xff;
    image->all.status[5] = PIT_STATUS_UNCONFIRMED;
    failing->failing_read = number;

    g_autoptr(PitReader) mender = open_mender(image, copy, NULL, outcomes, &error);
    g_assert_cmpint(mender != NULL, ==, error == NULL);

    const gboolean ok = mender && pit_reader_read(mender, 0, 8, sectors[0], NULL, statuses, &error);
    g_assert_cmpint(ok, ==, error == NULL);
    g_assert_cmpint(ok, ==, failing->reads < number);
    if (ok)
        g_assert_cmpmem(sectors, sizeof sectors, copy->all.data, sizeof sectors);
    return !ok;
}

static void test_every_failed_read_is_told(void)
{
    for (gboolean of_copy = FALSE; of_copy <= TRUE; of_copy++) {
        int number = 1;

        while (repair_with_failing_read(of_copy, number))
            number++;
        g_assert_cmpint(number, >, 10);
    }
}

static void test_lead_out_of_a_copy_is_not_music(void)
{
    g_autoptr(TestImage) image = test_image_new("audio:60", 1),
                         copy = test_image_new("audio:60", 1);

    copy->reader.disc->sessions[0].lead_out = copy->reader.disc->tracks[0].end = 50;
    test_image_lose(image, 55, 1);
    fill_with_sound(copy, 55, 56, 1);
    g_assert_cmpint(repair(image, copy, 55), ==, PIT_STILL_BAD);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/mend/other-tracks", test_other_tracks);
    g_test_add_func("/mend/witnesses", test_witnesses);
    g_test_add_func("/mend/silence", test_silence);
    g_test_add_func("/mend/remains-of-the-checks", test_remains_of_the_checks);
    g_test_add_func("/mend/own-edc-overrules-a-copy", test_own_edc_overrules_a_copy);
    g_test_add_func("/mend/zeros-of-a-copy", test_zeros_of_a_copy);
    g_test_add_func("/mend/audio-is-never-decoded", test_audio_is_never_decoded);
    g_test_add_func("/mend/lengthening", test_lengthening);
    g_test_add_func("/mend/what-shows-a-cut", test_what_shows_a_cut);
    g_test_add_func("/mend/mislabelled-track-is-not-replaced",
                    test_mislabelled_track_is_not_replaced);
    g_test_add_func("/mend/reach-of-witnesses", test_reach_of_witnesses);
    g_test_add_func("/mend/bad-sector-is-no-witness", test_bad_sector_is_no_witness);
    g_test_add_func("/mend/damage-across-tracks", test_damage_across_tracks);
    g_test_add_func("/mend/zeros-in-the-parity-of-a-revision",
                    test_zeros_in_the_parity_of_a_revision);
    g_test_add_func("/mend/our-edc-vouches-for-an-iso", test_our_edc_vouches_for_an_iso);
    g_test_add_func("/mend/parity-stays-as-mastered", test_parity_stays_as_mastered);
    g_test_add_func("/mend/copy-points-out-the-errors", test_copy_points_out_the_errors);
    g_test_add_func("/mend/first-copy-that-helps-is-the-last",
                    test_first_copy_that_helps_is_the_last);
    g_test_add_func("/mend/audio-is-no-part-of-a-cut-file", test_audio_is_no_part_of_a_cut_file);
    g_test_add_func("/mend/every-failed-read-is-told", test_every_failed_read_is_told);
    g_test_add_func("/mend/lead-out-of-a-copy-is-not-music", test_lead_out_of_a_copy_is_not_music);
    return test_run();
}
