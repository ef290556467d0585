/* pitland ls */
#include "tasks.h"

#include <string.h>

#include "options.h"
#include "tasks/files.h"
#include "tasks/open.h"

static int compare_paths(gconstpointer a, gconstpointer b)
{
    return strcmp((*(PitIsoEntry *const *)a)->path, (*(PitIsoEntry *const *)b)->path);
}

static void list_entry(const PitIsoEntry *entry, JsonArray *rows)
{
    g_autoptr(GDateTime) time = g_date_time_new_from_unix_utc(entry->time);
    g_autofree char *date = g_date_time_format(time, cli_json ? "%FT%TZ" : "%F %R");
    g_autofree char *label = pit_iso_entry_label(entry);
    const guint64 size = entry->zisofs.lba ? entry->unpacked_size : entry->size;

    if (!cli_json) {
        g_autofree char *place =
            entry->is_lost ? g_strdup("lost") : g_strdup_printf("LBA %u", entry->lba);

        cli_print("%10" G_GUINT64_FORMAT "  %-10s  %s  %s%s%s", size, place, date, label,
                  entry->link ? " -> " : "", entry->link ? entry->link : "");
        return;
    }
    JsonObject *row = json_object_new();
    json_object_set_string_member(row, "path", label);
    json_object_set_string_member(row, "type",
                                  entry->is_folder ? "folder"
                                  : entry->link    ? "link"
                                                   : "file");
    json_object_set_int_member(row, "size", (gint64)size);
    if (entry->is_lost)
        json_object_set_null_member(row, "lba");
    else
        json_object_set_int_member(row, "lba", entry->lba);
    json_object_set_string_member(row, "time", date);
    if (entry->link)
        json_object_set_string_member(row, "target", entry->link);
    json_array_add_object_element(rows, row);
}

ExitStatus cli_ls(char **arguments)
{
    g_autoptr(CliOptions) options = cli_options_new(
        "IMAGE [PATH...]", "Lists the files in a disc's ISO 9660 or UDF file system, with "
                           "their size, place and time in UTC. If the names look wrong, give their "
                           "code page, as in --encoding=CP932.");
    g_autoptr(JsonArray) rows = json_array_new();
    g_autoptr(GError) error = NULL;

    cli_options_add_json(options);
    cli_options_add_images(options);
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, G_MAXUINT);
    if (!operands)
        return EXIT_USAGE;

    g_autoptr(PitTask) task = cli_options_new_task(options);
    g_autoptr(PitReader) image = pit_task_open_image(task, operands[0], &error);
    g_autoptr(PitListing) listing =
        image ? pit_list(task, image, operands + 1, NULL, NULL, &error) : NULL;
    if (!listing)
        return cli_conclude(task, error);

    g_ptr_array_sort(listing->chosen, compare_paths);
    for (guint i = 0; i < listing->chosen->len; i++)
        list_entry(listing->chosen->pdata[i], rows);
    if (cli_json) {
        JsonObject *report = json_object_new();

        json_object_set_array_member(report, "files", json_array_ref(rows));
        cli_print_result(task, report);
    }
    return cli_conclude(task, NULL);
}
