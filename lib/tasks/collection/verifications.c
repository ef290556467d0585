#include "tasks/collection/verifications.h"

#include "tasks/open.h"
#include "tasks/verify.h"

/* `data` has a flag for each game of the DAT. */
static PitFate verify(PitEntry *entry, gpointer data)
{
    g_autoptr(PitReader) image = pit_task_open_image(entry->task, entry->path, &entry->error);
    const PitVerification *verification = entry->result =
        image ? pit_verify_image(entry->task, image, &entry->error) : NULL;
    gint *is_found = data;

    if (!verification)
        return PIT_FATE_FAILED;
    for (guint i = 0; verification->has_dat && i < verification->match.found->len; i++)
        g_atomic_int_set(&is_found[g_array_index(verification->match.found, guint, i)], TRUE);
    if (g_str_equal(verification->result, "different"))
        return PIT_FATE_DIFFERENT;
    return entry->task->is_damaged ? PIT_FATE_DAMAGED : PIT_FATE_DONE;
}

GPtrArray *pit_collection_verify(PitCollection *collection, const PitCollectionWatcher *watcher)
{
    const PitDat *dat = collection->setup.dat;
    const guint count = dat ? dat->games->len : 0;
    g_autofree gint *is_found = g_new0(gint, count + 1);
    GPtrArray *missing = g_ptr_array_new();

    pit_collection_run(
        collection, &(PitCollectionWork){ verify, (GDestroyNotify)pit_verification_free, is_found },
        watcher);
    for (guint i = 0; i < count; i++) {
        if (!is_found[i])
            g_ptr_array_add(missing, (gpointer)pit_dat_game(dat, i));
    }
    return missing;
}
