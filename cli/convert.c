/* pitland odi, chd, cue, and a task for every other format that can be written. */
#include "tasks.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "base/stream.h"
#include "batch.h"
#include "drive/reader.h"
#include "operands.h"
#include "options.h"
#include "signals.h"
#include "summary.h"
#include "tasks/open.h"
#include "tasks/partial.h"

typedef struct {
    const PitFormat *format;
    const CliOptions *options;
    const char *first; /* of the operands */
    gboolean refines;
} Command;

static gboolean is_input(const char *path, gpointer data)
{
    const Command *command = data;

    return cli_is_another_image(path, command->first, command->format,
                                cli_options_get(command->options, &pit_image_options));
}

static void add_parts(const char *path, GPtrArray *paths, gpointer data)
{
    cli_add_image_files(path, cli_options_get(((const Command *)data)->options, &pit_image_options),
                        paths);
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

static ExitStatus convert(const char *source, const char *given, GPtrArray *taken, gpointer data)
{
    const Command *command = data;
    const gboolean streams = given && cli_is_pipe(given);
    g_autofree char *target = streams ? NULL : cli_name_image(source, given, command->format);
    g_autoptr(PitTask) task = cli_options_new_task(command->options);
    g_autoptr(PitReader) reader = NULL;
    g_autoptr(GError) error = NULL;

    pit_task_set_option(task, "format", command->format->extension, NULL);
    if (streams || (cli_quiet && !cli_json))
        pit_task_set_option(task, "no-hashes", NULL, NULL);
    cli_catch_signals();
    if (!plan(command, task, source, target, &error) ||
        (target && !cli_batch_check_target(target, taken, &error)) ||
        !(reader = pit_task_open(task, source, &error)) ||
        (streams && !pit_check_standard_output((const char *const *)reader->paths->pdata, &error)))
        return cli_conclude(task, error);
    /* The files that other inputs need are no more to be replaced than this one's. */
    for (guint i = 0; i < taken->len; i++)
        g_ptr_array_add(reader->paths, g_strdup(taken->pdata[i]));

    g_autoptr(PitConversion) conversion = pit_convert(task, reader, target, &error);
    for (char **file = conversion ? conversion->files : NULL; file && *file; file++)
        g_ptr_array_add(taken, g_strdup(*file));
    if (conversion && !streams)
        cli_print_conversion(task, conversion);
    return cli_conclude(task, error);
}

static ExitStatus check_stream(const Command *command)
{
    const PitTaskOptions *chosen = cli_options_get(command->options, &pit_task_options);

    if (!command->format->writer->can_stream)
        return cli_fail_usage("TARGET must be a file");
    if (command->refines || cli_json || chosen->map)
        return cli_fail_usage("--refine, --json and --map need a TARGET file");
    if (isatty(STDOUT_FILENO))
        return cli_fail_usage("an image is not written to a terminal");
    /* The shell's >> would put the finished header at the end. */
    if (fcntl(STDOUT_FILENO, F_GETFL) & O_APPEND || lseek(STDOUT_FILENO, 0, SEEK_CUR) > 0)
        return cli_fail_usage("an image cannot be appended to a file");
    return EXIT_CLEAN;
}

static ExitStatus check_several(const Command *command)
{
    const PitTaskOptions *chosen = cli_options_get(command->options, &pit_task_options);
    const PitDriveOptions *of_drives = cli_options_get(command->options, &pit_drive_options);

    if (chosen->map || of_drives->trace_path)
        return cli_fail_usage("--map and --trace take one SOURCE");
    return command->refines ? cli_fail_usage("--refine takes one drive and an ODI image")
                            : EXIT_CLEAN;
}

/* `source` and `target` are from their options, or NULL. */
static ExitStatus run(Command *command, char **operands, const char *source, const char *target)
{
    const CliBatch batch = { is_input, add_parts, convert, command };

    command->first = operands[0];
    if (!source && (target ? g_str_has_suffix(target, "/") && g_strv_length(operands) > 1
                           : cli_batch_has_several(&batch, operands)))
        return check_several(command) == EXIT_CLEAN ? cli_batch_run_all(&batch, operands, target)
                                                    : EXIT_USAGE;
    if (!source && *operands)
        source = *operands++;
    if (!target && *operands)
        target = *operands++;
    if (!source || !*source || *operands)
        return cli_fail_usage("expected SOURCE [TARGET]");
    return !target || !cli_is_pipe(target) || check_stream(command) == EXIT_CLEAN
               ? cli_batch_run_one(&batch, source, target)
               : EXIT_USAGE;
}

ExitStatus cli_convert(const PitFormat *format, char **arguments)
{
    const PitWriterClass *writer = format->writer;
    g_autofree char *summary =
        g_strdup_printf("Writes a drive's disc, or any image, as %s.%s", writer->description,
                        writer->can_stream ? " A TARGET of - is standard output." : "");
    g_autoptr(CliOptions) options = cli_options_new("SOURCE [TARGET] | SOURCE...", summary);
    g_autofree char *source = NULL, *target = NULL;
    Command command = { format, options, NULL, FALSE };

    cli_options_add_json(options);
    cli_options_add_set(options, &pit_task_options, "force map");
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
    return operands ? run(&command, operands, source, target) : EXIT_USAGE;
}
