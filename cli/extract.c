/* pitland extract */
#include "tasks.h"

#include "options.h"
#include "signals.h"
#include "tasks/files.h"
#include "tasks/open.h"

ExitStatus cli_extract(char **arguments)
{
    g_autoptr(CliOptions) options = cli_options_new(
        "IMAGE [PATH...]",
        "Copies files and folders, by default all, out of a disc's ISO 9660 file system. If the "
        "names look wrong, give their code page, as in --encoding=CP932.");
    g_autoptr(GError) error = NULL;
    g_autofree char *folder = NULL;

    cli_options_add_set(options, &pit_task_options, "force");
    cli_options_add_entry(
        options, (GOptionEntry){ "output", 'C', 0, G_OPTION_ARG_FILENAME, &folder,
                                 "The folder to write to; by default the current one", "DIR" });
    cli_options_add_images(options);
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, G_MAXUINT);
    if (!operands)
        return EXIT_USAGE;

    g_autoptr(PitTask) task = cli_options_new_task(options);
    task->spool_folder = folder && *folder ? folder : ".";

    g_autoptr(PitReader) image = pit_task_open_image(task, operands[0], &error);
    cli_catch_signals();
    if (image)
        pit_extract(task, image, operands + 1, task->spool_folder, &error);
    return cli_conclude(task, error);
}
