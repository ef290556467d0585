/* pitland repair */
#include "tasks.h"

#include "check/mend.h"
#include "images.h"
#include "pipeline.h"

static void report_ranges(JsonObject *report, const char *name, const char *label,
                          const GArray *ranges)
{
    g_autofree char *list = ranges->len ? pit_ranges_to_string(ranges) : NULL;
    JsonArray *array = json_array_new();
    int total = 0;

    for (guint i = 0; i < ranges->len; i++) {
        const PitRange *range = &g_array_index(ranges, PitRange, i);
        JsonObject *object = json_object_new();

        json_object_set_int_member(object, "lba", range->lba);
        json_object_set_int_member(object, "count", range->count);
        json_array_add_object_element(array, object);
        total += range->count;
    }
    json_object_set_array_member(report, name, array);
    if (list && !cli_json && (!cli_quiet || g_str_equal(name, "still_bad")))
        cli_print("%d %s: %s", total, label, list);
}

static void summarise(const PitMendLog *log, gboolean had_damage, char **files)
{
    g_autoptr(JsonObject) report = json_object_new();

    report_ranges(report, "corrected", "corrected from ECC", log->corrected);
    report_ranges(report, "copied", "mended from another copy", log->copied);
    report_ranges(report, "q_mended", "with Q mended", log->q_mended);
    report_ranges(report, "still_bad", "still bad", log->still_bad);
    json_object_set_array_member(report, "files",
                                 cli_describe_strings(files, g_strv_length(files)));
    if (cli_json)
        cli_print_json(report);
    if (cli_json || cli_quiet)
        return;
    if (!had_damage)
        cli_print("Nothing needed mending");
    for (; *files; files++)
        cli_print("Wrote %s", *files);
}

static GPtrArray *open_all(GstElement *settings, char **paths, GError **error)
{
    g_autoptr(GPtrArray) readers = g_ptr_array_new_with_free_func((GDestroyNotify)pit_reader_free);

    for (; paths && *paths; paths++) {
        PitReader *reader = cli_open_image(settings, *paths, error);

        if (!reader)
            return NULL;
        cli_print_reader_warnings(reader);
        g_ptr_array_add(readers, reader);
    }
    return g_steal_pointer(&readers);
}

static ExitStatus repair(PitReader *image, const GPtrArray *copies, const char *target,
                         gboolean force)
{
    g_autoptr(GArray) corrected = pit_ranges_new(), copied = pit_ranges_new(),
                      q_mended = pit_ranges_new(), still_bad = pit_ranges_new();
    const PitMendLog log = { corrected, copied, q_mended, still_bad };
    g_autoptr(GError) error = NULL;
    gboolean damaged = FALSE;

    cli_catch_signals();
    cli_print_reader_warnings(image);

    g_autoptr(PitVerdict) verdict = cli_verify_image(image, FALSE, FALSE, &error);
    PitReader *mender = verdict ? pit_mend_open(image, verdict, copies, &log, &error) : NULL;
    g_auto(GStrv) files = mender ? cli_write_image(mender, target, force, &damaged, &error) : NULL;
    if (!files)
        return cli_fail(error);
    summarise(&log, pit_verdict_has_damage(verdict), files);
    return damaged || still_bad->len > 0 ? EXIT_DAMAGED : EXIT_CLEAN;
}

ExitStatus cli_repair(char **arguments)
{
    g_autoptr(CliOptions) options = cli_options_new(
        "IMAGE OUT", "Writes a mended copy of an image, in the format that OUT's extension names.");
    g_autoptr(GError) error = NULL;
    g_auto(GStrv) others = NULL;
    gboolean force = FALSE;

    cli_options_add_json(options);
    cli_options_add_flag(options, "force", &force, "Replace files that exist");
    cli_options_add_entry(options,
                          (GOptionEntry){ "from", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &others,
                                          "Another copy of the disc; may be repeated", "OTHER" });
    g_autoptr(GstElement) settings = cli_image_settings_new(options);
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 2, 2);
    if (!operands)
        return EXIT_USAGE;
    if (!cli_check_target(operands[1], &error))
        return cli_fail_usage("%s", error->message);

    g_autoptr(PitReader) image = cli_open_image(settings, operands[0], &error);
    g_autoptr(GPtrArray) copies = image ? open_all(settings, others, &error) : NULL;
    return copies ? repair(image, copies, operands[1], force) : cli_fail(error);
}
