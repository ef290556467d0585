/* pitland offset */
#include "tasks.h"

#include "accuraterip.h"
#include "drive/correction.h"
#include "drive/find_offset.h"
#include "drive/reader.h"
#include "images.h"
#include "pipeline.h"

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
    g_autoptr(GstElement) source = cli_make_element("odisrc");
    g_autoptr(GError) error = NULL;
    g_autofree char *image = NULL, *database = NULL, *saved_in = NULL;
    gboolean save = FALSE;
    int correction = 0;

    cli_options_add_json(options);
    cli_options_add_path(options, "reference", &image, "The image");
    cli_accuraterip_add_option(options, &database);
    cli_options_add_flag(options, "save", &save, "Keep the result for this drive from now on");
    cli_options_add_properties(options, source, "trace");
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, 1);
    if (!operands)
        return EXIT_USAGE;
    if (!image == !database)
        return cli_fail_usage("either --reference or --accuraterip is needed");
    if (!pit_is_device(operands[0]) && g_file_test(operands[0], G_FILE_TEST_EXISTS))
        return cli_fail_usage("%s is not a drive", operands[0]);

    g_object_set(source, "read-correction", 0, NULL);
    g_autoptr(PitReader) reference = image ? pit_reader_open(image, &error) : NULL;
    PitReader *drive = error ? NULL : cli_open_source(source, operands[0], FALSE, &error);
    if (!drive)
        return cli_fail(error);
    if (!(reference ? pit_find_correction(drive, reference, &correction, &error)
                    : cli_accuraterip_find_correction(database, drive, &correction, &error)) ||
        (reference && !cli_finish_image(reference, &error)) ||
        (save && !(saved_in = pit_correction_save(drive->disc->origin.drive, correction, &error))))
        return cli_fail(error);
    report(drive->disc->origin.drive, correction, saved_in);
    return EXIT_CLEAN;
}
