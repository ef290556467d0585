/* pitland obs carve */
#include "obs.h"

#include <string.h>

#include "obs/archive.h"
#include "obs/carver.h"
#include "obs/convert.h"
#include "pipeline.h"

#define PROGRESS_INTERVAL (64 << 20)

typedef struct {
    const char *archive, *folder;
    gboolean force, as_ogg;
    PitObsSetups *setups;
    guint64 setups_seen, setups_missing; /* a bit for each id */
    JsonArray *streams;
} Carving;

/* An .oor file finds its setup beside it. Each that is missing is reported once. */
static gboolean prepare_setup(Carving *carving, const PitObsFind *find, GError **error)
{
    const guint64 bit = (guint64)1 << find->setup;
    g_autoptr(GError) missing = NULL;

    if (find->setup == 0 || carving->setups_seen & bit)
        return TRUE;
    carving->setups_seen |= bit;

    g_autoptr(GBytes) setup =
        pit_obs_setups_require(carving->setups, find->setup, carving->archive, &missing);
    g_autofree char *folder = g_build_filename(carving->folder, PIT_OBS_SETUPS_FOLDER, NULL);
    if (setup)
        return carving->as_ogg || pit_obs_setups_keep(carving->setups, find->setup, folder, error);
    cli_warn(PIT_DAMAGE,
             "%s: the stream at byte %" G_GUINT64_FORMAT ", and any like it, stays .oor: %s",
             carving->archive, find->span.start, missing->message);
    carving->setups_missing |= bit;
    return TRUE;
}

static gboolean copy(PitSpan *span, PitFile *file, GError **error)
{
    guint8 block[64 << 10];
    gssize got;

    for (guint64 done = 0; (got = pit_span_read(span, done, block, sizeof block, error)) > 0;
         done += (guint64)got) {
        if (!pit_file_append(file, block, (gsize)got, error))
            return FALSE;
    }
    return got == 0;
}

/* Returns the file's path. */
static char *write_stream(Carving *carving, PitObsFind *find, gboolean as_ogg, GError **error)
{
    g_autofree char *name =
        g_strdup_printf("%012" G_GUINT64_FORMAT ".%s", find->span.start, as_ogg ? "ogg" : "oor");
    g_autofree char *path = g_build_filename(carving->folder, name, NULL);
    g_autofree char *label = g_strdup_printf("%s: the stream at byte %" G_GUINT64_FORMAT,
                                             carving->archive, find->span.start);
    const PitObsInput input = { label,       carving->archive, pit_span_read,
                                &find->span, carving->setups,  cli_warner };
    g_autoptr(PitFile) file = NULL;

    if (!pit_check_not_an_input(path, (const char *[]){ carving->archive, NULL }, error) ||
        !(file = pit_file_create(path, carving->force, error)) ||
        !(as_ogg ? pit_obs_to_ogg(&input, file, error) : copy(&find->span, file, error)) ||
        !pit_file_commit_lightly(file, error))
        return NULL;
    if (find->ending == PIT_OBS_UNMARKED)
        cli_warn(PIT_NOTE, "%s has no last page; it is taken to end at byte %" G_GUINT64_FORMAT,
                 label, find->span.end);
    /* The conversion says so itself. */
    if (find->ending == PIT_OBS_BROKEN && !as_ogg)
        pit_warn(&input.warner, TRUE, "%s breaks off at byte %" G_GUINT64_FORMAT, label,
                 find->span.end);
    return g_steal_pointer(&path);
}

static gboolean save(Carving *carving, PitObsFind *find, GError **error)
{
    GError *failure = NULL;

    if (!prepare_setup(carving, find, error))
        return FALSE;

    const gboolean as_ogg = carving->as_ogg && !(carving->setups_missing >> find->setup & 1);
    g_autofree char *path = write_stream(carving, find, as_ogg, &failure);
    if (as_ogg && g_error_matches(failure, PIT_ERROR, PIT_ERROR_CORRUPT)) {
        cli_warn(PIT_DAMAGE, "%s; it stays .oor", failure->message);
        g_clear_error(&failure);
        path = write_stream(carving, find, FALSE, &failure);
    }
    if (!path) {
        g_propagate_error(error, failure);
        return FALSE;
    }
    JsonObject *stream = json_object_new();
    json_object_set_int_member(stream, "offset", (gint64)find->span.start);
    json_object_set_int_member(stream, "size", (gint64)(find->span.end - find->span.start));
    json_object_set_string_member(stream, "file", path);
    json_array_add_object_element(carving->streams, stream);
    return TRUE;
}

static gboolean carve(Carving *carving, GError **error)
{
    g_autoptr(PitSource) source = pit_obs_archive_open(carving->archive, &cli_warner, error);
    g_autoptr(PitObsCarver) carver = source ? pit_obs_carver_new(source) : NULL;

    cli_catch_signals();
    for (guint64 shown = 0; carver && pit_obs_carver_tell(carver) < source->size;) {
        PitObsFind find;

        if (cli_is_interrupted(error) || !pit_obs_carver_step(carver, &find, error) ||
            (find.span.source && !save(carving, &find, error)))
            return FALSE;
        if (pit_obs_carver_tell(carver) >= shown + PROGRESS_INTERVAL)
            cli_show_progress(shown = pit_obs_carver_tell(carver), source->size, NULL);
    }
    cli_clear_progress();
    return carver != NULL;
}

static void summarise(const Carving *carving)
{
    const guint count = json_array_get_length(carving->streams);
    g_autoptr(JsonObject) report = json_object_new();

    json_object_set_array_member(report, "streams", json_array_ref(carving->streams));
    if (cli_json)
        cli_print_json(report);
    else if (count == 0)
        cli_print("Found no streams in %s", carving->archive);
    else if (!cli_quiet)
        cli_print("Wrote %u stream%s to %s", count, count == 1 ? "" : "s", carving->folder);
}

ExitStatus cli_obs_carve(char **arguments)
{
    g_autoptr(CliOptions) options = cli_options_new(
        "GAME.rio DIR", "Finds every OptimizedObs stream in an archive and its further volumes,\n"
                        "and writes each to DIR, named by its offset.");
    g_autofree char *setup_path = NULL, *format = NULL;
    g_autoptr(JsonArray) streams = json_array_new();
    g_autoptr(GError) error = NULL;
    Carving carving = { .streams = streams };

    cli_options_add_json(options);
    cli_options_add_flag(options, "force", &carving.force, "Replace files that exist");
    cli_options_add_word(options, "format", "ogg|oor", &format, "What to write (ogg)");
    cli_options_add_setup_path(options, &setup_path);
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 2, 2);
    if (!operands)
        return EXIT_USAGE;
    carving.as_ogg = !format || strcmp(format, "ogg") == 0;
    if (!carving.as_ogg && strcmp(format, "oor") != 0)
        return cli_fail_usage("--format cannot be \"%s\"", format);

    g_autoptr(PitObsSetups) setups = carving.setups = pit_obs_setups_new(setup_path);
    carving.archive = operands[0];
    carving.folder = operands[1];
    if (!carve(&carving, &error))
        return cli_fail(error);
    summarise(&carving);
    return EXIT_CLEAN;
}
