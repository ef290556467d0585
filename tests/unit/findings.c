/* What neighbours, labels and the file system add to the judge's word, and what they must not. */
#include "cd/label.h"
#include "cd/user_data.h"
#include "check/consult.h"
#include "check/verify.h"
#include "iso9660/cut.h"
#include "memory_image.h"

#define assert_findings(image, expected)                                                           \
    do {                                                                                           \
        g_autoptr(PitVerdict) verdict = pit_verify(&(image)->reader, FALSE, NULL, NULL, NULL);     \
        g_autofree char *found = test_describe_findings(verdict->findings);                        \
        g_assert_cmpstr(found, ==, expected);                                                      \
    } while (0)

static void drop_edc(guint8 *sector)
{
    memset(sector + PIT_SECTOR_SIZE - 4, 0, 4);
}

static void wipe(TestImage *image, int lba)
{
    memset(image->all.data[lba], 0, PIT_SECTOR_SIZE);
}

static void test_zeros_cast_no_needless_doubt(void)
{
    g_autoptr(TestImage) image = test_image_new("audio:5 mode2:40", 1);

    for (int lba = 5; lba < 45; lba++)
        test_image_fill(image, lba, PIT_SECTOR_FORM2, 1);
    /* After audio that happens to look like data, after an EDC, and after what is bad anyway. */
    drop_edc(test_image_fill(image, 4, PIT_SECTOR_FORM2, 1));
    wipe(image, 5);
    wipe(image, 10);
    drop_edc(image->all.data[14]);
    image->all.data[14][PIT_ADDRESS_OFFSET] = 1;
    wipe(image, 15);
    /* Zeros of our own. */
    drop_edc(image->all.data[19]);
    test_image_lose(image, 20, 1);
    assert_findings(image, "sync 5+1, sync 10+1, address 14+1, sync 15+1, unreadable 20+1");
}

static guint8 *make_blank(TestImage *image, int lba, PitStatus status)
{
    image->all.status[lba] = (guint8)status;
    return memset(test_image_fill(image, lba, PIT_SECTOR_FORM1, 0) + PIT_HEADER_END, 0,
                  PIT_MODE2_SIZE);
}

static void test_blank_sectors_beside_other_damage(void)
{
    g_autoptr(TestImage) image = test_image_new("mode2:40", 1);

    for (int lba = 0; lba < 40; lba++) {
        test_image_fill(image, lba, PIT_SECTOR_FORM1, 1);
        image->all.status[lba] = PIT_STATUS_GENERATED;
    }
    /* Damage that ends in zeros, before a sector that has its header, and one that has data. */
    memset(image->all.data[3] + 2000, 0, 352);
    make_blank(image, 4, PIT_STATUS_GOOD);
    memset(image->all.data[8] + 2000, 0, 352);
    /* Damage that does not, and zeros of our own. */
    memset(image->all.data[13] + 2000, 7, 352);
    make_blank(image, 14, PIT_STATUS_GENERATED);
    test_image_lose(image, 18, 1);
    make_blank(image, 19, PIT_STATUS_GENERATED);
    assert_findings(image, "edc 3+1, edc 8+1, edc 13+1, unreadable 18+1");

    /* Sectors that do not follow each other tell nothing of each other. */
    g_autoptr(PitAudit) audit = pit_audit_new(image->reader.disc);
    const PitSectors parts[] = { pit_sectors_slice(&image->all, 8, 1),
                                 pit_sectors_slice(&image->all, 14, 1) };
    pit_audit_add(audit, &parts[0]);
    pit_audit_add(audit, &parts[1]);
    g_assert_cmpint(pit_audit_fault(audit, 14), ==, PIT_FAULT_GENERATED);
}

static void test_audio_in_gaps(void)
{
    g_autoptr(TestImage) image = test_image_new("mode1:200 audio:10 mode1:6+10", 1);

    test_image_add_volume(image, 200);
    test_image_add_file(image, "A", 190, 6);
    test_image_fill(image, 209, PIT_SECTOR_MODE1, 1);
    for (int lba = 195; lba < 200; lba++)
        wipe(image, lba);
    wipe(image, 210);
    wipe(image, 211);
    assert_findings(image, "sync 195+1 /A");
    g_assert_false(pit_make_sound(&image->reader, &image->all, 195));
}

static void test_labels(void)
{
    static const struct {
        PitTrackMode mode;
        int length, data, others;
        gboolean is_wrong;
    } counts[] = {
        { PIT_TRACK_MODE1, 99, 0, 3, TRUE },      { PIT_TRACK_MODE1, 99, 0, 2, FALSE },
        { PIT_TRACK_MODE1, 99, 1, 98, FALSE },    { PIT_TRACK_AUDIO, 99, 95, 4, TRUE },
        { PIT_TRACK_AUDIO, 99, 80, 19, FALSE },   { PIT_TRACK_AUDIO, 2, 2, 0, FALSE },
        { PIT_TRACK_AUDIO, 1000, 150, 0, FALSE },
    };

    for (gsize i = 0; i < G_N_ELEMENTS(counts); i++) {
        const PitTrack track = { .mode = counts[i].mode, .end = counts[i].length };

        g_assert_cmpint(
            pit_label_is_wrong(&(PitLabelCount){ counts[i].data, counts[i].others }, &track), ==,
            counts[i].is_wrong);
    }
    g_autoptr(TestImage) image = test_image_new("mode1:16 mode1:4+16", 1);
    for (int lba = 20; lba < 36; lba++)
        memset(image->all.data[lba], 9, PIT_SECTOR_SIZE);
    test_image_lose(image, 25, 1);
    image->all.status[26] = PIT_STATUS_UNCONFIRMED;
    assert_findings(image, "label 20+5, unreadable 25+1, unconfirmed 26+1, label 27+9");

    /* Neither a spoilt start nor a blank track is a reason to name a label. */
    for (int lba = 0; lba < 12; lba++)
        memset(image->all.data[lba], 9, PIT_SECTOR_SIZE);
    test_image_lose(image, 20, 16);
    pit_reader_check_labels(&image->reader);
    assert_warned(&image->reader, NULL);
}

static void test_syncs_in_user_data(void)
{
    for (int missing = 0; missing < 4; missing++) {
        g_autoptr(TestImage) image = test_image_new("mode1:147", 1);

        memcpy(image->all.data[0] + PIT_HEADER_END, pit_sync, PIT_SYNC_SIZE * (missing != 0));
        memcpy(image->all.data[1] + PIT_HEADER_END + PIT_SECTOR_SIZE - PIT_USER_DATA_SIZE, pit_sync,
               PIT_SYNC_SIZE * (missing != 1));
        image->all.status[0] = missing == 2 ? PIT_STATUS_GOOD : PIT_STATUS_GENERATED;
        pit_reader_check_labels(&image->reader);
        g_assert_cmpint(pit_report_has_damage(image->reader.report), ==, missing == 3);
    }
}

static void test_marks_that_are_none(void)
{
    g_autoptr(TestImage) image = test_image_new("mode1:60", 1);

    memset(image->all.data[3] + PIT_HEADER_END, 0x56, PIT_MODE2_SIZE);
    memset(image->all.data[5] + PIT_HEADER_END, 0x55, 2000);
    test_image_add_volume(image, 60);
    memset(image->all.data[33] + PIT_HEADER_END, 0x56, PIT_MODE2_SIZE);
    memset(image->all.data[35] + PIT_HEADER_END, 0x55, 2000);
    test_image_fill(image, 43, PIT_SECTOR_FORM2, 0);
    test_image_fill(image, 46, PIT_SECTOR_FORM2, 0);
    image->all.data[50][999] ^= 1;
    test_image_fill(image, 55, PIT_SECTOR_FORM2, 0);
    test_image_add_file(image, "A", 55, 1);
    g_assert_cmpint(pit_audit_one(&image->reader, &image->all, 55), ==, PIT_FAULT_SECUROM);
    assert_findings(image,
                    "edc 3+1, edc 5+1, edc 33+1, edc 35+1, securom 46+1, edc 50+1, sync 55+1 /A");
}

static void test_safedisc(void)
{
    g_autoptr(TestImage) image = test_image_new("mode1:60", 1);

    test_image_add_volume(image, 60);
    test_image_add_file(image, "00000001.TMP", 20, 1);
    test_image_lose(image, 30, 1);
    image->all.status[31] = PIT_STATUS_UNCONFIRMED;
    wipe(image, 32);
    assert_findings(image, "safedisc 30+3");
    pit_reader_note_rot(&image->reader);
    assert_findings(image, "unreadable 30+1, unconfirmed 31+1, safedisc 32+1");

    /* A drive stands by what it calls good, and is not read again. */
    image->reader.vouches = TRUE;
    image->reader.has_rot = FALSE;
    assert_findings(image, "unreadable 30+1, unconfirmed 31+1");

    g_autoptr(GArray) audited = pit_findings_new();
    pit_findings_add(audited, image->reader.disc->tracks, 40, PIT_FAULT_FILLER);
    g_autoptr(GArray) blind = pit_consult(NULL, image->reader.disc, audited);
    g_autofree char *found = test_describe_findings(blind);
    g_assert_cmpstr(found, ==, "edc 40+1");
}

static void test_files_are_named(void)
{
    g_autoptr(TestImage) image = test_image_new("mode1:60", 1);

    test_image_add_volume(image, 60);
    test_image_add_file(image, "A", 20, 5);
    test_image_add_file(image, "B", 25, 5);
    test_image_lose(image, 23, 4);
    assert_findings(image, "unreadable 23+4 /A /B");
    image->all.data[27][999] ^= 1;
    test_image_lose(image, 29, 1);
    assert_findings(image, "unreadable 23+4 /A /B, edc 27+1 /B, unreadable 29+1 /B");
}

static void test_stand_ins_for_audio(void)
{
    static const struct {
        guint32 lba, sectors;
        gboolean is_folder, is_audio;
    } files[] = {
        { 250, 1, FALSE, TRUE },    { 100, 500, FALSE, TRUE },   { 400, 500, FALSE, TRUE },
        { 401, 500, FALSE, FALSE }, { 260, 20, FALSE, FALSE },   { 250, 1, TRUE, FALSE },
        { 99, 900, FALSE, FALSE },  { 1400, 500, FALSE, FALSE },
    };
    g_autoptr(TestDisc) test = test_disc_new("mode1:100 audio:150+1000 mode1:100", 1);

    for (gsize i = 0; i < G_N_ELEMENTS(files); i++) {
        const PitIsoEntry entry = { .lba = files[i].lba,
                                    .size = files[i].sectors * PIT_USER_DATA_SIZE,
                                    .is_folder = files[i].is_folder };

        g_assert_cmpint(pit_iso_stands_for_audio(test->disc, &entry), ==, files[i].is_audio);
    }
}

static void test_volumes_beside_audio(void)
{
    g_autoptr(TestImage) image = test_image_new("mode1:60 audio:150+100", 1);

    test_image_add_volume(image, 310);
    test_image_add_file(image, "A", 210, 100);
    assert_findings(image, "");
    test_image_add_volume(image, 2000);
    test_image_add_file(image, "A", 210, 1790);
    assert_findings(image, "truncated 310+1690");
    /* A lost folder is damage of its own, and no sign of a cut. */
    test_image_add_volume(image, 310);
    test_image_lose(image, 18, 1);
    assert_findings(image, "unreadable 18+1 /");
}

static void test_lone_data_track(void)
{
    g_autoptr(TestImage) image = test_image_new("mode1:60", 1);

    /* A file that copy protection has made up. */
    test_image_add_volume(image, 60);
    test_image_add_file(image, "A", 20, 5);
    test_image_add_file(image, "HUGE", 20, 300000);
    test_image_add_file(image, "EMPTY", 59, 0);
    assert_findings(image, "");

    test_image_add_volume(image, 9000);
    test_image_fill(image, 59, PIT_SECTOR_MODE1, 0);
    assert_findings(image, "");
    test_image_add_file(image, "ZEROS", 59, 1);
    assert_findings(image, "truncated 60+8940");
}

static void test_user_data(void)
{
    g_autoptr(TestImage) image = test_image_new("mode2:10 mode1:200 audio:10", 1);
    g_autoptr(PitAudit) audit = pit_audit_new(image->reader.disc);
    g_autofree guint8 *out = g_malloc(200UL * PIT_USER_DATA_SIZE);
    const PitSectors first = pit_sectors_slice(&image->all, 0, 10),
                     second = pit_sectors_slice(&image->all, 10, 200);
    PitUserDataLosses losses;

    for (int lba = 0; lba < 10; lba++)
        test_image_fill(image, lba, PIT_SECTOR_FORM2, lba < 3);
    /* A wrong mode does not move the data, and a broken Form 2 sector is named for its damage. */
    image->all.data[1][PIT_MODE_OFFSET] = 1;
    image->all.data[1][2300] = image->all.data[2][2300] = 1;
    test_image_fill(image, 9, PIT_SECTOR_FORM1, 1)[PIT_SECTOR_SIZE - 1] = 0;
    image->all.status[9] = PIT_STATUS_UNCONFIRMED;
    test_image_fill(image, 200, PIT_SECTOR_FORM2, 0);
    wipe(image, 209);
    pit_user_data_losses_init(&losses);
    pit_audit_add(audit, &image->all);
    g_assert_false(pit_audit_mend(audit, 0, image->all.data[0], PIT_STATUS_GOOD));
    pit_extract_user_data(audit, &first, PIT_TRACK_MODE2, out, &losses);
    g_assert_cmpmem(out, PIT_USER_DATA_SIZE, out + PIT_USER_DATA_SIZE, PIT_USER_DATA_SIZE);
    pit_extract_user_data(audit, &second, PIT_TRACK_MODE1, out, &losses);
    pit_user_data_losses_report(&losses, "x", image->reader.report);
    pit_user_data_losses_clear(&losses);

    g_autofree char *warnings = test_take_warnings(&image->reader);
    g_assert_true(g_pattern_match_simple(
        "x: LBA 0: Form 2*\nx: LBA 200, LBA 209: the sync or header*\n", warnings));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/findings/zeros-cast-no-needless-doubt", test_zeros_cast_no_needless_doubt);
    g_test_add_func("/findings/blank-sectors-beside-other-damage",
                    test_blank_sectors_beside_other_damage);
    g_test_add_func("/findings/audio-in-gaps", test_audio_in_gaps);
    g_test_add_func("/findings/labels", test_labels);
    g_test_add_func("/findings/syncs-in-user-data", test_syncs_in_user_data);
    g_test_add_func("/findings/marks-that-are-none", test_marks_that_are_none);
    g_test_add_func("/findings/safedisc", test_safedisc);
    g_test_add_func("/findings/files-are-named", test_files_are_named);
    g_test_add_func("/findings/stand-ins-for-audio", test_stand_ins_for_audio);
    g_test_add_func("/findings/volumes-beside-audio", test_volumes_beside_audio);
    g_test_add_func("/findings/lone-data-track", test_lone_data_track);
    g_test_add_func("/findings/user-data", test_user_data);
    return test_run();
}
