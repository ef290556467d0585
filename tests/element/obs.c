/* obsdemux and obsmux, against libvorbisfile's decoding of the same packets. */
#include <gst/check/gstharness.h>

#include "http_server.h"
#include "pipelines.h"
#include "vorbis_files.h"

enum {
    RATE = 44100,
    FRAMES = 200001,
    FRAME_SIZE = 2 * sizeof(float),
};

static GBytes *pcm;
static TestServer *server;

static void assert_frames(GBytes *got, int start, int stop)
{
    g_autoptr(GBytes) owned = got;
    g_autoptr(GBytes) expected =
        g_bytes_new_from_bytes(pcm, (gsize)start * FRAME_SIZE, (gsize)(stop - start) * FRAME_SIZE);

    assert_same_bytes(owned, expected);
}

static void assert_plays_as(const char *oor, const char *ogg)
{
    static const char *const links[] = { "! obsdemux ! vorbisdec",
                                         "blocksize=333 ! queue ! obsdemux ! vorbisdec",
                                         "! decodebin", "! decodebin3" };
    g_autoptr(GBytes) expected = test_decode_ogg(ogg);

    for (gsize i = 0; i < G_N_ELEMENTS(links); i++) {
        g_autoptr(GBytes) got =
            test_launch_and_collect("filesrc location=\"%s\" %s", oor, links[i]);

        assert_same_bytes(got, expected);
    }
    assert_quiet(test_launch(
        "filesrc location=\"%s\" ! obsdemux ! oggmux ! filesink location=remuxed.ogg", oor));
    g_autoptr(GBytes) remuxed = test_decode_ogg("remuxed.ogg");
    assert_same_bytes(remuxed, expected);
}

static void test_samples(gconstpointer name)
{
    g_autofree char *folder = test_sample(name);
    g_autofree char *setups = test_sample("obs/setup");
    g_autoptr(GDir) entries = folder ? g_dir_open(folder, 0, NULL) : NULL;
    int count = 0;

    if (!folder)
        return;
    g_setenv("PITLAND_OBS_SETUP_PATH", setups, TRUE);
    for (const char *entry; (entry = g_dir_read_name(entries));) {
        g_autofree char *oor = g_build_filename(folder, entry, NULL);
        g_autofree char *ogg = g_strdup_printf("%.*sogg", (int)strlen(oor) - 3, oor);

        if (g_str_has_suffix(entry, ".oor")) {
            assert_plays_as(oor, ogg);
            count++;
        }
    }
    g_assert_cmpint(count, ==, 8);
    g_unsetenv("PITLAND_OBS_SETUP_PATH");
}

/* The short ones have all their audio on one Ogg page. */
static void test_rates_channels_and_lengths(void)
{
    static const int cases[][3] = { { 11025, 1, 1 },     { 22050, 2, 700 },   { 32000, 1, 4096 },
                                    { 48000, 2, 30011 }, { 64000, 1, 20000 }, { 88200, 2, 9999 },
                                    { 96000, 2, 50021 } };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        test_write_ogg("case.ogg", cases[i][0], cases[i][1], cases[i][2]);
        assert_quiet(test_launch(
            "filesrc location=case.ogg ! oggdemux ! obsmux ! filesink location=case.oor"));
        assert_plays_as("case.oor", "case.ogg");
    }
}

static void test_random_seeks(gconstpointer description)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(31);
    g_autofree char *http = test_server_source(server, "v1.oor");
    GstElement *pipeline = test_pipeline("%s ! obsdemux ! vorbisdec ! " TEST_SINK,
                                         description ? (const char *)description : http);

    test_preroll(pipeline);
    for (int round = 0; round < 40; round++) {
        const int start = round < 3 ? round : g_rand_int_range(random, 0, FRAMES);
        const int stop = round % 4 ? g_rand_int_range(random, start + 1, FRAMES + 1) : FRAMES;

        /* The first seek is overtaken in mid-flight. */
        gst_element_seek_simple(pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                (FRAMES - start) * GST_SECOND / RATE);
        g_assert_true(gst_element_seek(pipeline, 1, GST_FORMAT_TIME,
                                       GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE,
                                       GST_SEEK_TYPE_SET, start * GST_SECOND / RATE,
                                       GST_SEEK_TYPE_SET, stop * GST_SECOND / RATE));
        assert_frames(test_collect(pipeline), start, stop);
    }
    test_pipeline_free(pipeline);
}

static void test_segment_seeks_and_reuse(void)
{
    GstElement *pipeline = test_pipeline(
        "filesrc location=v1.oor ! obsdemux ! vorbisdec ! filesink location=loop.raw");
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);

    test_preroll(pipeline);
    gst_element_seek(pipeline, 1, GST_FORMAT_DEFAULT, GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_SEGMENT,
                     GST_SEEK_TYPE_SET, 1000, GST_SEEK_TYPE_SET, 50000);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    gst_message_unref(
        gst_bus_timed_pop_filtered(bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_SEGMENT_DONE));
    gst_element_seek(pipeline, 1, GST_FORMAT_DEFAULT, 0, GST_SEEK_TYPE_SET, 50000,
                     GST_SEEK_TYPE_SET, 90000);
    assert_quiet(test_play(pipeline));
    gst_element_set_state(pipeline, GST_STATE_NULL);
    assert_frames(test_read_file("loop.raw"), 1000, 90000);

    assert_quiet(test_play(pipeline));
    test_pipeline_free(pipeline);
    assert_frames(test_read_file("loop.raw"), 0, FRAMES);
}

static void test_duration(void)
{
    for (int version = 0; version < 2; version++) {
        GstElement *pipeline =
            test_pipeline("filesrc location=v%d.oor ! obsdemux ! vorbisdec ! " TEST_SINK, version);
        gint64 duration = 0;

        test_preroll(pipeline);
        g_assert_true(gst_element_query_duration(pipeline, GST_FORMAT_TIME, &duration));

        g_autoptr(GBytes) all = test_collect(pipeline);
        const gsize frames = g_bytes_get_size(all) / FRAME_SIZE;
        g_assert_cmpint(duration, ==, gst_util_uint64_scale_round(frames, GST_SECOND, RATE));
        g_assert_true(version ? frames == FRAMES : frames > FRAMES);
        test_pipeline_free(pipeline);
    }
}

static void test_pipe(void)
{
    GstHarness *harness = gst_harness_new("obsdemux");
    g_autoptr(GBytes) file = test_read_file("v1.oor");
    g_autoptr(GPtrArray) packets = test_ogg_packets("source.ogg");
    g_autoptr(GRand) random = g_rand_new_with_seed(32);
    GstClockTime time = 0;

    gst_harness_set_src_caps_str(harness, "audio/x-optimizedobs");
    for (gsize at = 0, size; at < g_bytes_get_size(file); at += size) {
        size = 1U << g_rand_int_range(random, 0, 11);
        size = MIN(size, g_bytes_get_size(file) - at);
        g_autoptr(GBytes) chunk = g_bytes_new_from_bytes(file, at, size);

        g_assert_cmpint(gst_harness_push(harness, gst_buffer_new_wrapped_bytes(chunk)), ==,
                        GST_FLOW_OK);
    }
    gst_harness_push_event(harness, gst_event_new_eos());
    for (guint i = 0; i < packets->len; i++) {
        g_autoptr(GstBuffer) buffer = gst_harness_pull(harness);

        g_assert_cmpint(GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_HEADER), ==, i < 3);
        if (i >= 2)
            g_assert_cmpint(gst_buffer_memcmp(buffer, 0, g_bytes_get_data(packets->pdata[i], NULL),
                                              g_bytes_get_size(packets->pdata[i])),
                            ==, 0);
        if (i >= 3) {
            g_assert_cmpuint(GST_BUFFER_PTS(buffer), ==, time);
            time += GST_BUFFER_DURATION(buffer);
        }
    }
    g_assert_cmpuint(time, ==, gst_util_uint64_scale_round(FRAMES, GST_SECOND, RATE));
    g_assert_false(gst_harness_push_upstream_event(
        harness, gst_event_new_seek(1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET, 5,
                                    GST_SEEK_TYPE_NONE, 0)));
    gst_harness_teardown(harness);
}

static void test_truncated(void)
{
    for (int version = 0; version < 2; version++) {
        g_autoptr(GBytes) file = test_read_file(version ? "v1.oor" : "v0.oor");

        test_write_file("short.oor", g_bytes_get_data(file, NULL), 20000);
        assert_one_error(test_launch("filesrc location=short.oor ! obsdemux ! vorbisdec ! "
                                     "filesink location=short.raw"),
                         "short.oor: the stream is truncated: it ends at byte 20000");

        GBytes *played = test_read_file("short.raw");
        const int frames = (int)(g_bytes_get_size(played) / FRAME_SIZE);
        g_assert_cmpint(frames, >, RATE);
        assert_frames(played, 0, frames);
    }
    assert_one_error(test_launch("filesrc location=source.ogg ! obsdemux ! fakesink"),
                     "no OptimizedObs stream at byte 0");
}

static void test_mux_inputs(void)
{
    g_autoptr(GBytes) patched = test_read_file("v1.oor");
    g_autoptr(GBytes) spooled =
        test_launch_and_collect("filesrc location=source.ogg ! oggdemux ! obsmux");
    g_autoptr(GBytes) again =
        test_launch_and_collect("filesrc location=v1.oor ! obsdemux ! obsmux");
    g_autoptr(GBytes) encoded = test_launch_and_collect(
        "audiotestsrc num-buffers=9 samplesperbuffer=1001 ! audio/x-raw,rate=44100,channels=2 ! "
        "vorbisenc ! obsmux ! obsdemux ! vorbisdec");

    assert_same_bytes(spooled, patched);
    assert_same_bytes(again, patched);
    g_assert_cmpuint(g_bytes_get_size(encoded), ==, 9009UL * FRAME_SIZE);
}

static void test_mux_refusals(void)
{
    static const struct {
        int rate, channels, version;
        const char *message;
    } cases[] = {
        { 16000, 1, 1, "error: OptimizedObs version 1 cannot hold a rate of 16000 Hz" },
        { 88200, 1, 0, "error: OptimizedObs version 0 cannot hold a rate of 88200 Hz" },
        { 44100, 8, 1, "error: OptimizedObs cannot hold 8 channels" },
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        test_write_ogg("case.ogg", cases[i].rate, cases[i].channels, 5000);

        g_autofree char *report =
            test_launch("filesrc location=case.ogg ! oggdemux ! obsmux version=%d ! fakesink",
                        cases[i].version);
        assert_contains(report, cases[i].message);
    }
}

int main(int argc, char **argv)
{
    test_gst_init(&argc, &argv);
    test_write_ogg("source.ogg", RATE, 2, FRAMES);
    pcm = test_decode_ogg("source.ogg");
    server = test_server_new(TRUE);
    assert_quiet(
        test_launch("filesrc location=source.ogg ! oggdemux ! obsmux ! filesink location=v1.oor"));
    g_autofree char *report = test_launch(
        "filesrc location=source.ogg ! oggdemux ! obsmux version=0 ! filesink location=v0.oor");
    assert_contains(report, "warning: version 0 cannot trim a stream's end");

    g_test_add_data_func("/obs/samples", "obs", test_samples);
    g_test_add_data_func("/obs/edge-samples", "obs/edge", test_samples);
    g_test_add_func("/obs/rates-channels-and-lengths", test_rates_channels_and_lengths);
    g_test_add_data_func("/obs/seeks/pull", "filesrc location=v1.oor", test_random_seeks);
    g_test_add_data_func("/obs/seeks/version-0", "filesrc location=v0.oor", test_random_seeks);
    g_test_add_data_func("/obs/seeks/push", "filesrc location=v0.oor ! queue", test_random_seeks);
    g_test_add_data_func("/http/seeks", NULL, test_random_seeks);
    g_test_add_func("/obs/segment-seeks-and-reuse", test_segment_seeks_and_reuse);
    g_test_add_func("/obs/duration", test_duration);
    g_test_add_func("/obs/pipe", test_pipe);
    g_test_add_func("/obs/truncated", test_truncated);
    g_test_add_func("/obs/mux-inputs", test_mux_inputs);
    g_test_add_func("/obs/mux-refusals", test_mux_refusals);

    const int status = test_gst_run();
    test_server_free(server);
    return status;
}
