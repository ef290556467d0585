/* What applications do to every demuxer and decoder. wavparse gets the same, and is the measure. */
#include <glib/gstdio.h>

#include "base/bytes.h"
#include "media.h"

enum {
    SECONDS = 20,
    WAV_BYTE_RATE = 28,
    WAV_DATA_SIZE = 40,
};

typedef struct {
    const char *name, *file, *chain;
    gboolean is_audio;
} Reader;

static const Reader readers[] = {
    { "wavparse", "audio.wav", "wavparse", TRUE },
    { "odi", "disc.odi", "odidemux", TRUE },
    { "cue", "disc.cue", "odidemux", TRUE },
    { "chd", "disc.chd", "odidemux", TRUE },
    { "decodebin", "disc.odi", "decodebin", TRUE },
    { "odia", "audio.odia", "losslessaudiodec", TRUE },
    { "oor", "voice.oor", "obsdemux ! vorbisdec", TRUE },
    { "ecm", "disc.odi.ecm", "ecmdec", FALSE },
    { "odb", "table.odb", "odbdec", FALSE },
};

static GBytes *audio;
static TestServer *server;

static GstFlowReturn refuse(GstAppSink *sink, G_GNUC_UNUSED gpointer unused)
{
    gst_sample_unref(gst_app_sink_pull_sample(sink));
    return GST_FLOW_ERROR;
}

static void assert_hears_of_failure(const char *upstream)
{
    GstElement *pipeline = test_pipeline("%s ! " TEST_SINK, upstream);

    gst_app_sink_set_callbacks(GST_APP_SINK(test_element(pipeline, "out")),
                               &(GstAppSinkCallbacks){ .new_sample = refuse }, NULL, NULL);
    g_autofree char *report = test_play(pipeline);
    assert_contains(report, "error: Internal data stream error");
    test_pipeline_free(pipeline);
}

static void test_sink_fails_silently(gconstpointer data)
{
    const Reader *reader = data;

    for (int push = 0; push < 2; push++) {
        g_autofree char *upstream = g_strdup_printf("filesrc location=%s %s ! %s", reader->file,
                                                    push ? "! queue" : "", reader->chain);

        assert_hears_of_failure(upstream);
    }
}

/* A muxer that spools pushes nothing until its input has ended. */
static void test_sink_fails_behind_writers(void)
{
    assert_hears_of_failure("odisrc device=disc.cue");
    assert_hears_of_failure("odisrc device=disc.cue ! odidemux");
    assert_hears_of_failure("odisrc device=disc.cue ! odimux");
    assert_hears_of_failure("filesrc location=voice.ogg ! oggdemux ! obsmux");
    assert_hears_of_failure("filesrc location=disc.bin ! ecmenc");
    assert_hears_of_failure("filesrc location=table.csv ! odbenc");
    assert_hears_of_failure("audiotestsrc num-buffers=1 samplesperbuffer=9 ! losslessaudioenc");
}

/* Plays in real time, and ends that as "gst-launch-1.0 -e" does on Ctrl-C. */
static void end_while_playing(GstElement *pipeline)
{
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    gst_element_get_state(pipeline, NULL, NULL, GST_CLOCK_TIME_NONE);
    g_usleep(50 * G_TIME_SPAN_MILLISECOND);
    g_assert_true(gst_element_send_event(pipeline, gst_event_new_eos()));
    assert_quiet(test_play(pipeline));
}

/* The readers hold ten seconds, and the rest is room for a busy machine. */
static void assert_ends_at_once(const char *upstream)
{
    GstElement *pipeline = test_pipeline(
        "%s ! audioconvert ! audio/x-raw,format=S16LE ! identity sync=true ! wavenc ! "
        "filesink location=ended.wav async=false",
        upstream);

    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    for (gint64 written = 0; written <= 0; g_usleep(G_TIME_SPAN_MILLISECOND))
        gst_element_query_position(pipeline, GST_FORMAT_BYTES, &written);
    end_while_playing(pipeline);
    test_pipeline_free(pipeline);

    /* wavenc puts the size of the data into its header at the very end. */
    g_autoptr(GBytes) wav = test_read_file("ended.wav");
    const guint32 size = pit_load_le32((const guint8 *)g_bytes_get_data(wav, NULL) + WAV_DATA_SIZE);
    g_assert_cmpuint(size, >, 0);
    g_assert_cmpuint(
        size, <, 4 * pit_load_le32((const guint8 *)g_bytes_get_data(wav, NULL) + WAV_BYTE_RATE));
}

/* A stream of bytes has no clock to hold it back. */
static void assert_ends_early(const char *upstream)
{
    g_autoptr(GBytes) whole = test_launch_and_collect("%s", upstream);
    GstElement *pipeline =
        test_pipeline("%s ! identity sleep-time=100000 ! filesink location=ended", upstream);

    end_while_playing(pipeline);
    test_pipeline_free(pipeline);

    g_autoptr(GBytes) part = test_read_file("ended");
    g_assert_cmpuint(g_bytes_get_size(part), <, g_bytes_get_size(whole));
    g_autoptr(GBytes) start = g_bytes_new_from_bytes(whole, 0, g_bytes_get_size(part));
    assert_same_bytes(part, start);
}

static void test_application_ends(gconstpointer data)
{
    const Reader *reader = data;
    g_autofree char *upstream =
        g_strdup_printf("filesrc location=%s ! %s", reader->file, reader->chain);

    (reader->is_audio ? assert_ends_at_once : assert_ends_early)(upstream);
}

static void test_application_ends_pushed_input(void)
{
    assert_ends_at_once("odisrc device=disc.cue ! odidemux");
    assert_ends_at_once("odisrc device=disc.chd ! queue ! odidemux");
    assert_ends_at_once("pushfilesrc location=disc.odi ! odidemux");
    assert_ends_at_once("filesrc location=disc.odi ! queue max-size-buffers=2 ! odidemux");
    assert_ends_early("filesrc location=disc.odi.ecm ! queue max-size-buffers=2 ! ecmdec");
}

static void test_application_ends_download(void)
{
    g_autofree char *source = test_server_source(server, "disc.chd");
    g_autofree char *upstream = g_strconcat(source, " ! odidemux", NULL);

    assert_ends_at_once(upstream);
}

static void test_application_ends_nested_file(void)
{
    GstElement *pipeline =
        test_pipeline("filesrc location=disc.odi.ecm ! ecmdec ! odidemux ! " TEST_SINK);

    test_preroll(pipeline);
    g_assert_true(gst_element_send_event(pipeline, gst_event_new_eos()));
    g_autoptr(GBytes) got = test_collect(pipeline);
    g_assert_cmpuint(g_bytes_get_size(got), <, g_bytes_get_size(audio));
    test_pipeline_free(pipeline);
}

/* The source has a size, and never gives a byte. */
static void test_stops_while_a_pull_waits(gconstpointer data)
{
    const Reader *reader = data;
    GstElement *pipeline = test_pipeline(
        "appsrc size=1000000 ! queue2 ring-buffer-max-size=100000 ! %s ! fakesink", reader->chain);

    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    g_usleep(50 * G_TIME_SPAN_MILLISECOND);
    test_pipeline_free(pipeline);
}

static GThread *main_thread;

static GstPadProbeReturn count_stray_query(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info,
                                           gpointer count)
{
    if (GST_QUERY_TYPE(GST_PAD_PROBE_INFO_QUERY(info)) == GST_QUERY_SCHEDULING &&
        g_thread_self() != main_thread)
        g_atomic_int_inc((gint *)count);
    return GST_PAD_PROBE_OK;
}

/* A source that has stopped starts again to answer. If that meets a change of state, filesrc stops
 * twice, and the second time it closes descriptor 0. */
static void test_task_asks_no_scheduling(gconstpointer data)
{
    const Reader *reader = data;
    GstElement *pipeline =
        test_pipeline("filesrc name=in location=%s ! %s ! fakesink", reader->file, reader->chain);
    g_autoptr(GstPad) pad = gst_element_get_static_pad(test_element(pipeline, "in"), "src");
    gint queries = 0;

    main_thread = g_thread_self();
    gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_QUERY_UPSTREAM, count_stray_query, &queries, NULL);
    assert_quiet(test_play(pipeline));
    test_pipeline_free(pipeline);
    g_assert_cmpint(queries, ==, 0);
}

/* Its source has ended long ago, and so passes no EOS on. */
static void test_demuxer_takes_eos(void)
{
    GstElement *pipeline =
        test_pipeline("odisrc device=disc.cue ! odimux ! odidemux name=demux ! " TEST_SINK);

    test_preroll(pipeline);
    g_assert_true(gst_element_send_event(test_element(pipeline, "demux"), gst_event_new_eos()));
    g_autoptr(GBytes) got = test_collect(pipeline);
    g_assert_cmpuint(g_bytes_get_size(got), ==, 3 * PIT_SECTOR_SIZE);
    test_pipeline_free(pipeline);
}

static void test_plays_again_after_the_end(void)
{
    static const char *const sources[] = { "filesrc location=disc.odi", "odisrc device=disc.cue",
                                           "filesrc location=disc.chd ! queue" };

    for (gsize i = 0; i < G_N_ELEMENTS(sources); i++) {
        GstElement *pipeline = test_pipeline(
            "%s ! odidemux ! filesink name=out sync=true location=again.raw", sources[i]);

        test_preroll(pipeline);
        gst_element_set_state(pipeline, GST_STATE_PLAYING);
        gst_element_send_event(pipeline, gst_event_new_eos());
        g_object_set(test_element(pipeline, "out"), "sync", FALSE, NULL);
        assert_quiet(test_play(pipeline));
        g_assert_true(gst_element_seek_simple(pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0));
        assert_quiet(test_play(pipeline));
        test_pipeline_free(pipeline);

        g_autoptr(GBytes) got = test_read_file("again.raw");
        assert_same_bytes(got, audio);
    }
}

/* What looks like the application's end must still be an error. */
static void test_file_shrinks(void)
{
    g_autoptr(GBytes) file = test_read_file("disc.odi");

    test_write_bytes("shrinks.odi", file);
    GstElement *pipeline = test_pipeline("filesrc location=shrinks.odi ! odidemux ! fakesink");
    test_preroll(pipeline);
    g_assert_cmpint(truncate("shrinks.odi", 1000), ==, 0);
    assert_one_error(test_play(pipeline), "truncated");
    test_pipeline_free(pipeline);
}

static GstSample *first_sample(GstElement *pipeline)
{
    test_preroll(pipeline);
    return gst_app_sink_pull_preroll(GST_APP_SINK(test_element(pipeline, "out")));
}

static void test_seek_does_not_outlive_the_file(void)
{
    static const char *const cases[][2] = { { "disc.odi", "odidemux" },
                                            { "voice.oor", "obsdemux" },
                                            { "disc.odi.ecm", "ecmdec" } };

    test_write_file("bad", "text\n", -1);
    for (gsize i = 0; i < 2 * G_N_ELEMENTS(cases); i++) {
        const gboolean fails = i % 2, in_bytes = i / 2 == 2;
        GstElement *pipeline = test_pipeline(
            "filesrc name=in location=bad ! %s name=it ! " TEST_SINK, cases[i / 2][1]);

        if (fails)
            assert_one_error(test_play(pipeline), "bad: ");
        else
            gst_element_set_state(pipeline, GST_STATE_READY);
        gst_element_seek_simple(test_element(pipeline, "it"),
                                in_bytes ? GST_FORMAT_BYTES : GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                in_bytes ? 5000 : 5 * GST_SECOND);
        gst_element_set_state(pipeline, GST_STATE_NULL);
        g_object_set(test_element(pipeline, "in"), "location", cases[i / 2][0], NULL);

        g_autoptr(GstSample) sample = first_sample(pipeline);
        g_assert_cmpuint(gst_sample_get_segment(sample)->start, ==, 0);
        test_pipeline_free(pipeline);
    }
}

static void test_buffers_are_short(gconstpointer data)
{
    const Reader *reader = data;
    GstElement *pipeline = test_pipeline("filesrc location=%s blocksize=1000000 ! %s ! " TEST_SINK,
                                         reader->file, reader->chain);
    GstAppSink *sink = GST_APP_SINK(test_element(pipeline, "out"));
    GstClockTime end = 0;

    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    for (GstSample *sample; (sample = gst_app_sink_pull_sample(sink)); gst_sample_unref(sample)) {
        const GstBuffer *buffer = gst_sample_get_buffer(sample);

        g_assert_cmpuint(GST_BUFFER_DURATION(buffer), <=, 41 * GST_MSECOND);
        g_assert_cmpint(ABS(GST_CLOCK_DIFF(end, GST_BUFFER_PTS(buffer))), <, GST_USECOND);
        end = GST_BUFFER_PTS(buffer) + GST_BUFFER_DURATION(buffer);
    }
    g_assert_cmpint(ABS(GST_CLOCK_DIFF(end, SECONDS * GST_SECOND)), <, GST_USECOND);
    test_pipeline_free(pipeline);
}

static GstPadProbeReturn count_flush(G_GNUC_UNUSED GstPad *pad, G_GNUC_UNUSED GstPadProbeInfo *info,
                                     gpointer count)
{
    g_atomic_int_inc((gint *)count);
    return GST_PAD_PROBE_OK;
}

static void test_reaches_the_audio_without_a_flush(void)
{
    GstElement *pipeline = test_pipeline("odisrc name=in device=disc.cue ! decodebin ! " TEST_SINK);
    g_autoptr(GstPad) pad = gst_element_get_static_pad(test_element(pipeline, "in"), "src");
    gint flushes = 0;

    gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_EVENT_FLUSH, count_flush, &flushes, NULL);
    g_autoptr(GBytes) got = test_collect(pipeline);
    assert_same_bytes(got, audio);
    g_assert_cmpint(g_atomic_int_get(&flushes), ==, 0);
    test_pipeline_free(pipeline);
}

typedef struct {
    gint64 last_start;
    gint has_refused; /* atomic */
} Refusal;

/* A flush that has reached the source's pad, but not yet the demuxer. */
static GstPadProbeReturn refuse_a_seek_back(GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
    Refusal *refusal = data;
    GstEvent *event = GST_PAD_PROBE_INFO_EVENT(info);
    const gint64 before = refusal->last_start;

    if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK || g_atomic_int_get(&refusal->has_refused))
        return GST_PAD_PROBE_OK;
    gst_event_parse_seek(event, NULL, NULL, NULL, NULL, &refusal->last_start, NULL, NULL);
    if (refusal->last_start >= before)
        return GST_PAD_PROBE_OK;

    g_autoptr(GstPad) upstream = gst_pad_get_peer(pad);
    GST_OBJECT_LOCK(upstream);
    GST_PAD_SET_FLUSHING(upstream);
    GST_OBJECT_UNLOCK(upstream);
    g_atomic_int_set(&refusal->has_refused, TRUE);
    return GST_PAD_PROBE_OK;
}

static void test_flush_overtakes_our_seek(void)
{
    GstElement *pipeline =
        test_pipeline("filesrc location=disc.chd ! queue name=queue ! odidemux ! " TEST_SINK);
    g_autoptr(GstPad) pad = gst_element_get_static_pad(test_element(pipeline, "queue"), "sink");
    Refusal refusal = { 0 };

    gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_EVENT_UPSTREAM, refuse_a_seek_back, &refusal, NULL);
    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    while (!g_atomic_int_get(&refusal.has_refused))
        g_usleep(1000);
    g_usleep(20 * G_TIME_SPAN_MILLISECOND);
    gst_element_send_event(pipeline, gst_event_new_flush_start());
    gst_element_send_event(pipeline, gst_event_new_flush_stop(TRUE));

    g_autoptr(GBytes) got = test_collect(pipeline);
    assert_same_bytes(got, audio);
    test_pipeline_free(pipeline);
}

/* Long enough for another thread to get in, if nothing keeps it out. */
#define RACE_WINDOW (100 * G_TIME_SPAN_MILLISECOND)

typedef struct {
    GstElement *pipeline;
    gint is_held, flushes, early_seeks; /* atomic */
} Race;

static void watch(Race *race, const char *element, const char *name, GstPadProbeType type,
                  GstPadProbeCallback callback, gpointer data)
{
    g_autoptr(GstPad) pad = gst_element_get_static_pad(test_element(race->pipeline, element), name);

    gst_pad_add_probe(pad, type, callback, data, NULL);
}

static void seek_to_second(GstElement *element, int second)
{
    g_assert_true(gst_element_seek_simple(element, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                          second * GST_SECOND));
}

/* From there, the demuxer reaches the start only by a seek of its own. */
static void preroll_in_the_middle(Race *race, const char *source)
{
    race->pipeline = test_pipeline("%s ! odidemux name=demux ! " TEST_SINK, source);
    test_preroll(race->pipeline);
    seek_to_second(race->pipeline, SECONDS / 2);
    test_preroll(race->pipeline);
}

static void assert_gives_the_audio(GstElement *pipeline)
{
    g_autoptr(GBytes) got = test_collect(pipeline);

    assert_same_bytes(got, audio);
    test_pipeline_free(pipeline);
}

static GstPadProbeReturn hold_flush_start(G_GNUC_UNUSED GstPad *pad,
                                          G_GNUC_UNUSED GstPadProbeInfo *info, gpointer data)
{
    g_atomic_int_set(&((Race *)data)->is_held, TRUE);
    g_usleep(RACE_WINDOW);
    return GST_PAD_PROBE_REMOVE;
}

/* A pad that is flushing drops a flush-start, and the flush-stop then waits for a source that
 * nothing has stopped. */
static void test_flush_starts_during_our_seek(gconstpointer source)
{
    Race race = { 0 };

    preroll_in_the_middle(&race, source);
    watch(&race, "demux", "sink", GST_PAD_PROBE_TYPE_EVENT_FLUSH, hold_flush_start, &race);
    seek_to_second(race.pipeline, 0);
    while (!g_atomic_int_get(&race.is_held))
        g_usleep(1000);
    watch(&race, "out", "sink", GST_PAD_PROBE_TYPE_EVENT_FLUSH, count_flush, &race.flushes);
    gst_element_send_event(race.pipeline, gst_event_new_flush_start());
    g_assert_cmpint(g_atomic_int_get(&race.flushes), ==, 1);
    gst_element_send_event(race.pipeline, gst_event_new_flush_stop(TRUE));
    assert_gives_the_audio(race.pipeline);
}

/* The demuxer has had it, and the elements before it have yet to restart. */
static GstPadProbeReturn hold_flush_stop(GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
    Race *race = data;
    g_autoptr(GstPad) peer = gst_pad_get_peer(pad);

    if (GST_EVENT_TYPE(GST_PAD_PROBE_INFO_EVENT(info)) != GST_EVENT_FLUSH_STOP ||
        g_atomic_int_add(&race->flushes, 1) > 0)
        return GST_PAD_PROBE_OK;
    g_atomic_int_set(&race->is_held, TRUE);
    gst_pad_send_event(peer, GST_PAD_PROBE_INFO_EVENT(info));
    g_usleep(RACE_WINDOW);
    g_atomic_int_set(&race->is_held, FALSE);
    return GST_PAD_PROBE_HANDLED;
}

static GstPadProbeReturn count_early_seek(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info,
                                          gpointer data)
{
    Race *race = data;

    if (GST_EVENT_TYPE(GST_PAD_PROBE_INFO_EVENT(info)) != GST_EVENT_SEEK ||
        !g_atomic_int_get(&race->is_held))
        return GST_PAD_PROBE_OK;
    g_atomic_int_inc(&race->early_seeks);
    return GST_PAD_PROBE_DROP;
}

static void test_our_seek_waits_for_flush_stop(gconstpointer source)
{
    Race race = { 0 };

    preroll_in_the_middle(&race, source);
    seek_to_second(race.pipeline, 0);
    test_preroll(race.pipeline);
    gst_element_send_event(race.pipeline, gst_event_new_flush_start());
    watch(&race, "last", "src", GST_PAD_PROBE_TYPE_EVENT_FLUSH, hold_flush_stop, &race);
    watch(&race, "demux", "sink", GST_PAD_PROBE_TYPE_EVENT_UPSTREAM, count_early_seek, &race);
    gst_element_send_event(race.pipeline, gst_event_new_flush_stop(TRUE));
    g_assert_cmpint(g_atomic_int_get(&race.early_seeks), ==, 0);
    assert_gives_the_audio(race.pipeline);
}

static gpointer send_eos(gpointer element)
{
    gst_element_send_event(element, gst_event_new_eos());
    return NULL;
}

/* The EOS waits for the source's thread, and that for room in the decoder. odidemux would not do,
 * since it reads ahead to the end of this file. */
static void test_our_seek_waits_for_eos(void)
{
    GstElement *pipeline =
        test_pipeline("filesrc name=in location=disc.odi.ecm blocksize=1000 ! "
                      "queue name=queue max-size-buffers=20 ! ecmdec ! " TEST_SINK);
    g_autoptr(GstPad) pad = gst_element_get_static_pad(test_element(pipeline, "in"), "src");

    test_preroll(pipeline);
    g_assert_true(
        gst_element_seek_simple(pipeline, GST_FORMAT_BYTES, GST_SEEK_FLAG_FLUSH, 2 << 20));
    test_preroll(pipeline);
    g_usleep(RACE_WINDOW);
    g_assert_false(GST_PAD_IS_EOS(pad));
    /* Now it takes more than one buffer to release the source. */
    g_object_set(test_element(pipeline, "queue"), "max-size-buffers", 1, NULL);

    GThread *sender = g_thread_new("eos", send_eos, test_element(pipeline, "in"));
    g_usleep(RACE_WINDOW);
    g_assert_true(
        gst_element_seek_simple(pipeline, GST_FORMAT_BYTES, GST_SEEK_FLAG_FLUSH, 1 << 20));
    test_preroll(pipeline);
    g_thread_join(sender);
    test_pipeline_free(pipeline);
}

static void test_flush_takes_the_whole_file(void)
{
    g_autoptr(GBytes) expected = test_launch_and_collect("filesrc location=voice.oor ! obsdemux");
    GstElement *pipeline = test_pipeline("filesrc location=voice.oor ! queue name=queue "
                                         "max-size-buffers=0 ! obsdemux ! " TEST_SINK);
    g_autoptr(GstPad) in = gst_element_get_static_pad(test_element(pipeline, "queue"), "sink");
    g_autoptr(GstPad) out = gst_element_get_static_pad(test_element(pipeline, "queue"), "src");
    const gulong block = gst_pad_add_probe(
        out, GST_PAD_PROBE_TYPE_BLOCK | GST_PAD_PROBE_TYPE_BUFFER, NULL, NULL, NULL);

    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    while (!GST_PAD_IS_EOS(in))
        g_usleep(1000);
    gst_element_send_event(pipeline, gst_event_new_flush_start());
    gst_pad_remove_probe(out, block);
    gst_element_send_event(pipeline, gst_event_new_flush_stop(TRUE));

    g_autoptr(GBytes) got = test_collect(pipeline);
    assert_same_bytes(got, expected);
    test_pipeline_free(pipeline);
}

static void test_every_element_has_a_category(void)
{
    GList *factories = gst_registry_get_feature_list(gst_registry_get(), GST_TYPE_ELEMENT_FACTORY);
    int found = 0;

    for (const GList *item = factories; item; item = item->next) {
        const char *plugin = gst_plugin_feature_get_plugin_name(item->data);

        if (!plugin || !g_str_has_prefix(plugin, "pitland"))
            continue;
        gst_object_unref(gst_object_ref_sink(gst_element_factory_create(item->data, NULL)));

        g_autoptr(GSList) categories = gst_debug_get_all_categories();
        for (const GSList *category = categories; category; category = category->next)
            found += g_str_equal(gst_debug_category_get_name(category->data),
                                 GST_OBJECT_NAME(item->data));
    }
    gst_plugin_feature_list_free(factories);
    g_assert_cmpint(found, ==, 12);
}

static void add_for_reader(const char *name, const Reader *reader, GTestDataFunc test)
{
    g_autofree char *path = g_strdup_printf("/applications/%s/%s", name, reader->name);

    g_test_add_data_func(path, reader, test);
}

static void add_races(const char *name, const char *source)
{
    g_autofree char *start = g_strconcat("/applications/flush-during-our-seek/", name, NULL);
    g_autofree char *stop = g_strconcat("/applications/our-seek-waits/flush-stop/", name, NULL);

    g_test_add_data_func(start, source, test_flush_starts_during_our_seek);
    g_test_add_data_func(stop, source, test_our_seek_waits_for_flush_stop);
}

int main(int argc, char **argv)
{
    test_gst_init(&argc, &argv);
    audio = test_write_media(SECONDS);
    server = test_server_new(TRUE);
    for (const Reader *reader = readers; reader < readers + G_N_ELEMENTS(readers); reader++) {
        add_for_reader("sink-fails-silently", reader, test_sink_fails_silently);
        add_for_reader("application-ends", reader, test_application_ends);
        add_for_reader("stops-while-a-pull-waits", reader, test_stops_while_a_pull_waits);
        /* decodebin activates what it plugs from a thread of its own. */
        if (!g_str_equal(reader->name, "decodebin"))
            add_for_reader("task-asks-no-scheduling", reader, test_task_asks_no_scheduling);
        /* Vorbis has block sizes of its own. */
        if (reader->is_audio && !g_str_equal(reader->name, "oor"))
            add_for_reader("buffers-are-short", reader, test_buffers_are_short);
    }
    g_test_add_func("/applications/sink-fails-behind-writers", test_sink_fails_behind_writers);
    g_test_add_func("/applications/application-ends/pushed", test_application_ends_pushed_input);
    g_test_add_func("/applications/application-ends/nested", test_application_ends_nested_file);
    g_test_add_func("/http/application-ends", test_application_ends_download);
    g_test_add_func("/applications/demuxer-takes-eos", test_demuxer_takes_eos);
    g_test_add_func("/applications/plays-again-after-the-end", test_plays_again_after_the_end);
    g_test_add_func("/applications/file-shrinks", test_file_shrinks);
    g_test_add_func("/applications/seek-does-not-outlive", test_seek_does_not_outlive_the_file);
    g_test_add_func("/applications/no-flush", test_reaches_the_audio_without_a_flush);
    g_test_add_func("/applications/flush-overtakes-our-seek", test_flush_overtakes_our_seek);
    add_races("sectors", "odisrc name=last device=disc.cue");
    add_races("bytes", "filesrc location=disc.odi ! queue name=last");
    add_races("bin",
              "( filesrc location=disc.odi ! identity name=inner ) inner. ! queue name=last");
    g_test_add_func("/applications/our-seek-waits/eos", test_our_seek_waits_for_eos);
    g_test_add_func("/applications/flush-takes-the-file", test_flush_takes_the_whole_file);
    g_test_add_func("/applications/categories", test_every_element_has_a_category);

    const int status = test_gst_run();
    test_server_free(server);
    return status;
}
