#include "tasks/carve.h"

#include "base/stream.h"
#include "obs/archive.h"
#include "obs/carver.h"
#include "obs/convert.h"
#include "obs/options.h"

typedef struct {
    PitTask *task;
    const char *archive, *folder;
    gboolean as_ogg;
    PitObsSetups *setups;
    JsonArray *streams;
    guint64 setups_seen, setups_missing; /* a bit for each id */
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
    pit_task_warn(carving->task, PIT_DAMAGE,
                  "%s: the stream at byte %" G_GUINT64_FORMAT ", and any like it, stays .oor: %s",
                  carving->archive, find->span.start, missing->message);
    carving->setups_missing |= bit;
    return TRUE;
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
                                &find->span, carving->setups,  pit_task_warner(carving->task) };
    g_autoptr(PitFile) file = NULL;

    if (!pit_check_not_an_input(path, (const char *[]){ carving->archive, NULL }, error) ||
        !(file = pit_file_create(path, pit_task_get_options(carving->task)->force, error)) ||
        !(as_ogg ? pit_obs_to_ogg(&input, file, error)
                 : pit_file_append_all(file, pit_span_read, &find->span, error)) ||
        !pit_file_commit_lightly(file, error))
        return NULL;
    if (find->ending == PIT_OBS_UNMARKED)
        pit_task_warn(carving->task, PIT_NOTE,
                      "%s has no last page; it is taken to end at byte %" G_GUINT64_FORMAT, label,
                      find->span.end);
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
        pit_task_warn(carving->task, PIT_DAMAGE, "%s; it stays .oor", failure->message);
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

JsonArray *pit_carve(PitTask *task, const char *archive, const char *folder, gboolean as_ogg,
                     GError **error)
{
    const PitObsReadOptions *options = pit_options_get(task->options, &pit_obs_read_options);
    const PitWarner warner = pit_task_warner(task);
    g_autoptr(PitSource) source = pit_obs_archive_open(archive, &warner, error);

    if (!source)
        return NULL;

    g_autoptr(PitObsCarver) carver = pit_obs_carver_new(source);
    g_autoptr(PitObsSetups) setups = pit_obs_setups_new(options->setup_path);
    g_autoptr(JsonArray) streams = json_array_new();
    Carving carving = { task, archive, folder, as_ogg, setups, streams, 0, 0 };
    for (PitObsFind find; pit_obs_carver_tell(carver) < source->size;) {
        if (!pit_task_advance(task, pit_obs_carver_tell(carver), source->size, error) ||
            !pit_obs_carver_step(carver, &find, error) ||
            (find.span.source && !save(&carving, &find, error)))
            return NULL;
    }
    return g_steal_pointer(&streams);
}
