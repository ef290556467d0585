#include "disc_builder.h"

#include <stdio.h>

#include "base/bytes.h"
#include "cd/cd_text.h"
#include "cd/sector.h"

static int number(const char *text)
{
    return (int)g_ascii_strtoll(text, NULL, 10);
}

static void apply_extra(PitTrack *track, PitCdText *text, const char *extra)
{
    const char *value = strchr(extra, '=') ? strchr(extra, '=') + 1 : "";

    if (g_str_has_prefix(extra, "index="))
        track->index[++track->last_index] = track->index[1] + number(value);
    else if (g_str_has_prefix(extra, "isrc="))
        g_strlcpy(track->isrc, value, sizeof track->isrc);
    else if (g_str_has_prefix(extra, "title="))
        text->fields[track->number][PIT_TEXT_TITLE] = g_strdup(value);
    else
        track->control |=
            g_str_equal(extra, "pre") ? PIT_FLAG_PRE_EMPHASIS : PIT_FLAG_COPY_PERMITTED;
}

/* Returns where the track ends. */
static int add_track(PitDisc *disc, PitCdText *text, int track_number, int lba, const char *word)
{
    g_auto(GStrv) parts = g_strsplit_set(word, ":,", -1);
    const char *plus = strchr(parts[1], '+');
    PitTrackMode mode = PIT_TRACK_AUDIO;

    while (!g_str_equal(pit_track_mode_name(mode), parts[0]))
        mode++;
    PitTrack *track =
        pit_disc_add_track(disc, track_number, mode, lba + (plus ? number(parts[1]) : 0));
    track->index[0] = lba;
    if (mode == PIT_TRACK_MODE2)
        disc->sessions[track->session].format = PIT_SESSION_XA;
    for (char **extra = parts + 2; *extra; extra++)
        apply_extra(track, text, *extra);
    return track->index[1] + number(plus ? plus + 1 : parts[1]);
}

TestDisc *test_disc_new(const char *layout, guint64 seed)
{
    g_auto(GStrv) words = g_strsplit(layout, " ", -1);
    g_autoptr(PitCdText) text = pit_cd_text_decode(NULL);
    g_autoptr(GError) error = NULL;
    TestDisc *test = g_new(TestDisc, 1);
    PitDisc *disc = pit_disc_new();
    int lba = 0, next_number = 1;

    *test = (TestDisc){ disc, seed, 0 };
    for (char **word = words; *word; word++) {
        if (g_str_has_prefix(*word, "catalog=")) {
            g_strlcpy(disc->catalog, *word + strlen("catalog="), sizeof disc->catalog);
        } else if (g_str_has_prefix(*word, "first=")) {
            next_number = number(*word + strlen("first="));
        } else if (g_str_equal(*word, "|")) {
            lba = pit_disc_next_session_start(disc, disc->n_sessions++ - 1);
        } else if (**word) {
            lba = add_track(disc, text, next_number++, lba, *word);
            disc->sessions[disc->n_sessions - 1].lead_out = lba;
        }
    }
    if (pit_disc_finish(disc, &error))
        pit_cd_text_encode(text, disc, &error);
    g_assert_no_error(error);
    return test;
}

void test_disc_free(TestDisc *test)
{
    pit_disc_unref(test->disc);
    g_free(test);
}

static guint64 next_random(guint64 *state)
{
    guint64 x = *state += 0x9e3779b97f4a7c15;

    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
    x = (x ^ x >> 27) * 0x94d049bb133111eb;
    return x ^ x >> 31;
}

static PitTrackMode mode_at(const TestDisc *test, int lba)
{
    const PitTrack *track = pit_disc_track_near(test->disc, lba);

    if (track > test->disc->tracks && track[-1].session == track->session &&
        lba < MIN(track->index[0] + test->mixed_pregap, track->index[1]))
        return track[-1].mode;
    return track->mode;
}

gboolean test_disc_is_audio(const TestDisc *test, int lba)
{
    return mode_at(test, lba) == PIT_TRACK_AUDIO;
}

/* A triangle wave under noise: it compresses like music and never repeats. */
static void make_audio(int lba, guint64 state, guint8 *sector)
{
    for (gsize i = 0; i < PIT_SAMPLES_PER_SECTOR; i += 4) {
        guint64 noise = next_random(&state);

        for (gsize k = i; k < i + 4; k++, noise >>= 16) {
            const int wave = ABS((int)((lba * 76 + (int)k) % 512) - 256) * 60 - 7680;

            pit_store_le16(sector + 4 * k, (guint16)(wave + (int)(noise & 0xff)));
            pit_store_le16(sector + 4 * k + 2, (guint16)(wave / 2 + (int)(noise >> 8 & 0xff)));
        }
    }
}

static void make_data(int lba, PitTrackMode mode, guint64 state, guint8 *sector)
{
    const guint64 choice = next_random(&state);
    const PitSectorKind kind = mode == PIT_TRACK_MODE1 ? PIT_SECTOR_MODE1
                               : lba % 8 < 5           ? PIT_SECTOR_FORM1
                                                       : PIT_SECTOR_FORM2;

    /* Files end part-way through a sector. */
    for (gsize i = 0; i < (choice % 4 ? PIT_SECTOR_SIZE : choice >> 53); i += 8)
        pit_store_le64(sector + i, next_random(&state));
    pit_sector_frame(sector, lba, kind);
    if (kind != PIT_SECTOR_MODE1)
        pit_sector_invent_subheader(sector, kind);
    pit_sector_seal(sector, kind);
    if (kind == PIT_SECTOR_FORM2 && lba % 64 == 63)
        memset(sector + PIT_SECTOR_SIZE - 4, 0, 4);
}

void test_disc_sector(const TestDisc *test, int lba, guint8 *sector)
{
    const guint64 state = test->seed << 32 ^ (guint64)lba * 0xd1342543de82ef95;
    const PitTrackMode mode = mode_at(test, lba);

    memset(sector, 0, PIT_SECTOR_SIZE);
    if (!pit_disc_track_at(test->disc, lba))
        return;
    if (mode == PIT_TRACK_AUDIO)
        make_audio(lba, state, sector);
    else
        make_data(lba, mode, state, sector);
}

GBytes *test_disc_bytes(const TestDisc *test, int start, int end)
{
    guint8 *bytes = g_malloc_n((gsize)(end - start), PIT_SECTOR_SIZE);

    for (int lba = start; lba < end; lba++)
        test_disc_sector(test, lba, bytes + (gsize)(lba - start) * PIT_SECTOR_SIZE);
    return g_bytes_new_take(bytes, (gsize)(end - start) * PIT_SECTOR_SIZE);
}

static void write_track(FILE *cue, const PitTrack *track, const char *title, int unstored)
{
    static const char *const types[] = { "AUDIO", "MODE1/2352", "MODE2/2352" };

    fprintf(cue, "  TRACK %02d %s\n", track->number, types[track->mode]);
    if (title)
        fprintf(cue, "    TITLE \"%s\"\n", title);
    if (track->control & (PIT_FLAG_PRE_EMPHASIS | PIT_FLAG_COPY_PERMITTED))
        fprintf(cue, "    FLAGS%s%s\n", track->control & PIT_FLAG_COPY_PERMITTED ? " DCP" : "",
                track->control & PIT_FLAG_PRE_EMPHASIS ? " PRE" : "");
    if (track->isrc[0])
        fprintf(cue, "    ISRC %s\n", track->isrc);
    for (int i = track->index[0] == track->index[1]; i <= track->last_index; i++) {
        const int time = track->index[i] - unstored;

        fprintf(cue, "    INDEX %02d %02d:%02d:%02d\n", i, time / 4500, time / 75 % 60, time % 75);
    }
}

void test_disc_write_cue(const TestDisc *test, const char *stem)
{
    g_autofree char *cue_path = g_strconcat(stem, ".cue", NULL);
    g_autofree char *bin_path = g_strconcat(stem, ".bin", NULL);
    g_autofree char *name = g_path_get_basename(bin_path);
    g_autoptr(PitCdText) text = pit_cd_text_decode(test->disc->cd_text);
    FILE *cue = fopen(cue_path, "w"), *bin = fopen(bin_path, "wb");
    const PitDisc *disc = test->disc;
    int stored = 0;

    g_assert_true(cue && bin);
    if (disc->catalog[0])
        fprintf(cue, "CATALOG %s\n", disc->catalog);
    fprintf(cue, "FILE \"%s\" BINARY\n", name);
    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        if (disc->n_sessions > 1 && track->index[0] == disc->sessions[track->session].start)
            fprintf(cue, "REM SESSION %02d\n", track->session + 1);
        write_track(cue, track, text->fields[track->number][PIT_TEXT_TITLE],
                    track->index[0] - stored);
        for (int lba = track->index[0]; lba < track->end; lba++, stored++) {
            guint8 sector[PIT_SECTOR_SIZE];

            test_disc_sector(test, lba, sector);
            g_assert_cmpuint(fwrite(sector, sizeof sector, 1, bin), ==, 1);
        }
    }
    g_assert_true(fclose(cue) == 0 && fclose(bin) == 0);
}
