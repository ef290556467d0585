/* pitland ecm and unecm */
#include "tasks.h"

#include <unistd.h>

#include "filter.h"
#include "image/locate.h"
#include "options.h"
#include "pipeline.h"

static char *name_output(const char *input, gboolean packs)
{
    if (cli_is_pipe(input))
        return g_strdup(input);
    if (packs)
        return g_strconcat(input, ".ecm", NULL);
    return pit_has_extension(input, "ecm") ? pit_path_stem(input)
                                           : g_strconcat(input, ".unecm", NULL);
}

static ExitStatus run_task(char **arguments, gboolean packs, const char *summary)
{
    g_autoptr(CliOptions) options = cli_options_new("FILE [OUT]", summary);
    g_autoptr(GstElement) filter = cli_make_element(packs ? "ecmenc" : "ecmdec");
    gboolean force = FALSE;

    cli_options_add_flag(options, "force", &force, "Replace a file that exists");
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, 2);
    if (!operands)
        return EXIT_USAGE;

    g_autofree char *output = operands[1] ? g_strdup(operands[1]) : name_output(operands[0], packs);
    if (cli_is_pipe(output) && isatty(STDOUT_FILENO))
        return cli_fail_usage("an image is not written to a terminal");
    return cli_run_filter(filter, operands[0], output, force, FALSE);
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
