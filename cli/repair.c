/* pitland repair */
#include "tasks.h"

#include "options.h"
#include "signals.h"
#include "tasks/open.h"
#include "tasks/results.h"

static void print_ranges(const GArray *ranges, const char *label)
{
    g_autofree char *list = pit_ranges_to_string(ranges);
    int total = 0;

    for (guint i = 0; i < ranges->len; i++)
        total += g_array_index(ranges, PitRange, i).count;
    if (total > 0)
        cli_print("%d %s: %s", total, label, list);
}

static void summarise(const PitRepair *repair)
{
    if (!cli_quiet) {
        print_ranges(repair->corrected, "corrected from ECC");
        print_ranges(repair->copied, "mended from another copy");
        print_ranges(repair->from_ctdb, "mended or confirmed by the CUETools database");
        print_ranges(repair->q_mended, "with Q mended");
    }
    print_ranges(repair->still_bad, "still bad");
    if (cli_quiet)
        return;
    if (repair->ctdb) {
        g_autofree char *verdict = pit_ctdb_check_to_string(repair->ctdb);

        cli_print("CUETools database: %s", verdict);
    }
    if (!repair->had_damage)
        cli_print("Nothing needed mending");
    cli_print_files(repair->files);
}

static GPtrArray *open_all(PitTask *task, char **paths, GError **error)
{
    g_autoptr(GPtrArray) readers = g_ptr_array_new_with_free_func((GDestroyNotify)pit_reader_free);

    for (; paths && *paths; paths++) {
        PitReader *reader = pit_task_open_image(task, *paths, error);

        if (!reader)
            return NULL;
        g_ptr_array_add(readers, reader);
    }
    return g_steal_pointer(&readers);
}

ExitStatus cli_repair(char **arguments)
{
    g_autoptr(CliOptions) options = cli_options_new(
        "IMAGE OUT", "Writes a mended copy of an image, in the format that OUT's extension names.");
    g_autoptr(GError) error = NULL;
    g_auto(GStrv) others = NULL;

    cli_options_add_json(options);
    cli_options_add_set(options, &pit_task_options, "ctdb force");
    cli_options_add_entry(options,
                          (GOptionEntry){ "from", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &others,
                                          "Another copy of the disc; may be repeated", "OTHER" });
    cli_options_add_images(options);
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 2, 2);
    if (!operands)
        return EXIT_USAGE;

    g_autoptr(PitTask) task = cli_options_new_task(options);
    if (!pit_convert_find_format(task, operands[1], &error))
        return cli_fail_usage("%s", error->message);
    pit_task_set_option(task, "no-hashes", NULL, NULL);
    cli_catch_signals();

    g_autofree char *folder = g_path_get_dirname(operands[1]);
    task->spool_folder = folder;

    g_autoptr(PitReader) image = pit_task_open_image(task, operands[0], &error);
    g_autoptr(GPtrArray) copies = image ? open_all(task, others, &error) : NULL;
    g_autoptr(PitRepair) repair =
        copies ? pit_repair(task, image, copies, operands[1], &error) : NULL;
    if (repair && cli_json)
        cli_print_result(task, pit_repair_to_json(repair));
    else if (repair)
        summarise(repair);
    return cli_conclude(task, error);
}
