/* A task's progress, and its cancelling. */
#include "tasks/task.h"

#include "drive/reader.h"

#define INTERVAL (100 * G_TIME_SPAN_MILLISECOND)

void pit_task_set_progress(PitTask *task, PitProgressFunc progress, gpointer data)
{
    task->progress = progress;
    task->progress_data = data;
}

void pit_task_cancel(PitTask *task)
{
    g_atomic_int_set(&task->is_cancelled, TRUE);
}

static void tell(PitTask *task, gboolean is_urgent)
{
    const PitDriveProgress *drive = &task->drive;

    if (!task->progress || (!is_urgent && g_get_monotonic_time() < task->progress_due))
        return;
    task->progress_due = g_get_monotonic_time() + INTERVAL;

    g_autofree char *activity =
        task->has_drive
            ? g_strdup_printf("%s%s LBA %d, %d in doubt", pit_drive_activity_name(drive->activity),
                              drive->activity == PIT_DRIVE_FLUSHING ? " the cache at" : "",
                              drive->lba, drive->in_doubt)
            : NULL;
    task->progress(task->done, task->total, activity, task->progress_data);
}

gboolean pit_task_advance(PitTask *task, guint64 done, guint64 total, GError **error)
{
    const guint64 before = task->done;

    task->done = done + task->pass * total;
    task->total = task->passes * total;
    tell(task, task->done == task->total && task->done != before);
    return pit_check_cancel(task->cancel, error);
}

gboolean pit_task_advance_to(PitTask *task, const PitDisc *disc, int lba, GError **error)
{
    return pit_task_advance(task, pit_disc_count_track_bytes(disc, lba),
                            pit_disc_count_track_bytes(disc, G_MAXINT), error);
}

static void note_activity(gpointer data, const PitDriveProgress *drive)
{
    PitTask *task = data;
    /* The command to come may take seconds, so a change is not left to the next turn. */
    const gboolean has_changed = drive->activity != task->drive.activity;

    task->has_drive = TRUE;
    task->drive = *drive;
    tell(task, has_changed);
}

void pit_task_attend(PitTask *task, PitReader *reader)
{
    for (; reader; reader = reader->under) {
        reader->cancel = task->cancel;
        pit_drive_attend(reader, task->cancel, note_activity, task);
    }
}

void pit_reader_leave(PitReader *reader)
{
    for (; reader; reader = reader->under) {
        reader->cancel = NULL;
        pit_drive_attend(reader, NULL, NULL, NULL);
    }
}

void pit_task_release(PitTask *task, PitReader *reader)
{
    pit_reader_leave(reader);
    pit_task_take_report(task, reader->report);
    /* It was told to another task, or to whoever took the reader's warnings. */
    if (pit_report_has_damage(reader->report) && !task->is_damaged)
        pit_task_warn(task, PIT_DAMAGE, "%s: was found damaged before this task", reader->name);
}
