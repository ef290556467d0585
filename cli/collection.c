#include "collection.h"

#include <stdio.h>

#include "progress.h"
#include "signals.h"

void cli_options_add_dats(CliOptions *options, char ***paths)
{
    const PitOption *option = pit_option_find(&pit_task_options, "dat");

    cli_options_add_entry(options, (GOptionEntry){ option->name, 0, 0, G_OPTION_ARG_FILENAME_ARRAY,
                                                   paths, option->help, option->operand });
}

static void warn(G_GNUC_UNUSED gpointer unused, G_GNUC_UNUSED gboolean is_damage, const char *text)
{
    cli_print_warning(&(PitMessage){ PIT_NOTE, (char *)text });
}

gboolean cli_load_dats(char **paths, PitDat **dat)
{
    g_autoptr(GError) error = NULL;

    *dat =
        paths ? pit_dat_load((const char *const *)paths, &(PitWarner){ warn, NULL }, &error) : NULL;
    if (error)
        cli_fail(error);
    return error == NULL;
}

gboolean cli_is_container(const char *path)
{
    g_autofree char *archive = pit_archive_find(path);

    return g_strcmp0(archive, path) == 0 || g_file_test(path, G_FILE_TEST_IS_DIR);
}

void cli_watch_collection(const PitCollectionProgress *progress, G_GNUC_UNUSED gpointer unused)
{
    cli_show_discs(progress->discs_done, progress->discs,
                   progress->bytes_done - progress->bytes_skipped,
                   progress->bytes - progress->bytes_skipped);
}

static const char *name_fate(PitFate fate, const char *done)
{
    static const char *const names[] = { "not reached", "planned", NULL,    "skipped",
                                         "different",   "damaged", "failed" };

    return fate == PIT_FATE_DONE ? done : names[fate];
}

void cli_report_entry(const PitEntry *entry, JsonObject *result, const char *done)
{
    for (guint i = 0; i < entry->task->warnings->len; i++)
        cli_print_warning(&g_array_index(entry->task->warnings, PitMessage, i));
    if (entry->error)
        cli_fail(entry->error);
    if (!cli_json)
        return;
    result = result ? result : json_object_new();
    /* As it was found, even if a sheet beside it was opened instead. */
    json_object_set_string_member(result, "image", entry->path);
    if (!json_object_has_member(result, "result"))
        json_object_set_string_member(result, "result", name_fate(entry->fate, done));
    if (entry->error)
        json_object_set_string_member(result, "error", entry->error->message);
    cli_print_result(entry->task, result);
}

static guint count_fate(const PitCollection *collection, PitFate fate)
{
    guint count = 0;

    for (guint i = 0; i < collection->entries->len; i++)
        count += ((const PitEntry *)collection->entries->pdata[i])->fate == fate;
    return count;
}

static void print_row(const PitCollection *collection, PitFate fate, const char *done)
{
    const char *name = name_fate(fate, done);

    cli_print("%c%-11s%6u", g_ascii_toupper(*name), name + 1, count_fate(collection, fate));
    for (guint i = 0; fate >= PIT_FATE_DIFFERENT && i < collection->entries->len; i++) {
        const PitEntry *entry = collection->entries->pdata[i];

        if (entry->fate == fate)
            cli_print("  %s", entry->path);
    }
}

void cli_print_table(const PitCollection *collection, const char *done)
{
    const gboolean is_dry = count_fate(collection, PIT_FATE_PLANNED) > 0;

    if (cli_json || cli_quiet)
        return;
    cli_print("%s", "");
    print_row(collection, is_dry ? PIT_FATE_PLANNED : PIT_FATE_DONE, done);
    if (collection->entries->len > 0 && ((const PitEntry *)collection->entries->pdata[0])->target)
        print_row(collection, PIT_FATE_SKIPPED, done);
    if (collection->setup.dat || count_fate(collection, PIT_FATE_DIFFERENT) > 0)
        print_row(collection, PIT_FATE_DIFFERENT, done);
    print_row(collection, PIT_FATE_DAMAGED, done);
    print_row(collection, PIT_FATE_FAILED, done);
    if (count_fate(collection, PIT_FATE_WAITING) > 0)
        print_row(collection, PIT_FATE_WAITING, done);
}

ExitStatus cli_conclude_collection(const PitCollection *collection)
{
    g_autoptr(GError) error = NULL;

    cli_hide_progress();
    fflush(stdout);
    if (cli_is_interrupted(&error))
        return cli_fail(error);
    if (collection->entries->len == 0)
        warn(NULL, FALSE, "no disc image was found");
    if (count_fate(collection, PIT_FATE_FAILED) > 0)
        return EXIT_FAILED;
    return count_fate(collection, PIT_FATE_DAMAGED) + count_fate(collection, PIT_FATE_DIFFERENT) > 0
               ? EXIT_DAMAGED
               : EXIT_CLEAN;
}
