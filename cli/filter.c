#include "filter.h"

#include <gst/base/base.h>
#include <unistd.h>

#include "base/file.h"
#include "batch.h"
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

static PitFile *create_output(const CliFilter *filter, const char *input, const char *output,
                              const GPtrArray *taken, GError **error)
{
    const char *const inputs[] = { cli_is_pipe(input) ? "/dev/stdin" : input, NULL };

    return pit_check_not_an_input(output, inputs, error) &&
                   cli_batch_check_target(output, taken, error)
               ? pit_file_create(output, filter->force, error)
               : NULL;
}

static ExitStatus convert(const char *input, const char *target, GPtrArray *taken, gpointer data)
{
    const CliFilter *filter = data;
    g_autofree char *output =
        target ? g_strdup(target) : filter->name_output(input, filter->settings);
    g_auto(CliRun) run = { .output_name = cli_is_pipe(output) ? "standard output" : output };
    g_autoptr(GstElement) source = make_source(input, &run.error);
    g_autoptr(PitFile) file = NULL;

    cli_catch_signals();
    if (!source ||
        (!cli_is_pipe(output) && !(file = create_output(filter, input, output, taken, &run.error))))
        return cli_fail(run.error);

    g_autoptr(GstElement) element = cli_copy_element(filter->settings);
    g_autoptr(GstElement) sink = start_sink(file ? pit_file_get_fd(file) : STDOUT_FILENO);
    cli_run(&run, (GstElement *[]){ source, element, sink, NULL });
    if (filter->keeps_partial && file && lseek(pit_file_get_fd(file), 0, SEEK_CUR) > 0 &&
        g_error_matches(run.error, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE)) {
        cli_warn(PIT_DAMAGE, "%s; what came before is kept", run.error->message);
        g_clear_error(&run.error);
    }
    if (run.error || (file && !pit_file_commit(file, &run.error)))
        return cli_fail(run.error);
    g_ptr_array_add(taken, g_steal_pointer(&output));
    return EXIT_CLEAN;
}

ExitStatus cli_run_filter(CliFilter *filter, char **operands)
{
    const CliBatch batch = { filter->is_input, NULL, convert, filter };
    const char *target = operands[1];

    if (cli_batch_has_several(&batch, operands))
        return cli_batch_run_all(&batch, operands, NULL);
    if (!target && (filter->pipes_by_default || cli_is_pipe(operands[0])))
        target = "-";
    if (filter->not_for_terminals && target && cli_is_pipe(target) && isatty(STDOUT_FILENO))
        return cli_fail_usage("%s is not written to a terminal", filter->not_for_terminals);
    return cli_batch_run_one(&batch, operands[0], target);
}
