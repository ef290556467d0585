#include "cd/repair.h"

#include <string.h>

#include "cd/ecc.h"
#include "cd/edc.h"
#include "helpers.h"

static void test_edc_levels(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(5);
    PitEdcDsp dsp;

    /* The catalogued check value of CRC-32/CD-ROM-EDC. */
    g_assert_cmphex(pit_edc((const guint8 *)"123456789", 9), ==, 0x6ec2edc4);
    for (gsize size = 1; size < 2500; size++) {
        g_autofree guint8 *bytes = g_malloc(size);
        const guint32 start = g_rand_int(random);

        test_fill_random(random, bytes, size);
        for (PitCpuLevel level = PIT_CPU_C; level <= pit_cpu_level(); level++) {
            pit_edc_dsp_init(&dsp, level);
            g_assert_cmphex(dsp.update(start, bytes, size), ==,
                            pit_edc_update_c(start, bytes, size));
        }
    }
}

static void test_ecc_levels(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(6);
    g_autofree guint8 *sector = g_malloc(PIT_SECTOR_SIZE), *parity = g_malloc(PIT_ECC_SIZE);
    guint8 expected[PIT_ECC_SIZE];
    PitEccDsp dsp;

    for (int round = 0; round < 500; round++) {
        test_fill_random(random, sector, PIT_SECTOR_SIZE);
        for (PitCpuLevel level = PIT_CPU_C; level <= pit_cpu_level(); level++) {
            pit_ecc_dsp_init(&dsp, level);
            dsp.generate(sector, round % 2, level == PIT_CPU_C ? expected : parity);
            if (level > PIT_CPU_C)
                g_assert_cmpmem(parity, PIT_ECC_SIZE, expected, PIT_ECC_SIZE);
        }
    }
}

static void test_sealing_matches_samples(void)
{
    static const char *const names[] = { "libcdio/isofs-m1.bin", "cd/xa.bin" };
    int seen[PIT_SECTOR_FORM2 + 1] = { 0 }, without_edc = 0;

    for (gsize i = 0; i < G_N_ELEMENTS(names); i++) {
        g_autofree char *path = test_sample(names[i]);

        if (!path)
            return;
        g_autoptr(GBytes) file = test_read_file(path);
        const guint8 *original = g_bytes_get_data(file, NULL);
        for (int lba = 0; lba < (int)(g_bytes_get_size(file) / PIT_SECTOR_SIZE);
             lba++, original += PIT_SECTOR_SIZE) {
            const PitSectorKind kind = pit_sector_kind(original);
            guint8 sector[PIT_SECTOR_SIZE] = { 0 };

            if (pit_sector_check_edc(original, kind) == PIT_EDC_ABSENT) {
                without_edc++;
                continue;
            }
            memcpy(sector + 16, original + 16,
                   kind == PIT_SECTOR_FORM2   ? 2332
                   : kind == PIT_SECTOR_FORM1 ? 2056
                                              : 2048);
            pit_sector_frame(sector, lba, kind);
            pit_sector_seal(sector, kind);
            g_assert_cmpmem(sector, sizeof sector, original, sizeof sector);
            g_assert_true(pit_sector_is_sealed(original, kind));
            seen[kind]++;
        }
    }
    g_assert_true(seen[PIT_SECTOR_MODE1] && seen[PIT_SECTOR_FORM1] && seen[PIT_SECTOR_FORM2] &&
                  without_edc);
}

static void test_scrambler(void)
{
    /* ECMA-130's sequence. */
    static const guint8 start[] = { 0x01, 0x80, 0x00, 0x60, 0x00, 0x28,
                                    0x00, 0x1e, 0x80, 0x08, 0x60, 0x06 };
    guint8 sector[PIT_SECTOR_SIZE] = { 0 };

    pit_sector_scramble(sector);
    g_assert_cmpmem(sector + PIT_SYNC_SIZE, sizeof start, start, sizeof start);
}

static void test_disagreeing_subheaders(void)
{
    guint8 sector[PIT_SECTOR_SIZE];

    for (PitSectorKind kind = PIT_SECTOR_FORM1; kind <= PIT_SECTOR_FORM2; kind++) {
        for (int copy = 0; copy < 2; copy++) {
            memset(sector, 7, sizeof sector);
            pit_sector_frame(sector, 0, kind);
            pit_sector_invent_subheader(sector, kind);
            sector[PIT_SUBMODE_OFFSET + 4 * copy] ^= PIT_SUBMODE_FORM2;
            pit_sector_seal(sector, kind);
            g_assert_cmpint(pit_sector_kind(sector), ==, kind);
        }
    }
}

/* Returns how many of 300 sectors, each with that many wrong bytes, come back. */
static int count_repairs(int errors, gboolean burst, gboolean flagged)
{
    g_autoptr(TestDisc) test = test_disc_new("mode1:1200 mode2:1200", 7);
    g_autoptr(GRand) random = g_rand_new_with_seed((guint32)errors);
    int repaired = 0;

    for (int lba = 0; lba < 2400; lba += 8) {
        guint8 truth[PIT_SECTOR_SIZE], sector[PIT_SECTOR_SIZE], before[PIT_SECTOR_SIZE],
            c2[PIT_C2_SIZE] = { 0 };
        const int start = g_rand_int_range(random, 0, PIT_SECTOR_SIZE - errors);

        test_disc_sector(test, lba, truth);
        memcpy(sector, truth, sizeof truth);
        for (int i = 0; i < errors; i++) {
            const int at = burst ? start + i : g_rand_int_range(random, 0, PIT_SECTOR_SIZE);

            /* With another address, a Mode 2 sector is left alone. */
            if (lba >= 1200 && at >= PIT_ADDRESS_OFFSET && at < PIT_MODE_OFFSET)
                continue;
            sector[at] ^= (guint8)g_rand_int_range(random, 1, 256);
            c2[at / 8] |= (guint8)(0x80 >> at % 8);
        }
        memcpy(before, sector, sizeof sector);
        const gboolean ok = pit_sector_repair(sector, lba, flagged ? c2 : NULL);
        g_assert_cmpmem(sector, sizeof sector, ok ? truth : before, sizeof sector);
        repaired += ok;
    }
    return repaired;
}

static void test_repair(void)
{
    g_assert_cmpint(count_repairs(3, FALSE, FALSE), ==, 300);
    g_assert_cmpint(count_repairs(30, FALSE, FALSE), >, 270);
    g_assert_cmpint(count_repairs(80, TRUE, FALSE), >, 290);
    g_assert_cmpint(count_repairs(100, FALSE, TRUE), >, 290);
    g_assert_cmpint(count_repairs(170, TRUE, TRUE), >, 290);
    g_assert_cmpint(count_repairs(1000, TRUE, TRUE), ==, 0);
}

static void test_nothing_is_repaired_into_zeros(void)
{
    guint8 sector[PIT_SECTOR_SIZE] = { 0 };

    g_assert_false(pit_sector_repair(sector, 5, NULL));
    pit_sector_make_empty(sector, 5, PIT_TRACK_MODE2);
    sector[100] = 1;
    g_assert_false(pit_sector_repair(sector, 5, NULL));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/sector/edc-levels", test_edc_levels);
    g_test_add_func("/sector/ecc-levels", test_ecc_levels);
    g_test_add_func("/sector/sealing-matches-samples", test_sealing_matches_samples);
    g_test_add_func("/sector/scrambler", test_scrambler);
    g_test_add_func("/sector/disagreeing-subheaders", test_disagreeing_subheaders);
    g_test_add_func("/sector/repair", test_repair);
    g_test_add_func("/sector/nothing-is-repaired-into-zeros", test_nothing_is_repaired_into_zeros);
    return test_run();
}
