/* bench-latency IMAGE: the time to the first sound, and to the sound after a seek. */
#include <gst/gst.h>

#define TARGET_MS 50

static double wait_for_sound(GstElement *pipeline, gint64 since)
{
    g_assert_cmpint(gst_element_get_state(pipeline, NULL, NULL, GST_CLOCK_TIME_NONE), ==,
                    GST_STATE_CHANGE_SUCCESS);
    return (double)(g_get_monotonic_time() - since) / 1000;
}

int main(int argc, char **argv)
{
    gst_init(&argc, &argv);

    g_autofree char *description =
        g_strdup_printf("filesrc location=\"%s\" ! odidemux ! fakesink", argv[1]);
    g_autoptr(GstElement) pipeline = gst_parse_launch(description, NULL);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    const gint64 start = g_get_monotonic_time();
    gint64 duration = 0;
    double worst = 0;

    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    const double first = wait_for_sound(pipeline, start);
    gst_element_query_duration(pipeline, GST_FORMAT_TIME, &duration);
    for (int i = 0; i < 200; i++) {
        const gint64 before = g_get_monotonic_time();

        gst_element_seek_simple(pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                (gint64)(g_rand_double(random) * (double)duration));
        const double took = wait_for_sound(pipeline, before);
        worst = MAX(worst, took);
    }
    gst_element_set_state(pipeline, GST_STATE_NULL);
    g_print("%s, %d minutes: first sound %.1f ms, slowest of 200 seeks %.1f ms, target %d ms: %s\n",
            argv[1], (int)(duration / GST_SECOND / 60), first, worst, TARGET_MS,
            MAX(first, worst) <= TARGET_MS ? "met" : "MISSED");
    return 0;
}
