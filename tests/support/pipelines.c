#include "pipelines.h"

#include <string.h>
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

#define PATIENCE (60 * GST_SECOND)

#define FORMAT_DESCRIPTION(format)                                                                 \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    g_autofree char *description = g_strdup_vprintf(format, arguments);                            \
    va_end(arguments)

void test_gst_init(int *argc, char ***argv)
{
    test_init(argc, argv);
    g_setenv("GST_TRACERS", "leaks", FALSE);
    gst_init(argc, argv);
}

int test_gst_run(void)
{
    const int status = test_run();

#ifdef __SANITIZE_ADDRESS__
    /* Before gst_deinit(), which loses the tracer's factory. */
    __lsan_do_leak_check();
#endif
    /* The tracer's warning of leaks is fatal in a test. */
    gst_deinit();
    return status;
}

GstElement *test_pipeline(const char *format, ...)
{
    g_autoptr(GError) error = NULL;
    FORMAT_DESCRIPTION(format);
    GstElement *pipeline = gst_parse_launch(description, &error);

    g_assert_no_error(error);
    return gst_object_ref_sink(pipeline);
}

void test_pipeline_free(GstElement *pipeline)
{
    g_assert_cmpint(gst_element_set_state(pipeline, GST_STATE_NULL), ==, GST_STATE_CHANGE_SUCCESS);
    gst_object_unref(pipeline);
}

GstElement *test_element(GstElement *pipeline, const char *name)
{
    GstElement *element = gst_bin_get_by_name(GST_BIN(pipeline), name);

    g_assert_nonnull(element);
    gst_object_unref(element);
    return element;
}

void test_preroll(GstElement *pipeline)
{
    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    g_assert_cmpint(gst_element_get_state(pipeline, NULL, NULL, PATIENCE), ==,
                    GST_STATE_CHANGE_SUCCESS);
}

char *test_play(GstElement *pipeline)
{
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
    GString *report = g_string_new(NULL);
    GstClockTime wait = PATIENCE;

    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    for (;;) {
        g_autoptr(GstMessage) message = gst_bus_timed_pop_filtered(
            bus, wait, GST_MESSAGE_EOS | GST_MESSAGE_ERROR | GST_MESSAGE_WARNING);
        g_autoptr(GError) error = NULL;

        g_assert_true(message || wait != PATIENCE);
        if (!message || GST_MESSAGE_TYPE(message) == GST_MESSAGE_EOS)
            return g_string_free(report, FALSE);
        if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR) {
            gst_message_parse_error(message, &error, NULL);
            /* Long enough to catch a second error, which would be a fault. */
            wait = 100 * GST_MSECOND;
        } else {
            gst_message_parse_warning(message, &error, NULL);
        }
        g_string_append_printf(report, "%s: %s\n", GST_MESSAGE_TYPE_NAME(message), error->message);
    }
}

char *test_launch(const char *format, ...)
{
    FORMAT_DESCRIPTION(format);
    GstElement *pipeline = test_pipeline("%s", description);
    char *report = test_play(pipeline);

    test_pipeline_free(pipeline);
    return report;
}

GBytes *test_sample_bytes(GstSample *sample)
{
    gpointer bytes = NULL;
    gsize size = 0;

    g_assert_nonnull(sample);
    gst_buffer_extract_dup(gst_sample_get_buffer(sample), 0, G_MAXSSIZE, &bytes, &size);
    return g_bytes_new_take(bytes, size);
}

GBytes *test_collect(GstElement *pipeline)
{
    GstAppSink *sink = GST_APP_SINK(test_element(pipeline, "out"));
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
    GByteArray *all = g_byte_array_new();

    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    for (GstSample *sample; (sample = gst_app_sink_try_pull_sample(sink, PATIENCE));
         gst_sample_unref(sample)) {
        g_autoptr(GBytes) bytes = test_sample_bytes(sample);

        g_byte_array_append(all, g_bytes_get_data(bytes, NULL), (guint)g_bytes_get_size(bytes));
    }
    g_autoptr(GstMessage) failure = gst_bus_pop_filtered(bus, GST_MESSAGE_ERROR);
    g_autoptr(GError) error = NULL;
    if (failure)
        gst_message_parse_error(failure, &error, NULL);
    g_assert_no_error(error);
    g_assert_true(gst_app_sink_is_eos(sink));
    return g_byte_array_free_to_bytes(all);
}

GBytes *test_launch_and_collect(const char *format, ...)
{
    FORMAT_DESCRIPTION(format);
    GstElement *pipeline = test_pipeline("%s ! " TEST_SINK, description);
    GBytes *bytes = test_collect(pipeline);

    test_pipeline_free(pipeline);
    return bytes;
}

void assert_quiet(char *report)
{
    g_assert_cmpstr(report, ==, "");
    g_free(report);
}

void assert_one_error(char *report, const char *message)
{
    assert_contains(report, message);
    g_assert_true(g_str_has_prefix(report, "error: "));
    g_assert_null(strstr(report + 1, "\nerror: "));
    g_free(report);
}
