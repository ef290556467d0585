/* ecmdec and ecmenc. */
#include <gst/check/gstharness.h>

#include "pipelines.h"

static GBytes *plain, *packed;

/* Pulled, and pushed by a source that can seek. */
static const char *const links[] = { "!", "blocksize=777 ! queue !" };

static void test_both_ways(void)
{
    for (gsize i = 0; i < G_N_ELEMENTS(links); i++) {
        g_autoptr(GBytes) encoded =
            test_launch_and_collect("filesrc location=disc.bin %s ecmenc", links[i]);
        g_autoptr(GBytes) decoded =
            test_launch_and_collect("filesrc location=disc.ecm %s ecmdec", links[i]);
        g_autoptr(GBytes) chained =
            test_launch_and_collect("filesrc location=disc.bin %s ecmenc ! ecmdec", links[i]);

        assert_same_bytes(encoded, packed);
        assert_same_bytes(decoded, plain);
        assert_same_bytes(chained, plain);
    }
}

static GBytes *filter_in_random_chunks(const char *element, GBytes *input)
{
    GstHarness *harness = gst_harness_new(element);
    g_autoptr(GRand) random = g_rand_new_with_seed(22);
    gint64 duration = 0;

    gst_harness_set_src_caps_str(harness, "application/x-ecm");
    for (gsize at = 0, size; at < g_bytes_get_size(input); at += size) {
        size = (1U << g_rand_int_range(random, 0, 15)) - 1;
        size = MIN(size, g_bytes_get_size(input) - at);
        g_autoptr(GBytes) chunk = g_bytes_new_from_bytes(input, at, size);

        g_assert_cmpint(gst_harness_push(harness, size ? gst_buffer_new_wrapped_bytes(chunk)
                                                       : gst_buffer_new()),
                        ==, GST_FLOW_OK);
    }
    gst_harness_push_event(harness, gst_event_new_eos());
    for (gboolean ended = FALSE; !ended;) {
        g_autoptr(GstEvent) event = gst_harness_pull_event(harness);

        ended = GST_EVENT_TYPE(event) == GST_EVENT_EOS;
    }
    /* A pipe has neither. */
    g_assert_false(gst_pad_peer_query_duration(harness->sinkpad, GST_FORMAT_BYTES, &duration));
    g_assert_false(gst_harness_push_upstream_event(
        harness, gst_event_new_seek(1, GST_FORMAT_BYTES, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET, 5,
                                    GST_SEEK_TYPE_NONE, 0)));

    GBytes *output = gst_harness_take_all_data_as_bytes(harness);
    gst_harness_teardown(harness);
    return output;
}

static void test_any_chunking(void)
{
    g_autoptr(GBytes) encoded = filter_in_random_chunks("ecmenc", plain),
                      decoded = filter_in_random_chunks("ecmdec", packed);

    assert_same_bytes(encoded, packed);
    assert_same_bytes(decoded, plain);
}

static void test_seeks_and_duration(void)
{
    const int size = (int)g_bytes_get_size(plain);
    g_autoptr(GRand) random = g_rand_new_with_seed(23);

    for (gsize i = 0; i < G_N_ELEMENTS(links); i++) {
        GstElement *pipeline =
            test_pipeline("filesrc location=disc.ecm %s ecmdec ! " TEST_SINK, links[i]);
        gint64 duration = 0;

        test_preroll(pipeline);
        for (int round = 0; round < 30; round++) {
            const int start = g_rand_int_range(random, 0, size),
                      stop = g_rand_int_range(random, start + 1, size + 1);
            const gboolean from_end = round == 3;

            g_assert_true(gst_element_seek(pipeline, 1, GST_FORMAT_BYTES, GST_SEEK_FLAG_FLUSH,
                                           from_end ? GST_SEEK_TYPE_END : GST_SEEK_TYPE_SET,
                                           from_end ? start - size : start, GST_SEEK_TYPE_SET,
                                           stop));
            if (round > 3)
                g_assert_true(gst_element_query_duration(pipeline, GST_FORMAT_BYTES, &duration) &&
                              duration == size);
            g_autoptr(GBytes) got = test_collect(pipeline),
                              expected = g_bytes_new_from_bytes(plain, (gsize)start,
                                                                (gsize)(stop - start));
            assert_same_bytes(got, expected);
        }
        test_pipeline_free(pipeline);
    }
}

static void test_autoplugging(void)
{
    static const char *const bins[] = { "decodebin", "decodebin3" };
    g_autoptr(GBytes) audio =
        g_bytes_new_from_bytes(plain, 450UL * PIT_SECTOR_SIZE, 300UL * PIT_SECTOR_SIZE);

    assert_quiet(
        test_launch("odisrc device=disc.cue ! odimux ! ecmenc ! filesink location=nested"));
    for (gsize i = 0; i < G_N_ELEMENTS(bins); i++) {
        g_autoptr(GBytes) played = test_launch_and_collect("filesrc location=nested ! %s", bins[i]);

        assert_same_bytes(played, audio);
    }
    /* That is what GStreamer calls anything that begins with a sector. */
    g_autoptr(GBytes) unpacked =
        test_launch_and_collect("filesrc location=disc.ecm ! decodebin caps=video/x-vcd");
    assert_same_bytes(unpacked, plain);
}

static void test_rewritten_input(void)
{
    assert_one_error(test_launch("audiotestsrc num-buffers=9 ! wavenc ! ecmenc ! fakesink"),
                     "goes back to rewrite");
}

static void test_bad_input(void)
{
    g_autoptr(GByteArray) file = g_bytes_unref_to_array(g_bytes_ref(packed));

    test_write_file("short", file->data, 500000);
    test_write_file("empty", "", 0);
    test_write_file("longer", g_byte_array_append(file, (const guint8 *)"x", 1)->data,
                    (gssize)g_bytes_get_size(packed) + 1);
    file->data[123456] ^= 1;
    test_write_file("flipped", file->data, file->len - 1);
    for (gsize i = 0; i < G_N_ELEMENTS(links); i++) {
        g_autofree char *report =
            test_launch("filesrc location=longer %s ecmdec ! fakesink", links[i]);

        assert_contains(report, "warning: bytes follow the end");
        assert_one_error(test_launch("filesrc location=short %s ecmdec ! fakesink", links[i]),
                         "it has no byte 500000");
        assert_one_error(test_launch("filesrc location=flipped %s ecmdec ! fakesink", links[i]),
                         "the data's EDC is");
        assert_one_error(test_launch("filesrc location=empty %s ecmdec ! fakesink", links[i]),
                         "not an ECM file");
    }
}

static void write_with_wrong_checksum(const char *name, GBytes *bytes)
{
    g_autoptr(GByteArray) file = g_bytes_unref_to_array(g_bytes_ref(bytes));

    file->data[file->len - 1] ^= 1;
    test_write_file(name, file->data, file->len);
}

static void test_checksum_after_bytes_were_left_out(void)
{
    g_autoptr(GBytes) nested = test_launch_and_collect("odisrc device=disc.cue ! odimux ! ecmenc");

    write_with_wrong_checksum("wrong.ecm", packed);
    write_with_wrong_checksum("wrong.odi.ecm", nested);
    for (gsize i = 0; i < G_N_ELEMENTS(links); i++) {
        GstElement *pipeline =
            test_pipeline("filesrc location=wrong.ecm %s ecmdec ! fakesink", links[i]);

        test_preroll(pipeline);
        g_assert_true(
            gst_element_seek_simple(pipeline, GST_FORMAT_BYTES, GST_SEEK_FLAG_FLUSH, 1000000));
        assert_one_error(test_play(pipeline), "the data's EDC is");
        test_pipeline_free(pipeline);

        g_autofree char *report =
            test_launch("filesrc location=wrong.odi.ecm %s ecmdec ! odidemux ! fakesink", links[i]);
        assert_contains(report, "the data's EDC is");
    }
}

int main(int argc, char **argv)
{
    test_gst_init(&argc, &argv);
    g_autoptr(TestDisc) disc = test_disc_new("mode1:150 mode2:150 audio:150+300", 1);
    test_disc_write_cue(disc, "disc");
    plain = test_read_file("disc.bin");
    packed = test_launch_and_collect("filesrc location=disc.bin ! ecmenc");
    test_write_bytes("disc.ecm", packed);

    g_test_add_func("/ecm/both-ways", test_both_ways);
    g_test_add_func("/ecm/any-chunking", test_any_chunking);
    g_test_add_func("/ecm/seeks-and-duration", test_seeks_and_duration);
    g_test_add_func("/ecm/autoplugging", test_autoplugging);
    g_test_add_func("/ecm/rewritten-input", test_rewritten_input);
    g_test_add_func("/ecm/bad-input", test_bad_input);
    g_test_add_func("/ecm/checksum-after-bytes-were-left-out",
                    test_checksum_after_bytes_were_left_out);
    return test_gst_run();
}
