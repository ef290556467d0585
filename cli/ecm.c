/* pitland ecm and unecm */
#include "tasks.h"

#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "image/locate.h"
#include "options.h"
#include "pipeline.h"

#define PIPE_BLOCK_SIZE (256U << 10)

static gboolean is_pipe(const char *path)
{
    return strcmp(path, "-") == 0;
}

static char *name_output(const char *input, gboolean packs)
{
    if (is_pipe(input))
        return g_strdup(input);
    if (packs)
        return g_strconcat(input, ".ecm", NULL);
    return pit_has_extension(input, "ecm") ? pit_path_stem(input)
                                           : g_strconcat(input, ".unecm", NULL);
}

/* GStreamer's own errors for a file that will not open do not all name it. */
static GstElement *make_source(const char *path, GError **error)
{
    if (!is_pipe(path) && !pit_check_readable(path, error))
        return NULL;

    GstElement *source = cli_make_element(is_pipe(path) ? "fdsrc" : "filesrc");
    g_object_set(source, "blocksize", PIPE_BLOCK_SIZE, is_pipe(path) ? NULL : "location", path,
                 NULL);
    return source;
}

static gboolean run_filter(const char *factory, const char *input, const char *output,
                           gboolean force, GError **error)
{
    const char *const inputs[] = { is_pipe(input) ? "/dev/stdin" : input, NULL };
    g_autoptr(GstElement) source = make_source(input, error);
    g_autoptr(PitFile) file = NULL;

    cli_catch_signals();
    if (!source || (!is_pipe(output) && (!pit_check_not_an_input(output, inputs, error) ||
                                         !(file = pit_file_create(output, force, error)))))
        return FALSE;

    g_autoptr(GstElement) filter = cli_make_element(factory);
    g_autoptr(GstElement) sink =
        cli_make_descriptor_sink(file ? pit_file_get_fd(file) : STDOUT_FILENO);
    CliRun run = { .output_name = file ? output : "standard output" };
    cli_run(&run, (GstElement *[]){ source, filter, sink, NULL });
    if (run.error)
        g_propagate_error(error, run.error);
    return !run.error && (!file || pit_file_commit(file, error));
}

static ExitStatus run_task(char **arguments, gboolean packs, const char *summary)
{
    g_autoptr(CliOptions) options = cli_options_new("FILE [OUT]", summary);
    g_autoptr(GError) error = NULL;
    gboolean force = FALSE;

    cli_options_add_flag(options, "force", &force, "Replace a file that exists");
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, 2);
    if (!operands)
        return EXIT_USAGE;

    g_autofree char *output = operands[1] ? g_strdup(operands[1]) : name_output(operands[0], packs);
    if (is_pipe(output) && isatty(STDOUT_FILENO))
        return cli_fail_usage("an image is not written to a terminal");
    return run_filter(packs ? "ecmenc" : "ecmdec", operands[0], output, force, &error)
               ? EXIT_CLEAN
               : cli_fail(error);
}

ExitStatus cli_ecm(char **arguments)
{
    return run_task(arguments, TRUE,
                    "Packs FILE as ECM, by default to FILE.ecm. - is standard input or output.");
}

ExitStatus cli_unecm(char **arguments)
{
    return run_task(
        arguments, FALSE,
        "Unpacks an ECM file, by default to its name without .ecm. - is standard input or output.");
}
