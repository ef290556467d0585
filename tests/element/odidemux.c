#include <gst/check/gstharness.h>
#include <gst/tag/tag.h>
#include <string.h>

#include "cd/sector.h"
#include "http_server.h"
#include "pipelines.h"

/* Hidden audio, then audio on both sides of a data track. */
#define LAYOUT                                                                                     \
    "audio:40+300,title=One,isrc=USABC1234567 audio:20+200,pre mode1:150+300 "                     \
    "audio:150+250,title=Four"
#define SAMPLES (810 * 588)

static TestDisc *disc;
static GBytes *all_audio;
static TestServer *ranged_server, *plain_server;

typedef enum {
    PULL,
    PUSH,
    HTTP,
    HTTP_WITHOUT_RANGES,
    PIPE,
    SECTORS,
    QUEUED_SECTORS,
    MODES
} Mode;

static char *source_for(Mode mode)
{
    static const char *const sources[MODES] = {
        [PULL] = "filesrc location=disc.odi",
        [PUSH] = "filesrc location=disc.odi blocksize=1001 ! queue",
        [PIPE] = "odisrc device=disc.cue ! odimux",
        [SECTORS] = "odisrc device=disc.odi",
        [QUEUED_SECTORS] = "odisrc device=disc.cue ! queue",
    };

    return sources[mode]
               ? g_strdup(sources[mode])
               : test_server_source(mode == HTTP ? ranged_server : plain_server, "disc.odi");
}

static GstElement *player(gconstpointer mode)
{
    g_autofree char *source = source_for(GPOINTER_TO_INT(mode));

    return test_pipeline("%s ! odidemux name=demux ! " TEST_SINK, source);
}

static void assert_samples(GBytes *got, gsize start, gsize stop)
{
    g_autoptr(GBytes) expected = g_bytes_new_from_bytes(all_audio, start * 4, (stop - start) * 4);

    assert_same_bytes(got, expected);
    g_bytes_unref(got);
}

static gint64 time_of(gsize sample)
{
    return (gint64)gst_util_uint64_scale(sample, GST_SECOND, 44100);
}

static void test_tracks(gconstpointer mode)
{
    static const int spans[][3] = {
        { 0, 0, 40 }, { 1, 40, 360 }, { 2, 360, 560 }, { 4, 560, 810 }
    };
    g_autofree char *source = source_for(GPOINTER_TO_INT(mode));

    assert_samples(test_launch_and_collect("%s ! odidemux", source), 0, SAMPLES);
    for (gsize i = 0; i < G_N_ELEMENTS(spans); i++)
        assert_samples(test_launch_and_collect("%s ! odidemux track=%d", source, spans[i][0]),
                       (gsize)spans[i][1] * 588, (gsize)spans[i][2] * 588);

    g_autoptr(GBytes) data = test_launch_and_collect("%s ! odidemux track=3", source);
    g_assert_cmpuint(g_bytes_get_size(data), ==, 300UL * 2048);
    for (int i = 0; i < 300; i++) {
        guint8 sector[PIT_SECTOR_SIZE];

        test_disc_sector(disc, 710 + i, sector);
        g_assert_cmpmem((const guint8 *)g_bytes_get_data(data, NULL) + (gsize)i * 2048, 2048,
                        sector + 16, 2048);
    }
}

static void test_random_seeks(gconstpointer mode)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(12);
    GstElement *pipeline = player(mode);

    test_preroll(pipeline);
    for (int round = 0; round < 40; round++) {
        const gsize start = (gsize)g_rand_int_range(random, 0, SAMPLES);
        const gsize stop =
            round % 4 ? (gsize)g_rand_int_range(random, (int)start + 1, SAMPLES + 1) : SAMPLES;
        const gboolean in_samples = round % 3 == 0;

        /* The first seek is overtaken in mid-flight. */
        gst_element_seek_simple(pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                time_of(SAMPLES - start));
        g_assert_true(gst_element_seek(
            pipeline, 1, in_samples ? GST_FORMAT_DEFAULT : GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
            GST_SEEK_TYPE_SET, in_samples ? (gint64)start : time_of(start), GST_SEEK_TYPE_SET,
            in_samples ? (gint64)stop : time_of(stop)));
        assert_samples(test_collect(pipeline), start, stop);
    }
    test_pipeline_free(pipeline);
}

static void test_state_changes(gconstpointer mode)
{
    GstElement *pipeline = player(mode);

    for (int round = 0; round < 20; round++) {
        gst_element_set_state(pipeline, round % 2 ? GST_STATE_PAUSED : GST_STATE_PLAYING);
        g_usleep((gulong)round * 200);
        gst_element_set_state(pipeline, round % 3 ? GST_STATE_READY : GST_STATE_NULL);
    }
    gst_element_set_state(pipeline, GST_STATE_NULL);
    assert_samples(test_collect(pipeline), 0, SAMPLES);
    test_pipeline_free(pipeline);
}

static void test_http_seeks_only_if_offered(void)
{
    const int ranged = test_server_count_requests(ranged_server),
              plain = test_server_count_requests(plain_server);

    for (Mode mode = HTTP; mode <= HTTP_WITHOUT_RANGES; mode++) {
        GstElement *pipeline = player(GINT_TO_POINTER(mode));

        test_preroll(pipeline);
        test_pipeline_free(pipeline);
    }
    g_assert_cmpint(test_server_count_requests(ranged_server) - ranged, >, 2);
    g_assert_cmpint(test_server_count_requests(plain_server) - plain, <=, 2);
}

static void test_formats_and_toc(void)
{
    GstElement *pipeline = player(GINT_TO_POINTER(PULL));
    const GstFormat track = gst_format_get_by_nick("track"),
                    sector = gst_format_get_by_nick("sector");
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
    g_autoptr(GstToc) toc = NULL;
    gint64 value = 0;

    test_preroll(pipeline);
    g_autoptr(GstMessage) message = gst_bus_pop_filtered(bus, GST_MESSAGE_TOC);
    gst_message_parse_toc(message, &toc, NULL);
    g_assert_cmpuint(g_list_length(gst_toc_get_entries(toc)), ==, 3);
    gst_toc_entry_get_start_stop_times(gst_toc_find_entry(toc, "track-02"), &value, NULL);
    g_assert_cmpint(value, ==, time_of(360UL * 588));

    g_assert_true(gst_element_query_duration(pipeline, GST_FORMAT_TIME, &value) &&
                  value == time_of(SAMPLES));
    g_assert_true(gst_element_query_duration(pipeline, track, &value) && value == 3);
    g_assert_true(gst_element_query_duration(pipeline, sector, &value) && value == 810);
    g_assert_true(gst_element_seek_simple(pipeline, track, GST_SEEK_FLAG_FLUSH, 2));
    test_preroll(pipeline);
    g_assert_true(gst_element_query_position(pipeline, track, &value) && value == 2);
    assert_samples(test_collect(pipeline), 560UL * 588, SAMPLES);
    g_assert_true(gst_element_seek_simple(pipeline, sector, GST_SEEK_FLAG_FLUSH, 77));
    assert_samples(test_collect(pipeline), 77UL * 588, SAMPLES);
    g_assert_true(gst_element_send_event(pipeline, gst_event_new_toc_select("track-02")));
    assert_samples(test_collect(pipeline), 360UL * 588, SAMPLES);

    g_assert_false(gst_element_send_event(pipeline, gst_event_new_toc_select("track-03")));
    g_assert_false(gst_element_seek_simple(pipeline, track, GST_SEEK_FLAG_FLUSH, 9));
    g_assert_true(
        gst_element_seek_simple(pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 99 * GST_SECOND));
    assert_samples(test_collect(pipeline), 0, 0);
    test_pipeline_free(pipeline);
}

static void test_segment_seeks(void)
{
    GstElement *pipeline =
        test_pipeline("filesrc location=disc.odi ! odidemux ! filesink location=loop.raw");
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);

    test_preroll(pipeline);
    gst_element_seek(pipeline, 1, GST_FORMAT_DEFAULT, GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_SEGMENT,
                     GST_SEEK_TYPE_SET, 1000, GST_SEEK_TYPE_SET, 5000);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    gst_message_unref(
        gst_bus_timed_pop_filtered(bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_SEGMENT_DONE));
    gst_element_seek(pipeline, 1, GST_FORMAT_DEFAULT, 0, GST_SEEK_TYPE_SET, 5000, GST_SEEK_TYPE_SET,
                     9000);
    assert_quiet(test_play(pipeline));
    test_pipeline_free(pipeline);
    assert_samples(test_read_file("loop.raw"), 1000, 9000);
}

static void describe_event(GString *story, GstEvent *event, guint32 seek_seqnum)
{
    GstTagList *tags = NULL;
    const char *title = "";
    gboolean emphasis = FALSE;
    guint number = 0;

    g_string_append(story, GST_EVENT_TYPE_NAME(event));
    if (GST_EVENT_TYPE(event) == GST_EVENT_TAG) {
        gst_event_parse_tag(event, &tags);
        gst_tag_list_get_uint(tags, GST_TAG_TRACK_NUMBER, &number);
        gst_tag_list_peek_string_index(tags, GST_TAG_TITLE, 0, &title);
        gst_tag_list_get_boolean(tags, "pre-emphasis", &emphasis);
        g_string_append_printf(story, "(%u%s%s)", number, title, emphasis ? "!" : "");
    }
    g_string_append(story, gst_event_get_seqnum(event) == seek_seqnum ? "* " : " ");
}

static char *events_until_eos(GstHarness *harness, guint32 seek_seqnum)
{
    GString *story = g_string_new(NULL);

    for (gboolean ended = FALSE; !ended;) {
        g_autoptr(GstEvent) event = gst_harness_pull_event(harness);

        describe_event(story, event, seek_seqnum);
        ended = GST_EVENT_TYPE(event) == GST_EVENT_EOS;
    }
    return g_string_free(story, FALSE);
}

static void test_events_and_any_chunking(void)
{
    GstHarness *harness = gst_harness_new("odidemux");
    g_autoptr(GRand) random = g_rand_new_with_seed(13);
    g_autoptr(GBytes) file = test_read_file("disc.odi");
    GstEvent *seek = gst_event_new_seek(1, GST_FORMAT_DEFAULT, GST_SEEK_FLAG_FLUSH,
                                        GST_SEEK_TYPE_SET, SAMPLES - 10, GST_SEEK_TYPE_NONE, 0);
    const guint32 seqnum = gst_event_get_seqnum(seek);

    gst_harness_set_src_caps_str(harness, "application/x-odi");
    for (gsize at = 0, size; at < g_bytes_get_size(file); at += size) {
        size = (gsize)1 << g_rand_int_range(random, 0, 15);
        size = MIN(size, g_bytes_get_size(file) - at);
        g_assert_cmpint(
            gst_harness_push(harness, gst_buffer_new_memdup(
                                          (const guint8 *)g_bytes_get_data(file, NULL) + at, size)),
            ==, GST_FLOW_OK);
    }
    gst_harness_push_event(harness, gst_event_new_eos());
    g_autofree char *played = events_until_eos(harness, seqnum);
    g_assert_cmpstr(
        played, ==,
        "stream-start caps segment tag(0) toc tag(0) tag(1One) tag(2!) tag(4Four) eos ");
    assert_samples(gst_harness_take_all_data_as_bytes(harness), 0, SAMPLES);

    gst_harness_push_upstream_event(harness, gst_event_ref(seek));
    gst_harness_push_upstream_event(harness, seek);
    g_autofree char *sought = events_until_eos(harness, seqnum);
    g_assert_cmpstr(sought, ==, "flush-start* flush-stop* segment* tag(4Four) eos* ");
    gst_harness_teardown(harness);
}

static void test_upstream_flush(void)
{
    GstElement *pipeline = test_pipeline("odisrc name=src device=disc.odi ! odidemux ! " TEST_SINK);

    test_preroll(pipeline);
    g_assert_true(gst_element_seek_simple(test_element(pipeline, "src"), GST_FORMAT_TIME,
                                          GST_SEEK_FLAG_FLUSH, 5 * GST_SECOND));
    assert_samples(test_collect(pipeline), 0, SAMPLES);
    test_pipeline_free(pipeline);
}

/* The example in MusicBrainz's "Disc ID Calculation". */
static void test_disc_ids(void)
{
    static const char sheet[] =
        "FILE ids.bin BINARY\nTRACK 1 AUDIO\nINDEX 1 00:00:00\n"
        "TRACK 2 AUDIO\nPREGAP 03:22:62\nINDEX 1 00:00:01\nTRACK 3 AUDIO\nPREGAP 03:46:00\n"
        "INDEX 1 00:00:02\nTRACK 4 AUDIO\nPREGAP 03:10:27\nINDEX 1 00:00:03\n"
        "TRACK 5 AUDIO\nPREGAP 03:44:21\nINDEX 1 00:00:04\nTRACK 6 AUDIO\nPREGAP 03:47:49\n"
        "INDEX 1 00:00:05\nPOSTGAP 03:19:47\n";
    static const guint8 six_sectors[6 * PIT_SECTOR_SIZE];
    g_autoptr(GstTagList) tags = NULL;
    const char *id = NULL;

    test_write_file("ids.cue", sheet, -1);
    test_write_file("ids.bin", six_sectors, sizeof six_sectors);
    GstElement *pipeline = test_pipeline("odisrc device=ids.cue ! odidemux name=demux ! fakesink");
    g_autoptr(GstPad) pad = gst_element_get_static_pad(test_element(pipeline, "demux"), "src");
    test_preroll(pipeline);
    for (guint i = 0; i < 2; i++) {
        g_autoptr(GstEvent) event = gst_pad_get_sticky_event(pad, GST_EVENT_TAG, i);
        GstTagList *list = NULL;

        gst_event_parse_tag(event, &list);
        gst_tag_list_take(&tags, gst_tag_list_merge(tags, list, GST_TAG_MERGE_KEEP));
    }
    gst_tag_list_peek_string_index(tags, GST_TAG_CDDA_MUSICBRAINZ_DISCID_FULL, 0, &id);
    g_assert_cmpstr(id, ==, "1 6 95462 150 15363 32314 46592 63414 80489");
    gst_tag_list_peek_string_index(tags, GST_TAG_CDDA_MUSICBRAINZ_DISCID, 0, &id);
    g_assert_cmpstr(id, ==, "49HHV7Eb8UKF3aQiNmu1GR8vKTY-");
    gst_tag_list_peek_string_index(tags, GST_TAG_CDDA_CDDB_DISCID, 0, &id);
    g_assert_cmpstr(id, ==, "3404f606");
    test_pipeline_free(pipeline);
}

static void test_beside_a_muxer(void)
{
    assert_quiet(test_launch(
        "odisrc device=disc.cue ! tee name=t ! queue ! odimux ! filesink location=tee.odi "
        "async=false t. ! queue ! odidemux track=2 ! filesink location=tee.raw async=false"));
    g_autoptr(PitReader) reader = test_open("tee.odi");
    assert_reader_holds(reader, disc);
    assert_samples(test_read_file("tee.raw"), 360UL * 588, 560UL * 588);
}

static void test_data_is_never_played(void)
{
    g_autoptr(TestDisc) data = test_disc_new("mode1:20", 1);
    static const guint8 silence[20 * PIT_SECTOR_SIZE];

    test_disc_write_cue(data, "data");
    assert_one_error(test_launch("odisrc device=data.cue ! odidemux ! fakesink"),
                     "no audio; to get its data, use \"odidemux track=1");
    assert_one_error(test_launch("odisrc device=data.cue ! odidemux track=2 ! fakesink"),
                     "no track 2");

    test_write_file("data.cue", "FILE data.bin BINARY\nTRACK 1 AUDIO\nINDEX 1 00:00:00\n", -1);
    g_autoptr(GBytes) played = test_launch_and_collect("odisrc device=data.cue ! odidemux");
    g_assert_cmpmem(g_bytes_get_data(played, NULL), g_bytes_get_size(played), silence,
                    sizeof silence);
}

static void test_bad_input(void)
{
    g_autoptr(GBytes) file = test_read_file("disc.odi");

    test_write_file("short.odi", g_bytes_get_data(file, NULL), 100000);
    test_write_file("empty.odi", "", 0);
    for (int push = 0; push < 2; push++) {
        const char *link = push ? "! queue !" : "!";

        assert_one_error(test_launch("filesrc location=short.odi %s odidemux ! fakesink", link),
                         "truncated");
        assert_one_error(test_launch("filesrc location=empty.odi %s odidemux ! fakesink", link),
                         "the file is empty");
        assert_one_error(test_launch("filesrc location=disc.bin %s odidemux ! fakesink", link),
                         "not an ODI image");
    }
}

static void test_unreadable_is_silence(void)
{
    g_autofree char *path = test_sample("cd/damaged.odi"),
                    *bin = path ? test_sample("cd/mixed.bin") : NULL;

    if (!path)
        return;
    g_autofree char *report =
        test_launch("filesrc location=\"%s\" ! odidemux ! filesink location=damaged.raw", path);
    g_autoptr(GByteArray) truth = g_bytes_unref_to_array(test_read_file(bin));
    memset(truth->data + 600UL * 2352, 0, 2UL * 2352);
    g_autoptr(GBytes) expected = g_bytes_new(truth->data + 435UL * 2352, 640UL * 2352),
                      got = test_read_file("damaged.raw");

    assert_same_bytes(got, expected);
    assert_contains(report, "LBA 600-601: unreadable; played as silence\n");
    g_assert_true(strchr(report, '\n') == strrchr(report, '\n'));
}

static void prepare(void)
{
    disc = test_disc_new(LAYOUT, 1);
    test_disc_write_cue(disc, "disc");
    assert_quiet(test_launch("odisrc device=disc.cue ! odimux ! filesink location=disc.odi"));

    GByteArray *audio = g_bytes_unref_to_array(test_disc_bytes(disc, 0, 1410));
    all_audio =
        g_byte_array_free_to_bytes(g_byte_array_remove_range(audio, 560 * 2352, 600 * 2352));
    ranged_server = test_server_new(TRUE);
    plain_server = test_server_new(FALSE);
}

int main(int argc, char **argv)
{
    static const char *const modes[MODES] = {
        "pull", "push", "http", "http/without-ranges", "pipe", "sectors", "queued-sectors"
    };
    static const struct {
        const char *name;
        GTestDataFunc run;
    } in_every_mode[] = { { "tracks", test_tracks },
                          { "random-seeks", test_random_seeks },
                          { "state-changes", test_state_changes } };

    test_gst_init(&argc, &argv);
    prepare();
    for (Mode mode = 0; mode < MODES; mode++) {
        for (gsize i = 0; i < G_N_ELEMENTS(in_every_mode); i++) {
            g_autofree char *path = g_strdup_printf(
                "%s/%s/%s", g_str_has_prefix(modes[mode], "http") ? "" : "/odidemux", modes[mode],
                in_every_mode[i].name);

            g_test_add_data_func(path, GINT_TO_POINTER(mode), in_every_mode[i].run);
        }
    }
    g_test_add_func("/http/seeks-only-if-offered", test_http_seeks_only_if_offered);
    g_test_add_func("/odidemux/formats-and-toc", test_formats_and_toc);
    g_test_add_func("/odidemux/segment-seeks", test_segment_seeks);
    g_test_add_func("/odidemux/events-and-any-chunking", test_events_and_any_chunking);
    g_test_add_func("/odidemux/upstream-flush", test_upstream_flush);
    g_test_add_func("/odidemux/disc-ids", test_disc_ids);
    g_test_add_func("/odidemux/beside-a-muxer", test_beside_a_muxer);
    g_test_add_func("/odidemux/data-is-never-played", test_data_is_never_played);
    g_test_add_func("/odidemux/bad-input", test_bad_input);
    g_test_add_func("/odidemux/unreadable-is-silence", test_unreadable_is_silence);

    const int status = test_gst_run();
    test_server_free(ranged_server);
    test_server_free(plain_server);
    return status;
}
