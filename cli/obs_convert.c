/* pitland obs to-ogg and from-ogg */
#include "tasks.h"

#include <string.h>

#include "base/folder.h"
#include "image/locate.h"
#include "obs/convert.h"
#include "obs/options.h"
#include "options.h"
#include "signals.h"

typedef struct {
    const char *from, *to; /* extensions */
    char *folder;
    PitTask *task;
    PitObsSetups *setups; /* when converting to Ogg */
    gboolean failed;
} Batch;

static gboolean convert(Batch *batch, const char *path, const char *target, GError **error)
{
    g_autoptr(PitSource) source = pit_source_open(path, error);
    g_autoptr(PitFile) file = NULL;

    if (!source || !pit_check_not_an_input(target, (const char *[]){ path, NULL }, error) ||
        !(file = pit_file_create(target, pit_task_get_options(batch->task)->force, error)))
        return FALSE;

    const PitObsWriteOptions *options =
        pit_options_get(batch->task->options, &pit_obs_write_options);
    PitSpan span = { source, 0, source->size };
    const PitObsInput input = { source->name, path,          pit_span_read,
                                &span,        batch->setups, pit_task_warner(batch->task) };
    return (batch->setups
                ? pit_obs_to_ogg(&input, file, error)
                : pit_obs_from_ogg(source, options->version, file, input.warner, error)) &&
           pit_file_commit_lightly(file, error);
}

static void report(Batch *batch, const GError *error)
{
    cli_fail(error);
    batch->failed = TRUE;
}

/* `name` is the part of `path` that is kept under the output folder. */
static void convert_file(Batch *batch, const char *path, const char *name, GHashTable *targets)
{
    g_autofree char *placed =
        batch->folder ? g_build_filename(batch->folder, name, NULL) : g_strdup(path);
    g_autofree char *stem =
        pit_has_extension(placed, batch->from) ? pit_path_stem(placed) : g_strdup(placed);
    g_autofree char *target = g_strconcat(stem, ".", batch->to, NULL);
    g_autoptr(GError) error = NULL;

    /* Even --force does not let one result replace another. */
    if (!g_hash_table_add(targets, g_strdup(target)))
        g_set_error(&error, PIT_ERROR, PIT_ERROR_ARGUMENT, "%s: an earlier file also goes to %s",
                    path, target);
    if (error || !convert(batch, path, target, &error))
        report(batch, error);
    else if (!cli_quiet)
        cli_print("Wrote %s", target);
}

static void convert_folder(Batch *batch, const char *folder, GHashTable *targets)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GPtrArray) files = pit_list_files(folder, G_MAXINT, &error);
    g_autofree char *prefix = g_build_filename(folder, "x", NULL);
    gboolean found = FALSE;

    for (guint i = 0; files && i < files->len && !cli_is_interrupted(NULL); i++) {
        const char *path = files->pdata[i];

        if (pit_has_extension(path, batch->from)) {
            convert_file(batch, path, path + strlen(prefix) - 1, targets);
            found = TRUE;
        }
    }
    if (files && !found)
        g_set_error(&error, PIT_ERROR, PIT_ERROR_NOT_FOUND, "%s: holds no .%s files", folder,
                    batch->from);
    if (error)
        report(batch, error);
}

static ExitStatus convert_all(Batch *batch, char **paths)
{
    g_autoptr(GHashTable) targets = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GError) error = NULL;

    cli_catch_signals();
    for (; *paths && !cli_is_interrupted(NULL); paths++) {
        g_autofree char *name = g_path_get_basename(*paths);

        if (g_file_test(*paths, G_FILE_TEST_IS_DIR))
            convert_folder(batch, *paths, targets);
        else
            convert_file(batch, *paths, name, targets);
    }
    if (cli_is_interrupted(&error))
        report(batch, error);
    return batch->failed ? EXIT_FAILED : cli_conclude(batch->task, NULL);
}

static ExitStatus run(char **arguments, gboolean to_ogg, const char *summary)
{
    g_autoptr(CliOptions) options = cli_options_new("FILE...", summary);
    g_autofree char *folder = NULL;

    cli_options_add_set(options, &pit_task_options, "force");
    cli_options_add_word(options, "output", "DIR", &folder,
                         "The folder to write to; by default, beside each file");
    cli_options_add_set(options, to_ogg ? &pit_obs_read_options : &pit_obs_write_options, NULL);
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, G_MAXUINT);
    if (!operands)
        return EXIT_USAGE;

    const PitObsReadOptions *chosen = cli_options_get(options, &pit_obs_read_options);
    g_autoptr(PitObsSetups) setups = to_ogg ? pit_obs_setups_new(chosen->setup_path) : NULL;
    g_autoptr(PitTask) task = cli_options_new_task(options);
    Batch batch = { to_ogg ? "oor" : "ogg", to_ogg ? "ogg" : "oor", folder, task, setups, FALSE };
    return convert_all(&batch, operands);
}

ExitStatus cli_obs_to_ogg(char **arguments)
{
    return run(arguments, TRUE,
               "Converts OptimizedObs files, or all .oor files under a folder, to Ogg Vorbis "
               "without re-encoding.");
}

ExitStatus cli_obs_from_ogg(char **arguments)
{
    return run(arguments, FALSE,
               "Converts Ogg Vorbis files, or all .ogg files under a folder, to OptimizedObs "
               "without re-encoding.");
}
