/* pitland offset */
#include "tasks.h"

#include "drive/correction.h"
#include "drive/reader.h"
#include "options.h"
#include "signals.h"
#include "tasks/offset.h"

static void report(const char *drive, int correction, const char *saved_in)
{
    g_autoptr(JsonObject) object = json_object_new();

    json_object_set_string_member(object, "drive", drive);
    json_object_set_int_member(object, "read_correction", correction);
    if (saved_in)
        json_object_set_string_member(object, "saved_in", saved_in);
    if (cli_json)
        cli_print_json(object);
    else
        cli_print("%s: read correction %+d%s%s", drive, correction, saved_in ? ", saved in " : "",
                  saved_in ? saved_in : "");
}

ExitStatus cli_offset(char **arguments)
{
    g_autoptr(CliOptions) options = cli_options_new(
        "DRIVE",
        "Finds a drive's read offset correction, by comparing the disc in it with an image "
        "of that disc which is known to be right, or with AccurateRip.");
    g_autoptr(GError) error = NULL;
    g_autofree char *image = NULL, *saved_in = NULL;
    gboolean save = FALSE;
    PitOrigin found;

    cli_options_add_json(options);
    cli_options_add_word(options, "reference", "PATH", &image, "The image");
    cli_options_add_set(options, &pit_task_options, "accuraterip");
    cli_options_add_flag(options, "save", &save, "Keep the result for this drive from now on");
    cli_options_add_set(options, &pit_drive_options, "trace");
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, 1);
    if (!operands)
        return EXIT_USAGE;

    g_autoptr(PitTask) task = cli_options_new_task(options);
    if (!image == !pit_task_get_options(task)->accuraterip)
        return cli_fail_usage("either --reference or --accuraterip is needed");
    if (!pit_is_device(operands[0]) && g_file_test(operands[0], G_FILE_TEST_EXISTS))
        return cli_fail_usage("%s is not a drive", operands[0]);

    cli_catch_signals();
    if (pit_find_offset(task, operands[0], image, &found, &error) &&
        (!save || (saved_in = pit_correction_save(found.drive, found.read_correction, &error))))
        report(found.drive, found.read_correction, saved_in);
    return cli_conclude(task, error);
}
