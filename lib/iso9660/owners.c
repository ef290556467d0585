#include "iso9660/owners.h"

/* An interleaved file can have millions of runs, but a real disc's files do not have so many. */
#define MAX_RUNS (1 << 21)

typedef struct {
    int start, end;
    const PitIsoEntry *entry;
} Run;

/* Both arrays are in order, and their runs do not overlap. */
struct PitIsoOwners {
    int end;
    GArray *of_entries, *of_structures;
    int known_start, known_end; /* where all that the volume uses is in those */
    guint runs;
};

/* Returns whether to go on. */
static gboolean take(PitIsoOwners *owners, gint64 lba, guint32 size, const PitIsoEntry *entry)
{
    const Run run = { (int)MIN(lba, owners->end),
                      (int)MIN(lba + pit_iso_sectors(size), owners->end), entry };

    if (run.start < run.end && owners->runs < MAX_RUNS)
        g_array_append_val(entry ? owners->of_entries : owners->of_structures, run);
    return ++owners->runs < MAX_RUNS;
}

static int compare_starts(gconstpointer a, gconstpointer b)
{
    return ((const Run *)a)->start - ((const Run *)b)->start;
}

/* The sort is stable, so of those that start together the first stands for all. */
static void untangle(GArray *runs)
{
    guint kept = 0;

    g_array_sort(runs, compare_starts);
    for (guint i = 0; i < runs->len; i++) {
        Run run = g_array_index(runs, Run, i);

        run.start = MAX(run.start, kept ? g_array_index(runs, Run, kept - 1).end : 0);
        if (run.start < run.end)
            g_array_index(runs, Run, kept++) = run;
    }
    g_array_set_size(runs, kept);
}

static void take_tree(PitIsoOwners *owners, const PitIsoTree *tree)
{
    for (guint i = 0; i < tree->entries->len; i++) {
        const PitIsoEntry *entry = tree->entries->pdata[i];

        for (PitIsoRun run = { 0 }; pit_iso_next_run(entry, &run) &&
                                    take(owners, run.lba, run.is_hole ? 0 : run.size, entry);)
            continue;
    }
    for (guint i = 0; i < tree->continuations->len; i++)
        take(owners, g_array_index(tree->continuations, guint32, i), 1, NULL);
}

PitIsoOwners *pit_iso_owners_new(const PitIsoVolume *volume, const PitDisc *disc)
{
    PitIsoOwners *owners = g_new(PitIsoOwners, 1);

    *owners = (PitIsoOwners){ pit_disc_lead_out(disc), g_array_new(FALSE, FALSE, sizeof(Run)),
                              g_array_new(FALSE, FALSE, sizeof(Run)), .runs = 0 };
    if (!volume)
        return owners;
    for (guint i = 0; i < volume->trees->len; i++)
        take_tree(owners, volume->trees->pdata[i]);
    for (guint i = 0; i < volume->structures->len; i++) {
        const PitIsoStructure *structure = &g_array_index(volume->structures, PitIsoStructure, i);

        take(owners, structure->lba, structure->size, NULL);
    }
    untangle(owners->of_entries);
    untangle(owners->of_structures);
    /* Other tracks, and UDF, may use sectors that this volume knows nothing of. */
    if (volume->is_whole && !volume->has_udf && owners->runs < MAX_RUNS) {
        owners->known_start = MAX(volume->track->index[0], 0);
        owners->known_end = volume->track->end;
    }
    return owners;
}

void pit_iso_owners_free(PitIsoOwners *owners)
{
    g_array_unref(owners->of_entries);
    g_array_unref(owners->of_structures);
    g_free(owners);
}

static int compare_with_run(gconstpointer lba, gconstpointer run)
{
    return (*(const int *)lba >= ((const Run *)run)->end) -
           (*(const int *)lba < ((const Run *)run)->start);
}

static const Run *find(const GArray *runs, int lba)
{
    return runs->len ? bsearch(&lba, runs->data, runs->len, sizeof(Run), compare_with_run) : NULL;
}

const PitIsoEntry *pit_iso_entry_at(const PitIsoOwners *owners, int lba)
{
    const Run *run = find(owners->of_entries, lba);

    return run ? run->entry : NULL;
}

gboolean pit_iso_is_unused(const PitIsoOwners *owners, int lba)
{
    return lba >= owners->known_start && lba < owners->known_end &&
           !find(owners->of_entries, lba) && !find(owners->of_structures, lba);
}
