/* pitland obs setups */
#include "tasks.h"

#include "obs/setups.h"
#include "options.h"

static gboolean import(const char *path, GError **error)
{
    g_autoptr(PitObsSetups) setups = pit_obs_setups_new(NULL);
    gboolean found = FALSE;

    if (!pit_obs_setups_search(setups, path, error))
        return FALSE;
    for (int id = 1; id <= PIT_OBS_LAST_SETUP; id++) {
        const char *origin = pit_obs_setups_get_origin(setups, id);

        if (!origin)
            continue;
        if (!pit_obs_setups_keep(setups, id, NULL, error))
            return FALSE;
        if (!cli_quiet && !cli_json)
            cli_print("Kept setup %d, from %s", id, origin);
        found = TRUE;
    }
    return found || PIT_FAIL(error, NOT_FOUND,
                             "%s: holds no predefined setups; they are in a game's "
                             "Plugins/riooor.rpo, or in its executable",
                             path);
}

static void list(void)
{
    g_autoptr(PitObsSetups) setups = pit_obs_setups_new(NULL);
    g_autoptr(JsonObject) report = json_object_new();
    JsonArray *rows = json_array_new();

    json_object_set_array_member(report, "setups", rows);
    for (int id = 1; id <= PIT_OBS_LAST_SETUP; id++) {
        const PitObsPredefined *setup = pit_obs_predefined(id);
        g_autoptr(GBytes) bytes = pit_obs_setups_require(setups, id, NULL, NULL);
        const char *origin = bytes ? pit_obs_setups_get_origin(setups, id) : NULL;
        JsonObject *row = json_object_new();

        json_object_set_int_member(row, "id", id);
        json_object_set_int_member(row, "size", (gint64)setup->size);
        json_object_set_string_member(row, "sha1", setup->sha1);
        json_object_set_string_member(row, "file", origin);
        json_array_add_object_element(rows, row);
        if (!cli_json)
            cli_print("%d  %-16s %s", id, setup->made_for, origin ? origin : "missing");
    }
    if (cli_json)
        cli_print_json(report);
}

ExitStatus cli_obs_setups(char **arguments)
{
    g_autoptr(CliOptions) options = cli_options_new(
        "", "Lists the predefined Vorbis setups, which come with a game, and where each is.");
    g_autofree char *path = NULL;
    g_autoptr(GError) error = NULL;

    cli_options_add_json(options);
    cli_options_add_word(
        options, "import", "PATH", &path,
        "Keep for good those in a game's folder, a plugin, a program or an Ogg file");
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 0, 0);
    if (!operands)
        return EXIT_USAGE;
    if (path && !import(path, &error))
        return cli_fail(error);
    if (!path || !cli_quiet || cli_json)
        list();
    return EXIT_CLEAN;
}
