#include "pipeline.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "cd/fault.h"
#include "common/messages.h"
#include "console.h"
#include "disc/elements.h"
#include "drive/reader.h"

#define POLL_INTERVAL (100 * GST_MSECOND)

static volatile sig_atomic_t interrupted;
static GstOdiSrc *volatile open_source;

GstElement *cli_make_element(const char *factory)
{
    GstElement *element = gst_element_factory_make(factory, NULL);

    if (!element) {
        cli_warn(PIT_DAMAGE, "GStreamer's \"%s\" element is not installed", factory);
        exit(EXIT_FAILED);
    }
    return gst_object_ref_sink(element);
}

GstElement *cli_copy_element(GstElement *model)
{
    GstElement *element = cli_make_element(GST_OBJECT_NAME(gst_element_get_factory(model)));
    guint count = 0;
    g_autofree GParamSpec **specs =
        g_object_class_list_properties(G_OBJECT_GET_CLASS(model), &count);

    for (guint i = 0; i < count; i++) {
        g_auto(GValue) value = G_VALUE_INIT;

        if (specs[i]->owner_type != G_OBJECT_TYPE(model) ||
            (specs[i]->flags & G_PARAM_READWRITE) != G_PARAM_READWRITE)
            continue;
        g_object_get_property(G_OBJECT(model), specs[i]->name, &value);
        g_object_set_property(G_OBJECT(element), specs[i]->name, &value);
    }
    return element;
}

static void close_descriptor(gpointer fd, G_GNUC_UNUSED GObject *sink)
{
    close(GPOINTER_TO_INT(fd));
}

/* A write that waits for a pipe's reader cannot be stopped. O_NONBLOCK on `fd` itself would reach
 * the other programs that hold it. Returns -1 if there is no need, or no way. */
static int reopen_without_blocking(int fd)
{
    g_autofree char *path = g_strdup_printf("/proc/self/fd/%d", fd);
    struct stat info;

    return fstat(fd, &info) == 0 && S_ISFIFO(info.st_mode)
               ? open(path, O_WRONLY | O_NONBLOCK | O_CLOEXEC)
               : -1;
}

GstElement *cli_make_descriptor_sink(int fd)
{
    GstElement *sink = cli_make_element("fdsink");
    const int own = reopen_without_blocking(fd);

    if (own >= 0) {
        fd = own;
        g_object_weak_ref(G_OBJECT(sink), close_descriptor, GINT_TO_POINTER(fd));
    }
    /* A pipeline that fails before its first buffer never prerolls, and would wait for that. */
    g_object_set(sink, "fd", fd, "sync", FALSE, "async", FALSE, NULL);
    return sink;
}

static void on_signal(G_GNUC_UNUSED int number)
{
    interrupted = TRUE;
    if (open_source)
        gst_odi_src_interrupt(open_source);
}

void cli_catch_signals(void)
{
    static const int numbers[] = { SIGINT, SIGTERM, SIGHUP };
    const struct sigaction action = { .sa_handler = on_signal, .sa_flags = SA_RESTART };

    for (gsize i = 0; i < G_N_ELEMENTS(numbers); i++) {
        struct sigaction before;

        /* Under nohup, a hang-up is meant to be ignored. */
        if (numbers[i] != SIGHUP ||
            (sigaction(SIGHUP, NULL, &before) == 0 && before.sa_handler != SIG_IGN))
            sigaction(numbers[i], &action, NULL);
    }
}

gboolean cli_is_interrupted(GError **error)
{
    return interrupted && !PIT_FAIL(error, CANCELLED, "interrupted");
}

static void forget_source(G_GNUC_UNUSED gpointer unused, G_GNUC_UNUSED GObject *source)
{
    open_source = NULL;
}

gboolean cli_check_trace(const char *path, GError **error)
{
    struct stat info;

    return !path || stat(path, &info) != 0 || S_ISCHR(info.st_mode) || S_ISFIFO(info.st_mode) ||
           PIT_FAIL(error, ARGUMENT, "%s: exists; give the trace a new name", path);
}

PitReader *cli_open_source(GstElement *source, const char *device, gboolean force, GError **error)
{
    g_autofree char *trace = NULL;

    g_object_get(source, "trace", &trace, NULL);
    if (!force && !cli_check_trace(trace, error))
        return NULL;
    if (device && pit_is_device(device))
        cli_show_status("Examining the disc");
    if (device)
        g_object_set(source, "device", device, NULL);
    g_object_weak_ref(G_OBJECT(source), forget_source, NULL);
    open_source = GST_ODI_SRC(source);
    cli_catch_signals();

    PitReader *reader = gst_odi_src_open(GST_ODI_SRC(source), error);
    cli_clear_progress();
    if (reader)
        cli_take_report(reader->report);
    return reader;
}

static void take_error(CliRun *run, GstMessage *message)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *debug = NULL;

    gst_message_parse_error(message, &error, &debug);
    if (run->error)
        return;
    if (strcmp(G_OBJECT_TYPE_NAME(GST_MESSAGE_SRC(message)), "GstFdSink") != 0) {
        run->error = g_steal_pointer(&error);
        return;
    }
    /* The system's reason ends the debug text. */
    const char *reason = debug ? g_strrstr(debug, ": ") : NULL;
    g_set_error(&run->error, PIT_ERROR, PIT_ERROR_IO, "%s: cannot write: %s", run->output_name,
                g_error_matches(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NO_SPACE_LEFT)
                    ? "No space left on device"
                : reason ? reason + 2
                         : error->message);
}

static void take_warning(GstMessage *message)
{
    g_autoptr(GError) warning = NULL;

    gst_message_parse_warning(message, &warning, NULL);
    cli_warn(gst_pit_warning_severity(message), "%s", warning->message);
}

static void take_finding(CliRun *run, const GstStructure *finding)
{
    const char *kind = gst_structure_get_string(finding, "kind");
    PitRange range = { 0 };

    /* These two are not about the bytes of sectors that passed. */
    if (!g_str_equal(gst_structure_get_string(finding, "class"), "damage") ||
        g_str_equal(kind, pit_fault_text(PIT_FAULT_TRUNCATED)->name) ||
        g_str_equal(kind, pit_fault_text(PIT_FAULT_LABEL)->name))
        return;
    gst_structure_get(finding, "lba", G_TYPE_INT, &range.lba, "count", G_TYPE_INT, &range.count,
                      NULL);
    if (!run->doubted)
        run->doubted = pit_ranges_new();
    g_array_append_val(run->doubted, range);
}

static void show_progress(const CliRun *run)
{
    if (run->total > 0)
        cli_show_progress((guint64)run->done * PIT_SECTOR_SIZE,
                          (guint64)run->total * PIT_SECTOR_SIZE,
                          run->activity[0] ? run->activity : NULL);
}

static void take_progress(CliRun *run, const GstStructure *progress)
{
    const char *activity = gst_structure_get_string(progress, "activity");
    int lba = 0, in_doubt = 0;

    gst_structure_get(progress, "done", G_TYPE_INT, &run->done, "total", G_TYPE_INT, &run->total,
                      "padded-samples", G_TYPE_INT, &run->padded_samples, NULL);
    if (gst_structure_get(progress, "lba", G_TYPE_INT, &lba, "in-doubt", G_TYPE_INT, &in_doubt,
                          NULL))
        g_snprintf(run->activity, sizeof run->activity, "%s%s LBA %d, %d in doubt", activity,
                   g_str_equal(activity, "flushing") ? " the cache at" : "", lba, in_doubt);
    show_progress(run);
}

/* Returns whether to go on. */
static gboolean take_message(CliRun *run, GstMessage *message)
{
    switch (GST_MESSAGE_TYPE(message)) {
    case GST_MESSAGE_ERROR:
        take_error(run, message);
        return run->outlast_errors && GST_IS_ODI_SRC(GST_MESSAGE_SRC(message));
    case GST_MESSAGE_WARNING:
        take_warning(message);
        return TRUE;
    case GST_MESSAGE_ELEMENT:
        if (gst_message_has_name(message, "cd-files"))
            gst_structure_get(gst_message_get_structure(message), "paths", G_TYPE_STRV, &run->files,
                              NULL);
        if (gst_message_has_name(message, "cd-finding"))
            take_finding(run, gst_message_get_structure(message));
        if (gst_message_has_name(message, "cd-progress"))
            take_progress(run, gst_message_get_structure(message));
        return TRUE;
    default:
        run->finished = GST_MESSAGE_TYPE(message) == GST_MESSAGE_EOS;
        return !run->finished;
    }
}

/* A source of bytes posts no progress and knows nothing of signals. */
static gboolean poll_source(CliRun *run, GstElement *source)
{
    gint64 done = 0, total = 0;

    if (GST_IS_ODI_SRC(source)) {
        if (interrupted)
            cli_show_status("Stopping");
        else
            show_progress(run);
        return run->outlast_errors || !cli_is_interrupted(&run->error);
    }
    gst_element_query_duration(source, GST_FORMAT_BYTES, &total);
    if (gst_element_query_position(source, GST_FORMAT_BYTES, &done))
        cli_show_progress((guint64)MAX(done, 0), (guint64)MAX(total, 0), NULL);
    return !cli_is_interrupted(&run->error);
}

void cli_run(CliRun *run, GstElement *const *elements)
{
    g_autoptr(GstElement) pipeline = gst_object_ref_sink(gst_pipeline_new(NULL));
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);

    for (GstElement *const *element = elements; *element; element++) {
        gst_bin_add(GST_BIN(pipeline), *element);
        if (element > elements)
            gst_element_link(element[-1], *element);
    }
    const gboolean started =
        gst_element_set_state(pipeline, GST_STATE_PLAYING) != GST_STATE_CHANGE_FAILURE;
    for (gboolean going = TRUE; going;) {
        g_autoptr(GstMessage) message = gst_bus_timed_pop(bus, started ? POLL_INTERVAL : 0);

        going = message ? take_message(run, message) : started && poll_source(run, elements[0]);
    }
    if (!run->finished && !run->error)
        g_set_error(&run->error, PIT_ERROR, PIT_ERROR_IO, "the pipeline does not start");
    gst_element_set_state(pipeline, GST_STATE_NULL);
    cli_clear_progress();
}

void cli_run_clear(CliRun *run)
{
    g_clear_error(&run->error);
    g_clear_pointer(&run->doubted, g_array_unref);
    g_clear_pointer(&run->files, g_strfreev);
}
