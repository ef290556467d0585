#include <fcntl.h>
#include <unistd.h>

#include "cd/subchannel.h"
#include "helpers.h"
#include "image/odi/tables.h"
#include "random_disc.h"

#define LAYOUT "mode1:40 audio:10+40"

static GByteArray *make_odi(const char *layout)
{
    g_autoptr(TestDisc) test = test_disc_new(layout, 1);

    test_disc_write_cue(test, "source");
    g_autoptr(PitReader) reader = test_open("source.cue");
    test_write_odi(reader, "made.odi", 1);
    return g_bytes_unref_to_array(test_read_file("made.odi"));
}

static guint8 *table_of(const GByteArray *file, int pointer)
{
    return file->data + pit_load_le48(file->data + pointer);
}

static gsize entry_offset(const GByteArray *file, int lba)
{
    return pit_load_le48(file->data + ODI_SECTOR_TABLE) + 16 + 16 * (gsize)(lba + 4650);
}

static void test_sample_decodes(gconstpointer data)
{
    const char *const *names = data;
    g_autofree char *odi = test_sample(names[0]), *cue = odi ? test_sample(names[1]) : NULL;

    if (!odi)
        return;
    g_autoptr(PitReader) reader = test_open(odi), truth = test_open(cue);
    const PitSectors got = test_read(reader, 0, pit_disc_lead_out(reader->disc));
    const PitSectors expected = test_read(truth, 0, got.count);
    g_autoptr(GArray) unreadable = pit_ranges_new();

    assert_same_disc(reader->disc, truth->disc);
    for (int lba = 0; lba < got.count; lba++) {
        if (got.status[lba] != PIT_STATUS_GOOD) {
            pit_ranges_add(unreadable, lba, got.status[lba]);
            g_assert_true(pit_all_zero(got.data[lba], PIT_SECTOR_SIZE));
            continue;
        }
        g_assert_cmpmem(got.data[lba], PIT_SECTOR_SIZE, expected.data[lba], PIT_SECTOR_SIZE);
        /* This also checks the subchannel that we generate against another's, whose P does not lag.
         */
        const int skipped = lba == 0 ? PIT_CHANNEL_SIZE : 0;
        g_assert_cmpmem(got.subchannel[lba] + skipped, 96 - skipped,
                        expected.subchannel[lba] + skipped, 96 - skipped);
    }
    g_autofree char *list = pit_ranges_to_string(unreadable);
    g_assert_cmpstr(list, ==, names[2]);
    g_free(got.data);
    g_free(expected.data);
}

static void test_two_sessions_sample(void)
{
    static const char *const hashes[] = { "8d7a800c465650d91ff43c6cbc4c391a3a8972e8",
                                          "ca54afd2a3abee60fabdc6c866ef2be3103473ae",
                                          "5a2f8e01d52405dd8e2f72d1398011f5133cd097" };
    g_autofree char *path = test_sample("cd/two-sessions.odi");

    if (!path)
        return;
    g_autoptr(PitReader) reader = test_open(path);
    g_assert_cmpint(reader->disc->sessions[1].start, ==, 12016);
    for (int i = 0; i < 3; i++) {
        const PitTrack *track = &reader->disc->tracks[i];
        g_autoptr(GBytes) bytes = test_read_data(reader, track->index[0], track->end);
        g_autofree char *hash = g_compute_checksum_for_bytes(G_CHECKSUM_SHA1, bytes);

        g_assert_cmpstr(hash, ==, hashes[i]);
    }
}

static GArray *read_entries(const char *path)
{
    g_autoptr(PitSource) source = pit_source_open(path, NULL);
    GArray *entries = g_array_new(FALSE, FALSE, sizeof(PitOdiEntry));

    PitOdiTrailer trailer;

    pit_odi_trailer_init(&trailer);
    pit_disc_unref(pit_odi_read_tables(source, entries, &trailer, NULL, NULL));
    pit_odi_trailer_clear(&trailer);
    return entries;
}

static void test_no_block_is_larger_than_overdrives(void)
{
    static const char *const names[] = { "cd/mixed.odi", "cd/xa.odi", "cd/damaged.odi",
                                         "cd/two-sessions.odi" };

    for (gsize i = 0; i < G_N_ELEMENTS(names); i++) {
        g_autofree char *path = test_sample(names[i]);

        if (!path)
            return;
        g_autoptr(PitReader) reader = test_open(path);
        test_write_odi(reader, "ours.odi", 2);
        g_autoptr(GArray) ours = read_entries("ours.odi"), theirs = read_entries(path);
        g_assert_cmpuint(ours->len, ==, theirs->len);
        for (guint k = 0; k < ours->len; k++) {
            const PitOdiEntry *a = &g_array_index(ours, PitOdiEntry, k),
                              *b = &g_array_index(theirs, PitOdiEntry, k);

            g_assert_cmpuint(a->status, ==, b->status);
            g_assert_cmpuint(a->data.size, <=, b->data.size);
            g_assert_cmpuint(a->subchannel.size, <=, b->subchannel.size);
        }
    }
}

static void test_random_discs_lose_nothing(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(10);

    for (int round = 0; round < 40; round++) {
        g_autoptr(TestDisc) test = test_disc_new_random(random, 3);

        test_disc_write_cue(test, "random");
        g_autoptr(PitReader) cue = test_open("random.cue");
        test_write_odi(cue, "first.odi", 1);
        g_autoptr(PitReader) odi = test_open("first.odi");
        assert_reader_holds(odi, test);

        test_write_odi(odi, "second.odi", 2 + round % 5);
        g_autoptr(GBytes) first = test_read_file("first.odi"),
                          second = test_read_file("second.odi");
        assert_same_bytes(second, first);
    }
}

/* Writes a table at `offset` with a longer header and longer entries. Returns where it ends. */
static guint64 write_widened(int fd, guint64 offset, const guint8 *table, guint64 shift)
{
    const guint count = pit_load_le32(table + ODI_TABLE_COUNT);
    const gsize size = 24 + 21 * (gsize)count;
    g_autofree guint8 *wide = memset(g_malloc(size), 0xee, size);

    memcpy(wide, table, 16);
    pit_store_le16(wide + ODI_TABLE_HEADER_LENGTH, 24);
    pit_store_le16(wide + ODI_TABLE_ENTRY_LENGTH, 21);
    for (gsize i = 0; i < count; i++) {
        memcpy(wide + 24 + 21 * i, table + 16 + 16 * i, 16);
        pit_store_le48(wide + 24 + 21 * i, pit_load_le48(table + 16 + 16 * i) + shift);
    }
    g_assert_cmpint(pwrite(fd, wide, size, (off_t)offset), ==, (gssize)size);
    return offset + size;
}

/* A later minor version, in a sparse file that has everything beyond 4 GiB. */
static void test_later_minor_version_and_wide_offsets(void)
{
    const guint64 shift = 5ULL << 30;
    g_autoptr(TestDisc) test = test_disc_new(LAYOUT, 1);
    g_autoptr(GByteArray) file = make_odi(LAYOUT);
    const int fd = open("wide.odi", O_WRONLY | O_CREAT, 0666);
    guint8 header[40] = { 0 };

    g_assert_cmpint(pwrite(fd, file->data, file->len, (off_t)shift), ==, file->len);
    memcpy(header, file->data, ODI_HEADER_SIZE);
    header[ODI_MINOR_VERSION] = 7;
    pit_store_le16(header + ODI_HEADER_LENGTH, sizeof header);
    pit_store_le48(header + ODI_POINT_TABLE, shift + file->len);
    const guint64 next = write_widened(fd, shift + file->len, table_of(file, ODI_POINT_TABLE), 0);
    pit_store_le48(header + ODI_SECTOR_TABLE, next);
    write_widened(fd, next, table_of(file, ODI_SECTOR_TABLE), shift);
    g_assert_cmpint(pwrite(fd, header, sizeof header, 0), ==, sizeof header);
    close(fd);

    g_autoptr(PitReader) reader = test_open("wide.odi");
    assert_reader_holds(reader, test);
}

static void test_errors_name_cause_and_place(void)
{
    g_autoptr(GByteArray) file = make_odi(LAYOUT);
    const gsize entry = entry_offset(file, 7), points = pit_load_le48(file->data + ODI_POINT_TABLE);
    const struct {
        gsize offset;
        guint8 value;
        PitError code;
        const char *message;
    } cases[] = {
        { ODI_MAJOR_VERSION, 2, PIT_ERROR_UNSUPPORTED, "version 2.0" },
        { ODI_HEADER_LENGTH, 8, PIT_ERROR_CORRUPT, "header length" },
        { entry + ODI_ENTRY_READABLE, 2, PIT_ERROR_UNSUPPORTED, "unknown readability value 0x02" },
        { entry + ODI_ENTRY_DATA, 0x42, PIT_ERROR_UNSUPPORTED, "LBA 7 (table entry at byte" },
        { entry + ODI_ENTRY_SUBCHANNEL, 0x80, PIT_ERROR_UNSUPPORTED,
          "subchannel compression method 0x80" },
        { entry + ODI_ENTRY_DATA + 2, 0x70, PIT_ERROR_CORRUPT, "byte counts" },
        { entry + 5, 1, PIT_ERROR_CORRUPT, "outside the file" },
        { points + ODI_TABLE_ENTRY_LENGTH, 3, PIT_ERROR_CORRUPT, "point table at byte" },
        { points + 16 + 32 + 3, 0xb7, PIT_ERROR_CORRUPT, "no lead-out" },
        { entry_offset(file, -4651) + ODI_TABLE_COUNT + 1, 0, PIT_ERROR_CORRUPT,
          "before the lead-out" },
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        const guint8 original = file->data[cases[i].offset];

        file->data[cases[i].offset] = cases[i].value;
        test_write_file("bad.odi", file->data, file->len);
        assert_open_fails("bad.odi", cases[i].code, cases[i].message);
        file->data[cases[i].offset] = original;
    }
    memset(file->data + ODI_SECTOR_TABLE, 0, 12);
    test_write_file("bad.odi", file->data, file->len);
    assert_open_fails("bad.odi", PIT_ERROR_CORRUPT, "cut off");
}

static void test_every_truncation_is_refused(void)
{
    g_autoptr(GByteArray) file = make_odi("audio:20,title=Generated");
    const gssize trailer = table_of(file, ODI_POINT_TABLE) + 16 + 4L * 16 - file->data;

    g_assert_cmpint(trailer, <, file->len);
    for (gssize size = file->len - 1; size >= 16; size -= size > trailer - 100 ? 1 : 997) {
        test_write_file("short.odi", file->data, size);
        /* Without its trailer, the file is a whole ODI 1.0 image. */
        if (size == trailer)
            pit_reader_free(test_open("short.odi"));
        else
            assert_open_fails("short.odi", PIT_ERROR_CORRUPT, "truncated");
    }
    file->data[file->len - 6] ^= 1;
    test_write_file("short.odi", file->data, file->len);
    assert_open_fails("short.odi", PIT_ERROR_CORRUPT, "trailer at byte");
}

static void test_corrupt_block_fails_when_read(void)
{
    g_autoptr(GByteArray) file = make_odi(LAYOUT);
    g_autoptr(GError) error = NULL;
    guint8 sector[PIT_SECTOR_SIZE], status;

    memset(file->data + pit_load_le48(file->data + entry_offset(file, 60)) + 50, 0, 200);
    test_write_file("bad.odi", file->data, file->len);
    g_autoptr(PitReader) checked = test_open("bad.odi");
    g_assert_true(pit_reader_read(checked, 60, 1, sector, NULL, &status, NULL));
    g_assert_cmpint(status, ==, PIT_STATUS_UNREADABLE);

    /* Without the trailer, nothing says how far the damage goes. */
    test_write_file("bad.odi", file->data, file->len - pit_load_le32(file->data + file->len - 8));
    g_autoptr(PitReader) reader = test_open("bad.odi");
    g_assert_true(pit_reader_read(reader, 59, 1, sector, NULL, &status, NULL));
    g_assert_false(pit_reader_read(reader, 60, 1, sector, NULL, &status, &error));
    assert_contains(error->message, "bad.odi: LBA 60: the compressed audio at byte");
}

static void test_random_damage_is_survived(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(11);
    g_autoptr(GByteArray) file = make_odi(LAYOUT ",title=x");
    g_autofree guint8 *block = g_malloc(90UL * PIT_RECORD_SIZE);
    const PitSectors sectors = pit_sectors_in_block(block, 0, 90);
    const gsize spots[][2] = { { 0, 64 },
                               { 0, entry_offset(file, -4650) },
                               { entry_offset(file, 0), entry_offset(file, 90) },
                               { file->len - 160, file->len } };
    int refused = 0;

    for (int round = 0; round < 1200; round++) {
        const int at = g_rand_int_range(random, (int)spots[round % 4][0], (int)spots[round % 4][1]);
        const guint8 original = file->data[at];
        g_autoptr(GError) error = NULL;

        file->data[at] = (guint8)g_rand_int(random);
        test_write_file("bad.odi", file->data, file->len);
        file->data[at] = original;
        g_autoptr(PitReader) reader = pit_reader_open("bad.odi", &error);
        if (!reader || !pit_reader_read_sectors(reader, &sectors, &error)) {
            assert_contains(error->message, "bad.odi");
            refused++;
        }
    }
    g_assert_cmpint(refused, >, 400);
}

int main(int argc, char **argv)
{
    static const char *const samples[][3] = {
        { "cd/mixed.odi", "cd/mixed.cue", "" },
        { "cd/xa.odi", "cd/xa.cue", "" },
        { "cd/damaged.odi", "cd/mixed.cue", "LBA 30-32, LBA 60, LBA 600-601" },
    };

    test_init(&argc, &argv);
    g_test_add_data_func("/odi/sample/mixed", samples[0], test_sample_decodes);
    g_test_add_data_func("/odi/sample/xa", samples[1], test_sample_decodes);
    g_test_add_data_func("/odi/sample/damaged", samples[2], test_sample_decodes);
    g_test_add_func("/odi/sample/two-sessions", test_two_sessions_sample);
    g_test_add_func("/odi/no-block-is-larger-than-overdrives",
                    test_no_block_is_larger_than_overdrives);
    g_test_add_func("/odi/random-discs-lose-nothing", test_random_discs_lose_nothing);
    g_test_add_func("/odi/later-minor-version-and-wide-offsets",
                    test_later_minor_version_and_wide_offsets);
    g_test_add_func("/odi/errors-name-cause-and-place", test_errors_name_cause_and_place);
    g_test_add_func("/odi/every-truncation-is-refused", test_every_truncation_is_refused);
    g_test_add_func("/odi/corrupt-block-fails-when-read", test_corrupt_block_fails_when_read);
    g_test_add_func("/odi/random-damage-is-survived", test_random_damage_is_survived);
    return test_run();
}
