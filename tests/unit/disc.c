/* The disc model and what carries it: JSON, the TOC, Q and CD-Text. */
#include "base/bytes.h"
#include "cd/cd_text.h"
#include "cd/disc_json.h"
#include "cd/scan.h"
#include "cd/subchannel.h"
#include "cd/toc.h"
#include "helpers.h"
#include "random_disc.h"

typedef struct {
    const PitDisc *disc;
    int lag, blank_from, blank_to, sectors_read;
    gboolean late_p;
} Subchannel;

static gboolean read_subchannel(gpointer data, int lba, int count, guint8 *planar,
                                G_GNUC_UNUSED GError **error)
{
    Subchannel *source = data;

    source->sectors_read += count;
    pit_subchannel_generate(source->disc, lba + source->lag, count, planar);
    for (; count > 0; count--, lba++, planar += PIT_SUBCHANNEL_SIZE) {
        guint8 before[PIT_SUBCHANNEL_SIZE];

        pit_subchannel_generate(source->disc, lba - 1, 1, before);
        if (source->late_p)
            memcpy(planar, before, PIT_CHANNEL_SIZE);
        if (lba >= source->blank_from && lba < source->blank_to)
            planar[PIT_Q_OFFSET + 3] ^= 0x11;
    }
    return TRUE;
}

static void assert_scan_recovers(Subchannel *source)
{
    g_autoptr(GBytes) toc = pit_disc_to_toc(source->disc);
    g_autoptr(PitDisc) disc = pit_disc_from_toc(g_bytes_get_data(toc, NULL),
                                                g_bytes_get_size(toc) / PIT_TOC_ROW_SIZE, NULL);

    g_assert_true(pit_disc_scan(disc, read_subchannel, source, NULL));
    disc->cd_text = source->disc->cd_text ? g_bytes_ref(source->disc->cd_text) : NULL;
    assert_same_disc(disc, source->disc);
}

static void test_toc_and_q_hold_the_disc(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(8);

    for (int round = 0; round < 1000; round++) {
        const gboolean lagging = round % 2;
        g_autoptr(TestDisc) test = test_disc_new_random(random, lagging ? 300 : 3);

        assert_scan_recovers(&(Subchannel){ test->disc, .lag = lagging ? round / 2 % 7 - 3 : 0 });
    }
}

static void test_scan_is_a_search(void)
{
    g_autoptr(TestDisc) test = test_disc_new("audio:100000 audio:150+100000 audio:100000", 1);
    Subchannel source = { .disc = test->disc };

    assert_scan_recovers(&source);
    g_assert_cmpint(source.sectors_read, <, 700);
}

static void test_p_places_a_pregap_without_q(void)
{
    g_autoptr(TestDisc) test = test_disc_new("audio:1000 audio:150+1000", 1);

    for (int late = 0; late < 2; late++) {
        for (int from = 996; from <= 1000; from++)
            assert_scan_recovers(&(Subchannel){ test->disc, 0, from, from + 4, 0, late });
    }
}

static void test_q_frames(void)
{
    /* Laid out by hand from the Red Book's tables. */
    static const guint8 isrc[] = { 0x03, 0x96, 0x34, 0x52, 0x4c, 0x12, 0x34, 0x56, 0x70, 0x30 };
    static const guint8 catalog[] = { 0x02, 0x40, 0x06, 0x38, 0x13, 0x33, 0x93, 0x10, 0x00, 0x61 };
    g_autoptr(TestDisc) test =
        test_disc_new("catalog=4006381333931 audio:300,isrc=USABC1234567", 1);
    guint8 planar[100][PIT_SUBCHANNEL_SIZE], mixed[PIT_SUBCHANNEL_SIZE];

    pit_subchannel_generate(test->disc, 0, 100, planar[0]);
    g_assert_cmpmem(planar[30] + PIT_Q_OFFSET, sizeof isrc, isrc, sizeof isrc);
    g_assert_cmpmem(planar[61] + PIT_Q_OFFSET, sizeof catalog, catalog, sizeof catalog);

    pit_subchannel_interleave(planar[30], mixed);
    g_assert_cmpmem(mixed, 10, "\0\0\0\0\0\0\x40\x40\x40\0", 10);
    pit_subchannel_deinterleave(mixed, mixed);
    g_assert_cmpmem(mixed, sizeof mixed, planar[30], sizeof mixed);
}

static void test_codes_come_in_every_hundred_frames(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(18);

    for (int round = 0; round < 100; round++) {
        g_autoptr(TestDisc) test = test_disc_new_random(random, 4);
        const PitDisc *disc = test->disc;
        int last_catalog = -1;

        for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
            int last_isrc = track->index[0] - 1;

            if (track->index[0] == disc->sessions[track->session].start)
                last_catalog = last_isrc;
            for (int lba = track->index[0]; lba < track->end; lba++) {
                guint8 planar[PIT_SUBCHANNEL_SIZE];

                pit_subchannel_generate(disc, lba, 1, planar);

                const int adr = planar[PIT_Q_OFFSET] & 15;
                last_catalog = adr == PIT_ADR_CATALOG || !disc->catalog[0] ? lba : last_catalog;
                last_isrc = adr == PIT_ADR_ISRC || !track->isrc[0] ? lba : last_isrc;
                g_assert_cmpint(lba - MIN(last_catalog, last_isrc), <, 100);
                if (lba == track->index[pit_track_index_at(track, lba)])
                    g_assert_cmpint(adr, ==, PIT_ADR_POSITION);
            }
        }
    }
}

static void test_json_round_trip(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(9);

    for (int round = 0; round < 200; round++) {
        g_autoptr(TestDisc) test = test_disc_new_random(random, 4);
        g_autofree char *json = pit_disc_to_json(test->disc);
        g_autoptr(PitDisc) disc = pit_disc_from_json(json, strlen(json), NULL);

        assert_same_disc(disc, test->disc);
        /* Whatever a changed digit makes of it, it is refused or a sound disc. */
        char *digit = strpbrk(json + g_rand_int_range(random, 0, (int)strlen(json)), "0123456789");
        if (digit)
            *digit = (char)('0' + g_rand_int_range(random, 0, 10));
        g_autoptr(PitDisc) changed = pit_disc_from_json(json, strlen(json), NULL);
        g_assert_true(!changed || pit_disc_finish(changed, NULL));
    }
}

static void test_json_minimum_and_errors(void)
{
    static const char *const cases[][2] = {
        { "{\"sessions\":[{\"lead_out\":9}],\"tracks\":[{\"number\":1,\"mode\":\"audio\",\"start\":"
          "0}]}",
          NULL },
        { "{\"sessions\":[{\"lead_out\":9}],\"tracks\":[{\"number\":1,\"mode\":\"tape\",\"start\":"
          "0}]}",
          "\"mode\"" },
        { "{\"sessions\":[{\"lead_out\":9}],\"tracks\":[{\"number\":1,\"mode\":\"audio\",\"start\":"
          "9}]}",
          "track 1" },
        { "{\"sessions\":[7],\"tracks\":[]}", "\"sessions\"" },
        { "[]", "not a JSON object" },
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;
        g_autoptr(PitDisc) disc = pit_disc_from_json(cases[i][0], strlen(cases[i][0]), &error);

        g_assert_true((disc != NULL) == (cases[i][1] == NULL));
        if (cases[i][1])
            assert_contains(error->message, cases[i][1]);
    }
}

static void test_cd_text_samples(void)
{
    static const char *const cases[][4] = {
        { "libcdio/cdtext.cdt", "Joyful Nights", "Humpty Dumpty", "United Cat Orchestra" },
        { "libcdio/cdtext-libburnia.cdt", "Night Cats II", "The Hunt", "United Cat Orchestra" },
        { "libcdio/cdtext-krosis.cdt", "A Memoir of Free Will", "Insanity A Moniker Of Me",
          "Krosis" },
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *path = test_sample(cases[i][0]);

        if (!path)
            return;
        g_autoptr(GBytes) file = test_read_file(path);
        const gsize count = g_bytes_get_size(file) / PIT_PACK_SIZE;
        g_autoptr(GBytes) packs = pit_cd_text_collect(g_bytes_get_data(file, NULL), count, NULL);
        g_autoptr(PitCdText) text = pit_cd_text_decode(packs);

        g_assert_cmpmem(g_bytes_get_data(packs, NULL), g_bytes_get_size(packs),
                        g_bytes_get_data(file, NULL), count * PIT_PACK_SIZE);
        g_assert_cmpstr(text->fields[0][PIT_TEXT_TITLE], ==, cases[i][1]);
        g_assert_cmpstr(text->fields[2][PIT_TEXT_TITLE], ==, cases[i][2]);
        g_assert_cmpstr(text->fields[0][PIT_TEXT_PERFORMER], ==, cases[i][3]);
    }
}

/* 96 long titles need several blocks. */
static void test_cd_text_round_trip(void)
{
    static const char *const titles[] = { "Café", "Ã© is no é", "Кино", "東京", "" };
    g_autoptr(PitCdText) text = pit_cd_text_decode(NULL);
    g_autoptr(PitDisc) disc = pit_disc_new();

    text->fields[0][PIT_TEXT_TITLE] = g_strdup("Ã©");
    for (int number = 4; number <= PIT_MAX_TRACKS; number++) {
        pit_disc_add_track(disc, number, PIT_TRACK_AUDIO, number);
        text->fields[number][number % PIT_TEXT_FIELDS] =
            g_strdup_printf("%s%0*d", titles[number % 5], number, number);
    }
    g_assert_true(pit_cd_text_encode(text, disc, NULL));
    g_assert_cmpuint(g_bytes_get_size(disc->cd_text), >, 256UL * PIT_PACK_SIZE);

    g_autoptr(PitCdText) back = pit_cd_text_decode(disc->cd_text);
    for (int number = 0; number <= PIT_MAX_TRACKS; number++) {
        for (int field = 0; field < PIT_TEXT_FIELDS; field++)
            g_assert_cmpstr(back->fields[number][field], ==, text->fields[number][field]);
    }
    text->fields[9][PIT_TEXT_TITLE] = g_strnfill(4000, 'x');
    g_assert_false(pit_cd_text_encode(text, disc, NULL));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/disc/toc-and-q-hold-the-disc", test_toc_and_q_hold_the_disc);
    g_test_add_func("/disc/scan-is-a-search", test_scan_is_a_search);
    g_test_add_func("/disc/p-places-a-pregap-without-q", test_p_places_a_pregap_without_q);
    g_test_add_func("/disc/codes-in-every-hundred-frames", test_codes_come_in_every_hundred_frames);
    g_test_add_func("/disc/q-frames", test_q_frames);
    g_test_add_func("/disc/json-round-trip", test_json_round_trip);
    g_test_add_func("/disc/json-minimum-and-errors", test_json_minimum_and_errors);
    g_test_add_func("/disc/cd-text-samples", test_cd_text_samples);
    g_test_add_func("/disc/cd-text-round-trip", test_cd_text_round_trip);
    return test_run();
}
