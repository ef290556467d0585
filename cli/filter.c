#include "filter.h"

#include <gst/base/base.h>
#include <unistd.h>

#include "base/file.h"
#include "pipeline.h"

#define PIPE_BLOCK_SIZE (256U << 10)

static GstPadProbeReturn deny_seeking(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info,
                                      G_GNUC_UNUSED gpointer unused)
{
    const GstQueryType type = GST_QUERY_TYPE(GST_PAD_PROBE_INFO_QUERY(info));

    return type == GST_QUERY_SEEKING || type == GST_QUERY_DURATION ? GST_PAD_PROBE_DROP
                                                                   : GST_PAD_PROBE_OK;
}

/* fdsink goes to byte 0 when it starts, which is over whatever a script has written before. */
static GstElement *start_sink(int fd)
{
    GstElement *sink = cli_make_descriptor_sink(fd);
    const off_t position = lseek(fd, 0, SEEK_CUR);

    gst_element_set_state(sink, GST_STATE_READY);
    if (position > 0)
        lseek(fd, position, SEEK_SET);
    return sink;
}

/* GStreamer's own errors for a file that will not open do not all name it. */
static GstElement *make_source(const char *path, GError **error)
{
    if (!cli_is_pipe(path) && !pit_check_readable(path, error))
        return NULL;

    GstElement *source = cli_make_element(cli_is_pipe(path) ? "fdsrc" : "filesrc");
    g_object_set(source, "blocksize", PIPE_BLOCK_SIZE, cli_is_pipe(path) ? NULL : "location", path,
                 NULL);
    /* fdsrc counts from byte 0, so a file that a script has read some of is taken as a pipe. */
    if (cli_is_pipe(path) && lseek(STDIN_FILENO, 0, SEEK_CUR) > 0)
        gst_pad_add_probe(GST_BASE_SRC_PAD(source), GST_PAD_PROBE_TYPE_QUERY_UPSTREAM, deny_seeking,
                          NULL, NULL);
    return source;
}

ExitStatus cli_run_filter(GstElement *filter, const char *input, const char *output, gboolean force,
                          gboolean keeps_partial)
{
    const char *const inputs[] = { cli_is_pipe(input) ? "/dev/stdin" : input, NULL };
    g_autoptr(GError) error = NULL;
    g_autoptr(GstElement) source = make_source(input, &error);
    g_autoptr(PitFile) file = NULL;

    cli_catch_signals();
    if (!source || (!cli_is_pipe(output) && (!pit_check_not_an_input(output, inputs, &error) ||
                                             !(file = pit_file_create(output, force, &error)))))
        return cli_fail(error);

    CliRun run = { .output_name = file ? output : "standard output" };
    g_autoptr(GstElement) sink = start_sink(file ? pit_file_get_fd(file) : STDOUT_FILENO);
    cli_run(&run, (GstElement *[]){ source, filter, sink, NULL });
    error = run.error;

    const gboolean is_partial = keeps_partial && file &&
                                lseek(pit_file_get_fd(file), 0, SEEK_CUR) > 0 &&
                                g_error_matches(error, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE);
    if (is_partial) {
        cli_warn(TRUE, "%s; what came before is kept", error->message);
        g_clear_error(&error);
    }
    if (error || (file && !pit_file_commit(file, &error)))
        return cli_fail(error);
    return is_partial ? EXIT_DAMAGED : EXIT_CLEAN;
}
