/* Verification, the ODI checksums, AccurateRip and the spiral. */
#include <math.h>

#include "base/bytes.h"
#include "check/accuraterip.h"
#include "check/spiral.h"
#include "check/verify.h"
#include "helpers.h"

/* Whatever is still called good must be right, and the damage must be found near its place. */
static gboolean is_caught(const TestDisc *test)
{
    g_autoptr(PitReader) reader = pit_reader_open("flipped.odi", NULL);
    g_autoptr(PitVerdict) verdict = reader ? pit_verify(reader, FALSE, NULL, NULL, NULL) : NULL;
    int damaged = 0;

    if (!verdict)
        return TRUE;
    for (int lba = 0; lba < pit_disc_lead_out(test->disc); lba += 7) {
        const PitSectors got = test_read(reader, lba, MIN(lba + 7, pit_disc_lead_out(test->disc)));
        guint8 expected[PIT_SECTOR_SIZE];

        for (int i = 0; i < got.count; i++) {
            test_disc_sector(test, lba + i, expected);
            if (pit_status_is_damage(got.status[i]))
                damaged++;
            else
                g_assert_cmpmem(got.data[i], PIT_SECTOR_SIZE, expected, PIT_SECTOR_SIZE);
        }
        g_free(got.data);
    }
    g_assert_cmpint(damaged, <=, 16);
    return verdict->is_damaged;
}

static void test_any_flipped_bit(void)
{
    g_autoptr(TestDisc) test = test_disc_new("mode1:20 audio:3+22,title=x", 2);
    g_autoptr(GRand) random = g_rand_new_with_seed(41);

    test_disc_write_cue(test, "source");
    g_autoptr(PitReader) source = test_open("source.cue");
    test_write_odi(source, "flipped.odi", 1);
    g_assert_false(is_caught(test));

    g_autoptr(GByteArray) file = g_bytes_unref_to_array(test_read_file("flipped.odi"));
    const guint sectors = (guint)pit_load_le48(file->data + 20),
                points = (guint)pit_load_le48(file->data + 26);
    const guint trailer = file->len - pit_load_le32(file->data + file->len - 8);
    /* The header and CD-Text, the sectors, both tables with their headers, and the trailer's ends.
     */
    const guint zones[][2] = { { 0, 32 },
                               { 32, 400 },
                               { 400, sectors },
                               { 400, sectors },
                               { sectors, sectors + 16 },
                               { sectors, points },
                               { points, points + 16 },
                               { points, trailer + 24 },
                               { file->len - 8, file->len } };
    for (guint round = 0; round < 720; round++) {
        const guint *zone = zones[round % G_N_ELEMENTS(zones)];
        const guint at = zone[0] + g_rand_int(random) % (zone[1] - zone[0]);
        const guint8 bit = (guint8)(1 << g_rand_int_range(random, 0, 8));

        file->data[at] ^= bit;
        test_write_file("flipped.odi", file->data, file->len);
        if (!is_caught(test))
            g_error("bit 0x%02x of byte %u goes unnoticed", bit, at);
        file->data[at] ^= bit;
    }
}

static void test_accuraterip_sample(void)
{
    g_autofree char *path = test_sample("whipper/dBAR-002-0000f21c-00027ef8-05021002.bin");
    g_autoptr(TestDisc) test = test_disc_new("audio:22365 audio:17250", 1);
    g_autoptr(TestDisc) other = test_disc_new("audio:22365 audio:17251", 1);
    g_autofree char *name = pit_accuraterip_path(test->disc);
    g_autoptr(GError) error = NULL;

    g_assert_cmpstr(name, ==, "c/1/2/dBAR-002-0000f21c-00027ef8-05021002.bin");
    if (!path)
        return;
    g_autoptr(GBytes) response = test_read_file(path),
                      cut = g_bytes_new_from_bytes(response, 0, 50);
    g_autoptr(PitAccurateRip) rips = pit_accuraterip_new(test->disc, response, NULL);
    g_assert_true(pit_accuraterip_knows(rips, &test->disc->tracks[1]));
    g_assert_null(pit_accuraterip_new(other->disc, response, NULL));
    g_assert_null(pit_accuraterip_new(test->disc, cut, &error));
    assert_contains(error->message, "at byte 31 is truncated");
}

static void test_spiral_fit(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(42);

    for (int round = 0; round < 50; round++) {
        const double sector = g_rand_double_range(random, 1200, 1400) / 75;
        const double pitch = g_rand_double_range(random, 0.0015, 0.0017);
        const double from = g_rand_double_range(random, 26, 48), length = round % 2 ? 0.3 : 8;
        g_autoptr(GArray) hits = pit_ranges_new();

        for (int turn = 0; turn < (int)(length / pitch); turn++)
            pit_ranges_add(hits,
                           (int)(G_PI * (pow(from + turn * pitch, 2) - 625) / (pitch * sector)),
                           PIT_STATUS_UNREADABLE);

        const PitSpiral spiral = pit_spiral_find(hits);
        const double first = pit_spiral_turns(&spiral, g_array_index(hits, PitRange, 0).lba);
        g_assert_true(spiral.is_fitted);
        for (guint turn = 0; turn < hits->len; turn++)
            g_assert_cmpfloat_with_epsilon(
                pit_spiral_turns(&spiral, g_array_index(hits, PitRange, turn).lba) - first, turn,
                0.2);
    }
    /* A 74-minute disc ends at 58 mm. */
    g_assert_cmpfloat_with_epsilon(pit_spiral_radius(74 * 60 * 75), 58, 0.3);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/check/any-flipped-bit", test_any_flipped_bit);
    g_test_add_func("/check/accuraterip-sample", test_accuraterip_sample);
    g_test_add_func("/check/spiral-fit", test_spiral_fit);
    return test_run();
}
