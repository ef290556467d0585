#include "tasks/repair.h"

#include "tasks/convert.h"
#include "tasks/verify.h"

static GArray *list_outcome(const GByteArray *outcomes, PitMendOutcome outcome)
{
    GArray *ranges = pit_ranges_new();

    for (guint lba = 0; lba < outcomes->len; lba++) {
        if (outcomes->data[lba] & outcome)
            pit_ranges_add(ranges, (int)lba, PIT_STATUS_GOOD);
    }
    return ranges;
}

static PitRepair *mend(PitTask *task, PitReader *image, const GPtrArray *copies, const char *target,
                       GError **error)
{
    g_autoptr(GByteArray) outcomes = g_byte_array_new();

    task->passes = 2;
    g_autoptr(PitVerdict) verdict = pit_task_check(task, image, FALSE, error);
    g_autoptr(PitReader) mender =
        verdict ? pit_mend_open(image, verdict, copies, outcomes, error) : NULL;

    task->pass = 1;
    g_autoptr(PitConversion) written = mender ? pit_convert(task, mender, target, error) : NULL;
    if (!written)
        return NULL;

    PitRepair *repair = g_new(PitRepair, 1);
    *repair = (PitRepair){
        .corrected = list_outcome(outcomes, PIT_MENDED_BY_ECC),
        .copied = list_outcome(outcomes, PIT_MENDED_BY_COPY),
        .q_mended = list_outcome(outcomes, PIT_MENDED_Q),
        .still_bad = list_outcome(outcomes, PIT_STILL_BAD),
        .had_damage = verdict->is_damaged,
        .files = g_steal_pointer(&written->files),
    };
    if (repair->still_bad->len > 0)
        pit_task_warn(task, PIT_DAMAGE, "%s: not all could be mended", target);
    return repair;
}

static gboolean check_is_image(const PitReader *reader, GError **error)
{
    return !reader->vouches ||
           PIT_FAIL(error, ARGUMENT, "%s: is a drive; image it first", reader->name);
}

PitRepair *pit_repair(PitTask *task, PitReader *image, const GPtrArray *copies, const char *target,
                      GError **error)
{
    if (!pit_convert_find_format(task, target, error) || !check_is_image(image, error))
        return NULL;
    for (guint i = 0; i < copies->len; i++) {
        if (!check_is_image(copies->pdata[i], error))
            return NULL;
    }
    pit_task_attend(task, image);
    for (guint i = 0; i < copies->len; i++)
        pit_task_attend(task, copies->pdata[i]);

    PitRepair *repair = mend(task, image, copies, target, error);
    pit_task_release(task, image);
    for (guint i = 0; i < copies->len; i++)
        pit_reader_leave(copies->pdata[i]);
    return repair;
}

void pit_repair_free(PitRepair *repair)
{
    g_array_unref(repair->corrected);
    g_array_unref(repair->copied);
    g_array_unref(repair->q_mended);
    g_array_unref(repair->still_bad);
    g_strfreev(repair->files);
    g_free(repair);
}
