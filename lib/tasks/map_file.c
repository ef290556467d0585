#include "tasks/map_file.h"

#include "check/map.h"
#include "image/formats.h"

gboolean pit_map_create(const PitTask *task, const PitReader *reader, PitFile **file,
                        GError **error)
{
    const PitTaskOptions *options = pit_task_get_options(task);
    const PitOpenOptions *opening = pit_options_get(task->options, &pit_image_options);
    const gboolean is_refining = options->refine && reader->outlasts_cancel;

    if (options->map && reader->disc->medium != &pit_medium_cd)
        return PIT_FAIL(error, UNSUPPORTED, "%s: is a %s, and a map is drawn only of a CD",
                        reader->name, reader->disc->medium->name);
    return !options->map ||
           (pit_check_not_an_input(options->map, (const char *const *)reader->paths->pdata,
                                   error) &&
            (!task->dat ||
             pit_check_not_an_input(options->map, (const char *const *)task->dat->paths->pdata,
                                    error)) &&
            pit_check_not_an_input(options->map, (const char *[]){ opening->parent, NULL },
                                   error) &&
            (*file = pit_file_create(options->map, options->force || is_refining, error)));
}

gboolean pit_map_finish(PitFile *file, const PitDisc *disc, const GArray *ranges,
                        const char *const *images, GError **error)
{
    if (!file)
        return TRUE;

    g_autofree char *title = g_filename_display_basename(images[0]);
    g_autoptr(GString) svg = pit_draw_map(disc, ranges, title);
    return pit_check_not_an_input(pit_file_get_path(file), images, error) &&
           pit_file_append(file, svg->str, svg->len, error) && pit_file_commit(file, error);
}
