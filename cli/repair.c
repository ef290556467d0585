/* pitland repair */
#include "tasks.h"

#include "check/mend.h"
#include "images.h"
#include "pipeline.h"

/* Returns how many sectors had that outcome. */
static int report_outcome(JsonObject *report, const char *name, const char *label,
                          const GByteArray *outcomes, PitMendOutcome outcome)
{
    g_autoptr(GArray) ranges = pit_ranges_new();
    JsonArray *array = json_array_new();
    int total = 0;

    for (guint lba = 0; lba < outcomes->len; lba++) {
        if (outcomes->data[lba] & outcome)
            pit_ranges_add(ranges, (int)lba, PIT_STATUS_GOOD);
    }
    for (guint i = 0; i < ranges->len; i++) {
        const PitRange *range = &g_array_index(ranges, PitRange, i);
        JsonObject *object = json_object_new();

        json_object_set_int_member(object, "lba", range->lba);
        json_object_set_int_member(object, "count", range->count);
        json_array_add_object_element(array, object);
        total += range->count;
    }
    json_object_set_array_member(report, name, array);

    g_autofree char *list = pit_ranges_to_string(ranges);
    if (total > 0 && !cli_json && (!cli_quiet || outcome == PIT_STILL_BAD))
        cli_print("%d %s: %s", total, label, list);
    return total;
}

static void summarise(const GByteArray *outcomes, gboolean had_damage, const char *target,
                      char **files)
{
    g_autoptr(JsonObject) report = json_object_new();

    report_outcome(report, "corrected", "corrected from ECC", outcomes, PIT_MENDED_BY_ECC);
    report_outcome(report, "copied", "mended from another copy", outcomes, PIT_MENDED_BY_COPY);
    report_outcome(report, "q_mended", "with Q mended", outcomes, PIT_MENDED_Q);
    if (report_outcome(report, "still_bad", "still bad", outcomes, PIT_STILL_BAD) > 0)
        cli_warn(PIT_DAMAGE, "%s: not all could be mended", target);
    json_object_set_array_member(report, "files",
                                 cli_describe_strings(files, g_strv_length(files)));
    if (cli_json)
        cli_print_json_report(report);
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
        cli_take_report(reader->report);
        g_ptr_array_add(readers, reader);
    }
    return g_steal_pointer(&readers);
}

static ExitStatus repair(PitReader *image, const GPtrArray *copies, const char *target,
                         gboolean force)
{
    g_autoptr(GByteArray) outcomes = g_byte_array_new();
    g_autoptr(GError) error = NULL;

    cli_catch_signals();
    cli_take_report(image->report);

    g_autoptr(PitVerdict) verdict = cli_verify_image(image, FALSE, FALSE, &error);
    PitReader *mender = verdict ? pit_mend_open(image, verdict, copies, outcomes, &error) : NULL;
    g_auto(GStrv) files = mender ? cli_write_image(mender, target, force, &error) : NULL;
    if (!files)
        return cli_fail(error);
    summarise(outcomes, verdict->is_damaged, target, files);
    return EXIT_CLEAN;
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
