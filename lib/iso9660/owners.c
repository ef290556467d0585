#include "iso9660/owners.h"

/* Entries may all lie on top of each other, but a real disc's do not so often. */
#define MAX_STEPS_PER_SECTOR 64

struct PitIsoOwners {
    int end;
    const PitIsoEntry **entries;
    guint8 *is_unused;
    gint64 steps_left;
};

/* Returns whether to go on. A run outside the disc is a step too, since one file can have millions.
 */
static gboolean take(PitIsoOwners *owners, gint64 lba, guint32 size, const PitIsoEntry *entry)
{
    const gint64 end = MIN(lba + pit_iso_sectors(size), owners->end);

    for (; lba < end && --owners->steps_left > 0; lba++) {
        owners->is_unused[lba] = FALSE;
        owners->entries[lba] = owners->entries[lba] ? owners->entries[lba] : entry;
    }
    return --owners->steps_left > 0;
}

PitIsoOwners *pit_iso_owners_new(const PitIsoVolume *volume, const PitDisc *disc)
{
    const int end = pit_disc_lead_out(disc);
    PitIsoOwners *owners = g_new(PitIsoOwners, 1);

    *owners = (PitIsoOwners){ end, g_new0(const PitIsoEntry *, (gsize)end), g_malloc0((gsize)end),
                              MAX_STEPS_PER_SECTOR * (gint64)disc->medium->lba_limit };
    if (!volume)
        return owners;

    /* Other tracks, and UDF, may have files that this volume knows nothing of. */
    const int start = MAX(volume->track->index[0], 0);
    if (volume->is_whole && !volume->has_udf)
        memset(owners->is_unused + start, TRUE, (gsize)(volume->track->end - start));
    for (guint t = 0; t < volume->trees->len; t++) {
        const PitIsoTree *tree = volume->trees->pdata[t];

        for (guint i = 0; i < tree->entries->len; i++) {
            const PitIsoEntry *entry = tree->entries->pdata[i];

            for (PitIsoRun run = { 0 };
                 pit_iso_next_run(entry, &run) && take(owners, run.lba, run.size, entry);)
                continue;
        }
        for (guint i = 0; i < tree->continuations->len; i++)
            take(owners, g_array_index(tree->continuations, guint32, i), 1, NULL);
    }
    for (guint i = 0; i < volume->structures->len; i++) {
        const PitIsoStructure *structure = &g_array_index(volume->structures, PitIsoStructure, i);

        take(owners, structure->lba, structure->size, NULL);
    }
    return owners;
}

void pit_iso_owners_free(PitIsoOwners *owners)
{
    g_free(owners->entries);
    g_free(owners->is_unused);
    g_free(owners);
}

const PitIsoEntry *pit_iso_entry_at(const PitIsoOwners *owners, int lba)
{
    return lba >= 0 && lba < owners->end ? owners->entries[lba] : NULL;
}

gboolean pit_iso_is_unused(const PitIsoOwners *owners, int lba)
{
    return lba >= 0 && lba < owners->end && owners->steps_left > 0 && owners->is_unused[lba];
}
