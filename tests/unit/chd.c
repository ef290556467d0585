/* CHD without chdman, which tests/command/chd.sh asks. */
#include "base/bytes.h"
#include "base/crc16.h"
#include "cd/subchannel.h"
#include "helpers.h"
#include "image/chd/map.h"
#include "random_disc.h"

static void test_crc16_levels(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    PitCrc16Dsp dsp;

    /* The catalogued check value of CRC-16/IBM-3740. */
    g_assert_cmphex(pit_chd_crc((const guint8 *)"123456789", 9), ==, 0x29b1);
    for (gsize size = 1; size < 600; size++) {
        g_autofree guint8 *bytes = g_malloc(size);
        const guint16 start = (guint16)g_rand_int(random);

        test_fill_random(random, bytes, size);
        for (PitCpuLevel level = PIT_CPU_C; level <= pit_cpu_level(); level++) {
            pit_crc16_dsp_init(&dsp, level);
            g_assert_cmphex(dsp.update(start, bytes, size), ==,
                            pit_crc16_update_c(start, bytes, size));
        }
    }
}

/* Runs of every length, and kinds so skewed that the code has to be flattened. */
static void make_map(GRand *random, PitChdHunk *hunks, guint count)
{
    const int change = 1 << g_rand_int_range(random, 0, 10);
    guint64 offset = PIT_CHD_HEADER_SIZE, original = 0, unit = 0;
    guint8 kind = 0;

    for (guint i = 0; i < count; i++) {
        if (g_rand_int_range(random, 0, change) == 0)
            kind = (guint8)(g_bit_nth_lsf(g_rand_int(random) | 1 << 12, -1) * 5 % 7);
        if (kind == PIT_CHD_INHERITED) {
            const guint64 choices[] = { 2 * (guint64)i, unit, unit + 2, g_rand_int(random) >> 9 };

            hunks[i] = (PitChdHunk){ unit = choices[g_rand_int_range(random, 0, 4)], .kind = kind };
            continue;
        }
        if (kind == PIT_CHD_COPY && i > 0) {
            original = g_rand_boolean(random)
                           ? (guint64)g_rand_int_range(random, 0, (int)i)
                           : MIN(original + (guint)g_rand_boolean(random), i - 1);
            original = hunks[original].kind == PIT_CHD_COPY ? hunks[original].offset : original;
            hunks[i] = (PitChdHunk){ .offset = original, .kind = kind };
            continue;
        }
        hunks[i] = (PitChdHunk){ offset, (guint32)g_rand_int_range(random, 1, 2448),
                                 (guint16)g_rand_int(random), MIN(kind, PIT_CHD_PLAIN), TRUE };
        if (hunks[i].kind == PIT_CHD_PLAIN)
            hunks[i].size = 2 * PIT_CHD_FRAME_SIZE;
        offset += hunks[i].size;
    }
}

static PitChdMap *write_and_read_map(const PitChdHunk *hunks, guint count)
{
    const PitChdHeader header = { PIT_CHD_VERSION,
                                  { "cdlz", "cdzl", "cdfl", "cdzs" },
                                  2 * (guint64)count * PIT_CHD_FRAME_SIZE,
                                  .hunk_size = 2 * PIT_CHD_FRAME_SIZE,
                                  .unit_size = PIT_CHD_FRAME_SIZE,
                                  .has_parent = TRUE };
    PitChdMapWriter *writer = pit_chd_map_writer_new(2);
    g_autoptr(PitFile) file = pit_file_create_spool(NULL);
    guint64 size = 0;

    for (guint i = 0; i < count; i++)
        g_assert_true(pit_chd_map_writer_add(writer, &hunks[i], NULL));
    g_assert_true(pit_chd_map_writer_finish(writer, file, &size, NULL));
    pit_chd_map_writer_free(writer);

    g_autoptr(PitSource) source = pit_file_reread(file, "map", NULL);
    g_assert_cmpuint(source->size, ==, size);
    return pit_chd_map_read(&header, source, NULL);
}

/* The first is too long to stay in memory. */
static void test_maps(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(2);

    for (int round = 0; round < 200; round++) {
        const guint count =
            round ? (guint)g_rand_int_range(random, 1, round < 50 ? 5 : 6000) : 500000;
        g_autofree PitChdHunk *hunks = g_new0(PitChdHunk, count);

        make_map(random, hunks, count);
        g_autoptr(PitChdMap) map = write_and_read_map(hunks, count);
        g_assert_nonnull(map);
        for (guint i = 0; i < count; i++) {
            const PitChdHunk back = pit_chd_map_get(map, i);
            const PitChdHunk *hunk = &hunks[hunks[i].kind == PIT_CHD_COPY ? hunks[i].offset : i];

            g_assert_true(back.kind == hunk->kind && back.offset == hunk->offset &&
                          back.size == hunk->size && back.crc == hunk->crc);
        }
    }
}

static void test_round_trips(void)
{
    static const char *const codecs[] = { "", " codecs=cdzl", " codecs=cdfl", " codecs=cdfl,cdzl" };
    g_autoptr(GRand) random = g_rand_new_with_seed(3);

    for (int round = 0; round < 12; round++) {
        g_autoptr(TestDisc) test = test_disc_new_random(random, 3);

        test_disc_write_cue(test, "source");
        g_autoptr(PitReader) source = test_open("source.cue");
        g_autofree char *words = g_strdup_printf("subcode=%d%s", round % 3 > 0, codecs[round % 4]);
        g_autofree char *warnings = test_write_image(source, "a.chd", words);
        g_assert_cmpstr(warnings, ==, "");

        g_autoptr(PitReader) back = test_open("a.chd");
        assert_reader_holds(back, test);
    }
}

static void assert_same_sectors(const PitSectors *actual, const PitSectors *whole)
{
    const PitSectors expected = pit_sectors_slice(whole, actual->lba, actual->count);
    const gsize count = (gsize)actual->count;

    g_assert_cmpmem(actual->status, count, expected.status, count);
    g_assert_cmpmem(actual->data, count * PIT_SECTOR_SIZE, expected.data, count * PIT_SECTOR_SIZE);
    g_assert_cmpmem(actual->subchannel, count * PIT_SUBCHANNEL_SIZE, expected.subchannel,
                    count * PIT_SUBCHANNEL_SIZE);
}

static void write_sectors(PitDisc *disc, const PitSectors *sectors, const char *path,
                          gboolean subcode)
{
    g_autoptr(PitOptions) options = test_options(subcode ? "codecs=cdzl subcode" : "codecs=cdzl");
    const PitWriteRequest request = { .replace = TRUE, .options = options };
    g_autoptr(PitWriter) writer =
        pit_writer_new(pit_find_writer(path, NULL, NULL), path, disc, &request, NULL);

    g_assert_true(pit_writer_add(writer, sectors, NULL, NULL) && pit_writer_finish(writer, NULL));
}

/* Any status and any subchannel come back, wherever the reading starts. */
static void test_notes_at_random(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(4);
    g_autoptr(TestDisc) test = test_disc_new("mode1:301 audio:150+4000", 4);
    const int end = pit_disc_lead_out(test->disc);

    test_disc_write_cue(test, "source");
    g_autoptr(PitReader) source = test_open("source.cue");
    const PitSectors whole = test_read(source, 0, end);
    for (int lba = 0; lba < end; lba += g_rand_int_range(random, 1, 60)) {
        whole.status[lba] = (guint8)g_rand_int_range(random, 0, PIT_STATUS_COUNT);
        test_fill_random(random, whole.subchannel[lba], PIT_SUBCHANNEL_SIZE);
        if (whole.status[lba] == PIT_STATUS_UNREADABLE)
            memset(whole.data[lba], 0, PIT_SECTOR_SIZE);
    }
    for (gboolean subcode = FALSE; subcode <= TRUE; subcode++) {
        write_sectors(test->disc, &whole, "a.chd", subcode);

        g_autoptr(PitReader) back = test_open("a.chd");
        for (int round = 0, lba = 0; round < 80; round++) {
            if (lba == end || g_rand_boolean(random))
                lba = g_rand_int_range(random, 0, end);

            const int count = g_rand_int_range(random, 1, round % 4 ? 10 : 700);
            const PitSectors part = test_read(back, lba, MIN(lba + count, end));
            assert_same_sectors(&part, &whole);
            lba += part.count;
            g_free(part.data);
        }
    }
    g_free(whole.data);
}

static void test_changed_sector_of_a_cooked_track(void)
{
    g_autoptr(TestDisc) test = test_disc_new("mode1:20", 5);
    g_autoptr(GArray) layouts = g_array_new(FALSE, FALSE, sizeof(PitTrackLayout));
    g_autoptr(GError) error = NULL;

    test_disc_write_cue(test, "source");
    g_autoptr(PitReader) source = test_open("source.cue");
    const PitSectors whole = test_read(source, 0, 20);
    g_array_append_vals(layouts, &(PitTrackLayout){ .storage = PIT_STORED_MODE1 }, 1);
    g_autoptr(PitWriter) writer =
        pit_writer_new(pit_find_writer("b.chd", NULL, NULL), "b.chd", test->disc,
                       &(PitWriteRequest){ .layouts = layouts }, NULL);
    whole.data[7][2300] ^= 1;
    g_assert_false(pit_writer_add(writer, &whole, NULL, &error));
    assert_contains(error->message, "LBA 7 has changed");
    g_free(whole.data);
}

/* Returns whether the damage was noticed. What passes for good must be right. */
static gboolean notices_damage(const char *path, const PitSectors *whole, const PitDisc *disc)
{
    g_autoptr(PitReader) reader = pit_reader_open(path, NULL);
    g_autofree guint8 *block = g_malloc((gsize)whole->count * PIT_RECORD_SIZE);
    const PitSectors back = pit_sectors_in_block(block, 0, whole->count);
    gboolean noticed = FALSE;

    if (!reader || !pit_reader_read_sectors(reader, &back, NULL))
        return TRUE;
    assert_same_disc(reader->disc, disc);
    for (int lba = 0; lba < back.count; lba++) {
        const PitSectors one = pit_sectors_slice(&back, lba, 1);

        if (pit_status_is_damage(back.status[lba]))
            noticed |= back.status[lba] != whole->status[lba];
        else
            assert_same_sectors(&one, whole);
    }
    return noticed;
}

static void test_flipped_bits(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(6);
    g_autoptr(TestDisc) test = test_disc_new("mode2:9 audio:2+10,isrc=USABC1234567", 6);
    int noticed = 0, tried = 0;

    test_disc_write_cue(test, "source");
    g_autoptr(PitReader) source = test_open("source.cue");
    const PitSectors whole = test_read(source, 0, 21);
    whole.status[3] = PIT_STATUS_UNCONFIRMED;
    write_sectors(test->disc, &whole, "a.chd", FALSE);

    gsize size = 0;
    g_autofree guint8 *bytes = g_bytes_unref_to_data(test_read_file("a.chd"), &size);
    const gsize tables = pit_load_be64(bytes + 40);
    for (gsize at = 0; at < size; at += at < PIT_CHD_HEADER_SIZE || at + 200 > tables ? 1 : 199) {
        const int bit = 1 << g_rand_int_range(random, 0, 8);

        bytes[at] ^= bit;
        test_write_file("b.chd", bytes, (gssize)size);
        bytes[at] ^= bit;
        noticed += notices_damage("b.chd", &whole, test->disc);
        tried++;
    }
    /* The rest lie in unused fields, or spell the same zeros another way. */
    g_assert_cmpint(noticed, >, tried * 3 / 4);
    g_free(whole.data);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/chd/crc16-levels", test_crc16_levels);
    g_test_add_func("/chd/maps", test_maps);
    g_test_add_func("/chd/round-trips", test_round_trips);
    g_test_add_func("/chd/notes-at-random", test_notes_at_random);
    g_test_add_func("/chd/changed-sector-of-a-cooked-track", test_changed_sector_of_a_cooked_track);
    g_test_add_func("/chd/flipped-bits", test_flipped_bits);
    return test_run();
}
