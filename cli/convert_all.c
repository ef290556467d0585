#include "convert_all.h"

#include <stdio.h>

#include "signals.h"
#include "summary.h"
#include "tasks/collection/conversions.h"
#include "tasks/collection/playlists.h"
#include "tasks/results.h"

static JsonObject *describe(const PitEntry *entry)
{
    if (entry->result)
        return pit_conversion_to_json(entry->result);
    if (entry->error)
        return NULL;

    JsonObject *object = json_object_new();
    JsonArray *files = json_array_new();
    json_array_add_string_element(files, entry->target);
    json_object_set_array_member(object, "files", files);
    return object;
}

static void report(const PitEntry *entry, gpointer data)
{
    const CliConversions *run = data;
    g_autofree char *damaged = g_strconcat(entry->path, " is damaged", NULL);

    if (entry->result && !cli_json && !cli_quiet)
        cli_print("%s:", entry->path);
    fflush(stdout);
    cli_report_entry(entry, cli_json ? describe(entry) : NULL, "converted");
    if (cli_json)
        return;
    if (entry->result)
        cli_print_conversion(entry->task, entry->result);
    else if (entry->fate == PIT_FATE_PLANNED)
        cli_print("Would convert %s to %s%s", entry->path, entry->target,
                  run->setup.dat ? ", or to its name in the DAT" : "");
    else if (entry->fate == PIT_FATE_SKIPPED && (run->is_dry || !cli_quiet))
        cli_print("%s %s, since %s exists", run->is_dry ? "Would skip" : "Skipped", entry->path,
                  entry->target);
    fflush(stdout);
    if (entry->fate == PIT_FATE_DAMAGED)
        cli_print_warning(&(PitMessage){ PIT_DAMAGE, damaged });
}

static ExitStatus write_list(const CliConversions *run, const PitCollection *collection,
                             const PitDiscList *list)
{
    g_autofree char *left_out =
        g_strconcat(list->path, " is not written, since one of its discs has failed", NULL);
    g_autoptr(GError) error = NULL;
    gboolean is_written = FALSE;

    if (list->lacks_disc)
        cli_print_warning(&(PitMessage){ PIT_NOTE, left_out });
    else if (run->is_dry && !cli_json)
        cli_print("Would write %s", list->path);
    else if (!run->is_dry && !pit_disc_list_write(list, collection, &is_written, &error))
        return cli_fail(error);
    if (is_written && !cli_json && !cli_quiet)
        cli_print("Wrote %s", list->path);
    return EXIT_CLEAN;
}

ExitStatus cli_convert_all(CliConversions *run, char **inputs)
{
    ExitStatus status = EXIT_CLEAN;

    run->setup.cancel = cli_get_cancel();
    run->setup.spool_folder = run->is_dry         ? g_get_tmp_dir()
                              : run->setup.output ? run->setup.output
                                                  : ".";
    cli_catch_signals();

    g_autoptr(PitCollection) collection =
        pit_collection_search((const char *const *)inputs, &run->setup);
    if (collection->has_left_out_output) {
        g_autofree char *text = g_strconcat(
            run->setup.output, " is not searched for discs, since the results go there", NULL);

        cli_print_warning(&(PitMessage){ PIT_NOTE, text });
    }
    pit_collection_convert(collection, run->format, run->is_dry,
                           &(PitCollectionWatcher){ report, cli_watch_collection, run });

    g_autoptr(GArray) lists = run->lists_discs && !cli_is_interrupted(NULL)
                                  ? pit_collection_group_discs(collection)
                                  : NULL;
    for (guint i = 0; lists && i < lists->len; i++)
        status =
            cli_worse(status, write_list(run, collection, &g_array_index(lists, PitDiscList, i)));
    cli_print_table(collection, "converted");
    return cli_worse(status, cli_conclude_collection(collection));
}
