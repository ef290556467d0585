/* The public forms of the tasks. */
#include <pitland/work.h>

#include "tasks/results.h"
#include "tasks/rip/log.h"

/* One outcome and one set of findings could not tell two pieces of work apart. */
static gboolean begin(PitTask *task, GError **error)
{
    if (task->has_worked)
        return PIT_FAIL(error, ARGUMENT, "this task has done its work; make a new one");
    task->has_worked = TRUE;
    return pit_check_cancel(task->cancel, error);
}

/* Inside the library, no path is standard output. */
static gboolean check_path(const char *path, GError **error)
{
    return (path && *path) || PIT_FAIL(error, ARGUMENT, "the image to write has no name");
}

/* Takes over `result`, which is NULL after a failure. */
static PitOutcome end(PitTask *task, JsonObject *result)
{
    if (result) {
        json_object_unref(task->result);
        task->result = result;
    }
    return pit_task_conclude(task, result != NULL);
}

PitOutcome pit_task_convert(PitTask *task, PitReader *source, const char *path, GError **error)
{
    g_autoptr(PitConversion) conversion = check_path(path, error) && begin(task, error)
                                              ? pit_convert(task, source, path, error)
                                              : NULL;

    return end(task, conversion ? pit_conversion_to_json(conversion) : NULL);
}

PitOutcome pit_task_verify(PitTask *task, PitReader *image, GError **error)
{
    g_autoptr(PitVerification) verification =
        begin(task, error) ? pit_verify_image(task, image, error) : NULL;

    return end(task, verification ? pit_verification_to_json(verification) : NULL);
}

PitOutcome pit_task_rip(PitTask *task, PitReader *source, const char *folder, GError **error)
{
    g_autoptr(PitRip) rip =
        begin(task, error) ? pit_rip(task, source, folder ? folder : "", NULL, error) : NULL;

    return end(task, rip ? pit_rip_to_json(rip) : NULL);
}

PitOutcome pit_task_repair(PitTask *task, PitReader *image, PitReader *const *copies, guint count,
                           const char *path, GError **error)
{
    g_autoptr(GPtrArray) others = g_ptr_array_sized_new(count);

    for (guint i = 0; i < count; i++)
        g_ptr_array_add(others, copies[i]);

    g_autoptr(PitRepair) repair = check_path(path, error) && begin(task, error)
                                      ? pit_repair(task, image, others, path, error)
                                      : NULL;
    return end(task, repair ? pit_repair_to_json(repair) : NULL);
}
