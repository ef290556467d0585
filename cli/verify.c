/* pitland verify */
#include "tasks.h"

#include <stdio.h>

#include "collection.h"
#include "progress.h"
#include "signals.h"
#include "tasks/collection/verifications.h"
#include "tasks/results.h"
#include "verify_report.h"

static void report(const PitEntry *entry, G_GNUC_UNUSED gpointer unused)
{
    cli_report_entry(
        entry, cli_json && entry->result ? pit_verification_to_json(entry->result) : NULL, "good");
    if (!cli_json && entry->result && (!cli_quiet || entry->task->is_damaged))
        cli_print_verification(entry->result);
    fflush(stdout);
}

static void print_missing(const GPtrArray *games)
{
    for (guint i = 0; i < games->len; i++) {
        const PitDatGame *game = games->pdata[i];
        g_autoptr(JsonObject) line = json_object_new();

        json_object_set_string_member(line, "result", "missing");
        json_object_set_string_member(line, "name", game->name);
        if (game->description)
            json_object_set_string_member(line, "description", game->description);
        if (cli_json)
            cli_print_json(line);
        else if (game->is_chd && !g_str_equal(game->stem, game->name))
            cli_print("Missing: %s (%s)", game->name, game->stem);
        else
            cli_print("Missing: %s", game->name);
    }
}

static ExitStatus verify_all(const CliOptions *options, const PitDat *dat, gboolean lists_missing,
                             char **paths)
{
    const PitCollectionSetup setup = { cli_options_get_all(options), cli_get_cancel(), dat,
                                       .output = NULL };
    const PitTaskOptions *chosen = cli_options_get(options, &pit_task_options);

    cli_catch_signals();

    g_autoptr(PitCollection) collection = pit_collection_search((const char *const *)paths, &setup);
    if (chosen->map && (paths[1] || collection->entries->len > 1))
        return cli_fail_usage("--map draws one image");

    g_autoptr(GPtrArray) missing = pit_collection_verify(
        collection, &(PitCollectionWatcher){ report, cli_watch_collection, NULL });
    if (lists_missing && !cli_is_interrupted(NULL))
        print_missing(missing);
    if (collection->entries->len > 1 || g_file_test(paths[0], G_FILE_TEST_IS_DIR))
        cli_print_table(collection, "good");
    return cli_conclude_collection(collection);
}

ExitStatus cli_verify(char **arguments)
{
    g_autoptr(CliOptions) options =
        cli_options_new("IMAGE...", "Checks every sector of each image, and gives the hashes of "
                                    "its tracks. Folders and archives are searched for images.");
    g_auto(GStrv) dats = NULL;
    g_autoptr(PitDat) dat = NULL;
    gboolean lists_missing = FALSE;

    cli_options_add_json(options);
    cli_options_add_set(options, &pit_task_options, "no-hashes accuraterip ctdb map force");
    cli_options_add_dats(options, &dats);
    cli_options_add_flag(options, "missing", &lists_missing,
                         "List the games of the DAT that none of the images is");
    cli_options_add_images(options);
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, G_MAXUINT);
    if (!operands)
        return EXIT_USAGE;

    const PitTaskOptions *chosen = cli_options_get(options, &pit_task_options);
    if (dats && chosen->no_hashes)
        return cli_fail_usage("--dat needs the hashes");
    if (lists_missing && !dats)
        return cli_fail_usage("--missing needs --dat");
    return cli_load_dats(dats, &dat) ? verify_all(options, dat, lists_missing, operands)
                                     : EXIT_FAILED;
}
