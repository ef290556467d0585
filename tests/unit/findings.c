/* What neighbours, labels and the file system add to the judge's word, and what they must not. */
#include "cd/label.h"
#include "cd/user_data.h"
#include "check/consult.h"
#include "check/verify.h"
#include "iso9660/cut.h"
#include "iso9660/owners.h"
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

    /* Silence has no EDC that zeros after it could have taken. */
    for (int lba = 212; lba <= 216; lba++)
        wipe(image, lba);
    assert_findings(image, "sync 195+1 /A, sync 216+1");
    g_assert_true(pit_sector_user_data(image->all.data[215], PIT_TRACK_MODE2, TRUE) ==
                  image->all.data[215] + PIT_SUBHEADER_END);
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
    for (int missing = 0; missing < 5; missing++) {
        g_autoptr(TestImage) image = test_image_new("mode1:147", 1);

        image->storage = PIT_STORED_MODE1;
        image->failing_read = missing == 3;
        memcpy(image->all.data[0] + PIT_HEADER_END, pit_sync, PIT_SYNC_SIZE * (missing != 0));
        memcpy(image->all.data[1] + PIT_HEADER_END + PIT_SECTOR_SIZE - PIT_USER_DATA_SIZE, pit_sync,
               PIT_SYNC_SIZE * (missing != 1));
        image->all.status[0] = missing == 2 ? PIT_STATUS_GOOD : PIT_STATUS_GENERATED;
        pit_reader_check_labels(&image->reader);
        g_assert_cmpint(pit_report_has_damage(image->reader.report), ==, missing == 4);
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
        { 99, 900, FALSE, FALSE },  { 1600, 500, FALSE, FALSE },
    };
    g_autoptr(TestDisc) test = test_disc_new("mode1:100 audio:150+1000 audio:10 mode1:100", 1);

    for (gsize i = 0; i < G_N_ELEMENTS(files); i++) {
        const PitIsoEntry entry = { .lba = files[i].lba,
                                    .size = files[i].sectors * PIT_USER_DATA_SIZE,
                                    .is_folder = files[i].is_folder };

        g_assert_cmpint(pit_iso_stands_for_audio(test->disc, &entry), ==, files[i].is_audio);
    }
    g_assert_true(
        pit_iso_stands_for_audio(test->disc, &(PitIsoEntry){ .lba = 600, .is_audio = TRUE }));
    g_assert_false(
        pit_iso_stands_for_audio(test->disc, &(PitIsoEntry){ .lba = 50, .is_audio = TRUE }));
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

    /* A last sector that cannot be read is no postgap. */
    test_image_add_volume(image, 9000);
    test_image_lose(image, 59, 1);
    assert_findings(image, "unreadable 59+1, truncated 60+8940");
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

static void test_unstored_silence_is_not_zeroed(void)
{
    g_autoptr(TestImage) image = test_image_new("mode1:10 audio:5+10", 1);

    memset(image->all.data[9] + 2000, 0, 352);
    wipe(image, 10);
    image->all.status[10] = PIT_STATUS_GENERATED;
    assert_findings(image, "edc 9+1");
}

static void test_search_along_zeros(void)
{
    g_autoptr(TestImage) image = test_image_new("mode2:70", 1),
                         other = test_image_new("mode2:70", 1);

    for (int lba = 0; lba < 70; lba++) {
        make_blank(image, lba, PIT_STATUS_GENERATED);
        test_image_fill(other, lba, PIT_SECTOR_FORM1, 1);
    }
    /* The batch is used as far as it goes, and a failed read leaves doubt. */
    g_assert_cmpint(pit_audit_one(&image->reader, &image->all, 0), ==, PIT_FAULT_GENERATED);
    g_assert_cmpint(image->reads, ==, 0);
    image->failing_read = 1;
    g_assert_cmpint(pit_audit_one(&image->reader, &image->all, 1), ==, PIT_FAULT_ZEROED);

    image->all.data[69][999] = 1;
    g_assert_cmpint(pit_audit_one(&image->reader, &image->all, 4), ==, PIT_FAULT_GENERATED);
    g_assert_cmpint(pit_audit_one(&image->reader, &image->all, 5), ==, PIT_FAULT_ZEROED);

    /* What lies beside a batch in memory is not the image. */
    const PitSectors one = pit_sectors_slice(&other->all, 30, 1);
    make_blank(other, 30, PIT_STATUS_GENERATED);
    g_assert_cmpint(pit_audit_one(&image->reader, &one, 0), ==, PIT_FAULT_ZEROED);
    make_blank(image, 69, PIT_STATUS_GENERATED);
    image->all.data[0][999] = 1;
    g_assert_cmpint(pit_audit_one(&image->reader, &one, 0), ==, PIT_FAULT_ZEROED);
}

static void test_mode2_that_is_called_mode1(void)
{
    g_autoptr(TestImage) image = test_image_new("mode1:20", 1);
    g_autoptr(PitAudit) audit = pit_audit_new(image->reader.disc);
    static const int order[] = { 3, 0, 4 };

    for (int lba = 0; lba < 20; lba++)
        test_image_fill(image, lba, PIT_SECTOR_FORM1, 1);
    assert_findings(image, "");
    g_assert_cmpint(pit_audit_one(&image->reader, &image->all, 4), ==, PIT_FAULT_OTHER_MODE);
    image->all.data[10][999] ^= 1;
    image->all.data[11][999] ^= 1;
    assert_findings(image, "edc 10+2");

    /* Without the track's first sector, or the one just before, it looks like SecuROM's mark. */
    image->failing_read = image->reads + 1;
    g_assert_cmpint(pit_audit_one(&image->reader, &image->all, 4), ==, PIT_FAULT_SECUROM);
    for (gsize i = 0; i < G_N_ELEMENTS(order); i++) {
        const PitSectors one = pit_sectors_slice(&image->all, order[i], 1);

        pit_audit_add(audit, &one);
    }
    g_assert_cmpint(pit_audit_fault(audit, 4), ==, PIT_FAULT_SECUROM);
}

static void test_labels_cost_few_reads(void)
{
    g_autoptr(TestImage) data = test_image_new("mode1:20", 1),
                         audio = test_image_new("audio:4+20", 1);

    pit_reader_check_labels(&data->reader);
    g_assert_cmpint(data->reads, ==, 1);
    memset(audio->all.data, 9, 24UL * PIT_SECTOR_SIZE);
    pit_reader_check_labels(&audio->reader);
    g_assert_cmpint(audio->reads, ==, 1);

    /* What a failed read gives is no evidence. */
    memset(data->all.data, 9, 20UL * PIT_SECTOR_SIZE);
    data->failing_read = data->reads + 1;
    pit_reader_check_labels(&data->reader);
    assert_warned(&data->reader, NULL);
    pit_reader_check_labels(&data->reader);
    assert_warned(&data->reader, "may be audio");
}

/* The layout calls this track raw, since its pregap is partly stored and partly not. */
static void test_raw_sectors_after_a_mixed_pregap(void)
{
    g_autoptr(TestImage) image = test_image_new("mode1:20", 1);
    g_autoptr(GByteArray) file =
        g_byte_array_new_take(g_malloc0(PIT_USER_DATA_SIZE), PIT_USER_DATA_SIZE);

    g_byte_array_append(file, image->all.data[0], 20 * PIT_SECTOR_SIZE);
    test_write_file("raw.bin", file->data, file->len);
    test_write_file("raw.cue",
                    "FILE raw.bin BINARY\nTRACK 1 MODE1/2048\nPREGAP 00:00:02\n"
                    "INDEX 0 00:00:00\nINDEX 1 00:00:01\n",
                    -1);

    g_autoptr(PitReader) reader = test_open("raw.cue");
    /* Its length is not that of a whole raw image, so it may be a piece of one that is data. */
    g_assert_false(pit_report_has_damage(reader->report));
    assert_warned(reader, "raw ones of 2352");
}

static void test_interleaved_file_is_named_each_time(void)
{
    g_autoptr(TestImage) image = test_image_new("mode1:60", 1);

    test_image_add_volume(image, 60);

    guint8 *record = test_image_add_file(image, "A", 30, 2);
    record[ISO_UNIT_SIZE] = record[ISO_GAP_SIZE] = 1;
    pit_sector_seal(image->all.data[18], PIT_SECTOR_MODE1);
    for (int lba = 30; lba < 33; lba++)
        memset(image->all.data[lba] + PIT_HEADER_END, 0x55, PIT_MODE2_SIZE);
    assert_findings(image, "filled-file 30+1 /A, filler 31+1, filled-file 32+1 /A");
}

static void test_filler_where_files_are_unknown(void)
{
    g_autoptr(TestImage) image = test_image_new("mode1:60", 1);

    test_image_add_volume(image, 60);
    memset(image->all.data[30] + PIT_HEADER_END, 0x55, PIT_MODE2_SIZE);
    assert_findings(image, "filler 30+1");
    test_image_lose(image, 18, 1);
    assert_findings(image, "unreadable 18+1 /, edc 30+1");
}

static void test_files_outside_the_volume(void)
{
    g_autoptr(TestImage) image = test_image_new("mode1:60 audio:150+100", 1);

    /* None of these shows that the volume is longer than it says, so the last stays made up. */
    test_image_add_volume(image, 50);
    test_image_add_file(image, "EMPTY", 55, 0);
    test_image_add_file(image, "FAR", 100000, 1);
    test_image_add_file(image, "MUSIC", 210, 100);
    test_image_add_file(image, "HUGE", 20, 300000);
    assert_findings(image, "");
    image->all.status[220] = PIT_STATUS_UNCONFIRMED;
    assert_findings(image, "unconfirmed 220+1");
}

static void test_files_that_are_not_cut(void)
{
    g_autoptr(TestImage) image = test_image_new("audio:30 mode1:60 audio:10 mode1:30", 1);
    g_autoptr(GArray) findings = pit_findings_new();

    test_image_add_volume(image, 140);
    test_image_add_file(image, "BEFORE", 5, 2);
    test_image_add_file(image, "BEYOND", 105, 2);
    assert_findings(image, "");
    test_image_add_file(image, "LAST", 85, 7);
    assert_findings(image, "truncated 90+50 /LAST");

    /* A link's extent means nothing. */
    g_autoptr(PitIsoVolume) volume = pit_iso_volume_salvage(&image->reader);
    pit_iso_volume_find(volume, "LAST", &(guint){ 0 })->link = g_strdup("BEYOND");
    image->reads = 0;
    pit_iso_find_cut(&image->reader, volume, findings);
    g_assert_cmpuint(findings->len, ==, 0);
    /* A volume that is given is not read again, but for its descriptor and its root's place. */
    g_assert_cmpint(image->reads, ==, 2);
}

static void test_cut_needs_a_volume(void)
{
    g_autoptr(TestImage) image = test_image_new("mode1:60", 1);
    g_autoptr(GArray) findings = pit_findings_new();

    pit_iso_find_cut(&image->reader, NULL, findings);
    /* One look for ISO 9660, and one for UDF. */
    g_assert_cmpint(image->reads, ==, 2);
    /* The descriptor can be read only once. The root is read before the second try. */
    test_image_add_volume(image, 9000);
    image->failing_read = image->reads + 3;
    pit_iso_find_cut(&image->reader, NULL, findings);
    g_assert_cmpuint(findings->len, ==, 0);
}

static void test_most_data_tracks(void)
{
    g_autoptr(GString) layout = g_string_new("catalog=1234567890123 mode1:20");

    for (int i = 1; i < PIT_MAX_TRACKS; i++)
        g_string_append(layout, " mode1:1");

    g_autoptr(TestImage) image = test_image_new(layout->str, 1);
    test_image_add_volume(image, 200);
    test_image_add_file(image, "A", 110, 90);
    assert_findings(image, "truncated 118+82 /A");
}

static PitIsoVolume *new_volume(const PitDisc *disc)
{
    PitIsoVolume *volume = g_new(PitIsoVolume, 1);

    *volume =
        (PitIsoVolume){ disc->tracks,
                        g_ptr_array_new_with_free_func((GDestroyNotify)pit_iso_tree_free),
                        g_array_new(FALSE, FALSE, sizeof(PitIsoStructure)), .is_whole = TRUE };
    g_ptr_array_add(volume->trees, pit_iso_tree_new());
    return volume;
}

static const PitIsoEntry *add_entry(PitIsoVolume *volume, const PitIsoExtent *extents, guint count)
{
    PitIsoEntry *entry = pit_iso_tree_add(volume->trees->pdata[0], NULL, g_strdup("A"));

    entry->extents =
        g_array_append_vals(g_array_new(FALSE, FALSE, sizeof *extents), extents, count);
    return entry;
}

static void test_owners(void)
{
    g_autoptr(TestDisc) test = test_disc_new("mode1:60", 1);
    g_autoptr(PitIsoVolume) volume = new_volume(test->disc);
    /* A cut has taken the first extent, and not the second. */
    const PitIsoEntry *entry = add_entry(
        volume, (PitIsoExtent[]){ { .lba = 70, .size = 1 }, { .lba = 30, .size = 1 } }, 2);
    g_autoptr(PitIsoOwners) owners = pit_iso_owners_new(volume, test->disc);
    static const int outside[] = { G_MININT, -1, 60, G_MAXINT };

    g_assert_true(pit_iso_entry_at(owners, 30) == entry);
    g_assert_false(pit_iso_is_unused(owners, 30));
    g_assert_true(pit_iso_is_unused(owners, 31));
    for (gsize i = 0; i < G_N_ELEMENTS(outside); i++) {
        g_assert_null(pit_iso_entry_at(owners, outside[i]));
        g_assert_false(pit_iso_is_unused(owners, outside[i]));
    }
    volume->has_udf = TRUE;

    g_autoptr(PitIsoOwners) with_udf = pit_iso_owners_new(volume, test->disc);
    g_assert_false(pit_iso_is_unused(with_udf, 31));
}

/* Following all of these would take minutes. */
static void test_owners_give_up(void)
{
    g_autoptr(TestDisc) test = test_disc_new("mode1:10000", 1);
    g_autoptr(PitIsoVolume) volume = new_volume(test->disc);

    for (int i = 0; i < 6000; i++)
        add_entry(volume, &(PitIsoExtent){ .size = 9000 * PIT_USER_DATA_SIZE }, 1);
    for (int i = 0; i < 30000; i++)
        add_entry(volume, &(PitIsoExtent){ 9500, G_MAXINT, .unit = 1, .gap = 1 }, 1);

    g_autoptr(PitIsoOwners) owners = pit_iso_owners_new(volume, test->disc);
    g_assert_null(pit_iso_entry_at(owners, 9501));
    g_assert_false(pit_iso_is_unused(owners, 9501));
}

static void test_corrections_are_told_apart(void)
{
    g_autoptr(TestImage) image = test_image_new("mode1:3", 1);
    g_autoptr(PitAudit) audit = pit_audit_new(image->reader.disc);
    guint8 out[3][PIT_USER_DATA_SIZE];
    PitUserDataLosses losses;

    test_image_fill(image, 0, PIT_SECTOR_MODE1, 5)[999] ^= 1;
    test_image_fill(image, 1, PIT_SECTOR_MODE1, 5)[2300] ^= 1;
    memset(test_image_fill(image, 2, PIT_SECTOR_MODE1, 5) + 100, 7, 1500);
    pit_user_data_losses_init(&losses);
    pit_audit_add(audit, &image->all);
    pit_extract_user_data(audit, &image->all, PIT_TRACK_MODE1, out[0], &losses);
    pit_user_data_losses_report(&losses, "x", image->reader.report);
    pit_user_data_losses_clear(&losses);
    g_assert_cmpmem(out[0], sizeof out[0], out[1], sizeof out[1]);
    g_assert_cmpmem(out[2], sizeof out[2], image->all.data[2] + PIT_HEADER_END, sizeof out[2]);

    g_autofree char *warnings = test_take_warnings(&image->reader);
    g_assert_true(
        g_pattern_match_simple("x: LBA 0: *was corrected*\nx: LBA 1: *passes its EDC\n", warnings));
}

static void test_huge_address_is_not_negative(void)
{
    g_autoptr(TestDisc) test = test_disc_new("mode1:60", 1);

    test->disc->tracks[0].index[0] = -1;
    g_assert_cmpint(
        pit_iso_find_missing(test->disc, &(PitIsoEntry){ .lba = G_MAXUINT32, .size = 1 }), ==,
        G_MAXUINT32);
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
    g_test_add_func("/findings/unstored-silence-is-not-zeroed",
                    test_unstored_silence_is_not_zeroed);
    g_test_add_func("/findings/search-along-zeros", test_search_along_zeros);
    g_test_add_func("/findings/mode2-that-is-called-mode1", test_mode2_that_is_called_mode1);
    g_test_add_func("/findings/labels-cost-few-reads", test_labels_cost_few_reads);
    g_test_add_func("/findings/raw-sectors-after-a-mixed-pregap",
                    test_raw_sectors_after_a_mixed_pregap);
    g_test_add_func("/findings/interleaved-file-is-named-each-time",
                    test_interleaved_file_is_named_each_time);
    g_test_add_func("/findings/filler-where-files-are-unknown",
                    test_filler_where_files_are_unknown);
    g_test_add_func("/findings/files-outside-the-volume", test_files_outside_the_volume);
    g_test_add_func("/findings/files-that-are-not-cut", test_files_that_are_not_cut);
    g_test_add_func("/findings/cut-needs-a-volume", test_cut_needs_a_volume);
    g_test_add_func("/findings/most-data-tracks", test_most_data_tracks);
    g_test_add_func("/findings/owners", test_owners);
    g_test_add_func("/findings/owners-give-up", test_owners_give_up);
    g_test_add_func("/findings/corrections-are-told-apart", test_corrections_are_told_apart);
    g_test_add_func("/findings/huge-address-is-not-negative", test_huge_address_is_not_negative);
    return test_run();
}
