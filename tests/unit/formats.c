/* Bare images, MDS, CloneCD, and round trips between all formats. */
#include <glib/gstdio.h>
#include <string.h>
#include <unistd.h>

#include "base/bytes.h"
#include "cd/ecc.h"
#include "cd/sector.h"
#include "cd/subchannel.h"
#include "helpers.h"
#include "image/fragments.h"
#include "image/mds/layout.h"
#include "random_disc.h"

static char *convert(const char *from, const char *to, const char *options)
{
    g_autoptr(PitReader) reader = test_open(from);

    return test_write_image(reader, to, options);
}

static TestDisc *make_image(const char *layout, const char *path)
{
    TestDisc *test = test_disc_new(layout, 1);

    test_disc_write_cue(test, "source");
    g_free(convert("source.cue", path, ""));
    return test;
}

static void assert_file_holds(const char *path, const TestDisc *test, const char *warning)
{
    g_autoptr(PitReader) reader = test_open(path);

    assert_reader_holds(reader, test);
    assert_warned(reader, warning);
}

static GByteArray *load(const char *path)
{
    return g_bytes_unref_to_array(test_read_file(path));
}

/* Replaces what `pattern` matches in a text file. */
static void edit(const char *path, const char *pattern, const char *replacement)
{
    g_autoptr(GBytes) before = test_read_file(path);
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_DOTALL, 0, NULL);
    g_autofree char *after =
        g_regex_replace(regex, g_bytes_get_data(before, NULL), -1, 0, replacement, 0, NULL);

    g_assert_cmpstr(after, !=, g_bytes_get_data(before, NULL));
    test_write_file(path, after, -1);
}

static void test_round_trips(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(16);

    for (int round = 0; round < 30; round++) {
        g_autoptr(TestDisc) test = test_disc_new_random(random, 3);
        g_autofree char *layout =
            g_strdup_printf("merge-tracks=%d audio-file-format=%d byte-order-mark=%d", round % 2,
                            round % 3, round % 5 == 0);

        test_disc_write_cue(test, "0");
        g_autofree char *to_ccd = convert("0.cue", "1.ccd", "");
        g_autofree char *to_cue = convert("1.ccd", "2.cue", layout);
        g_autofree char *to_mds = convert("2.cue", "3.mds", "");
        g_assert_true(!*to_ccd && !*to_cue);
        g_assert_true(!test->disc->cd_text == !strstr(to_mds, "3.mds: MDS cannot hold CD-Text\n"));

        g_autoptr(PitReader) ccd = test_open("1.ccd"), cue = test_open("2.cue"),
                             mds = test_open("3.mds");
        assert_reader_holds(ccd, test);
        assert_reader_holds(cue, test);
        g_clear_pointer(&test->disc->cd_text, g_bytes_unref);
        assert_reader_holds(mds, test);
    }
}

/* Lays the disc out as libmirage 3.3 does: the tracks follow one another, whatever addresses they
 * state, and a pregap is never read. Returns how many sectors are then not the disc's. */
static int count_wrong_in_cdemu(const char *mds_path, const char *mdf_path, const TestDisc *test)
{
    g_autoptr(GByteArray) mds = load(mds_path), mdf = load(mdf_path);
    int wrong = 0;

    for (int i = 0; i < test->disc->n_sessions; i++) {
        const guint8 *session = mds->data + MDS_HEADER_SIZE + (gsize)i * MDS_SESSION_SIZE;
        const guint8 *entry = mds->data + pit_load_le32(session + MDS_SESSION_ENTRIES);
        int lba = (gint32)pit_load_le32(session + MDS_SESSION_START);

        for (int left = session[MDS_SESSION_ENTRY_COUNT]; left > 0;
             left--, entry += MDS_ENTRY_SIZE) {
            const guint8 *lengths = mds->data + pit_load_le32(entry + MDS_ENTRY_INDEX_BLOCK);
            const guint8 *stored = mdf->data + pit_load_le64(entry + MDS_ENTRY_OFFSET);
            const int first_read = lba + (int)pit_load_le32(lengths);

            for (const int end = first_read + (int)pit_load_le32(lengths + 4); lba < end; lba++) {
                guint8 sector[PIT_SECTOR_SIZE];

                test_disc_sector(test, lba, sector);
                wrong += lba < first_read ? !pit_all_zero(sector, sizeof sector)
                                          : memcmp(sector, stored, sizeof sector) != 0;
                stored += lba < first_read ? 0 : pit_load_le16(entry + MDS_ENTRY_SECTOR_SIZE);
            }
        }
        g_assert_cmpint(lba, ==, test->disc->sessions[i].lead_out);
    }
    return wrong;
}

static void test_mds_in_cdemu(void)
{
    static const char *const options[] = { "", "save-subchannels=false",
                                           "save-data-subchannels=false" };
    g_autoptr(GRand) random = g_rand_new_with_seed(18);
    int exact = 0;

    for (int round = 0; round < 45; round++) {
        g_autoptr(TestDisc) test = test_disc_new_random(random, 3);

        test_disc_write_cue(test, "source");

        g_autofree char *warnings = convert("source.cue", "a.mds", options[round % 3]);
        const gboolean is_exact = count_wrong_in_cdemu("a.mds", "a.mdf", test) == 0;
        g_assert_true(is_exact == !strstr(warnings, "CDemu will show an empty one"));
        exact += is_exact;

        g_autoptr(PitReader) source = test_open("source.cue"), back = test_open("a.mds");
        g_autoptr(GBytes) expected = test_read_data(source, 0, pit_disc_lead_out(test->disc)),
                          got = test_read_data(back, 0, pit_disc_lead_out(test->disc));
        assert_same_bytes(got, expected);
    }
    g_assert_cmpint(exact, >, 20);
}

static void test_99_tracks(void)
{
    static const char *const targets[] = { "a.mds", "a.ccd", "a.cue" };
    g_autoptr(GString) layout = g_string_new(NULL);

    for (int i = 0; i < PIT_MAX_TRACKS; i++)
        g_string_append(layout, "audio:2+8 ");
    for (gsize i = 0; i < G_N_ELEMENTS(targets); i++) {
        g_autoptr(TestDisc) test = make_image(layout->str, targets[i]);

        assert_file_holds(targets[i], test, NULL);
    }
}

static void test_bare_strides(void)
{
    g_autoptr(TestDisc) test = test_disc_new("mode2:200,index=77", 1);

    for (PitSubchannelStorage storage = PIT_SUBCHANNEL_INTERLEAVED; storage <= PIT_SUBCHANNEL_Q;
         storage++) {
        g_autoptr(GByteArray) file = g_byte_array_new();

        for (int lba = 0; lba < 200; lba++) {
            guint8 sector[PIT_SECTOR_SIZE], subchannel[PIT_SUBCHANNEL_SIZE];

            test_disc_sector(test, lba, sector);
            pit_subchannel_generate(test->disc, lba, 1, subchannel);
            if (storage == PIT_SUBCHANNEL_INTERLEAVED)
                pit_subchannel_interleave(subchannel, subchannel);
            g_byte_array_append(file, sector, sizeof sector);
            g_byte_array_append(file, subchannel + (storage == PIT_SUBCHANNEL_Q ? PIT_Q_OFFSET : 0),
                                storage == PIT_SUBCHANNEL_Q ? 16 : 96);
        }
        test_write_file("raw.iso", file->data, file->len);
        assert_file_holds("raw.iso", test, NULL);
    }
}

static void test_bare_without_sheet(void)
{
    g_autoptr(TestDisc) test = test_disc_new("mode1:333 audio:400", 1);
    g_autoptr(GByteArray) file = g_bytes_unref_to_array(test_disc_bytes(test, 0, 733));

    test_write_file("alone.dat", file->data, file->len);
    assert_file_holds("alone.dat", test,
                      "boundaries of audio tracks are unknown; all from LBA 333");

    test_write_file("noise.dat", file->data + 333UL * PIT_SECTOR_SIZE, 128L * PIT_SECTOR_SIZE);
    assert_open_fails("noise.dat", PIT_ERROR_UNKNOWN_FORMAT, "not a disc image");
    /* 128 sectors of 2352 bytes are 147 of 2048, so only the name can tell. */
    for (int iso = 0; iso < 2; iso++) {
        const char *name = iso ? "noise.iso" : "noise.bin";

        g_assert_cmpint(link("noise.dat", name), ==, 0);
        g_autoptr(PitReader) reader = test_open(name);
        g_assert_cmpint(pit_disc_lead_out(reader->disc), ==, iso ? 147 : 128);
        assert_warned(reader, "by its name");
    }
    g_assert_cmpint(truncate("noise.iso", 25000000000 / 2048 * 2048), ==, 0);
    assert_open_fails("noise.iso", PIT_ERROR_UNSUPPORTED, "too large for a DVD");
}

static void test_trimmed_tracks(void)
{
    g_autoptr(TestDisc) test = test_disc_new("mode2:100", 1);
    g_autoptr(GBytes) expected = test_disc_bytes(test, 0, 100);

    test_disc_write_cue(test, "source");
    g_free(convert("source.cue", "trim.cue", "trim-data-tracks merge-tracks=false"));
    g_assert_cmpint(g_rename("trim.bin", "2336.dat"), ==, 0);
    g_autoptr(PitReader) reader = test_open("2336.dat");
    g_autoptr(GBytes) got = test_read_data(reader, 0, 100);
    assert_same_bytes(got, expected);
}

/* Placeholders, protection and mastering quirks are data like any other. */
static void test_oddities_are_copied(void)
{
    static const char *const targets[] = { "odd.ccd", "odd.mds", "odd2.cue" };
    g_autoptr(TestDisc) test = test_disc_new("mode2:70", 1);
    g_autoptr(GByteArray) file = g_bytes_unref_to_array(test_disc_bytes(test, 0, 70));
    guint8 *last = file->data + 68UL * PIT_SECTOR_SIZE;

    test_disc_write_cue(test, "odd");
    memset(file->data + 3UL * PIT_SECTOR_SIZE + PIT_HEADER_END, 0x55, PIT_MODE2_SIZE);
    file->data[9UL * PIT_SECTOR_SIZE + 700] ^= 1;
    pit_ecc()->generate(last, FALSE, last + PIT_ECC_P_OFFSET);
    test_write_file("odd.bin", file->data, file->len);
    for (gsize i = 0; i < G_N_ELEMENTS(targets); i++) {
        g_free(convert("odd.cue", targets[i], ""));
        g_autoptr(PitReader) reader = test_open(targets[i]);
        g_autoptr(GBytes) got = test_read_data(reader, 0, 70);

        g_assert_cmpmem(g_bytes_get_data(got, NULL), g_bytes_get_size(got), file->data, file->len);
    }

    g_autofree char *warnings = convert("odd.cue", "odd.iso", "");
    g_autoptr(GByteArray) iso = load("odd.iso");
    assert_contains(warnings, "LBA 9: the data failed its EDC and was corrected");
    assert_contains(warnings, "LBA 5-7, LBA 13-15");
    g_assert_cmpint(iso->data[9UL * PIT_USER_DATA_SIZE + 700 - 24], ==,
                    file->data[9UL * PIT_SECTOR_SIZE + 700] ^ 1);
}

static guint8 *mds_entry(const GByteArray *mds, int point)
{
    guint8 *entry = mds->data + pit_load_le32(mds->data + MDS_HEADER_SIZE + MDS_SESSION_ENTRIES);

    while (entry[MDS_ENTRY_TOC_ROW + 2] != point)
        entry += MDS_ENTRY_SIZE;
    return entry;
}

static void test_mds_unstored_pregap_and_wide_name(void)
{
    g_autoptr(TestDisc) test = test_disc_new("mode1:50 audio:150+50", 1);
    g_autoptr(GByteArray) data = g_bytes_unref_to_array(test_disc_bytes(test, 0, 250));

    test_disc_write_cue(test, "source");
    memset(data->data + 50UL * PIT_SECTOR_SIZE, 0, 150UL * PIT_SECTOR_SIZE);
    test_write_file("source.bin", data->data, data->len);
    g_autofree char *warnings = convert("source.cue", "b.mds", "save-subchannels=false");
    g_autoptr(GByteArray) mds = load("b.mds");
    guint8 *file_block = mds->data + pit_load_le32(mds_entry(mds, 2) + MDS_ENTRY_FILE_BLOCK);

    pit_store_le64(mds_entry(mds, 2) + MDS_ENTRY_OFFSET, 50UL * PIT_SECTOR_SIZE);
    pit_store_le64(file_block, 1ULL << 32 | mds->len);
    g_byte_array_append(mds, (const guint8 *)"\xe9\0.\0m\0d\0f\0\0", 12);
    test_write_file("b.mds", mds->data, mds->len);
    g_byte_array_remove_range(data, 50 * PIT_SECTOR_SIZE, 150 * PIT_SECTOR_SIZE);
    test_write_file("é.mdf", data->data, data->len);

    g_autoptr(PitReader) reader = test_open("b.mds");
    g_autoptr(GBytes) got = test_read_data(reader, 200, 250),
                      expected = test_disc_bytes(test, 200, 250);
    const PitSectors gap = test_read(reader, 50, 51);
    g_assert_cmpstr(warnings, ==, "");
    assert_same_disc(reader->disc, test->disc);
    assert_same_bytes(got, expected);
    g_assert_cmpint(*gap.status, ==, PIT_STATUS_GENERATED);
    g_free(gap.data);
}

/* Rearranges our file as Overdrive writes it: each session before its own entries, addresses
 * without the gap, and offsets that forget the hidden audio. */
static void test_mds_by_overdrive(void)
{
    g_autoptr(TestDisc) test = make_image("audio:20+50 | mode1:50", "c.mds");
    g_autoptr(GByteArray) mds = load("c.mds");
    guint8 *first = mds->data + MDS_HEADER_SIZE, *second = first + MDS_SESSION_SIZE,
           saved[MDS_SESSION_SIZE];

    pit_store_le32(mds_entry(mds, 1) + MDS_ENTRY_LBA, 0);
    pit_store_le64(mds_entry(mds, 1) + MDS_ENTRY_OFFSET, 0);
    pit_store_le32(mds_entry(mds, 2) + MDS_ENTRY_LBA, 50);
    pit_store_le64(mds_entry(mds, 2) + MDS_ENTRY_OFFSET, 50UL * 2448);
    memcpy(saved, second, sizeof saved);
    memmove(second, second + sizeof saved, 4UL * MDS_ENTRY_SIZE);
    memcpy(second + 4UL * MDS_ENTRY_SIZE, saved, sizeof saved);
    pit_store_le32(first + MDS_SESSION_ENTRIES, (guint32)(second - mds->data));
    test_write_file("c.mds", mds->data, mds->len);
    assert_file_holds("c.mds", test, NULL);
}

static void test_mds_losses_and_refusals(void)
{
    test_disc_free(make_image("catalog=4006381333931 audio:100,index=50", "d.mds"));
    g_autofree char *warnings = convert("source.cue", "e.mds", "save-subchannels=false");
    g_autoptr(GByteArray) mds = load("d.mds");

    g_assert_cmpstr(warnings, ==,
                    "e.mds: MDS cannot hold indexes above 1\ne.mds: MDS cannot hold ISRCs and the "
                    "catalogue number\n");
    for (gssize size = MDS_MAGIC_SIZE; size < mds->len - 6; size += 7) {
        test_write_file("d.mds", mds->data, size);
        assert_open_fails("d.mds", PIT_ERROR_CORRUPT, "past the end of the file");
    }
    g_assert_cmpint(truncate("e.mdf", 50L * PIT_SECTOR_SIZE), ==, 0);
    assert_open_fails("e.mds", PIT_ERROR_CORRUPT, "before LBA 50");
    mds->data[MDS_MEDIUM] = 0x10;
    test_write_file("d.mds", mds->data, mds->len);
    assert_open_fails("d.mds", PIT_ERROR_UNSUPPORTED, "DVD");
    mds->data[MDS_MAJOR_VERSION] = 2;
    test_write_file("d.mds", mds->data, mds->len);
    assert_open_fails("d.mds", PIT_ERROR_UNSUPPORTED, "DAEMON Tools");
}

#define CCD_LAYOUT "mode2:100 audio:20+100,index=50,isrc=USABC1234567"

static void test_ccd_text_variants(void)
{
    static const char *const edits[][2] = {
        { "\r\n", "\n" },
        { "[A-Z]", "\\l\\0" },
        { "=", " = " },
        { "INDEX 0=100\r\n", "" },
        { "MODE=2", "MODE=1" },
        { "\\[TRACK.*", "" },
        { "INDEX (.)=", "INDEX 0\\1=" },
        { "^", "\xef\xbb\xbf; by hand\r\n\r\n" },
    };

    for (gsize i = 0; i < G_N_ELEMENTS(edits); i++) {
        g_autoptr(TestDisc) test = make_image(CCD_LAYOUT, "f.ccd");

        edit("f.ccd", edits[i][0], edits[i][1]);
        assert_file_holds("f.ccd", test, NULL);
    }
    edit("f.ccd", "PSec=3", "PSec=three");
    assert_open_fails("f.ccd", PIT_ERROR_CORRUPT, ": PSec must be from 0 to 255, not \"three");
}

static void test_ccd_files(void)
{
    g_autoptr(TestDisc) test = make_image(CCD_LAYOUT, "g.ccd");
    g_autoptr(GByteArray) img = load("g.img");

    g_assert_cmpint(truncate("g.sub", 130L * PIT_SUBCHANNEL_SIZE + 5), ==, 0);
    assert_file_holds("g.ccd", test, "g.sub ends at LBA 130");
    g_assert_cmpint(truncate("g.sub", 0), ==, 0);
    assert_file_holds("g.ccd", test, NULL);
    g_assert_true(g_remove("g.sub") == 0 && g_rename("g.img", "G.IMG") == 0);
    assert_file_holds("g.ccd", test, NULL);
    assert_file_holds("G.IMG", test, "this sheet describes G.IMG");

    for (gsize lba = 0; lba < 100; lba++)
        pit_sector_scramble(img->data + lba * PIT_SECTOR_SIZE);
    test_write_file("G.IMG", img->data, img->len);
    edit("g.ccd", "Scrambled=0", "Scrambled=1");
    assert_file_holds("g.ccd", test, NULL);
}

static void test_ccd_with_session_gap(void)
{
    g_autoptr(TestDisc) test = make_image("audio:50 | mode1:10+50", "h.ccd");
    g_autoptr(GBytes) spread = test_disc_bytes(test, 0, pit_disc_lead_out(test->disc));

    g_remove("h.sub");
    test_write_bytes("h.img", spread);
    assert_file_holds("h.ccd", test, NULL);
}

static void test_damaged_descriptions_are_survived(void)
{
    static const char *const paths[] = { "i.mds", "i.ccd", "i.cue" };
    g_autoptr(GRand) random = g_rand_new_with_seed(17);
    int refused = 0;

    for (gsize i = 0; i < G_N_ELEMENTS(paths); i++) {
        test_disc_free(make_image("mode1:20 audio:5+20,index=9,title=x | mode2:20", paths[i]));
        g_autoptr(GByteArray) file = load(paths[i]);

        for (int round = 0; round < 1500; round++) {
            const int at = g_rand_int_range(random, 0, (int)file->len);
            const guint8 original = file->data[at];

            file->data[at] = (guint8)(i > 0 && round % 4 ? g_rand_int_range(random, '0', '9' + 1)
                                                         : g_rand_int_range(random, 0, 256));
            test_write_file(paths[i], file->data, file->len);
            file->data[at] = original;
            g_autoptr(PitReader) reader =
                pit_image_open(paths[i], &(PitOpenOptions){ .salvage = round % 2 }, NULL);
            refused += !reader;
            for (int k = 0; reader && k < reader->disc->n_tracks; k++) {
                const PitTrack *track = &reader->disc->tracks[k];

                g_bytes_unref(test_read_data(reader, track->index[0], track->index[0] + 30));
                g_bytes_unref(test_read_data(reader, track->end - 1, track->end));
            }
        }
    }
    g_assert_cmpint(refused, >, 1000);
}

/* The last rename fails, since a folder has taken the sheet's name meanwhile. */
static void test_failed_set_restores_the_old_files(void)
{
    g_autoptr(TestDisc) test = test_disc_new("audio:10", 1);
    g_autoptr(GError) error = NULL;

    test_write_file("set/j.img", "old", -1);
    PitWriter *writer = pit_writer_new(pit_find_writer("j.ccd", NULL, NULL), "set/j.ccd",
                                       test->disc, &(PitWriteRequest){ .replace = TRUE }, NULL);
    test_write_file("set/j.ccd/inside", "", 0);
    g_assert_false(pit_writer_finish(writer, &error));
    pit_writer_free(writer);

    g_autoptr(GBytes) old = test_read_file("set/j.img");
    g_assert_cmpmem(g_bytes_get_data(old, NULL), g_bytes_get_size(old), "old", 3);
    g_assert_true(!g_remove("set/j.img") && !g_remove("set/j.ccd/inside") &&
                  !g_rmdir("set/j.ccd") && !g_rmdir("set"));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/formats/round-trips", test_round_trips);
    g_test_add_func("/formats/mds-in-cdemu", test_mds_in_cdemu);
    g_test_add_func("/formats/99-tracks", test_99_tracks);
    g_test_add_func("/formats/bare-strides", test_bare_strides);
    g_test_add_func("/formats/bare-without-sheet", test_bare_without_sheet);
    g_test_add_func("/formats/trimmed-tracks", test_trimmed_tracks);
    g_test_add_func("/formats/oddities-are-copied", test_oddities_are_copied);
    g_test_add_func("/formats/mds-unstored-pregap-and-wide-name",
                    test_mds_unstored_pregap_and_wide_name);
    g_test_add_func("/formats/mds-by-overdrive", test_mds_by_overdrive);
    g_test_add_func("/formats/mds-losses-and-refusals", test_mds_losses_and_refusals);
    g_test_add_func("/formats/ccd-text-variants", test_ccd_text_variants);
    g_test_add_func("/formats/ccd-files", test_ccd_files);
    g_test_add_func("/formats/ccd-with-session-gap", test_ccd_with_session_gap);
    g_test_add_func("/formats/damaged-descriptions-are-survived",
                    test_damaged_descriptions_are_survived);
    g_test_add_func("/formats/failed-set-restores-the-old-files",
                    test_failed_set_restores_the_old_files);
    return test_run();
}
