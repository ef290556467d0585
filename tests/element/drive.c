/* odisrc on the simulated drive, as an application sees it. */
#include "pipelines.h"
#include "sim_drive.h"

#define DRIVE "odisrc name=in device=/dev/null read-correction=0"

static TestDisc *disc;

/* The drive spins up for ever, so an open inside the state change would end in a failure. */
static GstElement *start_with_busy_drive(const char *downstream)
{
    GstElement *pipeline = test_pipeline(DRIVE " ! %s", downstream);

    sim_insert(disc);
    sim.busy = G_MAXINT;
    g_assert_cmpint(gst_element_set_state(pipeline, GST_STATE_PLAYING), ==, GST_STATE_CHANGE_ASYNC);
    g_assert_cmpint(gst_element_get_state(pipeline, NULL, NULL, 20 * GST_MSECOND), ==,
                    GST_STATE_CHANGE_ASYNC);
    return pipeline;
}

static void test_stops_while_opening(void)
{
    test_pipeline_free(start_with_busy_drive("odimux ! fakesink"));
    /* Waiting until the drive is given up takes hundreds. */
    g_assert_cmpint(sim.commands, <, 50);
}

static void test_ends_while_opening(void)
{
    GstElement *pipeline = start_with_busy_drive("odidemux ! fakesink");

    g_assert_true(gst_element_send_event(pipeline, gst_event_new_eos()));
    assert_quiet(test_play(pipeline));
    test_pipeline_free(pipeline);
}

static void test_no_disc(void)
{
    sim_insert(NULL);
    assert_one_error(test_launch(DRIVE " ! odimux ! fakesink"), "no disc");
    assert_one_error(test_launch(DRIVE " ! odidemux ! fakesink"), "no disc");
    assert_one_error(test_launch(DRIVE " ! discsink location=none.cue"), "no disc");
}

static void test_seeks_while_opening(void)
{
    GstElement *pipeline = test_pipeline(DRIVE " ! " TEST_SINK);
    gint64 duration = 0;

    sim_insert(disc);
    sim.busy = 2;
    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    g_assert_true(gst_element_seek_simple(test_element(pipeline, "in"), GST_FORMAT_TIME,
                                          GST_SEEK_FLAG_FLUSH, 2 * GST_SECOND));
    test_preroll(pipeline);

    g_autoptr(GstSample) sample =
        gst_app_sink_pull_preroll(GST_APP_SINK(test_element(pipeline, "out")));
    g_assert_cmpuint(GST_BUFFER_PTS(gst_sample_get_buffer(sample)), ==, 2 * GST_SECOND);
    g_assert_true(
        gst_structure_has_field(gst_caps_get_structure(gst_sample_get_caps(sample), 0), "disc"));
    g_assert_true(gst_element_query_duration(pipeline, GST_FORMAT_TIME, &duration));
    g_assert_cmpint(duration, ==, 410 * GST_SECOND);
    test_pipeline_free(pipeline);
}

static void test_plays_one_track(void)
{
    GstElement *player = test_pipeline("playbin uri=odi:///dev/null#2 " TEST_PLAYER_FLAGS
                                       " audio-sink=\"" TEST_SINK "\"");
    g_autoptr(GBytes) expected = test_disc_bytes(disc, 30150, 30450);

    sim_insert(disc);
    test_preroll(player);
    g_autoptr(GBytes) got = test_collect(player);
    test_pipeline_free(player);
    assert_same_bytes(got, expected);
    g_assert_cmpint(sim.sectors_read, <, 15000);
}

int main(int argc, char **argv)
{
    test_gst_init(&argc, &argv);
    disc = test_disc_new("mode1:30000 audio:150+300 audio:300", 1);
    g_test_add_func("/drive/stops-while-opening", test_stops_while_opening);
    g_test_add_func("/drive/ends-while-opening", test_ends_while_opening);
    g_test_add_func("/drive/no-disc", test_no_disc);
    g_test_add_func("/drive/seeks-while-opening", test_seeks_while_opening);
    g_test_add_func("/drive/plays-one-track", test_plays_one_track);
    return test_gst_run();
}
