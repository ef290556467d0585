/* odisrc, odimux, and the sector stream between them. */
#include <gst/check/gstharness.h>
#include <string.h>
#include <unistd.h>

#include "base/bytes.h"
#include "pipelines.h"

#define LAYOUT "catalog=4006381333931 mode1:300 audio:150+400,title=One | mode2:300"

static TestDisc *disc;

static void test_same_bytes_every_way(void)
{
    static const char *const ways[] = {
        "odisrc device=disc.cue ! odimux threads=1",
        "odisrc device=disc.cue ! queue ! identity ! tee ! odimux threads=7",
        "odisrc device=disc.odi ! odimux",
        "filesrc location=disc.odi ! odidemux ! odimux",
        "odisrc device=disc.cue ! odidemux ! odimux",
    };

    g_autoptr(PitReader) reader = test_open("disc.odi");
    g_autoptr(GBytes) expected = test_read_file("disc.odi");
    assert_reader_holds(reader, disc);
    for (gsize i = 0; i < G_N_ELEMENTS(ways); i++) {
        assert_quiet(test_launch("%s ! filesink location=patched.odi", ways[i]));
        g_autoptr(GBytes) patched = test_read_file("patched.odi");
        g_autoptr(GBytes) spooled = test_launch_and_collect("%s", ways[i]);

        assert_same_bytes(patched, expected);
        assert_same_bytes(spooled, expected);
    }
}

static void test_uncompressed(void)
{
    assert_quiet(test_launch(
        "odisrc device=disc.cue ! odimux compress=false ! filesink location=plain.odi"));
    g_autoptr(PitReader) reader = test_open("plain.odi");
    g_autoptr(GBytes) bytes = test_read_file("plain.odi");

    assert_reader_holds(reader, disc);
    g_assert_cmpuint(g_bytes_get_size(bytes), >, 1150UL * 2448);
}

static void test_cut_off_is_never_whole(void)
{
    assert_one_error(
        test_launch("odisrc device=disc.cue num-buffers=3 ! odimux ! filesink location=cut.odi"),
        "the stream ended at LBA 384");
    assert_open_fails("cut.odi", PIT_ERROR_CORRUPT, "incomplete");

    g_autofree char *report = test_launch(
        "odisrc device=disc.cue num-buffers=3 ! odimux partial=true ! filesink location=cut.odi");
    g_autoptr(PitReader) reader = test_open("cut.odi");
    const PitSectors sectors = test_read(reader, 383, 385);
    assert_contains(report, "warning: the stream ended at LBA 384");
    g_assert_cmpmem(sectors.status, 2, "\0\3", 2);
    g_free(sectors.data);
}

static void test_one_error_each(void)
{
    g_autoptr(GByteArray) file = g_bytes_unref_to_array(test_read_file("disc.odi"));

    memset(file->data + 900000, 0, 5000);
    test_write_file("rotten.odi", file->data, file->len);
    g_autofree char *report = test_launch("odisrc device=rotten.odi ! odimux ! fakesink");
    assert_contains(report, "warning: LBA 494-498: unreadable");

    /* Without the trailer's checksums, it is an error. */
    test_write_file("corrupt.odi", file->data,
                    file->len - pit_load_le32(file->data + file->len - 8));
    assert_one_error(test_launch("odisrc device=corrupt.odi ! odimux ! fakesink"),
                     "corrupt.odi: LBA");
    assert_one_error(test_launch("filesrc location=corrupt.odi ! odidemux ! odimux ! fakesink"),
                     "corrupt.odi: LBA");
    assert_one_error(test_launch("odisrc device=corrupt.odi ! odidemux ! fakesink"),
                     "corrupt.odi: LBA");
    assert_one_error(test_launch("odisrc device=missing ! odimux ! fakesink"),
                     "missing: cannot open");
    assert_one_error(test_launch("odisrc device=. ! odimux ! fakesink"), "is a folder");
    assert_one_error(test_launch("odisrc device=/dev/null ! odimux ! fakesink"), "/dev/null: ");
    /* Nothing tells us that another's sink has posted its error, so the usual vague one follows. */
    g_autofree char *full =
        test_launch("odisrc device=disc.cue ! odimux ! filesink location=/dev/full");
    g_assert_true(g_str_has_prefix(full, "error: No space left"));
    assert_one_error(
        test_launch("odisrc device=disc.cue ! identity drop-probability=0.9 ! odimux ! fakesink"),
        "error: the stream");
}

static void test_position_duration_and_seeking(void)
{
    GstElement *pipeline = test_pipeline("odisrc name=src device=disc.odi ! " TEST_SINK);
    const GstFormat sector = gst_format_get_by_nick("sector");
    gint64 value = 0;

    test_preroll(pipeline);
    g_assert_true(gst_element_query_duration(pipeline, GST_FORMAT_TIME, &value));
    g_assert_cmpint(value / GST_MSECOND, ==, 12550 * 1000 / 75);
    g_assert_true(gst_element_query_duration(pipeline, sector, &value));
    g_assert_cmpint(value, ==, 12550);

    g_assert_true(gst_element_seek(pipeline, 1, sector, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET, 301,
                                   GST_SEEK_TYPE_SET, 311));
    g_autoptr(GBytes) got = test_collect(pipeline), expected = test_disc_bytes(disc, 301, 311);
    g_autoptr(GBytes) data = g_bytes_new_from_bytes(got, 0, 10UL * PIT_SECTOR_SIZE);
    g_assert_cmpuint(g_bytes_get_size(got), ==, 10UL * PIT_RECORD_SIZE);
    assert_same_bytes(data, expected);
    g_assert_true(gst_element_query_position(test_element(pipeline, "src"), sector, &value));
    g_assert_cmpint(value, ==, 311);
    test_pipeline_free(pipeline);
}

static void test_uri(void)
{
    g_autoptr(GstElement) src = gst_object_ref_sink(
        gst_element_make_from_uri(GST_URI_SRC, "odi:///a%20b/c#d.cue", NULL, NULL));
    g_autofree char *device = NULL, *uri = gst_uri_handler_get_uri(GST_URI_HANDLER(src));

    g_object_get(src, "device", &device, NULL);
    g_assert_cmpstr(device, ==, "/a b/c#d.cue");
    g_assert_cmpstr(uri, ==, "odi:///a%20b/c%23d.cue");
}

static void test_reuse(void)
{
    GstElement *pipeline =
        test_pipeline("odisrc device=disc.cue ! odimux ! filesink location=again.odi");
    g_autoptr(GBytes) expected = test_read_file("disc.odi");

    for (int round = 0; round < 3; round++) {
        test_preroll(pipeline);
        gst_element_set_state(pipeline, GST_STATE_READY);
        assert_quiet(test_play(pipeline));
        gst_element_set_state(pipeline, round ? GST_STATE_NULL : GST_STATE_READY);
        g_autoptr(GBytes) got = test_read_file("again.odi");
        assert_same_bytes(got, expected);
    }
    test_pipeline_free(pipeline);
}

/* Someone else's source, written from docs/sector-stream.md: five sectors, one of each status. */
static void test_statuses_survive(void)
{
    static const char json[] = "{\"sessions\":[{\"lead_out\":5}],\"tracks\":[{\"number\":1,"
                               "\"mode\":\"audio\",\"start\":0}]}";
    GstHarness *harness =
        gst_harness_new_parse("odimux ! filesink location=status.odi async=false");
    g_autoptr(GstBuffer) description = gst_buffer_new_memdup(json, strlen(json));
    GstBuffer *batch = gst_buffer_new_allocate(NULL, 5UL * 2449, NULL);

    gst_harness_set_src_caps(harness, gst_caps_new_simple("application/x-cd-sectors", "disc",
                                                          GST_TYPE_BUFFER, description, NULL));
    gst_buffer_memset(batch, 0, 9, 5UL * 2448);
    gst_buffer_fill(batch, 5UL * 2448, "\0\1\2\3\4", 5);
    GST_BUFFER_OFFSET(batch) = 4650;
    g_assert_cmpint(gst_harness_push(harness, batch), ==, GST_FLOW_OK);
    gst_harness_push_event(harness, gst_event_new_eos());
    gst_harness_teardown(harness);

    GstElement *pipeline = test_pipeline("odisrc device=status.odi ! " TEST_SINK);
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
    g_autoptr(GString) ranges = g_string_new(NULL);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    for (GstMessage *message;
         (message = gst_bus_timed_pop_filtered(bus, GST_CLOCK_TIME_NONE,
                                               GST_MESSAGE_ELEMENT | GST_MESSAGE_EOS));) {
        g_autoptr(GstMessage) owned = message;

        if (GST_MESSAGE_TYPE(owned) == GST_MESSAGE_EOS)
            break;
        if (gst_message_has_name(owned, "cd-range"))
            g_string_append_printf(
                ranges, "%s ",
                gst_structure_get_string(gst_message_get_structure(owned), "status"));
    }
    g_autoptr(GBytes) got = test_collect(pipeline);
    const guint8 *bytes = g_bytes_get_data(got, NULL);
    g_assert_cmpstr(ranges->str, ==, "corrected unconfirmed unreadable generated ");
    g_assert_cmpmem(bytes + 5UL * 2448, 5, "\0\1\2\3\4", 5);
    g_assert_true(bytes[2UL * 2352] == 9 && bytes[3UL * 2352] == 0);
    test_pipeline_free(pipeline);
}

static void test_discsink(void)
{
    static const char *const targets[] = { "out/a.cue", "out/a.MDS", "out/a.ccd" };

    for (gsize i = 0; i < G_N_ELEMENTS(targets); i++) {
        GstElement *pipeline =
            test_pipeline("odisrc device=disc.odi ! queue ! discsink location=%s", targets[i]);

        /* A flush starts the image again, and so does a second run. */
        test_preroll(pipeline);
        gst_element_seek_simple(pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0);
        g_free(test_play(pipeline));
        gst_element_set_state(pipeline, GST_STATE_READY);
        g_autofree char *report = test_play(pipeline);
        test_pipeline_free(pipeline);

        g_autoptr(PitReader) reader = test_open(targets[i]);
        g_assert_cmpstr(report, ==, i == 1 ? "warning: out/a.MDS: MDS cannot hold CD-Text\n" : "");
        if (i == 1)
            reader->disc->cd_text = g_bytes_ref(disc->disc->cd_text);
        assert_reader_holds(reader, disc);
    }
}

static void test_discsink_failures(void)
{
    assert_one_error(test_launch("odisrc device=disc.cue ! discsink location=bad/a.txt"),
                     "must end in one of");
    assert_one_error(test_launch("odisrc device=disc.cue ! discsink"), "needs a location");
    assert_one_error(test_launch("odisrc device=disc.cue ! discsink location=disc.cue"),
                     "part of the source");
    assert_one_error(
        test_launch("odisrc device=disc.odi ! discsink location=disc.cue overwrite=false"),
        "already exists");
    assert_one_error(
        test_launch("odisrc device=disc.cue ! discsink location=bad/a.ccd track-numbers=1"),
        "whole disc");
    assert_one_error(
        test_launch("odisrc device=disc.cue num-buffers=2 ! discsink location=bad/a.ccd"),
        "ended at LBA 256");
    g_assert_cmpint(rmdir("bad"), ==, 0);
}

static void test_discsink_runs_after_failure(void)
{
    static const GstState resting[] = { GST_STATE_NULL, GST_STATE_READY };

    for (gsize i = 0; i < G_N_ELEMENTS(resting); i++) {
        GstElement *pipeline =
            test_pipeline("odisrc device=disc.cue ! discsink name=sink location=disc.cue");
        GstElement *sink = test_element(pipeline, "sink");
        g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);

        gst_element_set_state(pipeline, GST_STATE_PAUSED);
        gst_element_get_state(sink, NULL, NULL, GST_CLOCK_TIME_NONE);
        gst_element_set_state(pipeline, resting[i]);
        gst_bus_set_flushing(bus, TRUE);
        gst_bus_set_flushing(bus, FALSE);
        g_object_set(sink, "location", "second.ccd", NULL);
        assert_quiet(test_play(pipeline));
        g_assert_cmpint(unlink("second.ccd"), ==, 0);
        test_pipeline_free(pipeline);
    }
}

int main(int argc, char **argv)
{
    test_gst_init(&argc, &argv);
    disc = test_disc_new(LAYOUT, 1);
    test_disc_write_cue(disc, "disc");
    assert_quiet(test_launch("odisrc device=disc.cue ! odimux ! filesink location=disc.odi"));

    g_test_add_func("/imaging/same-bytes-every-way", test_same_bytes_every_way);
    g_test_add_func("/imaging/uncompressed", test_uncompressed);
    g_test_add_func("/imaging/cut-off-is-never-whole", test_cut_off_is_never_whole);
    g_test_add_func("/imaging/one-error-each", test_one_error_each);
    g_test_add_func("/imaging/position-duration-and-seeking", test_position_duration_and_seeking);
    g_test_add_func("/imaging/uri", test_uri);
    g_test_add_func("/imaging/reuse", test_reuse);
    g_test_add_func("/imaging/statuses-survive", test_statuses_survive);
    g_test_add_func("/imaging/discsink", test_discsink);
    g_test_add_func("/imaging/discsink-failures", test_discsink_failures);
    g_test_add_func("/imaging/discsink-runs-after-failure", test_discsink_runs_after_failure);
    return test_gst_run();
}
