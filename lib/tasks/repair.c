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

/* The database comes last, since what other copies have mended costs none of its parity. */
static gboolean ask_ctdb(PitTask *task, PitReader *mender, PitCtdbCheck **check,
                         PitReader **patched, GError **error)
{
    return !pit_task_get_options(task)->ctdb ||
           ((*check = pit_task_check_ctdb(task, mender, error)) &&
            pit_task_mend_by_ctdb(task, mender, *check, NULL, patched, error));
}

/* The mender has given up on sectors that the database then put right, but for their Q. */
static void credit_ctdb(GByteArray *outcomes, const GArray *corrected, const GArray *findings)
{
    for (guint i = 0; i < corrected->len; i++) {
        const PitRange *range = &g_array_index(corrected, PitRange, i);

        for (int lba = range->lba; lba < range->lba + range->count; lba++)
            outcomes->data[lba] &= (guint8)~PIT_STILL_BAD;
    }
    for (guint i = 0; corrected->len > 0 && i < findings->len; i++) {
        const PitFinding *finding = &g_array_index(findings, PitFinding, i);
        const int end = MIN(finding->lba + finding->count, (int)outcomes->len);

        for (int lba = MAX(finding->lba, 0); finding->fault == PIT_FAULT_Q && lba < end; lba++) {
            if (!(outcomes->data[lba] & PIT_MENDED_Q))
                outcomes->data[lba] |= PIT_STILL_BAD;
        }
    }
}

static PitRepair *mend(PitTask *task, PitReader *image, const GPtrArray *copies, const char *target,
                       GError **error)
{
    g_autoptr(GByteArray) outcomes = g_byte_array_new();

    task->passes = 2;
    g_autoptr(PitVerdict) verdict = pit_task_check(task, image, FALSE, error);
    g_autoptr(PitReader) mender =
        verdict ? pit_mend_open(image, verdict, copies, outcomes, error) : NULL;
    g_autoptr(PitCtdbCheck) ctdb = NULL;
    g_autoptr(PitReader) patched = NULL;
    if (!mender || !ask_ctdb(task, mender, &ctdb, &patched, error))
        return NULL;

    task->pass = 1;
    g_autoptr(PitConversion) written = pit_convert(task, patched ? patched : mender, target, error);
    if (!written)
        return NULL;

    const gboolean differs = ctdb && ctdb->verdict == PIT_CTDB_DIFFERS;
    GArray *from_ctdb = ctdb ? g_array_ref(ctdb->corrected) : pit_ranges_new();
    credit_ctdb(outcomes, from_ctdb, verdict->findings);

    PitRepair *repair = g_new(PitRepair, 1);
    *repair = (PitRepair){
        .corrected = list_outcome(outcomes, PIT_MENDED_BY_ECC),
        .copied = list_outcome(outcomes, PIT_MENDED_BY_COPY),
        .from_ctdb = from_ctdb,
        .q_mended = list_outcome(outcomes, PIT_MENDED_Q),
        .still_bad = list_outcome(outcomes, PIT_STILL_BAD),
        .ctdb = g_steal_pointer(&ctdb),
        .had_damage = verdict->is_damaged || differs || from_ctdb->len > 0,
        .files = g_steal_pointer(&written->files),
    };
    if (repair->still_bad->len > 0)
        pit_task_warn(task, PIT_DAMAGE, "%s: not all could be mended", target);
    if (differs)
        pit_task_warn(
            task, PIT_DAMAGE,
            "%s: matches no rip in the CUETools database, and could not be mended from it", target);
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
    g_array_unref(repair->from_ctdb);
    pit_ctdb_check_free(repair->ctdb);
    g_strfreev(repair->files);
    g_free(repair);
}
