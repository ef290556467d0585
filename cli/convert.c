/* pitland odi, chd, cue, and a task for every other format that can be written. */
#include "tasks.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "base/stream.h"
#include "batch.h"
#include "convert_all.h"
#include "drive/reader.h"
#include "operands.h"
#include "options.h"
#include "signals.h"
#include "summary.h"
#include "tasks/open.h"
#include "tasks/partial.h"

typedef struct {
    CliConversions all;
    const PitFormat *format;
    CliOptions *options;
    const char *first; /* of the operands */
    gboolean refines;
} Command;

static gboolean is_input(const char *path, gpointer data)
{
    const Command *command = data;

    return cli_is_another_image(path, command->first, command->format,
                                cli_options_get(command->options, &pit_image_options));
}

/* It comes before the source is opened, which can take a drive a minute. */
static gboolean plan(const Command *command, PitTask *task, const char *source, const char *target,
                     GError **error)
{
    if (!target || !command->format->writer->can_be_partial)
        return TRUE;
    if (command->refines)
        return pit_partial_choose(task, target, error);
    return !pit_is_device(source) || pit_partial_check_absent(task, target, error);
}

static ExitStatus convert(const Command *command, const char *source, const char *given)
{
    const gboolean streams = given && cli_is_pipe(given);
    const PitNaming naming = { (!given || g_str_has_suffix(given, "/")) && !command->refines,
                               .skips_done = FALSE };
    g_autofree char *target = streams ? NULL : cli_name_image(source, given, command->format);
    g_autofree char *folder = target ? g_path_get_dirname(target) : NULL;
    g_autoptr(PitTask) task = cli_options_new_task(command->options);
    g_autoptr(PitReader) reader = NULL;
    g_autoptr(GError) error = NULL;

    pit_task_set_option(task, "format", command->format->extension, NULL);
    if (streams)
        pit_task_set_option(task, "no-hashes", NULL, NULL);
    task->dat = command->all.setup.dat;
    task->spool_folder = folder;
    cli_catch_signals();
    if (!plan(command, task, source, target, &error) ||
        !(reader = pit_task_open(task, source, &error)) ||
        (streams && !pit_check_standard_output((const char *const *)reader->paths->pdata, &error)))
        return cli_conclude(task, error);

    g_autoptr(PitConversion) conversion =
        pit_convert_and_name(task, reader, target, &naming, &error);
    if (conversion && !streams)
        cli_print_conversion(task, conversion);
    return cli_conclude(task, error);
}

static ExitStatus check_stream(const Command *command)
{
    const PitTaskOptions *chosen = cli_options_get(command->options, &pit_task_options);

    if (!command->format->writer->can_stream)
        return cli_fail_usage("TARGET must be a file");
    if (command->refines || cli_json || chosen->map || chosen->verify)
        return cli_fail_usage("--refine, --json, --map and --verify need a TARGET file");
    if (isatty(STDOUT_FILENO))
        return cli_fail_usage("an image is not written to a terminal");
    /* The shell's >> would put the finished header at the end. */
    if (fcntl(STDOUT_FILENO, F_GETFL) & O_APPEND || lseek(STDOUT_FILENO, 0, SEEK_CUR) > 0)
        return cli_fail_usage("an image cannot be appended to a file");
    return EXIT_CLEAN;
}

static gboolean is_empty_folder(const char *path)
{
    g_autoptr(GDir) folder = g_dir_open(path, 0, NULL);

    return folder && !g_dir_read_name(folder);
}

static ExitStatus convert_all(Command *command, char **inputs, const char *output)
{
    const PitTaskOptions *chosen = cli_options_get(command->options, &pit_task_options);
    const PitDriveOptions *of_drives = cli_options_get(command->options, &pit_drive_options);
    const char *last = inputs[0] ? inputs[g_strv_length(inputs) - 1] : NULL;

    if (!last)
        return cli_fail_usage("expected SOURCE");
    if (chosen->map || of_drives->trace_path)
        return cli_fail_usage("--map and --trace take one SOURCE");
    if (command->refines)
        return cli_fail_usage("--refine takes one drive and an ODI image");
    if (g_strv_contains((const char *const *)inputs, "-"))
        return cli_fail_usage("- cannot be one of several inputs");
    if (!output && inputs[1] && !g_file_test(last, G_FILE_TEST_EXISTS) &&
        (g_str_has_suffix(last, "/") || (!inputs[2] && g_file_test(inputs[0], G_FILE_TEST_IS_DIR))))
        return cli_fail_usage(
            "%s does not exist; the folder for the results is given with --output", last);
    if (!output && inputs[1] && g_str_has_suffix(last, "/") &&
        !g_file_test(inputs[0], G_FILE_TEST_IS_DIR))
        return cli_fail_usage(
            "%s could be an input or the folder for the results; give that with --output", last);
    if (!output && inputs[1] && is_empty_folder(last))
        return cli_fail_usage("%s is empty; the folder for the results is given with --output",
                              last);
    command->all.setup.output = output && *output ? output : NULL;
    return cli_convert_all(&command->all, inputs);
}

static gboolean are_all_inputs(Command *command, char **operands)
{
    const CliBatch batch = { is_input, NULL, command };

    return operands[0] &&
           (cli_batch_has_several(&batch, operands) ||
            g_file_test(operands[0], G_FILE_TEST_IS_DIR) ||
            (operands[1] && !g_str_has_suffix(operands[1], "/") &&
             g_file_test(operands[1], G_FILE_TEST_IS_DIR) && cli_is_container(operands[0])));
}

/* `source`, `target` and `output` are from their options, or NULL. */
static ExitStatus run(Command *command, char **operands, char *source, const char *target,
                      const char *output)
{
    const gboolean needs_plan = command->all.is_dry || command->all.lists_discs;

    command->first = operands[0];
    if (output && target)
        return cli_fail_usage("--output and --path both say where to write");
    if (!source && (output || (target ? g_str_has_suffix(target, "/") && g_strv_length(operands) > 1
                                      : are_all_inputs(command, operands))))
        return convert_all(command, operands, output ? output : target);
    if (!source && *operands)
        source = *operands++;
    if (!target && !output && *operands)
        target = *operands++;
    if (!source || !*source || *operands)
        return cli_fail_usage("expected SOURCE [TARGET]");
    if ((!target || g_str_has_suffix(target, "/")) &&
        (output || needs_plan || cli_is_container(source)))
        return convert_all(command, (char *[]){ source, NULL }, output ? output : target);
    if (needs_plan)
        return cli_fail_usage("--dry-run and --m3u take a folder for the results, and no TARGET");
    return !target || !cli_is_pipe(target) || check_stream(command) == EXIT_CLEAN
               ? convert(command, source, target)
               : EXIT_USAGE;
}

ExitStatus cli_convert(const PitFormat *format, char **arguments)
{
    const PitWriterClass *writer = format->writer;
    g_autofree char *summary = g_strdup_printf(
        "Writes a drive's disc, or any image, as %s. Folders and archives are searched for "
        "images.%s",
        writer->description, writer->can_stream ? " A TARGET of - is standard output." : "");
    g_autoptr(CliOptions) options = cli_options_new("SOURCE [TARGET] | SOURCE...", summary);
    g_autofree char *source = NULL, *target = NULL, *output = NULL;
    g_auto(GStrv) dats = NULL;
    g_autoptr(PitDat) dat = NULL;
    Command command = {
        { format, .setup.options = cli_options_get_all(options) }, format, options, NULL, FALSE
    };

    cli_options_add_json(options);
    cli_options_add_set(options, &pit_task_options, "force map verify");
    cli_options_add_dats(options, &dats);
    cli_options_add_word(options, "output", "FOLDER", &output,
                         "Write the results there, and skip those that are done");
    cli_options_add_flag(options, "dry-run", &command.all.is_dry,
                         "Only show what would be written");
    cli_options_add_flag(options, "m3u", &command.all.lists_discs,
                         "Write a playlist for each game of several discs");
    cli_options_add_word(options, "drive", "PATH", &source, "Another way to give SOURCE");
    cli_options_add_word(options, "path", "PATH", &target, "Another way to give TARGET");
    if (writer->can_be_partial)
        cli_options_add_flag(options, "refine", &command.refines,
                             "Read only what TARGET lacks or could not confirm, and complete it");
    if (writer->takes_track_numbers)
        cli_options_add_set(options, &pit_track_options, NULL);
    if (writer->options)
        cli_options_add_set(options, writer->options, NULL);
    cli_options_add_images(options);
    cli_options_add_drives(options);

    g_auto(GStrv) operands = cli_options_parse(options, arguments, 0, G_MAXUINT);
    if (!operands)
        return EXIT_USAGE;
    if (!cli_load_dats(dats, &dat))
        return EXIT_FAILED;
    /* Nothing would show the tracks' CRCs. */
    if (cli_quiet && !cli_json)
        cli_options_turn_on(options, &pit_task_options, "no-hashes");
    command.all.setup.dat = dat;
    return run(&command, operands, source, target, output);
}
