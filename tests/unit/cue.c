/* CUE sheets as people really have them. */
#include <glib/gstdio.h>
#include <string.h>
#include <unistd.h>

#include "base/bytes.h"
#include "cd/cd_text.h"
#include "cd/sector.h"
#include "cd/subchannel.h"
#include "helpers.h"

#define LAYOUT "mode1:30 audio:10+40,index=20 audio:5+25"
#define TRACKS                                                                                     \
    "  TRACK 01 MODE1/2352\n    INDEX 01 00:00:00\n"                                               \
    "  TRACK 02 AUDIO\n    INDEX 00 00:00:30\n    INDEX 01 00:00:40\n    INDEX 02 00:00:60\n"      \
    "  TRACK 03 AUDIO\n    INDEX 00 00:01:05\n    INDEX 01 00:01:10\n"
#define ONE_TRACK(file) "FILE " file "\nTRACK 01 AUDIO\nINDEX 01 00:00:00\n"

static TestDisc *disc;

static void write_sectors(const char *path, const TestDisc *from, int start, int end)
{
    g_autoptr(GBytes) bytes = test_disc_bytes(from, start, end);

    test_write_bytes(path, bytes);
}

static PitReader *open_sheet(const char *text)
{
    test_write_file("sheet.cue", text, -1);
    return test_open("sheet.cue");
}

static void assert_same_as_clean(const char *text, const char *warning)
{
    g_autoptr(PitReader) reader = open_sheet(text);

    assert_reader_holds(reader, disc);
    assert_warned(reader, warning);
}

static void assert_refused(const char *text, PitError code, const char *message)
{
    test_write_file("sheet.cue", text, -1);
    assert_open_fails("sheet.cue", code, message);
}

/* "start+pregap" for each track, then the lead-out. */
static void assert_layout(const PitReader *reader, const char *expected)
{
    g_autoptr(GString) layout = g_string_new(NULL);

    for (const PitTrack *track = reader->disc->tracks;
         track < reader->disc->tracks + reader->disc->n_tracks; track++)
        g_string_append_printf(layout, "%d+%d ", track->index[0],
                               track->index[1] - track->index[0]);
    g_string_append_printf(layout, "%d", pit_disc_lead_out(reader->disc));
    g_assert_cmpstr(layout->str, ==, expected);
}

static void assert_sectors(PitReader *reader, int lba, const TestDisc *from, int start, int end)
{
    g_autoptr(GBytes) got = test_read_data(reader, lba, lba + end - start),
                      expected = test_disc_bytes(from, start, end);

    assert_same_bytes(got, expected);
}

static void test_encodings(void)
{
    static const struct {
        const char *encoding, *mark, *title;
        gboolean guessed;
    } cases[] = {
        { "UTF-8", "", "Café 東京", FALSE },
        { "UTF-8", "\xef\xbb\xbf", "Café 東京", FALSE },
        { "UTF-16LE", "\xef\xbb\xbf", "Café 東京", FALSE },
        { "UTF-16BE", "\xef\xbb\xbf", "Café 東京", FALSE },
        { "UTF-16LE", "", "Café 東京", FALSE },
        { "UTF-32LE", "\xef\xbb\xbf", "Café 東京", FALSE },
        { "WINDOWS-1252", "", "Café – Größe", TRUE },
        { "WINDOWS-1251", "", "Группа крови на рукаве", TRUE },
        { "CP932", "", "ファイナルファンタジーの表示", TRUE },
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *name = g_strconcat(cases[i].title, ".bin", NULL);
        g_autofree char *text = g_strdup_printf("%sTITLE \"%s\"\r\nFILE \"%s\" BINARY\r\n" TRACKS,
                                                cases[i].mark, cases[i].title, name);
        gsize size = 0;
        g_autofree char *bytes = g_convert(text, -1, cases[i].encoding, "UTF-8", NULL, &size, NULL);

        write_sectors(name, disc, 0, 110);
        test_write_file("coded.cue", bytes, (gssize)size);
        for (int given = 0; given < 2; given++) {
            g_autoptr(PitReader) reader = test_open_with(
                "coded.cue", (PitOpenOptions){ .encoding = given ? cases[i].encoding : NULL });
            g_autoptr(PitCdText) cd_text = pit_cd_text_decode(reader->disc->cd_text);

            g_assert_cmpstr(cd_text->fields[0][PIT_TEXT_TITLE], ==, cases[i].title);
            assert_warned(reader, cases[i].guessed && !given ? cases[i].encoding : NULL);
        }
    }
}

static void test_raw_file_name(void)
{
    write_sectors("na\xefve.bin", disc, 0, 110);
    assert_same_as_clean("FILE \"na\xefve.bin\" BINARY\n" TRACKS, "using");
}

static void test_spelling(void)
{
    write_sectors("my disc.bin", disc, 0, 110);
    assert_same_as_clean("FILE my disc.bin BINARY\n" TRACKS, NULL);
    assert_same_as_clean(
        "\r\rfile\t\"my disc.bin\"  binary \rtrack 1 mode1/2352\r\tindex 1 0:0:0\r\rTrack 2 "
        "Audio\rindex 0 0:0:30\r"
        "index 1 0:0:40\rindex 2 0:0:60\rtrack 3 audio\rindex 0 0:1:5\rindex 1 0:1:10\x1a",
        NULL);
}

static void test_remarks_and_quotes(void)
{
    g_autoptr(PitReader) reader =
        open_sheet("REM GENRE \"Rock\"\nTITLE \"say \"hi\" \\\"\nPOSTER big\n" ONE_TRACK(
            "disc.bin BINARY") "REM SESSION notes\n");
    g_autoptr(PitCdText) text = pit_cd_text_decode(reader->disc->cd_text);

    g_assert_cmpstr(text->fields[0][PIT_TEXT_TITLE], ==, "say \"hi\" \\");
    assert_warned(reader, "line 3: unknown command \"POSTER\"");
    test_write_odi(reader, "kept.odi", 1);
    g_autoptr(PitReader) odi = test_open("kept.odi");
    g_free(test_write_image(odi, "kept.cue", ""));
    g_autoptr(PitReader) again = test_open("kept.cue");
    g_assert_cmpstrv(again->disc->remarks, ((const char *[]){ "00GENRE \"Rock\"", "00POSTER big",
                                                              "01SESSION notes", NULL }));
    assert_same_disc(again->disc, reader->disc);
}

static void test_errors_name_the_line(void)
{
    static const char *const cases[][2] = {
        { "INDEX 02 00:00:255\n", "line 4: frames must be from 0 to 74" },
        { "INDEX 02 00:-2:00\n", "line 4: seconds" },
        { "INDEX 02 00:60:00\n", "line 4: seconds" },
        { "INDEX 02 10\n", "line 4: \"10\" is not a time" },
        { "INDEX 03 00:00:10\n", "line 4: INDEX 03 is out of sequence" },
        { "INDEX 02 00:00:10\nTRACK 02 AUDIO\nINDEX 01 00:00:05\n",
          "line 6: 00:00:05 does not come after" },
        { "TRACK 03 AUDIO\n", "line 4: track 3 follows track 1" },
        { "TRACK 02 AUDIO\nINDEX 00 00:00:05\n", "track 2 has no INDEX 01" },
        { "TRACK 02 AUDIO\nINDEX 01 120:00:00\n", "line 5: track 2 needs byte" },
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text = g_strconcat(ONE_TRACK("disc.bin BINARY"), cases[i][0], NULL);

        assert_refused(text, PIT_ERROR_CORRUPT, cases[i][1]);
    }
    assert_refused("REM HIGH-DENSITY AREA\n" ONE_TRACK("disc.bin BINARY"), PIT_ERROR_CORRUPT,
                   "a GD-ROM needs a track before");
    assert_refused("FILE disc.bin BINARY\nTRACK 1 MODE3/1\n", PIT_ERROR_UNSUPPORTED,
                   "line 2: unknown track type");
    assert_refused(ONE_TRACK("disc.bin BINARY") "POSTGAP 999:00:00\n", PIT_ERROR_UNSUPPORTED,
                   "a CD ends by");
}

static void test_long_minutes(void)
{
    test_write_file("long.bin", "", 0);
    g_assert_cmpint(truncate("long.bin", 460000L * PIT_SECTOR_SIZE), ==, 0);
    g_autoptr(PitReader) reader =
        open_sheet(ONE_TRACK("long.bin BINARY") "TRACK 02 AUDIO\nINDEX 01 101:00:00\n");
    assert_layout(reader, "0+0 454500+0 460000");
}

static void test_file_names(void)
{
    assert_same_as_clean("FILE \"DISC.BIN\" BINARY\n" TRACKS,
                         "using \"disc.bin\" for \"DISC.BIN\"");
    assert_same_as_clean("FILE \"C:\\rips\\disc.bin\" BINARY\n" TRACKS, "using");
    assert_same_as_clean("FILE \"./disc.bin\" BINARY\n" TRACKS, NULL);
    write_sectors("Album/01.bin", disc, 0, 110);
    assert_same_as_clean("FILE \"Album\\01.bin\" BINARY\n" TRACKS, NULL);

    write_sectors("twin.bin", disc, 0, 110);
    write_sectors("Twin.bin", disc, 0, 1);
    assert_same_as_clean("FILE twin.bin BINARY\n" TRACKS, NULL);
    assert_refused("FILE TWIN.BIN BINARY\n" TRACKS, PIT_ERROR_ARGUMENT, "could be");

    write_sectors("gone (disc 2).bin", disc, 0, 110);
    assert_refused("FILE gone.bin BINARY\n" TRACKS, PIT_ERROR_NOT_FOUND,
                   "line 1: cannot find \"gone.bin\"");
    write_sectors("sheet.bin", disc, 0, 110);
    assert_same_as_clean("FILE gone.bin BINARY\n" TRACKS, "using \"sheet.bin\"");
    g_remove("sheet.bin");
}

static void test_outside_files(void)
{
    test_write_file("inner/a.cue", "FILE \"..\\disc.bin\" BINARY\n" TRACKS, -1);
    assert_open_fails("inner/a.cue", PIT_ERROR_PERMISSION, "outside the sheet's folder");
    g_autoptr(PitReader) reader =
        test_open_with("inner/a.cue", (PitOpenOptions){ .outside_files = TRUE });
    assert_reader_holds(reader, disc);
}

static void test_file_per_track(void)
{
    write_sectors("1.bin", disc, 0, 30);
    write_sectors("2.bin", disc, 30, 80);
    write_sectors("3.bin", disc, 80, 110);
    assert_same_as_clean(
        "FILE 1.bin BINARY\nTRACK 01 MODE1/2352\nINDEX 01 00:00:00\nFILE 2.bin BINARY\nTRACK 02 "
        "AUDIO\n"
        "INDEX 00 00:00:00\nINDEX 01 00:00:10\nINDEX 02 00:00:30\n"
        "FILE 3.bin BINARY\nTRACK 03 AUDIO\nINDEX 00 00:00:00\nINDEX 01 00:00:05\n",
        NULL);

    /* EAC leaves a gap at the end of the file before. */
    write_sectors("2.bin", disc, 30, 85);
    write_sectors("3.bin", disc, 85, 110);
    assert_same_as_clean("FILE 1.bin BINARY\nTRACK 01 MODE1/2352\nINDEX 01 00:00:00\nFILE 2.bin "
                         "BINARY\nTRACK 02 AUDIO\n"
                         "INDEX 01 00:00:10\nINDEX 02 00:00:30\nTRACK 03 AUDIO\nINDEX 00 00:00:50\n"
                         "FILE 3.bin BINARY\nINDEX 01 00:00:00\n",
                         NULL);
}

static void test_unstored_gaps(void)
{
    g_autoptr(PitReader) reader =
        open_sheet("FILE disc.bin BINARY\nTRACK 01 MODE1/2352\nPREGAP 00:00:03\nINDEX 01 "
                   "00:00:00\nPOSTGAP 00:00:04\n"
                   "TRACK 02 AUDIO\nPREGAP 00:02:00\nINDEX 00 00:00:30\nINDEX 01 00:00:40\n");
    const PitSectors sectors = test_read(reader, 0, 267);

    assert_layout(reader, "0+3 37+160 267");
    assert_sectors(reader, 3, disc, 0, 30);
    assert_sectors(reader, 187, disc, 30, 110);
    for (int lba = 0; lba < 267; lba++) {
        const gboolean is_gap = lba < 3 || (lba >= 33 && lba < 187);

        g_assert_cmpint(sectors.status[lba], ==, is_gap ? PIT_STATUS_GENERATED : PIT_STATUS_GOOD);
        if (is_gap)
            g_assert_true(lba < 37 ? pit_sector_is_sealed(sectors.data[lba], PIT_SECTOR_MODE1) &&
                                         pit_sector_has_address(sectors.data[lba], lba)
                                   : pit_all_zero(sectors.data[lba], PIT_SECTOR_SIZE));
    }
    g_free(sectors.data);

    g_free(test_write_image(reader, "gaps.cue", ""));
    g_autoptr(PitReader) again = test_open("gaps.cue");
    g_autoptr(GBytes) bin = test_read_file("gaps.bin");
    assert_layout(again, "0+3 37+160 267");
    g_assert_cmpuint(g_bytes_get_size(bin), ==, 114UL * PIT_SECTOR_SIZE);
}

static void test_no_gap_is_invented(void)
{
    g_autoptr(PitReader) reader = open_sheet("FILE disc.bin BINARY\nTRACK 01 MODE1/2352\nINDEX 01 "
                                             "00:00:00\nTRACK 02 AUDIO\nINDEX 01 00:00:30\n");

    assert_layout(reader, "0+0 30+0 110");
    assert_warned(reader, "track 2 has no pregap");
}

/* Each type is followed by audio in the same file, whose place depends on the sector size. */
static void test_sector_sizes(void)
{
    static const struct {
        const char *type;
        int lba; /* of a sector of that kind */
        gsize from, size;
    } cases[] = {
        { "MODE1/2048", 0, 16, 2048 }, { "MODE2/2336", 0, 16, 2336 }, { "CDI/2336", 0, 16, 2336 },
        { "CDI/2352", 0, 0, 2352 },    { "MODE2/2048", 0, 24, 2048 }, { "MODE2/2324", 5, 24, 2324 },
        { "MODE0/2352", 0, 0, 2352 },
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(TestDisc) test = test_disc_new(i == 0 ? "mode1:8 audio:9" : "mode2:8 audio:9", 1);
        g_autoptr(GByteArray) file = g_byte_array_new();
        g_autofree char *text = g_strdup_printf("FILE sizes.bin BINARY\nTRACK 1 %s\nINDEX 1 "
                                                "00:00:00\nTRACK 2 AUDIO\nINDEX 1 00:00:08\n",
                                                cases[i].type);

        for (int lba = 0; lba < 17; lba++) {
            guint8 sector[PIT_SECTOR_SIZE];

            test_disc_sector(test, lba, sector);
            g_byte_array_append(file, sector + (lba < 8 ? cases[i].from : 0),
                                lba < 8 ? (guint)cases[i].size : PIT_SECTOR_SIZE);
        }
        test_write_file("sizes.bin", file->data, file->len);
        g_autoptr(PitReader) reader = open_sheet(text);
        assert_sectors(reader, cases[i].lba, test, cases[i].lba, cases[i].lba + 3);
        assert_sectors(reader, 8, test, 8, 17);
        g_assert_cmpint(reader->disc->sessions[0].format == PIT_SESSION_CD_I, ==,
                        cases[i].type[0] == 'C');
    }
}

static void test_cd_graphics(void)
{
    g_autoptr(TestDisc) test = test_disc_new("audio:20", 1);
    guint8 records[20][PIT_SECTOR_SIZE + PIT_SUBCHANNEL_SIZE];

    for (int lba = 0; lba < 20; lba++) {
        test_disc_sector(test, lba, records[lba]);
        memset(records[lba] + PIT_SECTOR_SIZE, 0x20, PIT_SUBCHANNEL_SIZE);
    }
    test_write_file("cdg.bin", records, sizeof records);
    g_autoptr(PitReader) reader =
        open_sheet("FILE cdg.bin BINARY\nTRACK 1 CDG\nINDEX 1 00:00:00\n");
    const PitSectors sectors = test_read(reader, 7, 8);
    g_autofree char *warnings = test_write_image(reader, "plain.cue", "");

    assert_sectors(reader, 0, test, 0, 20);
    g_assert_true(sectors.subchannel[0][PIT_RW_OFFSET] == 0xff &&
                  sectors.subchannel[0][PIT_RW_OFFSET + 12] == 0);
    assert_contains(warnings, "LBA 0-19: CUE cannot hold the R to W subchannels");
    g_free(sectors.data);
}

static void test_byte_order(void)
{
    g_autoptr(GByteArray) file = g_bytes_unref_to_array(test_disc_bytes(disc, 0, 110));

    for (guint at = 30 * PIT_SECTOR_SIZE; at < file->len; at += 2)
        pit_store_le16(file->data + at, pit_load_be16(file->data + at));
    test_write_file("big.bin", file->data, file->len);
    assert_same_as_clean("FILE big.bin MOTOROLA\n" TRACKS, NULL);

    g_autoptr(PitReader) as_labelled = open_sheet("FILE big.bin BINARY\n" TRACKS);
    g_autoptr(GBytes) got = test_read_data(as_labelled, 0, 110);
    g_autoptr(PitReader) swapped =
        test_open_with("sheet.cue", (PitOpenOptions){ .swap_audio = TRUE });
    g_assert_cmpmem(g_bytes_get_data(got, NULL), g_bytes_get_size(got), file->data, file->len);
    assert_warned(as_labelled, "swap-audio");
    assert_reader_holds(swapped, disc);
}

static void test_short_files(void)
{
    write_sectors("short.bin", disc, 0, 110);
    g_assert_cmpint(truncate("short.bin", 109L * PIT_SECTOR_SIZE + 100), ==, 0);
    g_autoptr(PitReader) cut = open_sheet("FILE short.bin BINARY\n" TRACKS);
    const PitSectors last = test_read(cut, 108, 110);
    assert_warned(cut, "ends 100 bytes into LBA 109");
    g_assert_true(last.status[0] == PIT_STATUS_GOOD && last.status[1] == PIT_STATUS_UNCONFIRMED);
    g_free(last.data);

    g_assert_cmpint(truncate("short.bin", 70L * PIT_SECTOR_SIZE), ==, 0);
    assert_open_fails("sheet.cue", PIT_ERROR_CORRUPT, "salvage");
    g_autoptr(PitReader) salvaged =
        test_open_with("sheet.cue", (PitOpenOptions){ .salvage = TRUE });
    const PitSectors edge = test_read(salvaged, 69, 71);
    assert_layout(salvaged, "0+0 30+10 80+5 86");
    g_assert_true(edge.status[0] == PIT_STATUS_GOOD && edge.status[1] == PIT_STATUS_UNREADABLE);
    g_free(edge.data);
}

static void test_sessions(void)
{
    /* The second session starts at LBA 11450, or 02:32:50. */
    static const struct {
        gboolean stores_gap;
        const char *between;
    } cases[] = {
        { FALSE, "REM SESSION 02\nTRACK 02 MODE1/2352\nINDEX 01 00:00:50\n" },
        { FALSE, "REM LEAD-OUT 01:30:00\nREM SESSION 02\nREM LEAD-IN 01:00:00\nREM PREGAP "
                 "00:02:00\nTRACK 02 MODE1/2352\nINDEX 01 00:00:50\n" },
        { FALSE, "REM SESSION 02\nTRACK 01 MODE1/2352\nINDEX 01 00:00:50\n" },
        { TRUE, "REM LEAD-OUT 00:00:50\nREM SESSION 02\nTRACK 02 MODE1/2352\nINDEX 01 02:32:50\n" },
        { FALSE,
          "REM LEAD-OUT 00:00:50\nREM SESSION 02\nTRACK 02 MODE1/2352\nINDEX 01 02:32:50\n" },
        { TRUE, "REM SESSION 02\nTRACK 02 MODE1/2352\nINDEX 01 02:32:50\n" },
    };
    g_autoptr(TestDisc) test = test_disc_new("audio:50 | mode1:30", 1);

    test_disc_write_cue(test, "packed");
    write_sectors("spread.bin", test, 0, 11480);
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text = g_strdup_printf(
            "FILE %s.bin BINARY\nREM SESSION 01\nTRACK 01 AUDIO\nINDEX 01 00:00:00\n%s",
            cases[i].stores_gap ? "spread" : "packed", cases[i].between);
        g_autoptr(PitReader) reader = open_sheet(text);

        assert_reader_holds(reader, test);
        assert_warned(reader, i == 2 ? "track 1 becomes 2" : NULL);
    }
}

static void test_cd_text_file(void)
{
    g_autoptr(TestDisc) test = test_disc_new("audio:110,title=Packed", 1);
    g_autoptr(GByteArray) packs = g_bytes_unref_to_array(g_bytes_ref(test->disc->cd_text));

    for (int shape = 0; shape < 3; shape++) {
        test_write_file("a.cdt", packs->data, packs->len);
        g_autoptr(PitReader) reader =
            open_sheet("CDTEXTFILE \"a.cdt\"\nTITLE Other\n" ONE_TRACK("disc.bin BINARY"));

        assert_same_disc(reader->disc, test->disc);
        if (shape == 0)
            g_byte_array_append(packs, (const guint8 *)"", 1);
        else
            g_byte_array_prepend(packs, (const guint8 *)"\0\0\0", 4);
    }
}

static void test_libcrypt_sidecar(void)
{
    static const guint8 sbi[] = { 'S', 'B', 'I', 0,    0x00, 0x02, 0x10, 1,    0x41,
                                  1,   1,   0,   0x40, 0x10, 0,    0,    0x42, 0x10 };

    test_write_file("crypt.sbi", sbi, sizeof sbi);
    test_write_file("crypt.cue", "FILE disc.bin BINARY\n" TRACKS, -1);
    g_autoptr(PitReader) reader = test_open("crypt.cue");
    g_autofree char *warnings = test_write_image(reader, "lost.cue", "");
    g_free(test_write_image(reader, "kept.ccd", ""));
    g_autoptr(GBytes) sub = test_read_file("kept.sub");
    const guint8 *q =
        (const guint8 *)g_bytes_get_data(sub, NULL) + 10UL * PIT_SUBCHANNEL_SIZE + PIT_Q_OFFSET;

    assert_contains(warnings, "LBA 10: CUE cannot hold Q frames with a wrong CRC");
    g_assert_cmpmem(q, 10, sbi + 8, 10);
    g_assert_false(pit_q_is_valid(q));
}

static void test_text_cannot_break_out(void)
{
    g_autoptr(TestDisc) test =
        test_disc_new("audio:20,title=a\"\nFILE\t\"/etc/passwd\"\tBINARY", 1);
    g_autoptr(PitReader) reader = open_sheet(ONE_TRACK("disc.bin BINARY"));

    reader->disc->cd_text = g_bytes_ref(test->disc->cd_text);
    pit_disc_add_remark(reader->disc, 1, "x\nTRACK 02 AUDIO");
    pit_disc_add_remark(reader->disc, 1, "HIGH-DENSITY AREA");
    g_free(test_write_image(reader, "we\"ird\n.cue", ""));

    g_autoptr(PitReader) again = test_open("we\"ird\n.cue");
    assert_warned(again, NULL);
    assert_layout(again, "0+0 110");
    assert_same_bytes(again->disc->cd_text, test->disc->cd_text);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    disc = test_disc_new(LAYOUT, 1);
    write_sectors("disc.bin", disc, 0, 110);

    g_test_add_func("/cue/encodings", test_encodings);
    g_test_add_func("/cue/raw-file-name", test_raw_file_name);
    g_test_add_func("/cue/spelling", test_spelling);
    g_test_add_func("/cue/remarks-and-quotes", test_remarks_and_quotes);
    g_test_add_func("/cue/errors-name-the-line", test_errors_name_the_line);
    g_test_add_func("/cue/long-minutes", test_long_minutes);
    g_test_add_func("/cue/file-names", test_file_names);
    g_test_add_func("/cue/outside-files", test_outside_files);
    g_test_add_func("/cue/file-per-track", test_file_per_track);
    g_test_add_func("/cue/unstored-gaps", test_unstored_gaps);
    g_test_add_func("/cue/no-gap-is-invented", test_no_gap_is_invented);
    g_test_add_func("/cue/sector-sizes", test_sector_sizes);
    g_test_add_func("/cue/cd-graphics", test_cd_graphics);
    g_test_add_func("/cue/byte-order", test_byte_order);
    g_test_add_func("/cue/short-files", test_short_files);
    g_test_add_func("/cue/sessions", test_sessions);
    g_test_add_func("/cue/cd-text-file", test_cd_text_file);
    g_test_add_func("/cue/libcrypt-sidecar", test_libcrypt_sidecar);
    g_test_add_func("/cue/text-cannot-break-out", test_text_cannot_break_out);
    return test_run();
}
