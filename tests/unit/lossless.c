#include "codec/lossless.h"

#include <math.h>

#include "helpers.h"

#define SAMPLES PIT_LOSSLESS_SAMPLES
#define ROOM    (PIT_LOSSLESS_BYTES + PIT_BITS_PADDING)
#define BATCH   41 /* whole groups of lanes, and an odd rest */

/* Tones, noise of every loudness, clipping, and clicks that make very long codes. */
static void make_sector(GRand *random, guint8 *pcm)
{
    for (gsize channel = 0; channel < 2; channel++) {
        const int noise = (1 << g_rand_int_range(random, 0, 17)) >> 1;
        const double tone = g_rand_boolean(random) * pow(2, g_rand_double_range(random, 0, 16));
        const double pitch = pow(10, g_rand_double_range(random, -3, 0.5));
        const int clicks = g_rand_int_range(random, 0, 3) * 150;

        for (gsize t = 0; t < SAMPLES; t++) {
            int value = (int)CLAMP(tone * cos(pitch * (double)t), -32768, 32767) +
                        g_rand_int_range(random, -noise, noise + 1);

            if (clicks && g_rand_int_range(random, 0, clicks) == 0)
                value = g_rand_boolean(random) ? -32768 : g_rand_int_range(random, -2000, 2000);
            pit_store_le16(pcm + 4 * t + 2 * channel, (guint16)value);
        }
    }
}

/* Tries all 64 codings of each channel, as Overdrive does. */
static gsize smallest_by_trial(const guint8 *pcm)
{
    static const int weights[4][3] = { { 0 }, { 1 }, { 2, -1 }, { 3, -3, 1 } };
    gsize total = 0;

    for (int channel = 0; channel < 2; channel++) {
        int samples[SAMPLES];
        gsize best = G_MAXSIZE;

        for (gsize t = 0; t < SAMPLES; t++)
            samples[t] = channel ? pit_load_le16(pcm + 4 * t + 2) - pit_load_le16(pcm + 4 * t)
                                 : pit_load_le16(pcm + 4 * t);
        for (int coding = 0; coding < 64; coding++) {
            gsize bits = 6;

            for (int t = 0; t < SAMPLES; t++) {
                int prediction = 0;

                for (int age = 1; t > 0 && age <= 3; age++)
                    prediction += weights[coding / 16][age - 1] * samples[MAX(t - age, 0)];
                const int residual = (gint16)(samples[t] - prediction);
                bits += (gsize)((residual < 0 ? -2 * residual - 1 : 2 * residual) >> coding % 16) +
                        1 + (gsize)coding % 16;
            }
            best = MIN(best, bits);
        }
        total += best;
    }
    return (total + 7) / 8;
}

static void test_bit_order(void)
{
    /* k = 0 and the linear predictor; 0, 1, 2... has one residual of 1. Then the same, all zero. */
    static const guint8 start[] = { 0x0a, 0x7f };
    guint8 pcm[PIT_LOSSLESS_BYTES], out[ROOM];

    for (gsize t = 0; t < SAMPLES; t++)
        pit_store_le32(pcm + 4 * t, (guint32)(t << 16 | t));
    g_assert_cmpuint(pit_lossless()->encode(pcm, out), ==, (6 + 590 + 6 + 588 + 7) / 8);
    g_assert_cmpmem(out, sizeof start, start, sizeof start);
}

static void test_choice_is_the_best(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(3);

    for (int round = 0; round < 1000; round++) {
        guint8 pcm[PIT_LOSSLESS_BYTES], out[ROOM];

        make_sector(random, pcm);
        const gsize best = smallest_by_trial(pcm);
        g_assert_cmpuint(pit_lossless()->encode(pcm, out), ==, best < sizeof pcm ? best : 0);
    }
}

static void check_batch(GRand *random, const PitLosslessDsp *plain, const PitLosslessDsp *dsp,
                        gboolean spoil)
{
    static guint8 pcm[BATCH][PIT_LOSSLESS_BYTES], decoded[2][BATCH][PIT_LOSSLESS_BYTES];
    g_autoptr(GPtrArray) inputs = g_ptr_array_new_with_free_func(g_free);
    PitLosslessBlock blocks[2][BATCH];

    for (int i = 0; i < BATCH;) {
        guint8 expected[ROOM] = { 0 }, out[ROOM];

        make_sector(random, pcm[i]);
        gsize size = plain->encode(pcm[i], expected);
        const gsize got = dsp->encode(pcm[i], out);
        g_assert_cmpmem(out, got, expected, size);
        if (size == 0)
            continue;
        if (spoil && i % 2)
            expected[g_rand_int_range(random, 0, (int)size)] ^= (guint8)g_rand_int(random);
        if (spoil && i % 3 == 0)
            size = (gsize)g_rand_int_range(random, 1, (int)size);
        g_ptr_array_add(inputs, g_memdup2(expected, size + PIT_BITS_PADDING));
        for (int side = 0; side < 2; side++)
            blocks[side][i] = (PitLosslessBlock){ inputs->pdata[i], size, decoded[side][i], FALSE };
        i++;
    }
    plain->decode(blocks[0], BATCH);
    dsp->decode(blocks[1], BATCH);
    for (int i = 0; i < BATCH; i++) {
        g_assert_cmpint(blocks[1][i].valid, ==, blocks[0][i].valid);
        if (!spoil || i % 3 == 0)
            g_assert_true(blocks[1][i].valid == !spoil || i % 2);
        if (!spoil || blocks[1][i].valid)
            g_assert_cmpmem(decoded[1][i], PIT_LOSSLESS_BYTES, spoil ? decoded[0][i] : pcm[i],
                            PIT_LOSSLESS_BYTES);
    }
}

static void test_levels_match_plain_c(gconstpointer spoil)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(4);
    PitLosslessDsp plain, dsp;

    pit_lossless_dsp_init(&plain, PIT_CPU_C);
    for (PitCpuLevel level = PIT_CPU_C; level <= pit_cpu_level(); level++) {
        pit_lossless_dsp_init(&dsp, level);
        for (int round = 0; round < 60; round++)
            check_batch(random, &plain, &dsp, spoil != NULL);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/lossless/bit-order", test_bit_order);
    g_test_add_func("/lossless/choice-is-the-best", test_choice_is_the_best);
    g_test_add_data_func("/lossless/levels-match-plain-c", NULL, test_levels_match_plain_c);
    g_test_add_data_func("/lossless/levels-agree-on-damage", "spoil", test_levels_match_plain_c);
    return test_run();
}
