/* losslessaudioenc, losslessaudiodec, and odimux behind them. */
#include <gst/check/gstharness.h>
#include <string.h>

#include "cd/cd_text.h"
#include "pipelines.h"

#define PCM_CAPS "audio/x-raw, format=S16LE, layout=interleaved, rate=44100, channels=2"

static GBytes *music; /* with silence and noise in it, so that all three methods occur */

static GBytes *samples(gsize start, gsize count)
{
    return g_bytes_new_from_bytes(music, start * 4, count * 4);
}

/* Returns a source of these samples. */
static char *source_of(const char *name, gsize start, gsize count, int blocksize)
{
    g_autoptr(GBytes) part = samples(start, count);

    test_write_bytes(name, part);
    return g_strdup_printf("filesrc location=%s blocksize=%d ! rawaudioparse", name, blocksize);
}

static void test_exact_length_through_a_file(void)
{
    static const gsize counts[] = { 1, 587, 588, 589, 100001 };

    for (gsize i = 0; i < G_N_ELEMENTS(counts); i++) {
        g_autofree char *source = source_of("in.raw", 0, counts[i], i % 2 ? 100 : 65536);
        g_autoptr(GBytes) expected = samples(0, counts[i]);

        assert_quiet(test_launch("%s ! losslessaudioenc ! filesink location=frames", source));
        g_autoptr(GBytes) direct =
            test_launch_and_collect("%s ! losslessaudioenc ! losslessaudiodec", source);
        g_autoptr(GBytes) chunked = test_launch_and_collect(
            "filesrc location=frames blocksize=%d ! losslessaudiodec", i % 2 ? 1 : 777);
        g_autoptr(GBytes) found = test_launch_and_collect("filesrc location=frames ! decodebin");
        assert_same_bytes(direct, expected);
        assert_same_bytes(chunked, expected);
        assert_same_bytes(found, expected);
    }
}

static void test_damage_is_an_error(void)
{
    g_autofree char *source = source_of("in.raw", 0, 20000, 4096);
    g_autoptr(GByteArray) frames =
        g_bytes_unref_to_array(test_launch_and_collect("%s ! losslessaudioenc", source));

    test_write_file("short", frames->data, frames->len - 1);
    frames->data[frames->len / 2] ^= 4;
    test_write_file("flipped", frames->data, frames->len);
    for (int mux = 0; mux < 2; mux++) {
        const char *consumer = mux ? "typefind ! odimux" : "losslessaudiodec";
        g_autofree char *flipped =
            test_launch("filesrc location=flipped ! %s ! fakesink", consumer);
        g_autofree char *cut = test_launch("filesrc location=short ! %s ! fakesink", consumer);

        g_assert_true(
            g_regex_match_simple("^error: byte [1-9].*fails its checksum", flipped, 0, 0));
        g_assert_true(g_regex_match_simple("^error: byte [1-9].*truncated", cut, 0, 0));
    }
}

static void test_timestamps_and_flush(void)
{
    GstHarness *harness = gst_harness_new_parse("losslessaudioenc ! losslessaudiodec");
    g_autoptr(GBytes) stale = samples(5000, 100), fresh = samples(0, 588 + 10);
    GstSegment segment;

    gst_harness_set_src_caps_str(harness, PCM_CAPS);
    gst_harness_push(harness, gst_buffer_new_wrapped_bytes(stale));
    gst_harness_push_event(harness, gst_event_new_flush_start());
    gst_harness_push_event(harness, gst_event_new_flush_stop(TRUE));
    gst_segment_init(&segment, GST_FORMAT_TIME);
    gst_harness_push_event(harness, gst_event_new_segment(&segment));

    GstBuffer *input = gst_buffer_new_wrapped_bytes(fresh);
    GST_BUFFER_PTS(input) = GST_SECOND;
    gst_harness_push(harness, input);
    gst_harness_push_event(harness, gst_event_new_eos());
    g_autoptr(GstBuffer) first = gst_harness_pull(harness), last = gst_harness_pull(harness);
    g_assert_cmpuint(GST_BUFFER_PTS(first), ==, GST_SECOND);
    g_assert_cmpuint(GST_BUFFER_PTS(last), ==, GST_SECOND + GST_SECOND / 75);
    g_assert_cmpuint(gst_buffer_get_size(last), ==, 40);
    g_assert_cmpint(gst_buffer_memcmp(first, 0, g_bytes_get_data(fresh, NULL), 2352), ==, 0);
    gst_harness_teardown(harness);
}

static void assert_track(PitReader *reader, int number, gsize start, gsize count)
{
    const PitTrack *track = pit_disc_track(reader->disc, number);
    g_autoptr(GByteArray) padded = g_bytes_unref_to_array(samples(start, count));
    g_autoptr(GBytes) got = test_read_data(reader, track->index[1], track->end);

    while (padded->len % PIT_SECTOR_SIZE)
        g_byte_array_append(padded, (const guint8 *)"", 1);
    g_assert_cmpmem(g_bytes_get_data(got, NULL), g_bytes_get_size(got), padded->data, padded->len);
}

static void test_each_stream_is_a_track(void)
{
    static const char *const shapes[] = {
        "concat name=c ! losslessaudioenc ! odimux ! filesink location=a.odi %s ! c. %s ! "
        "taginject tags=title=Two ! c. %s ! c.",
        "concat name=c ! odimux compress=false ! filesink location=a.odi %s ! losslessaudioenc ! "
        "c. "
        "%s ! taginject tags=title=Two ! losslessaudioenc ! c. %s ! losslessaudioenc ! c.",
    };
    g_autofree char *one = source_of("1.raw", 0, 30000, 4096),
                    *two = source_of("2.raw", 30000, 588 * 20UL, 4096),
                    *three = source_of("3.raw", 50000, 7, 4096);

    for (gsize i = 0; i < G_N_ELEMENTS(shapes); i++) {
        assert_quiet(test_launch(shapes[i], one, two, three));
        g_autoptr(PitReader) reader = test_open("a.odi");
        g_autoptr(PitCdText) text = pit_cd_text_decode(reader->disc->cd_text);

        g_assert_cmpint(reader->disc->n_tracks, ==, 3);
        assert_track(reader, 1, 0, 30000);
        assert_track(reader, 2, 30000, 588 * 20UL);
        assert_track(reader, 3, 50000, 7);
        g_assert_null(text->fields[1][PIT_TEXT_TITLE]);
        g_assert_cmpstr(text->fields[2][PIT_TEXT_TITLE], ==, "Two");
    }
}

static void test_toc_entries_are_tracks(void)
{
    g_autoptr(TestDisc) disc = test_disc_new(
        "audio:30+300,title=One audio:200,pre,isrc=USABC1234567 audio:100,title=Three", 1);

    test_disc_write_cue(disc, "album");
    assert_quiet(test_launch("odisrc device=album.cue ! odidemux ! losslessaudioenc ! odimux ! "
                             "filesink location=album.odi"));
    g_autoptr(PitReader) reader = test_open("album.odi");
    assert_reader_holds(reader, disc);
}

/* Two files of frames, joined: the short frame in the middle must not become a gap. */
static void test_short_frame_inside_a_track(void)
{
    g_autofree char *one = source_of("1.raw", 0, 1000, 4096),
                    *two = source_of("2.raw", 1000, 9000, 4096);

    assert_quiet(test_launch("%s ! losslessaudioenc ! filesink location=joined", one));
    assert_quiet(test_launch("%s ! losslessaudioenc ! filesink location=joined append=true", two));
    assert_quiet(
        test_launch("filesrc location=joined ! typefind ! odimux ! filesink location=joined.odi"));
    g_autoptr(PitReader) reader = test_open("joined.odi");
    g_autoptr(GBytes) decoded =
                          test_launch_and_collect("filesrc location=joined ! losslessaudiodec"),
                      expected = samples(0, 10000);
    assert_track(reader, 1, 0, 10000);
    assert_same_bytes(decoded, expected);
}

int main(int argc, char **argv)
{
    test_gst_init(&argc, &argv);
    g_autoptr(TestDisc) disc = test_disc_new("audio:200", 1);
    g_autoptr(GRand) random = g_rand_new_with_seed(14);
    GByteArray *pcm = g_bytes_unref_to_array(test_disc_bytes(disc, 0, 200));

    memset(pcm->data + 10000, 0, 10000);
    test_fill_random(random, pcm->data + 20000, 10000);
    music = g_byte_array_free_to_bytes(pcm);

    g_test_add_func("/lossless-audio/exact-length-through-a-file",
                    test_exact_length_through_a_file);
    g_test_add_func("/lossless-audio/damage-is-an-error", test_damage_is_an_error);
    g_test_add_func("/lossless-audio/timestamps-and-flush", test_timestamps_and_flush);
    g_test_add_func("/lossless-audio/each-stream-is-a-track", test_each_stream_is_a_track);
    g_test_add_func("/lossless-audio/toc-entries-are-tracks", test_toc_entries_are_tracks);
    g_test_add_func("/lossless-audio/short-frame-inside-a-track", test_short_frame_inside_a_track);
    return test_gst_run();
}
