#include "codec/ecm_encoder.h"
#include "codec/ecm_reader.h"
#include "codec/ecm_search.h"
#include "helpers.h"

static gssize read_bytes(gpointer data, guint64 offset, guint8 *into, gsize size,
                         G_GNUC_UNUSED GError **error)
{
    const GByteArray *bytes = data;

    if (offset >= bytes->len)
        return 0;
    size = MIN(size, bytes->len - offset);
    memcpy(into, bytes->data + offset, size);
    return (gssize)size;
}

static GByteArray *encode(GByteArray *plain)
{
    PitEcmEncoder *encoder = pit_ecm_encoder_new(read_bytes, plain);
    GByteArray *packed = g_byte_array_new();

    for (GBytes *piece; pit_ecm_encoder_next(encoder, &piece, NULL) && piece; g_bytes_unref(piece))
        g_byte_array_append(packed, g_bytes_get_data(piece, NULL), (guint)g_bytes_get_size(piece));
    pit_ecm_encoder_free(encoder);
    return packed;
}

static GByteArray *decode(GByteArray *packed, gsize step, GError **error)
{
    PitEcmReader *reader = pit_ecm_reader_new(read_bytes, packed, "test");
    g_autofree guint8 *block = g_malloc(step);
    GByteArray *plain = g_byte_array_new();

    for (gssize got; (got = pit_ecm_reader_read(reader, plain->len, block, step, error)) > 0;)
        g_byte_array_append(plain, block, (guint)got);
    pit_ecm_reader_free(reader);
    return plain;
}

/* Sectors of all kinds at any offset, among noise, zeros and constant bytes. `*most` is a size that
 * an encoder which finds every sector stays below. */
static GByteArray *make_stream(GRand *random, int parts, gsize *most)
{
    g_autoptr(TestDisc) disc = test_disc_new("mode1:1000 mode2:1000", g_rand_int(random));
    GByteArray *stream = g_byte_array_new();

    for (*most = 16; parts > 0; parts--) {
        const int choice = g_rand_int_range(random, 0, 8), lba = g_rand_int_range(random, 0, 2000);
        const guint size = (guint)g_rand_int_range(random, 1, 1 << g_rand_int_range(random, 1, 12));
        guint8 bytes[PIT_SECTOR_SIZE];

        test_disc_sector(disc, lba, bytes);
        const PitSectorKind kind = pit_sector_kind(bytes);
        if (choice < 5 && pit_sector_is_sealed(bytes, kind)) {
            const guint skipped = kind != PIT_SECTOR_MODE1 && choice == 0 ? PIT_HEADER_END : 0;

            g_byte_array_append(stream, bytes + skipped, PIT_SECTOR_SIZE - skipped);
            *most += (kind == PIT_SECTOR_MODE1   ? 2051
                      : kind == PIT_SECTOR_FORM1 ? 2068
                                                 : 2344) +
                     4 - skipped;
            continue;
        }
        test_fill_random(random, bytes, size);
        if (choice > 5)
            memset(bytes, choice == 6 ? 0 : bytes[0], size);
        bytes[size - 1] = 1;
        g_byte_array_append(stream, bytes, size);
        *most += size + 2;
    }
    return stream;
}

static void test_search_levels(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(18);
    PitEcmDsp plain, dsp;

    pit_ecm_dsp_init(&plain, PIT_CPU_C);
    for (gsize count = 0; count < 2000; count++) {
        g_autofree guint8 *bytes = g_malloc(count + PIT_ECM_SEARCH_PADDING);

        for (gsize i = 0; i < count + PIT_ECM_SEARCH_PADDING; i++)
            bytes[i] = (guint8)g_rand_int_range(random, 0, 2 + (int)count % 6);
        for (PitCpuLevel level = PIT_CPU_C; level <= pit_cpu_level(); level++) {
            pit_ecm_dsp_init(&dsp, level);
            g_assert_cmpuint(dsp.find_repeat(bytes, count), ==, plain.find_repeat(bytes, count));
        }
    }
}

static void test_random_streams(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(19);

    for (int round = 0; round < 150; round++) {
        gsize most = 0;
        g_autoptr(GByteArray) plain = make_stream(random, round % 10 ? round : 1000, &most);
        g_autoptr(GByteArray) packed = encode(plain);
        g_autoptr(GError) error = NULL;
        g_autoptr(GByteArray) back =
            decode(packed, (gsize)g_rand_int_range(random, 500, 300000), &error);

        g_assert_no_error(error);
        g_assert_cmpmem(back->data, back->len, plain->data, plain->len);
        g_assert_cmpuint(packed->len, <=, most);
    }
}

static void test_random_access(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(20);
    gsize most = 0;
    g_autoptr(GByteArray) plain = make_stream(random, 2000, &most), packed = encode(plain);
    PitEcmReader *reader = pit_ecm_reader_new(read_bytes, packed, "test");
    guint64 size = 0;

    for (int round = 0; round < 2000; round++) {
        const gsize offset = (gsize)g_rand_int_range(random, 0, (int)plain->len + 1),
                    wanted = (gsize)g_rand_int_range(random, 1, 9000);
        g_autofree guint8 *got = g_malloc(wanted);
        const gssize count = pit_ecm_reader_read(reader, offset, got, wanted, NULL);

        g_assert_cmpmem(got, count, plain->data + offset, MIN(wanted, plain->len - offset));
    }
    g_assert_true(pit_ecm_reader_get_size(reader, &size, NULL));
    g_assert_cmpuint(size, ==, plain->len);
    pit_ecm_reader_free(reader);
}

static void test_damage_never_passes(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(21);
    gsize most = 0;
    g_autoptr(GByteArray) plain = make_stream(random, 12, &most), packed = encode(plain);

    for (guint at = 0; at < packed->len; at += at < 40 || at > packed->len - 60 ? 1 : 41) {
        for (int cut = 0; cut < 2; cut++) {
            g_autoptr(GByteArray) bad =
                g_byte_array_append(g_byte_array_new(), packed->data, cut ? at : packed->len);
            g_autoptr(GError) error = NULL;

            if (!cut)
                bad->data[at] ^= 0x10;
            g_byte_array_unref(decode(bad, 4096, &error));
            g_assert_nonnull(error);
            assert_contains(error->message,
                            cut && at >= 4 ? "truncated: it has no byte" : " byte ");
        }
    }
}

static void test_overlong_count(void)
{
    g_autoptr(GByteArray) packed = g_byte_array_append(
        g_byte_array_new(), (const guint8 *)"ECM\0\xfc\xff\xff\xff\xff\x01....", 14);
    g_autoptr(GError) error = NULL;

    g_byte_array_unref(decode(packed, 100, &error));
    assert_contains(error->message, "record at byte 4 has an impossible count");
}

static void test_samples(void)
{
    static const char *const names[] = { "cd/mixed.bin", "cd/xa.bin" };

    for (gsize i = 0; i < G_N_ELEMENTS(names); i++) {
        g_autofree char *path = test_sample(names[i]), *ecm = g_strconcat(path, ".ecm", NULL);

        if (!path)
            return;
        g_autoptr(GByteArray) plain = g_bytes_unref_to_array(test_read_file(path)),
                              theirs = g_bytes_unref_to_array(test_read_file(ecm));
        g_autoptr(GError) error = NULL;
        g_autoptr(GByteArray) back = decode(theirs, 65536, &error), ours = encode(plain);

        g_assert_no_error(error);
        g_assert_cmpmem(back->data, back->len, plain->data, plain->len);
        g_assert_cmpuint(ours->len, <=, theirs->len + theirs->len / 10000);
        g_assert_cmpmem(ours->data + ours->len - 9, 9, theirs->data + theirs->len - 9, 9);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/ecm/search-levels", test_search_levels);
    g_test_add_func("/ecm/random-streams", test_random_streams);
    g_test_add_func("/ecm/random-access", test_random_access);
    g_test_add_func("/ecm/damage-never-passes", test_damage_never_passes);
    g_test_add_func("/ecm/overlong-count", test_overlong_count);
    g_test_add_func("/ecm/samples", test_samples);
    return test_run();
}
