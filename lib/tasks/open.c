#include "tasks/open.h"

#include "drive/reader.h"
#include "drive/refine.h"
#include "image/packed.h"
#include "tasks/task.h"

gboolean pit_names_drive(const char *path)
{
    return !path || !*path || pit_is_device(path);
}

PitReader *pit_open_image(const char *path, const PitOpenOptions *options, GError **error)
{
    PitReader *image = pit_image_open(path, options, error);

    if (image)
        image->encoding = g_strdup(options->encoding);
    return image;
}

static PitTrace *open_trace(const char *device, const PitDriveOptions *options,
                            const PitReader *earlier, GError **error)
{
    const char *const inputs[] = { device ? device : "", options->drive_table, NULL };

    if (!pit_check_not_an_input(options->trace_path, inputs, error) ||
        (earlier && !pit_check_not_an_input(options->trace_path,
                                            (const char *const *)earlier->paths->pdata, error)))
        return NULL;
    return pit_trace_open(options->trace_path, error);
}

/* Takes over `earlier`, which may be NULL. */
static PitReader *open_drive(const char *device, PitDriveOptions options, PitReader *earlier,
                             GError **error)
{
    g_autoptr(PitReader) owned = earlier;
    g_autoptr(PitTrace) trace = NULL;

    if (options.trace_path && !(trace = open_trace(device, &options, earlier, error)))
        return NULL;
    options.trace = trace;

    PitReader *reader = pit_drive_open(device, &options, error);
    if (reader && owned)
        reader = pit_refine_open(reader, g_steal_pointer(&owned), error);
    /* So that no image takes its place. */
    if (reader && trace)
        g_ptr_array_add(reader->paths, g_strdup(options.trace_path));
    return reader;
}

/* `refined` gets the files of the earlier image. It may be NULL. */
static PitReader *open_disc(const char *path, const PitOptions *options, const gint *cancel,
                            PitDriveProgressFunc progress, gpointer user_data, GPtrArray *refined,
                            GError **error)
{
    const char *refine =
        ((const PitTaskOptions *)pit_options_get(options, &pit_task_options))->refine;
    const PitOpenOptions *of_images = pit_options_get(options, &pit_image_options);
    PitDriveOptions of_drives =
        *(const PitDriveOptions *)pit_options_get(options, &pit_drive_options);

    if (pit_names_drive(path)) {
        PitReader *earlier = refine ? pit_image_open(refine, of_images, error) : NULL;

        for (guint i = 0; refined && earlier && i < earlier->paths->len; i++)
            g_ptr_array_add(refined, g_strdup(earlier->paths->pdata[i]));
        of_drives.cancel = cancel;
        of_drives.progress = progress;
        of_drives.user_data = user_data;
        return earlier || !refine
                   ? open_drive(path && *path ? path : NULL, of_drives, earlier, error)
                   : NULL;
    }
    if (refine) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_ARGUMENT, "%s: only a drive can refine an image",
                    path);
        return NULL;
    }
    PitReader *image = pit_open_image(path, of_images, error);
    if (image && of_drives.trace_path)
        pit_reader_warn(image, "is no drive, so there is nothing to trace");
    return image;
}

PitReader *pit_open_disc(const char *path, const PitOptions *options, const gint *cancel,
                         PitDriveProgressFunc progress, gpointer user_data, GError **error)
{
    return open_disc(path, options, cancel, progress, user_data, NULL, error);
}

static PitReader *open_for_task(const PitTask *task, const char *path, GError **error)
{
    PitOpenOptions options =
        *(const PitOpenOptions *)pit_options_get(task->options, &pit_image_options);

    options.listings = task->listings;
    options.spool_folder = task->spool_folder;
    options.cancel = task->cancel;

    PitReader *image = task->archive ? pit_image_open_packed(task->archive, path, &options, error)
                                     : pit_image_open(path, &options, error);
    if (image)
        image->encoding = g_strdup(options.encoding);
    return image;
}

PitReader *pit_task_hand_over(PitTask *task, PitReader *reader)
{
    if (reader) {
        pit_reader_anchor_paths(reader);
        pit_task_release(task, reader);
    }
    return reader;
}

PitReader *pit_task_open(PitTask *task, const char *path, GError **error)
{
    const PitDriveOptions *of_drives = pit_options_get(task->options, &pit_drive_options);

    if (!pit_check_cancel(task->cancel, error) ||
        (!pit_task_get_options(task)->force && !pit_trace_check_path(of_drives->trace_path, error)))
        return NULL;
    if (!pit_names_drive(path) && !pit_task_get_options(task)->refine && !of_drives->trace_path)
        return pit_task_hand_over(task, open_for_task(task, path, error));
    if (task->progress && pit_names_drive(path))
        task->progress(0, 0, "Examining the disc", task->progress_data);

    g_autoptr(GPtrArray) refined = g_ptr_array_new_with_free_func(g_free);
    PitReader *reader = open_disc(path, task->options, task->cancel, NULL, NULL, refined, error);
    for (guint i = 0; reader && i < refined->len; i++)
        g_ptr_array_add(reader->paths, g_strdup(refined->pdata[i]));
    return pit_task_hand_over(task, reader);
}

PitReader *pit_task_open_image(PitTask *task, const char *path, GError **error)
{
    if (pit_is_device(path)) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_ARGUMENT,
                    "%s: is a device; image it first, with \"pitland odi\"", path);
        return NULL;
    }
    PitReader *image = open_for_task(task, path, error);
    if (image)
        pit_task_release(task, image);
    return image;
}
