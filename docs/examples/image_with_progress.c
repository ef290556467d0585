/* Images a disc, with progress and damage taken from the bus.
 *
 *   cc image_with_progress.c $(pkg-config --cflags --libs gstreamer-1.0) -o image-with-progress
 *   ./image-with-progress /dev/sr0 disc.odi
 */
#include <gst/gst.h>

static void show(const GstStructure *news)
{
    int done = 0, total = 1, lba = 0, count = 0;

    if (gst_structure_has_name(news, "cd-progress") &&
        gst_structure_get(news, "done", G_TYPE_INT, &done, "total", G_TYPE_INT, &total, NULL))
        g_print("%3d%%\r", done * 100 / total);
    if (gst_structure_has_name(news, "cd-range") &&
        gst_structure_get(news, "lba", G_TYPE_INT, &lba, "count", G_TYPE_INT, &count, NULL))
        g_print("%d sectors from LBA %d are %s\n", count, lba,
                gst_structure_get_string(news, "status"));
}

/* Returns the type of the message that ended it. */
static GstMessageType watch(GstBus *bus)
{
    for (;;) {
        g_autoptr(GstMessage) message = gst_bus_timed_pop(bus, GST_CLOCK_TIME_NONE);
        const GstMessageType type = GST_MESSAGE_TYPE(message);
        g_autoptr(GError) error = NULL;

        if (type == GST_MESSAGE_ELEMENT)
            show(gst_message_get_structure(message));
        else if (type == GST_MESSAGE_WARNING)
            gst_message_parse_warning(message, &error, NULL);
        else if (type == GST_MESSAGE_ERROR)
            gst_message_parse_error(message, &error, NULL);
        if (error)
            g_printerr("%s\n", error->message);
        if (type == GST_MESSAGE_ERROR || type == GST_MESSAGE_EOS)
            return type;
    }
}

int main(int argc, char **argv)
{
    g_autoptr(GError) error = NULL;

    gst_init(&argc, &argv);
    g_autoptr(GstElement) pipeline =
        gst_parse_launch("odisrc name=source ! odimux ! filesink name=sink", &error);
    if (error || argc != 3) {
        g_printerr("%s\n", error ? error->message : "usage: image-with-progress SOURCE TARGET");
        return 1;
    }
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
    gst_child_proxy_set(GST_CHILD_PROXY(pipeline), "source::device", argv[1], "sink::location",
                        argv[2], NULL);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);

    const gboolean finished = watch(bus) == GST_MESSAGE_EOS;
    gst_element_set_state(pipeline, GST_STATE_NULL);
    g_print("\n");
    return !finished;
}
