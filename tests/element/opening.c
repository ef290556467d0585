/* What a file manager hands a player: typefinding, URIs and GstDiscoverer. */
#include <glib/gstdio.h>
#include <gst/base/gsttypefindhelper.h>
#include <gst/pbutils/pbutils.h>

#include "media.h"

#define SECONDS 4
/* Where track 3 starts in what plays. */
#define THIRD ((SECONDS * 75 - 100) * (gsize)PIT_SECTOR_SIZE)

static const char *const players[] = { "playbin", "playbin3" };
static GBytes *audio;
static TestServer *ranged_server, *plain_server;

static GstElement *make_player(const char *player, const char *uri, const TestServer *server)
{
    g_autofree char *whole = test_expand_uris(uri, server);

    return test_pipeline("%s uri=\"%s\" " TEST_PLAYER_FLAGS " audio-sink=\"" TEST_SINK "\"", player,
                         whole);
}

static void assert_plays(GstElement *player, gsize start, gsize end)
{
    g_autoptr(GBytes) expected = g_bytes_new_from_bytes(audio, start, end - start);

    test_preroll(player);
    g_autoptr(GBytes) got = test_collect(player);
    assert_same_bytes(got, expected);
}

static void assert_plays_and_seeks(const char *uri, const TestServer *server)
{
    for (gsize i = 0; i < G_N_ELEMENTS(players); i++) {
        GstElement *player = make_player(players[i], uri, server);

        assert_plays(player, 0, g_bytes_get_size(audio));
        gst_element_set_state(player, GST_STATE_NULL);
        test_preroll(player);
        g_assert_true(gst_element_send_event(player, gst_event_new_toc_select("track-03")));
        assert_plays(player, THIRD, g_bytes_get_size(audio));
        gst_element_set_state(player, GST_STATE_NULL);
        test_preroll(player);
        g_assert_true(
            gst_element_seek_simple(player, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SECOND));
        assert_plays(player, 75UL * PIT_SECTOR_SIZE, g_bytes_get_size(audio));
        test_pipeline_free(player);
    }
}

static GstDiscovererInfo *discover(const char *uri)
{
    g_autofree char *whole = test_expand_uris(uri, NULL);
    g_autoptr(GstDiscoverer) discoverer = gst_discoverer_new(60 * GST_SECOND, NULL);
    g_autoptr(GError) error = NULL;
    GstDiscovererInfo *info = gst_discoverer_discover_uri(discoverer, whole, &error);

    g_assert_no_error(error);

    GList *streams = gst_discoverer_info_get_stream_list(info);
    g_assert_cmpuint(g_list_length(streams), ==, 1);
    g_assert_true(GST_IS_DISCOVERER_AUDIO_INFO(streams->data));

    /* Rhythmbox's rule for what it imports. */
    g_autoptr(GstCaps) caps = gst_discoverer_stream_info_get_caps(streams->data);
    g_assert_false(gst_structure_has_name(gst_caps_get_structure(caps, 0), "audio/x-raw"));
    gst_discoverer_stream_info_list_free(streams);
    return info;
}

static void test_image(gconstpointer uri)
{
    g_autoptr(GstDiscovererInfo) info = discover(uri);
    const GstToc *toc = gst_discoverer_info_get_toc(info);
    const char *title = NULL;

    g_assert_cmpuint(gst_discoverer_info_get_duration(info), ==, SECONDS * GST_SECOND);
    g_assert_true(gst_discoverer_info_get_seekable(info));
    g_assert_cmpuint(g_list_length(gst_toc_get_entries(toc)), ==, 2);
    gst_tag_list_peek_string_index(gst_toc_entry_get_tags(gst_toc_find_entry(toc, "track-03")),
                                   GST_TAG_TITLE, 0, &title);
    /* MDS holds no CD-Text. */
    g_assert_cmpstr(title, ==, g_str_has_suffix(uri, "mds") ? NULL : "Three");
    assert_plays_and_seeks(uri, NULL);
}

static void test_other_audio_is_one_stream(void)
{
    gst_discoverer_info_unref(discover("@file/voice.oor"));
    gst_discoverer_info_unref(discover("@file/audio.odia"));
}

static void test_http(void)
{
    assert_plays_and_seeks("@http/disc.chd", ranged_server);
    assert_plays_and_seeks("@http/disc.chd", plain_server);
    for (gsize i = 0; i < G_N_ELEMENTS(players); i++) {
        GstElement *player = make_player(players[i], "@http/disc.cue", ranged_server);
        g_autofree char *report = test_play(player);

        assert_contains(report, "a sheet must be a local file");
        test_pipeline_free(player);
    }
}

/* What playbin's download flag sets up. The buffer offers random access, whatever the server has.
 */
static void test_http_download(void)
{
    static const char *const buffers[] = { "downloadbuffer temp-template=download-XXXXXX",
                                           "queue2 temp-template=download-XXXXXX" };
    const TestServer *const servers[] = { plain_server, ranged_server };
    g_autoptr(TestDisc) disc = test_disc_new("audio:3000", 1);

    test_disc_write_cue(disc, "long");
    assert_quiet(test_launch("odisrc device=long.cue ! discsink location=long.chd"));
    g_autoptr(GBytes) expected = test_read_file("long.bin");
    for (gsize i = 0; i < G_N_ELEMENTS(servers); i++) {
        g_autofree char *source = test_server_source(servers[i], "long.chd");

        for (gsize j = 0; j < G_N_ELEMENTS(buffers); j++) {
            g_autoptr(GBytes) plugged = test_launch_and_collect("%s ! %s ! decodebin", source,
                                                                buffers[j]),
                              direct =
                                  test_launch_and_collect("%s ! %s ! odidemux", source, buffers[j]);

            assert_same_bytes(plugged, expected);
            assert_same_bytes(direct, expected);
        }
    }
}

static void assert_uri_plays(const char *uri, gsize start, gsize end)
{
    for (gsize i = 0; i < G_N_ELEMENTS(players); i++) {
        GstElement *player = make_player(players[i], uri, NULL);

        assert_plays(player, start, end);
        test_pipeline_free(player);
    }
}

/* An error that comes while decodebin is still plugging must get through, and come first. */
static void assert_uri_fails(const char *uri, const char *message)
{
    for (gsize i = 0; i < G_N_ELEMENTS(players); i++) {
        GstElement *player = make_player(players[i], uri, NULL);
        g_autofree char *report = test_play(player);

        assert_contains(g_strdelimit(report, "\n", '\0'), message);
        test_pipeline_free(player);
    }
}

static void test_uri_chooses_a_track(void)
{
    g_autoptr(GBytes) image = test_read_file("disc.odi");
    g_autofree char *uri = test_expand_uris("@odi/disc.cue#3", NULL);
    g_autoptr(GstElement) source =
        gst_object_ref_sink(gst_element_make_from_uri(GST_URI_SRC, uri, NULL, NULL));
    g_autofree char *given = gst_uri_handler_get_uri(GST_URI_HANDLER(source));

    g_assert_cmpstr(given, ==, uri);
    g_object_set(source, "device", "/other.cue", NULL);
    g_autofree char *other = gst_uri_handler_get_uri(GST_URI_HANDLER(source));
    g_assert_cmpstr(other, ==, "odi:///other.cue");

    assert_uri_plays("@odi/disc.cue#2", 0, THIRD);
    assert_uri_plays("@odi/disc.cue#3", THIRD, g_bytes_get_size(audio));
    assert_uri_fails("@odi/disc.cue#1", "track 1 is data");
    assert_uri_fails("@odi/disc.cue#100", "no track 100");
    assert_uri_fails("@odi/disc.cue%233", "disc.cue#3: cannot open");

    test_write_bytes("hits #3", image);
    assert_uri_plays("@odi/hits #3", 0, g_bytes_get_size(audio));
    assert_uri_plays("@odi/hits%20%233", 0, g_bytes_get_size(audio));
    assert_uri_plays("@odi/hits #3#2", 0, THIRD);
}

static void test_sheet_finds_its_files(void)
{
    g_autoptr(GBytes) sheet = test_read_file("disc.cue");

    g_mkdir("é #1", 0700);
    test_write_bytes("é #1/a b.cue", sheet);
    assert_uri_fails("@file/%C3%A9%20%231/a%20b.cue", "cannot find \"disc.bin\"");
    g_assert_cmpint(link("disc.bin", "é #1/disc.bin"), ==, 0);
    assert_uri_plays("@file/%C3%A9%20%231/a%20b.cue", 0, g_bytes_get_size(audio));
}

/* Its hunks are sound, so only the end can tell. */
static void test_chd_with_wrong_checksum(void)
{
    enum {
        RAW_SHA1 = 64
    };
    g_autoptr(GByteArray) file = g_bytes_unref_to_array(test_read_file("disc.chd"));

    file->data[RAW_SHA1] ^= 1;
    test_write_file("wrong.chd", file->data, file->len);
    assert_uri_fails("@file/wrong.chd", "SHA-1");
}

static void assert_type(const void *text, gssize size, const char *expected)
{
    g_autoptr(GstCaps) caps =
        gst_type_find_helper_for_data(NULL, text, size < 0 ? strlen(text) : (gsize)size, NULL);
    const char *name = caps ? gst_structure_get_name(gst_caps_get_structure(caps, 0)) : "";

    if (expected)
        g_assert_cmpstr(name, ==, expected);
    else
        g_assert_false(g_str_equal(name, "application/x-cue") ||
                       g_str_equal(name, "application/x-ccd"));
}

#define SHEET "FILE \"a.bin\" BINARY\n  TRACK 01 AUDIO\n    INDEX 01 00:00:00\n"

static void test_takes_only_what_is_ours(void)
{
    static const char *const sheets[] = {
        SHEET,
        ("\xef\xbb\xbfREM GENRE Pop\r\nPERFORMER \"Bj\xf6rk\"\r\n\r\n" SHEET),
        "; by hand\ntitle x\nUPC_EAN 1\nfile a.wav wave\rtrack 1 audio\rindex 1 0:0:0",
    };
    static const char *const others[] = {
        "Write a sheet like this:\n\n" SHEET,
        "Exact Audio Copy V1.6\n\nTRACK 1\n" SHEET,
        "FILE *file = fopen(path, mode);\nTRACK_ALL(file);\n",
        "REM a batch file\nTITLE Setup\nFILE setup.exe\n",
        "CD_DA\n\nTRACK AUDIO\nFILE \"a.wav\" 0\nINDEX 00:01:00\n",
        "[Settings]\nLast=1\n[CloneCD]\nPath=C:\\\n",
        "1\n00:00:01,000 --> 00:00:02,000\n" SHEET,
    };
    g_autoptr(GBytes) wav = test_read_file("audio.wav");
    gsize size = 0;
    g_autofree char *wide = g_convert(SHEET, -1, "UTF-16", "UTF-8", NULL, &size, NULL);

    for (gsize i = 0; i < G_N_ELEMENTS(sheets); i++)
        assert_type(sheets[i], -1, "application/x-cue");
    assert_type(wide, (gssize)size, "application/x-cue");
    for (gsize i = 0; i < G_N_ELEMENTS(others); i++)
        assert_type(others[i], -1, NULL);
    assert_type(g_bytes_get_data(wav, NULL), 20000, "audio/x-wav");
    assert_type("fLaC\0\0\0\x22 CUESHEET=\n" SHEET, sizeof SHEET + 18, "audio/x-flac");
}

int main(int argc, char **argv)
{
    test_gst_init(&argc, &argv);
    audio = test_write_media(SECONDS);
    ranged_server = test_server_new(TRUE);
    plain_server = test_server_new(FALSE);
    g_test_add_data_func("/opening/odi", "@file/disc.odi", test_image);
    g_test_add_data_func("/opening/cue", "@file/disc.cue", test_image);
    g_test_add_data_func("/opening/chd", "@file/disc.chd", test_image);
    g_test_add_data_func("/opening/ccd", "@file/disc.ccd", test_image);
    g_test_add_data_func("/opening/mds", "@file/disc.mds", test_image);
    g_test_add_data_func("/opening/odi-uri", "@odi/disc.cue", test_image);
    g_test_add_func("/opening/other-audio", test_other_audio_is_one_stream);
    g_test_add_func("/http/chd", test_http);
    g_test_add_func("/http/download", test_http_download);
    g_test_add_func("/opening/uri-chooses-a-track", test_uri_chooses_a_track);
    g_test_add_func("/opening/sheet-finds-its-files", test_sheet_finds_its_files);
    g_test_add_func("/opening/wrong-checksum", test_chd_with_wrong_checksum);
    g_test_add_func("/opening/takes-only-what-is-ours", test_takes_only_what_is_ours);

    const int status = test_gst_run();
    test_server_free(ranged_server);
    test_server_free(plain_server);
    return status;
}
