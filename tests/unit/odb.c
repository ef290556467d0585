#include <float.h>
#include <math.h>

#include "helpers.h"
#include "odb/number.h"
#include "odb/reader.h"

enum {
    ROWS = 400
};

static int count_digits(const char *text)
{
    g_autoptr(GString) digits = g_string_new_len(text, (gssize)strcspn(text, "e"));

    g_string_replace(digits, ".", "", 0);
    while (digits->len > 0 && digits->str[digits->len - 1] == '0')
        g_string_truncate(digits, digits->len - 1);
    return (int)(digits->len - strspn(digits->str, "-0"));
}

/* The C library is the judge, both ways. */
static void test_numbers(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(51);

    for (int round = 0; round < 60000; round++) {
        const gboolean as_float = round % 2;
        const double raw = round % 3
                               ? g_rand_int_range(random, -99999999, 99999999) / pow(10, round % 13)
                               : ldexp(g_rand_double(random), g_rand_int_range(random, -120, 120));
        const double value = as_float ? (float)raw : raw;
        char text[PIT_NUMBER_SIZE + 1], shorter[64];
        PitNumber parsed;

        text[pit_format_number(value, as_float, text)] = '\0';
        g_assert_true(pit_parse_number(text, strlen(text), &parsed));
        g_assert_cmpfloat(parsed.value, ==, g_ascii_strtod(text, NULL));
        g_assert_cmpfloat(as_float ? (float)parsed.value : parsed.value, ==, value);
        /* A whole number is spelt out. */
        if (count_digits(text) < 2 || value == floor(value))
            continue;
        g_snprintf(shorter, sizeof shorter, "%.*e", count_digits(text) - 2, value);
        g_assert_cmpfloat(as_float ? (float)g_ascii_strtod(shorter, NULL)
                                   : g_ascii_strtod(shorter, NULL),
                          !=, value);
    }
}

typedef struct {
    gint64 integers[ROWS];
    double reals[ROWS];
    const char *strings[ROWS];
    guint8 missing[3][ROWS];
} Table;

static void fill(Table *table, GRand *random, GStringChunk *text)
{
    static const gint64 bases[] = { 0, -70000, G_MAXINT32 - 3, 5000000000 },
                        spans[] = { 1, 255, 256, 257, 65535, 65536, 99999 };
    static const double reals[] = { -0.0, 1.5, -FLT_MAX, FLT_MIN, NAN, INFINITY, -2147483647, 0.1 };
    const gint64 base = bases[g_rand_int(random) % G_N_ELEMENTS(bases)],
                 span = spans[g_rand_int(random) % G_N_ELEMENTS(spans)];
    const guint first = g_rand_int(random) % 8, kinds = g_rand_int(random) % 4 + 1,
                width = g_rand_int(random) % 12;
    const gboolean has_missing = g_rand_boolean(random);

    for (int i = 0; i < ROWS; i++) {
        g_autofree char *string = g_strdup_printf("%*d", width, (int)(g_rand_int(random) % span));

        table->integers[i] = base + (i % 9 == 1   ? 0
                                     : i % 9 == 2 ? span - 1
                                                  : g_rand_int(random) % span);
        table->reals[i] = reals[(first + g_rand_int(random) % kinds) % 8];
        table->strings[i] = g_string_chunk_insert(text, string);
        for (int k = 0; k < 3; k++)
            table->missing[k][i] = has_missing && g_rand_int(random) % 3 == 0;
    }
}

static void test_arrays_come_back(void)
{
    static const PitOdbMember members[] = { { "low", 3 }, { "high", 29 } };
    static const PitOdbColumn columns[] = { { "i@t", PIT_ODB_BITFIELD, 2, members },
                                            { "r", PIT_ODB_REAL, 0, NULL },
                                            { "s", PIT_ODB_STRING, 0, NULL } };
    g_autoptr(GRand) random = g_rand_new_with_seed(52);
    g_autoptr(GStringChunk) text = g_string_chunk_new(4096);
    guint codecs = 0;

    for (int round = 0; round < 500; round++) {
        Table in, out;
        const PitOdbArray given[] = { { 0, in.integers, in.missing[0] },
                                      { 1, in.reals, in.missing[1] },
                                      { 2, in.strings, in.missing[2] } };
        const PitOdbArray taken[] = { { 0, out.integers, out.missing[0] },
                                      { 1, out.reals, out.missing[1] },
                                      { 2, out.strings, out.missing[2] } };
        const PitOdbFrame *frame = NULL;

        fill(&in, random, text);
        g_autoptr(GBytes) bytes =
            pit_odb_encode(columns, given, 3, ROWS, (const char *[]){ "key", "value", NULL }, NULL);
        test_write_bytes("table.odb", bytes);

        g_autoptr(PitOdbReader) reader = pit_odb_reader_open("table.odb", NULL);
        g_assert_true(pit_odb_reader_next(reader, &frame, NULL) &&
                      pit_odb_reader_decode(reader, taken, 3, NULL));
        g_assert_cmpstr(pit_odb_frame_get_properties(frame)[1], ==, "value");
        g_assert_cmpint(
            pit_odb_frame_get_column(frame, pit_odb_frame_find_column(frame, "i"))->members[1].bits,
            ==, 29);
        g_assert_cmpmem(out.missing, sizeof out.missing, in.missing, sizeof in.missing);
        for (int i = 0; i < ROWS; i++) {
            g_assert_cmpint(out.integers[i], ==, in.missing[0][i] ? 0 : in.integers[i]);
            g_assert_true(in.missing[1][i] || isnan(in.reals[i])
                              ? isnan(out.reals[i])
                              : (PitOdbDouble){ out.reals[i] }.bits ==
                                    (PitOdbDouble){ in.reals[i] }.bits);
            g_assert_cmpstr(out.strings[i], ==, in.missing[2][i] ? "" : in.strings[i]);
        }
        for (int k = 0; k < 3; k++)
            codecs |= 1U << frame->fields[k].codec;
    }
    g_assert_cmphex(codecs, ==, 0xffff ^ 1U << ODB_LONG_CONSTANT_STRING);
}

/* Half of the damaged headers get a right MD5 again, so that the parser sees them. */
static void test_damage_is_survived(void)
{
    g_autofree char *path = test_sample("odb/made-odc-all-codecs.odb");
    g_autoptr(GRand) random = g_rand_new_with_seed(53);
    int refused = 0;

    for (int round = 0; path && round < 1500; round++) {
        g_autoptr(GByteArray) file = g_bytes_unref_to_array(test_read_file(path));
        const gsize header_size = pit_load_le32(file->data + 53);
        g_autoptr(GError) error = NULL;
        const PitOdbFrame *frame = NULL;

        file->data[g_rand_int(random) % (round % 3 ? 1300 : file->len)] =
            (guint8)g_rand_int(random);
        g_autofree char *md5 = g_compute_checksum_for_data(
            G_CHECKSUM_MD5, file->data + PIT_ODB_PREFIX_SIZE, header_size);
        memcpy(file->data + 21, md5, round % 2 ? PIT_ODB_MD5_DIGITS : 0);
        test_write_file("bad.odb", file->data, file->len);

        g_autoptr(PitOdbReader) reader = pit_odb_reader_open("bad.odb", NULL);
        while (!error && pit_odb_reader_next(reader, &frame, &error) && frame) {
            g_autofree double *values = g_new(double, frame->rows + 1);

            for (int i = 0; i < frame->n_fields && !error; i++)
                pit_odb_reader_decode(reader, &(PitOdbArray){ i, values, NULL }, 1, &error);
        }
        if (error)
            assert_contains(error->message, "bad.odb: the frame at byte ");
        refused += error != NULL;
    }
    g_assert_true(!path || refused > 600);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/odb/numbers", test_numbers);
    g_test_add_func("/odb/arrays-come-back", test_arrays_come_back);
    g_test_add_func("/odb/damage-is-survived", test_damage_is_survived);
    return test_run();
}
