/* The targets for what describes a disc. */
#include <glib/gstdio.h>

#include "album/cover.h"
#include "album/musicbrainz.h"
#include "album/names.h"
#include "cd/cd_text.h"
#include "cd/disc_json.h"
#include "cd/subchannel.h"
#include "check/accuraterip.h"
#include "check/ctdb/reply.h"
#include "check/dat/matcher.h"
#include "fuzz.h"

static PitReader *open_sheet(void)
{
    GError *error = NULL;
    PitReader *reader = pit_reader_open("disc.cue", &error);

    fuzz_check(reader != NULL, &error);
    return reader;
}

/* Each pack gets a right CRC. */
void fuzz_cd_text(const guint8 *bytes, gsize size)
{
    g_autofree guint8 *packs = g_memdup2(bytes, size);
    g_autoptr(PitDisc) disc = pit_disc_new();
    g_autoptr(GByteArray) back = g_byte_array_new();
    guint8 planar[PIT_SUBCHANNEL_SIZE] = { 0 };
    GError *error = NULL;

    for (gsize i = 0; i < size / PIT_PACK_SIZE; i++)
        pit_cd_text_seal_pack(packs + i * PIT_PACK_SIZE);
    for (int number = 1; number <= 3; number++)
        pit_disc_add_track(disc, number, PIT_TRACK_AUDIO, 10 * number);

    g_autoptr(GBytes) collected = pit_cd_text_collect(packs, size / PIT_PACK_SIZE, NULL);
    g_autoptr(PitCdText) text = pit_cd_text_decode(collected);
    for (int track = 0; track <= PIT_MAX_TRACKS; track++) {
        for (int field = 0; field < PIT_TEXT_FIELDS; field++)
            g_assert_true(!text->fields[track][field] ||
                          g_utf8_validate(text->fields[track][field], -1, NULL));
    }
    fuzz_check(pit_cd_text_encode(text, disc, &error), &error);
    for (int sector = 0; collected && sector < pit_cd_text_count_sectors(collected); sector++) {
        pit_cd_text_put_in_subchannel(collected, sector, planar);
        pit_cd_text_get_from_subchannel(planar, back);
    }
}

static void use_description(const guint8 *bytes, gsize size)
{
    GError *error = NULL;
    g_autoptr(PitDisc) disc = pit_disc_from_json((const char *)bytes, size, &error);
    guint8 planar[4][PIT_SUBCHANNEL_SIZE];

    if (!fuzz_check(disc != NULL, &error))
        return;
    fuzz_use_disc(disc);
    for (int i = 0; i < disc->n_sessions; i++) {
        pit_subchannel_generate(disc, disc->sessions[i].held_start, 4, planar[0]);
        pit_subchannel_generate(disc, disc->sessions[i].held_end - 4, 4, planar[0]);
    }
}

static void use_dat(const guint8 *bytes, gsize size)
{
    GError *error = NULL;
    static PitReader *reader;

    reader = reader ? reader : open_sheet();
    fuzz_write("input", bytes, size);
    g_autoptr(PitDat) dat =
        pit_dat_load((const char *[]){ "input", NULL }, &(PitWarner){ 0 }, &error);
    if (fuzz_check(dat != NULL, &error)) {
        g_autoptr(PitMatcher) matcher = pit_matcher_new(dat, reader->disc, FALSE);
        g_auto(PitDatMatch) match = { 0 };

        pit_matcher_conclude(matcher, NULL, "", &match);
    }
}

static void use_response(const guint8 *bytes, gsize size)
{
    static PitReader *reader;
    g_autoptr(GBytes) response = g_bytes_new(bytes, size);
    GError *error = NULL;

    reader = reader ? reader : open_sheet();
    g_autoptr(PitAccurateRip) rips = pit_accuraterip_new(reader->disc, response, &error);
    PitAccurateResult result;
    if (fuzz_check(rips != NULL, &error) &&
        pit_accuraterip_check(rips, reader, &reader->disc->tracks[0], FALSE, &result, NULL))
        g_array_unref(result.matches);
}

static void use_ctdb_reply(const guint8 *bytes, gsize size)
{
    g_autoptr(GBytes) reply = g_bytes_new(bytes, size);
    PitCtdbLayout layout;
    GError *error = NULL;

    g_assert_true(pit_ctdb_layout_from_toc("0:50:100", &layout));
    g_autoptr(GArray) entries = pit_ctdb_parse_reply(reply, &layout, &error);
    for (guint i = 0; fuzz_check(entries != NULL, &error) && i < entries->len; i++) {
        const PitCtdbEntry *entry = &g_array_index(entries, PitCtdbEntry, i);

        g_assert_cmpint(entry->confidence, >, 0);
        g_assert_cmpint(entry->n_syndromes, <=, PIT_CTDB_MAX_SYNDROMES);
        g_assert_true(!entry->parity_url || entry->n_syndromes > 0);
    }
}

/* The small formats, told apart by their first byte. */
static void use_musicbrainz_reply(const guint8 *bytes, gsize size)
{
    static PitReader *reader;
    g_autoptr(GBytes) text = g_bytes_new(bytes, size);
    g_autoptr(PitXml) reply = pit_xml_parse(text, NULL);
    g_autoptr(GPtrArray) releases = pit_musicbrainz_list(reply, "a");

    reader = reader ? reader : open_sheet();
    for (guint i = 0; i < releases->len; i++) {
        const PitXml *medium = pit_musicbrainz_find_medium(releases->pdata[i], "a", reader->disc);
        gboolean has_tracks;
        g_autoptr(PitAlbum) album =
            medium ? pit_musicbrainz_read(medium, reader->disc, &has_tracks) : NULL;

        g_free(pit_musicbrainz_describe(releases->pdata[i]));
        if (album)
            g_free(pit_fill_template("{title}", &(PitNameFacts){ album->tracks[1], "", TRUE },
                                     ".flac"));
    }
}

void fuzz_lists(const guint8 *bytes, gsize size)
{
    switch (size ? bytes[0] : 0) {
    case '{':
        use_description(bytes, size);
        break;
    case '<':
        use_ctdb_reply(bytes, size);
        use_musicbrainz_reply(bytes, size);
        use_dat(bytes, size);
        break;
    case 'c':
        use_dat(bytes, size);
        break;
    case 0xff:
    case 0x89: {
        g_autoptr(GBytes) picture = g_bytes_new(bytes, size);
        PitCover cover = { 0 };

        pit_cover_init(&cover, picture, NULL);
        pit_cover_clear(&cover);
        break;
    }
    case 'S':
        fuzz_write("disc.sbi", bytes, size);
        pit_reader_free(open_sheet());
        g_remove("disc.sbi");
        break;
    case 'L': {
        /* The letter stands for the first record's minute. */
        g_autofree guint8 *records = g_memdup2(bytes, size);

        records[0] = 0;
        fuzz_write("disc.lsd", records, size);
        pit_reader_free(open_sheet());
        g_remove("disc.lsd");
        break;
    }
    default:
        use_response(bytes, size);
    }
}
