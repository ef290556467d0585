/* pitland obs carve */
#include "tasks.h"

#include <string.h>

#include "obs/options.h"
#include "options.h"
#include "signals.h"
#include "tasks/carve.h"

static void summarise(JsonArray *streams, const char *archive, const char *folder)
{
    const guint count = json_array_get_length(streams);
    g_autoptr(JsonObject) report = json_object_new();

    json_object_set_array_member(report, "streams", json_array_ref(streams));
    if (cli_json)
        cli_print_json(report);
    else if (count == 0)
        cli_print("Found no streams in %s", archive);
    else if (!cli_quiet)
        cli_print("Wrote %u stream%s to %s", count, count == 1 ? "" : "s", folder);
}

ExitStatus cli_obs_carve(char **arguments)
{
    g_autoptr(CliOptions) options = cli_options_new(
        "GAME.rio DIR", "Finds every OptimizedObs stream in an archive and its further volumes, "
                        "and writes each to DIR, named by its offset.");
    g_autofree char *format = NULL;
    g_autoptr(GError) error = NULL;

    cli_options_add_json(options);
    cli_options_add_set(options, &pit_task_options, "force");
    cli_options_add_word(options, "format", "ogg|oor", &format, "What to write (ogg)");
    cli_options_add_set(options, &pit_obs_read_options, NULL);
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 2, 2);
    if (!operands)
        return EXIT_USAGE;

    const gboolean as_ogg = !format || strcmp(format, "ogg") == 0;
    if (!as_ogg && strcmp(format, "oor") != 0)
        return cli_fail_usage("--format cannot be \"%s\"", format);
    cli_catch_signals();

    g_autoptr(PitTask) task = cli_options_new_task(options);
    g_autoptr(JsonArray) streams = pit_carve(task, operands[0], operands[1], as_ogg, &error);
    if (streams)
        summarise(streams, operands[0], operands[1]);
    return cli_conclude(task, error);
}
