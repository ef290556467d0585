/* pitland inject */
#include "tasks.h"

#include <string.h>

#include "options.h"
#include "signals.h"
#include "tasks/convert.h"
#include "tasks/inject.h"
#include "tasks/open.h"

static void summarise(const PitInjected *result)
{
    for (guint i = 0; i < result->injections->len; i++) {
        const PitInjection *done = &g_array_index(result->injections, PitInjection, i);

        cli_print("%s: %" G_GUINT64_FORMAT " bytes at LBA %u", done->path, done->content->size,
                  done->lba);
    }
    if (result->growth > 0)
        cli_print("The last track grew by %d sectors", result->growth);
    cli_print_files(result->files);
}

ExitStatus cli_inject(char **arguments)
{
    g_autoptr(CliOptions) options =
        cli_options_new("IMAGE OUT DISC_PATH=FILE...",
                        "Writes a copy of an image with files replaced or added, in "
                        "the format that OUT's extension names. New names are written in the code "
                        "page of the others, or in that of --encoding.");
    g_autoptr(GError) error = NULL;

    cli_options_add_set(options, &pit_task_options, "force");
    cli_options_add_images(options);
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 3, G_MAXUINT);
    if (!operands)
        return EXIT_USAGE;

    g_autoptr(PitTask) task = cli_options_new_task(options);
    char **paths = operands + 2;
    g_autofree char **contents = g_new0(char *, g_strv_length(paths) + 1);
    if (!pit_convert_find_format(task, operands[1], &error))
        return cli_fail_usage("%s", error->message);
    for (gsize i = 0; paths[i]; i++) {
        char *sign = strchr(paths[i], '=');

        if (!sign)
            return cli_fail_usage("expected DISC_PATH=FILE, not \"%s\"", paths[i]);
        *sign = '\0';
        contents[i] = sign + 1;
    }
    pit_task_set_option(task, "no-hashes", NULL, NULL);
    cli_catch_signals();

    g_autofree char *folder = g_path_get_dirname(operands[1]);
    task->spool_folder = folder;

    g_autoptr(PitReader) image = pit_task_open_image(task, operands[0], &error);
    g_autoptr(PitInjected) result =
        image ? pit_inject(task, image, paths, contents, operands[1], &error) : NULL;
    if (result && !cli_quiet)
        summarise(result);
    return cli_conclude(task, error);
}
