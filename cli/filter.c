#include "filter.h"

#include <unistd.h>

#include "batch.h"
#include "progress.h"
#include "signals.h"

typedef struct {
    const CliFilter *filter;
    const CliOptions *options;
} Command;

static ExitStatus convert(const char *input, const char *target, GPtrArray *taken, gpointer data)
{
    const Command *command = data;
    g_autofree char *output =
        target ? g_strdup(target) : command->filter->name_output(input, command->options);
    g_autoptr(PitTask) task = cli_options_new_task(command->options);
    g_autoptr(GError) error = NULL;

    /* The line would stand in the midst of the output, or in front of what "| head" prints. */
    if (cli_is_pipe(output))
        pit_task_set_progress(task, isatty(STDOUT_FILENO) ? NULL : cli_show_late_progress, NULL);
    cli_catch_signals();
    if (cli_batch_check_target(output, taken, &error) &&
        pit_filter(task, command->filter->filter, cli_is_pipe(input) ? NULL : input,
                   cli_is_pipe(output) ? NULL : output, &error))
        g_ptr_array_add(taken, g_steal_pointer(&output));
    return cli_conclude(task, error);
}

ExitStatus cli_run_filter(const CliFilter *filter, char **arguments)
{
    g_autoptr(CliOptions) options = cli_options_new("FILE [OUT] | FILE...", filter->summary);
    const CliBatch batch = { filter->is_input, convert, &(Command){ filter, options } };

    cli_options_add_set(options, &pit_task_options, "force");
    if (filter->options)
        cli_options_add_set(options, filter->options, NULL);

    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, G_MAXUINT);
    if (!operands)
        return EXIT_USAGE;
    if (cli_batch_has_several(&batch, operands))
        return cli_batch_run_all(&batch, operands);

    const char *target = operands[1];
    if (!target && (filter->pipes_by_default || cli_is_pipe(operands[0])))
        target = "-";
    if (filter->not_for_terminals && target && cli_is_pipe(target) && isatty(STDOUT_FILENO))
        return cli_fail_usage("%s is not written to a terminal", filter->not_for_terminals);
    return cli_batch_run_one(&batch, operands[0], target);
}
