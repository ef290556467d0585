/* The CUETools database's sums, parity and replies, without a server. */
#include <libdeflate.h>

#include "base/bytes.h"
#include "check/ctdb/decoder.h"
#include "check/ctdb/field.h"
#include "check/ctdb/patch.h"
#include "memory_image.h"

#define ROW_SIZE ((gsize)PIT_CTDB_ROW_SAMPLES * PIT_SAMPLE_SIZE)

/* .NET's Random is Knuth's subtractive generator (TAOCP 3.6; "ran3" in Numerical Recipes), modulo
 * 2^31 - 1 and with the lags 55 and 34. */
enum {
    LONG_LAG = 55,
    LEAD = 21
};

typedef struct {
    int values[LONG_LAG];
    int next;
} Subtractive;

static int subtract(int a, int b)
{
    return a >= b ? a - b : a - b + G_MAXINT32;
}

static Subtractive subtractive_new(int seed)
{
    Subtractive random = { .values[LONG_LAG - 1] = 161803398 - seed };

    for (int i = 1, older = random.values[LONG_LAG - 1], newer = 1; i < LONG_LAG; i++) {
        const int difference = subtract(older, newer);

        older = random.values[LEAD * i % LONG_LAG - 1] = newer;
        newer = difference;
    }
    for (int i = 0; i < 4 * LONG_LAG; i++)
        random.values[i % LONG_LAG] =
            subtract(random.values[i % LONG_LAG], random.values[(i + 31) % LONG_LAG]);
    return random;
}

static void subtractive_fill(Subtractive *random, guint8 *bytes, gsize size)
{
    for (gsize i = 0; i < size; i++, random->next = (random->next + 1) % LONG_LAG) {
        int *value = &random->values[random->next];

        *value = subtract(*value, random->values[(random->next + LEAD) % LONG_LAG]);
        bytes[i] = (guint8)*value;
    }
}

static GArray *parse(const char *text, const char *toc, GError **error)
{
    g_autoptr(GBytes) reply = g_bytes_new(text, strlen(text));
    PitCtdbLayout layout;

    g_assert_true(pit_ctdb_layout_from_toc(toc, &layout));
    return pit_ctdb_parse_reply(reply, &layout, error);
}

/* The expected values are those of CUETools' CDRepairDecodeTest, whose offset has our sign. */
static void test_vector(void)
{
    static const struct {
        int offset;
        guint16 first[4]; /* syndrome 0 of the first columns */
    } cases[] = {
        { 0, { 0xfe0c, 0xee5e, 0xbec4, 0x7890 } },
        { 48, { 0x98c7, 0xe60a, 0x4aa9, 0x4133 } },
        { -48, { 0x32c0, 0x10d3, 0x576e, 0x583d } },
    };
    static const guint16 column[][PIT_CTDB_MAX_SYNDROMES] = {
        { 0xfe0c, 0x00ed, 0xadcd, 0x60b9, 0x4681, 0x8b3c, 0xde8e, 0xfa9a, 0xfb5a, 0xfc86, 0x2527,
          0xdf6a, 0x4367, 0x2806, 0x30e6, 0x6516 },
        { 0x98c7, 0xace3, 0x5195, 0xefa8, 0xcb74, 0x3a1d, 0x080a, 0x3025, 0x79ba, 0x86de, 0x0c05,
          0x83dc, 0x590a, 0x4461, 0x08df, 0x0d57 },
        { 0x32c0, 0x9446, 0xadc4, 0xd0dd, 0x0b74, 0xcb80, 0xeff2, 0x5d87, 0xf2c7, 0x333e, 0x728e,
          0x8f97, 0x1576, 0x0921, 0x743b, 0xeb30 },
    };
    Subtractive random = subtractive_new(2423);
    guint8 block[PIT_RECORD_SIZE];
    guint16 values[PIT_CTDB_MAX_SYNDROMES];
    PitCtdbLayout layout;

    g_assert_true(pit_ctdb_layout_from_toc("0:9801", &layout));
    g_autoptr(PitCtdbSums) sums = pit_ctdb_sums_new(&layout);
    g_autoptr(PitCtdbSyndromes) syndromes = pit_ctdb_syndromes_new(&layout, PIT_CTDB_MAX_SYNDROMES);
    for (int lba = -32; lba < 9801; lba++) {
        const PitSectors sector = pit_sectors_in_block(block, lba, 1);

        subtractive_fill(&random, sector.data[0], PIT_SECTOR_SIZE);
        pit_ctdb_sums_add(sums, &sector);
        pit_ctdb_syndromes_add(syndromes, &sector);
    }
    pit_ctdb_sums_finish(sums);
    pit_ctdb_syndromes_finish(syndromes);
    g_assert_cmpuint(pit_ctdb_sums_get_span(sums, 0), ==, 377539636);
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        for (int j = 0; j < 4; j++) {
            pit_ctdb_syndromes_get(syndromes, cases[i].offset, j, 1, values);
            g_assert_cmphex(values[0], ==, cases[i].first[j]);
        }
        pit_ctdb_syndromes_get(syndromes, cases[i].offset, 0, PIT_CTDB_MAX_SYNDROMES, values);
        g_assert_cmpmem(values, sizeof values, column[i], sizeof column[i]);
    }

    g_autoptr(GArray) old = parse("<ctdb><entry confidence='1' crc32='0' stride='5880' "
                                  "toc='0:9801' parity='jvR9QJ1cSWpqbyP0I0tBrA=='/></ctdb>",
                                  "0:9801", NULL);
    g_assert_cmpmem(g_array_index(old, PitCtdbEntry, 0).syndromes, 8 * sizeof(guint16), column[0],
                    8 * sizeof(guint16));
}

static void test_layouts(void)
{
    static const struct {
        const char *disc, *toc;
        int first, n_tracks, start, end;
    } cases[] = {
        { "audio:32+100 audio:20+55", "32:152:207", 0, 2, 32, 207 },
        { "mode1:50 audio:150+70 audio:40", "-0:200:270:310", 1, 2, 200, 310 },
        { "audio:60 audio:40 | mode2:30", "0:60:-11500:11530", 0, 2, 0, 100 },
        { "audio:60 mode1:150+30 audio:150+30", "0:-210:390:420", 0, 1, 0, 60 },
    };
    static const char *const without_span[] = { "",         "5",     "-0:300", "0:29",
                                                "0:50:40",  "0::90", "0:x",    "0:99999999999",
                                                "--0:10:90" };
    PitCtdbLayout layout;

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(TestDisc) test = test_disc_new(cases[i].disc, 1);
        g_autofree char *toc = pit_ctdb_format_toc(test->disc);

        g_assert_cmpstr(toc, ==, cases[i].toc);
        g_assert_true(pit_ctdb_layout_from_disc(test->disc, &layout));
        g_assert_cmpint(layout.first, ==, cases[i].first);
        g_assert_cmpint(layout.n_tracks, ==, cases[i].n_tracks);
        g_assert_cmpint(layout.starts[0], ==, cases[i].start);
        g_assert_cmpint(layout.starts[layout.n_tracks], ==, cases[i].end);
    }
    for (gsize i = 0; i < G_N_ELEMENTS(without_span); i++)
        g_assert_false(pit_ctdb_layout_from_toc(without_span[i], &layout));

    for (int count = PIT_MAX_TRACKS; count <= PIT_MAX_TRACKS + 1; count++) {
        g_autoptr(GString) toc = g_string_new("0");

        for (int i = 1; i <= count; i++)
            g_string_append_printf(toc, ":%d", 300 * i);
        g_assert_cmpint(pit_ctdb_layout_from_toc(toc->str, &layout), ==, count == PIT_MAX_TRACKS);
    }
}

#define REAL_TOC "0:11413:25024:45713:55220"

static void test_reply(void)
{
    /* The last entry is a real one. Only the second is of use besides, and for its CRC alone. */
    static const char text[] =
        "\xef\xbb\xbf<?xml version='1.0'?><ctdb xmlns='http://db.cuetools.net/ns/mmd-1.0#'><entry/>"
        "<entry confidence='2' crc32='1f' stride='5880' toc='32:40000:-66652:70000' npar='8' "
        "syndrome='AAAA' trackcrcs='1 2' hasparity='/1'/>"
        "<entry confidence='9' crc32='1' stride='5880' toc='0:55221'/>"
        "<entry confidence='9' crc32='1' stride='588' toc='0:55220'/>"
        "<entry confidence='-9' crc32='1' stride='5880' toc='0:55220'/>"
        "<entry confidence='9' crc32='123456789' stride='5880' toc='0:55220'/>"
        "<metadata><entry confidence='9' crc32='1' stride='5880' toc='0:55220'/></metadata>"
        "<entry confidence='8' crc32='e0a03be5' hasparity='/94933' id='94933' npar='8' "
        "stride='5880' syndrome='U5VQSKpJeu1+GUqT6KNUrw==' toc='" REAL_TOC "' "
        "trackcrcs='c6858467 bd788446 d479ac2e 193890d4' /></ctdb>";
    static const char *const wrong[] = { "", " ", "<html/>", "<ctdb>",
                                         "<ctdb><entry a=1/></ctdb>" };
    g_autoptr(GArray) entries = parse(text, REAL_TOC, NULL);
    const PitCtdbEntry *real = &g_array_index(entries, PitCtdbEntry, 0), *odd = real + 1;

    g_assert_cmpuint(entries->len, ==, 2);
    g_assert_cmphex(real->crc32, ==, 0xe0a03be5);
    g_assert_cmphex(real->track_crcs[3], ==, 0x193890d4);
    g_assert_cmpint(real->n_syndromes, ==, 8);
    g_assert_cmphex(real->syndromes[0], ==, 0x9553);
    g_assert_cmpstr(real->parity_url, ==, "/94933");
    g_assert_cmphex(odd->crc32, ==, 0x1f);
    g_assert_true(real->has_track_crcs && !odd->has_track_crcs && !odd->parity_url);
    for (gsize i = 0; i < G_N_ELEMENTS(wrong); i++) {
        g_autoptr(GError) error = NULL;

        g_assert_null(parse(wrong[i], REAL_TOC, &error));
        g_assert_error(error, PIT_ERROR, PIT_ERROR_CORRUPT);
    }
}

/* A disc of noise, and what one pass makes of it. */
typedef struct {
    TestImage *image;
    PitCtdbLayout layout;
    PitCtdbSums *sums;
    PitCtdbSyndromes *syndromes;
} Rip;

static void rip_clear(Rip *rip)
{
    test_image_free(rip->image);
    pit_ctdb_sums_free(rip->sums);
    pit_ctdb_syndromes_free(rip->syndromes);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Rip, rip_clear)

static void rip_sum(Rip *rip, GRand *random)
{
    const PitSectors *all = &rip->image->all;

    g_clear_pointer(&rip->sums, pit_ctdb_sums_free);
    g_clear_pointer(&rip->syndromes, pit_ctdb_syndromes_free);
    rip->sums = pit_ctdb_sums_new(&rip->layout);
    rip->syndromes = pit_ctdb_syndromes_new(&rip->layout, PIT_CTDB_MAX_SYNDROMES);
    for (int lba = 0; lba < all->count;) {
        const PitSectors batch =
            pit_sectors_within(all, lba, lba + g_rand_int_range(random, 1, 40));

        pit_ctdb_sums_add(rip->sums, &batch);
        pit_ctdb_syndromes_add(rip->syndromes, &batch);
        lba += batch.count;
    }
    pit_ctdb_sums_finish(rip->sums);
    pit_ctdb_syndromes_finish(rip->syndromes);
}

static Rip rip_new(const char *tracks, GRand *random)
{
    Rip rip = { .image = test_image_new(tracks, 1) };

    test_fill_random(random, rip.image->all.data[0], (gsize)rip.image->all.count * PIT_SECTOR_SIZE);
    g_assert_true(pit_ctdb_layout_from_disc(rip.image->reader.disc, &rip.layout));
    rip_sum(&rip, random);
    return rip;
}

static const guint8 *locate(const Rip *rip, int track, int offset)
{
    const PitCtdbLayout *layout = &rip->layout;
    const int lba = CLAMP(layout->starts[track], layout->starts[0] + PIT_CTDB_ROW_SECTORS,
                          layout->starts[0] + (layout->rows + 1) * PIT_CTDB_ROW_SECTORS);

    return (const guint8 *)rip->image->all.data + (gssize)lba * PIT_SECTOR_SIZE +
           (gssize)offset * PIT_SAMPLE_SIZE;
}

static guint32 sum_plainly(const Rip *rip, int from, int to, int offset)
{
    const guint8 *start = locate(rip, from, offset);

    return libdeflate_crc32(0, start, (gsize)(locate(rip, to, offset) - start));
}

static PitCtdbEntry make_entry(const Rip *rip, int offset, int n_syndromes)
{
    PitCtdbEntry entry = { .crc32 = sum_plainly(rip, 0, rip->layout.n_tracks, offset),
                           .has_track_crcs = TRUE,
                           .n_syndromes = n_syndromes };

    for (int i = 0; i < rip->layout.n_tracks; i++)
        entry.track_crcs[i] = sum_plainly(rip, i, i + 1, offset);
    pit_ctdb_syndromes_get(rip->syndromes, offset, 0, n_syndromes, entry.syndromes);
    return entry;
}

static void assert_column(const Rip *rip, int offset, int column)
{
    const guint8 *top = locate(rip, 0, offset) + column * sizeof(guint16);
    guint16 values[PIT_CTDB_MAX_SYNDROMES];

    pit_ctdb_syndromes_get(rip->syndromes, offset, column, PIT_CTDB_MAX_SYNDROMES, values);
    for (int i = 0; i < PIT_CTDB_MAX_SYNDROMES; i++) {
        guint16 sum = 0;

        for (int row = 0; row < rip->layout.rows; row++)
            sum = pit_field_scale(pit_field_get(), sum, i) ^ pit_load_le16(top + row * ROW_SIZE);
        g_assert_cmphex(values[i], ==, sum);
    }
}

/* The one pass gives what summing at each offset by itself would. */
static void test_offsets(void)
{
    static const char *const discs[] = { "audio:30", "audio:7+41 audio:3 audio:2+5 audio:46",
                                         "mode1:9 audio:150+25 audio:44" };
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    for (gsize i = 0; i < G_N_ELEMENTS(discs); i++) {
        g_auto(Rip) rip = rip_new(discs[i], random);

        for (int round = 0; round < 40; round++) {
            const int offset =
                round < 3 ? (round - 1) * PIT_CTDB_MAX_OFFSET
                          : g_rand_int_range(random, -PIT_CTDB_MAX_OFFSET, PIT_CTDB_MAX_OFFSET);
            const PitCtdbEntry entry = make_entry(&rip, offset, 0);
            int found;

            g_assert_true(pit_ctdb_sums_match_span(rip.sums, &entry, &found));
            g_assert_cmpint(found, ==, offset);
            for (int track = 0; track < rip.layout.n_tracks; track++) {
                g_assert_true(pit_ctdb_sums_match_track(rip.sums, &entry, track, &found));
                g_assert_cmpint(found, ==, offset);
            }
            assert_column(&rip, offset, 0);
            assert_column(&rip, offset, PIT_CTDB_COLUMNS - 1);
            assert_column(&rip, offset, g_rand_int_range(random, 0, PIT_CTDB_COLUMNS));
        }
    }
}

/* Any mix of errors and erasures that the syndromes can pay for is found. */
static void test_decoder(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(2);

    for (int round = 0; round < 600; round++) {
        const int count = 4 << round % 3, erasures = g_rand_int_range(random, 0, count + 1);
        const int total = erasures + g_rand_int_range(random, 0, (count - erasures) / 2 + 1);
        PitCtdbDecoder decoder = { .rows = round % 5 ? 40 : PIT_FIELD_ORDER };
        g_autofree guint16 *column = g_new0(guint16, (gsize)decoder.rows);
        guint16 syndromes[PIT_CTDB_MAX_SYNDROMES] = { 0 };
        PitCtdbErrors errors = { .count = erasures };

        for (int i = 0, place; i < total; i++) {
            do
                place = g_rand_int_range(random, 0, decoder.rows);
            while (column[place]);
            column[place] = (guint16)g_rand_int_range(random, 1, 1 << 16);
            errors.places[i] = i < erasures ? place : 0;
        }
        /* An erased word may be right. */
        if (erasures > 0 && round % 2)
            column[errors.places[0]] = 0;
        for (int place = 0; place < decoder.rows; place++) {
            for (int i = 0; column[place] && i < count; i++)
                syndromes[i] ^= pit_field_scale(pit_field_get(), column[place], i * place);
        }
        g_assert_true(pit_ctdb_decode(&decoder, syndromes, count, 0, &errors));
        g_assert_cmpint(errors.spare, ==, count + erasures - 2 * total);
        for (int i = 0; i < errors.count; i++)
            column[errors.places[i]] ^= errors.masks[i];
        g_assert_true(pit_all_zero((guint8 *)column, (gsize)decoder.rows * sizeof *column));
    }
}

typedef struct {
    const char *tracks;
    int n_syndromes, offset;
    PitRange spoilt, doubted;
} Damage;

/* Returns whether it was mended. A mended disc must be as it was. */
static gboolean mend(Damage damage, GRand *random)
{
    g_auto(Rip) rip = rip_new(damage.tracks, random);
    const PitSectors *all = &rip.image->all;
    const PitCtdbEntry entry = make_entry(&rip, damage.offset, damage.n_syndromes);
    g_autoptr(GBytes) original = g_bytes_new(all->data, (gsize)all->count * PIT_SECTOR_SIZE);
    g_autofree guint8 *parity = g_malloc(PIT_CTDB_MAX_SYNDROMES * PIT_CTDB_PLANE_SIZE);
    g_autofree guint8 *is_doubted = g_malloc0((gsize)all->count);
    int offset;

    for (int column = 0; column < PIT_CTDB_COLUMNS; column++) {
        guint16 values[PIT_CTDB_MAX_SYNDROMES];

        pit_ctdb_syndromes_get(rip.syndromes, damage.offset, column, damage.n_syndromes, values);
        for (int i = 0; i < damage.n_syndromes; i++)
            pit_store_le16(parity + i * PIT_CTDB_PLANE_SIZE + column * sizeof *values, values[i]);
    }
    test_fill_random(random, all->data[damage.spoilt.lba],
                     (gsize)damage.spoilt.count * PIT_SECTOR_SIZE);
    memset(is_doubted + damage.doubted.lba, TRUE, (gsize)damage.doubted.count);
    rip_sum(&rip, random);

    g_autoptr(PitCtdbSolver) solver =
        pit_ctdb_solver_new(&rip.layout, rip.sums, rip.syndromes, is_doubted, &entry, NULL);
    g_autoptr(GArray) fixes = pit_ctdb_solve(solver, parity, damage.n_syndromes, &offset);
    if (!fixes)
        return FALSE;

    g_autoptr(GArray) corrected = pit_ranges_new();
    g_autoptr(PitReader) patched =
        pit_ctdb_patch(&rip.image->reader, &rip.layout, offset, fixes, is_doubted, corrected);
    const PitSectors result = test_read(patched, 0, all->count);
    g_assert_cmpint(offset, ==, damage.offset);
    g_assert_cmpmem(result.data, g_bytes_get_size(original), g_bytes_get_data(original, NULL),
                    g_bytes_get_size(original));
    for (int lba = 0; lba < all->count; lba++)
        g_assert_cmpint(result.status[lba] == PIT_STATUS_CORRECTED, ==,
                        pit_range_holds(&damage.spoilt, lba) ||
                            pit_range_holds(&damage.doubted, lba));
    g_free(result.data);
    return TRUE;
}

/* The figures of docs/verify.md. */
static void test_reach(void)
{
    static const struct {
        int n_syndromes;
        gboolean is_known;
        int sectors;
    } cases[] = { { 8, FALSE, 40 }, { 8, TRUE, 80 }, { 16, FALSE, 80 }, { 16, TRUE, 160 } };
    g_autoptr(GRand) random = g_rand_new_with_seed(3);

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        for (int extra = 0; extra <= 1; extra++) {
            const PitRange burst = { .lba = 43, .count = cases[i].sectors + extra };
            const Damage damage = { "audio:40 audio:203", cases[i].n_syndromes, -667, burst,
                                    cases[i].is_known ? burst : (PitRange){ 0 } };

            g_assert_cmpint(mend(damage, random), ==, !extra);
        }
    }
}

/* With one track, no track's CRC gives the offset away. */
static void test_doubts(void)
{
    static const struct {
        int offset, spoilt[2], doubted[2];
    } cases[] = {
        { 5879, { 50, 40 }, { 0, 0 } },    /* nothing to spare, and no doubts */
        { -5879, { 50, 75 }, { 50, 75 } }, /* little to spare */
        { 0, { 50, 80 }, { 50, 80 } },     /* all spent on erasures */
        { 6, { 50, 70 }, { 50, 60 } },     /* errors beside erasures */
        { 6, { 30, 40 }, { 100, 80 } },    /* the doubts are all wrong */
        { 6, { 90, 30 }, { 25, 150 } },    /* and too many */
    };
    g_autoptr(GRand) random = g_rand_new_with_seed(4);

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        const Damage damage = { "audio:215",
                                8,
                                cases[i].offset,
                                { .lba = cases[i].spoilt[0], .count = cases[i].spoilt[1] },
                                { .lba = cases[i].doubted[0], .count = cases[i].doubted[1] } };

        g_test_message("case %" G_GSIZE_FORMAT, i);
        g_assert_true(mend(damage, random));
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/ctdb/vector", test_vector);
    g_test_add_func("/ctdb/layouts", test_layouts);
    g_test_add_func("/ctdb/reply", test_reply);
    g_test_add_func("/ctdb/offsets", test_offsets);
    g_test_add_func("/ctdb/decoder", test_decoder);
    g_test_add_func("/ctdb/reach", test_reach);
    g_test_add_func("/ctdb/doubts", test_doubts);
    return test_run();
}
