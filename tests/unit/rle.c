#include "codec/rle.h"

#include "helpers.h"

#define ROOM (PIT_RLE_MAX_INPUT + PIT_BITS_PADDING)

static void put_number(GString *bits, gsize value, guint width)
{
    while (width-- > 0)
        g_string_append_c(bits, value >> width & 1 ? '1' : '0');
}

/* The specification's coder, bit by bit: every repeat is a run. */
static gsize encode_by_the_book(const guint8 *in, gsize size, guint8 *out)
{
    g_autoptr(GString) bits = g_string_new(NULL);

    for (gsize at = 0, end; at < size; at = end) {
        const gboolean is_run = at + 1 < size && in[at] == in[at + 1];

        for (end = at + 1; end < size && (is_run ? in[end] == in[at]
                                                 : end + 1 == size || in[end] != in[end + 1]);)
            end++;
        put_number(bits, (gsize)is_run, 1);
        put_number(bits, end - at - is_run, 2 * g_bit_storage(end - at - is_run) - 1);
        for (gsize i = at; i < (is_run ? at + 1 : end); i++)
            put_number(bits, in[i], 8);
    }
    memset(out, 0, 2UL * ROOM);
    for (gsize i = 0; i < bits->len; i++)
        out[i / 8] |= (guint8)((bits->str[i] == '1') << (7 - i % 8));
    return (bits->len + 7) / 8;
}

static void make_block(GRand *random, guint8 *block, gsize size)
{
    const int longest = 1 << g_rand_int_range(random, 1, 12),
              run_share = g_rand_int_range(random, 0, 11);

    test_fill_random(random, block, size);
    for (gsize at = 0, length; at < size; at += length) {
        length = MIN((gsize)g_rand_int_range(random, 1, longest + 1), size);
        length = MIN(length, size - at);
        if (g_rand_int_range(random, 0, 10) < run_share)
            memset(block + at, block[at], length);
    }
}

static gboolean decode(const PitRleDsp *dsp, const guint8 *in, gsize in_size, guint8 *out,
                       gsize size)
{
    PitRleBlock block = { in, in_size, out, size, FALSE };

    dsp->decode(&block, 1);
    return block.valid;
}

static void test_specified_values(void)
{
    static const guint8 example[4 + PIT_BITS_PADDING] = { 0x20, 0x10, 0x2b, 0x03 };
    static const guint8 zeros[PIT_RLE_MAX_INPUT];
    guint8 out[ROOM];

    g_assert_true(decode(pit_rle(), example, 4, out, 6));
    g_assert_cmpmem(out, 6, "\1\2\3\3\3\3", 6);
    g_assert_cmpuint(pit_rle()->encode(zeros, 2352, out, 2352), ==, 4);
    g_assert_cmpuint(pit_rle()->encode(zeros, 96, out, 96), ==, 3);
}

static void test_every_level_matches_the_specification(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    for (int round = 0; round < 3000; round++) {
        const gsize size = round % 3 ? PIT_RLE_MAX_INPUT : 96;
        /* Exact allocations let the sanitizer see any overshoot. */
        g_autofree guint8 *block = g_malloc(size), *out = g_malloc(size + PIT_BITS_PADDING);
        g_autofree guint8 *back = g_malloc(size);
        guint8 expected[2 * ROOM];

        make_block(random, block, size);
        const gsize coded = encode_by_the_book(block, size, expected);
        const gsize limit = round % 5 ? size : MIN(coded + (gsize)round % 2, size);
        for (PitCpuLevel level = PIT_CPU_C; level <= pit_cpu_level(); level++) {
            PitRleDsp dsp;

            pit_rle_dsp_init(&dsp, level);
            const gsize got = dsp.encode(block, size, out, limit);
            g_assert_cmpmem(out, got, expected, coded < limit ? coded : 0);
            g_assert_true(decode(&dsp, expected, coded, back, size));
            g_assert_cmpmem(back, size, block, size);
        }
    }
}

static void test_levels_agree_on_damage(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(2);
    int refused = 0;

    for (int round = 0; round < 3000; round++) {
        guint8 block[PIT_RLE_MAX_INPUT], coded[2 * ROOM], expected[sizeof block], got[sizeof block];
        PitRleDsp dsp;

        make_block(random, block, sizeof block);
        const gsize size = encode_by_the_book(block, sizeof block, coded) - (gsize)round % 2;
        coded[g_rand_int_range(random, 0, (int)size)] ^= (guint8)g_rand_int(random);
        g_autofree guint8 *in = g_memdup2(coded, size + PIT_BITS_PADDING);

        pit_rle_dsp_init(&dsp, PIT_CPU_C);
        const gboolean valid = decode(&dsp, in, size, expected, sizeof expected);
        g_assert_cmpint(decode(pit_rle(), in, size, got, sizeof got), ==, valid);
        g_assert_true(!valid || memcmp(got, expected, sizeof got) == 0);
        refused += !valid;
    }
    g_assert_cmpint(refused, >, 1400);
}

static void test_batches(void)
{
    enum {
        MOST = 9
    };
    static guint8 plain[MOST][PIT_RLE_MAX_INPUT], coded[MOST][2 * ROOM],
        back[MOST][PIT_RLE_MAX_INPUT];
    g_autoptr(GRand) random = g_rand_new_with_seed(15);

    for (int round = 0; round < 300; round++) {
        const int count = round % (MOST + 1), cut = g_rand_int_range(random, 0, 2 * MOST);
        PitRleBlock blocks[MOST];
        PitRleDsp dsp;

        for (int i = 0; i < count; i++) {
            make_block(random, plain[i], sizeof plain[i]);
            blocks[i] =
                (PitRleBlock){ coded[i],
                               encode_by_the_book(plain[i], sizeof plain[i], coded[i]) - (i == cut),
                               back[i], sizeof back[i], i == cut };
        }
        pit_rle_dsp_init(&dsp, (PitCpuLevel)round / 100 % (pit_cpu_level() + 1));
        dsp.decode(blocks, count);
        for (int i = 0; i < count; i++) {
            g_assert_cmpint(blocks[i].valid, ==, i != cut);
            g_assert_true(i == cut || memcmp(back[i], plain[i], sizeof back[i]) == 0);
        }
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/rle/specified-values", test_specified_values);
    g_test_add_func("/rle/every-level-matches-the-specification",
                    test_every_level_matches_the_specification);
    g_test_add_func("/rle/levels-agree-on-damage", test_levels_agree_on_damage);
    g_test_add_func("/rle/batches", test_batches);
    return test_run();
}
