#include "iso9660/space.h"

#include "base/error.h"
#include "iso9660/block.h"
#include "iso9660/overlay.h"

enum {
    /* How often one tree uses a sector. */
    ONCE = 1,
    SHARED = 2,
    USES = 3,
    /* It may be part of something whose length nothing states. */
    OPEN_ENDED = 4,
};

struct PitIsoSpace {
    PitReader *overlay, *image;
    const PitIsoVolume *volume;
    int end; /* of the image */
    guint8 *uses;
    GArray *free;     /* of PitRange; NULL until it is needed */
    guint first_free; /* those before it are used up */
};

/* Returns whether there is more of the disc after them. */
static gboolean mark(guint8 *uses, int end, gint64 lba, guint32 size)
{
    for (const gint64 stop = MIN(lba + pit_iso_sectors(size), end); lba < stop; lba++)
        uses[lba] = (guint8)MIN(uses[lba] + 1, SHARED);
    return lba < end;
}

static void mark_tree(const PitIsoSpace *space, const PitIsoTree *tree)
{
    g_autofree guint8 *uses = g_malloc0((gsize)space->end);

    for (guint i = 0; i < tree->continuations->len; i++)
        mark(uses, space->end, g_array_index(tree->continuations, guint32, i), 1);
    for (guint i = 0; i < tree->entries->len; i++) {
        for (PitIsoRun run = { 0 }; pit_iso_next_run(tree->entries->pdata[i], &run) &&
                                    mark(uses, space->end, run.lba, run.size);)
            continue;
    }
    for (int lba = 0; lba < space->end; lba++)
        space->uses[lba] = MAX(space->uses[lba], uses[lba]);
}

/* A folder may list a boot image, which then has a length and can be replaced. */
static void mark_structure(const PitIsoSpace *space, const PitIsoStructure *structure)
{
    const gint64 end = MIN((gint64)structure->lba + pit_iso_sectors(structure->size), space->end);

    for (gint64 lba = structure->lba; lba < end; lba++) {
        if (!space->uses[lba])
            space->uses[lba] = ONCE | (structure->is_boot_image ? OPEN_ENDED : 0);
    }
}

PitIsoSpace *pit_iso_space_new(PitReader *overlay, PitReader *image, const PitIsoVolume *volume)
{
    const int end = pit_disc_lead_out(image->disc);
    PitIsoSpace *space = g_new(PitIsoSpace, 1);

    *space = (PitIsoSpace){ overlay, image, volume, end, g_malloc0((gsize)end), .free = NULL };
    for (guint i = 0; i < volume->trees->len; i++)
        mark_tree(space, volume->trees->pdata[i]);
    for (guint i = 0; i < volume->structures->len; i++)
        mark_structure(space, &g_array_index(volume->structures, PitIsoStructure, i));
    return space;
}

void pit_iso_space_free(PitIsoSpace *space)
{
    g_clear_pointer(&space->free, g_array_unref);
    g_free(space->uses);
    g_free(space);
}

/* Games keep data that no folder lists, and so do hidden files. A free sector must be empty, and
 * must not follow such data, whose own end may be zeros. */
static void find_free(PitIsoSpace *space)
{
    const PitTrack *track = space->volume->track;
    /* Before another track, the last sectors are a gap that drives need. */
    const gint64 end = MIN(track->end - (track->end < space->end ? PIT_PREGAP_SECTORS : 0),
                           pit_iso_stated_end(space->image));
    gboolean follows_data = FALSE;
    guint8 block[PIT_USER_DATA_SIZE];

    space->free = pit_ranges_new();
    for (int lba = MAX(track->index[1], 0); lba < end; lba++) {
        if (space->uses[lba])
            follows_data = space->uses[lba] & OPEN_ENDED;
        else if (!follows_data && pit_iso_read_block(space->image, (guint32)lba, block, NULL) &&
                 pit_all_zero(block, sizeof block))
            pit_ranges_add(space->free, lba, PIT_STATUS_GOOD);
        else
            follows_data = TRUE;
    }
}

/* How many sectors are the entry's alone. Those beyond the image are new, and so its own. */
static int count_own(const PitIsoSpace *space, const PitIsoEntry *entry)
{
    const gint64 end = (gint64)entry->lba + pit_iso_sectors(entry->size);

    for (gint64 lba = entry->lba; lba < MIN(end, space->end); lba++) {
        if ((space->uses[lba] & USES) == SHARED)
            return 0;
    }
    return end <= pit_disc_lead_out(space->overlay->disc) ? pit_iso_sectors(entry->size) : 0;
}

static guint32 take(PitIsoSpace *space, PitRange *range, int count)
{
    range->lba += count;
    range->count -= count;
    while (space->first_free < space->free->len &&
           g_array_index(space->free, PitRange, space->first_free).count == 0)
        space->first_free++;
    return (guint32)(range->lba - count);
}

/* `*most` is the most room that there is. */
static gboolean take_free(PitIsoSpace *space, const PitIsoEntry *old, int own, int wanted,
                          guint32 *lba, int *most)
{
    PitRange *first_fit = NULL;

    if (!space->free)
        find_free(space);
    for (guint i = space->first_free; i < space->free->len; i++) {
        PitRange *range = &g_array_index(space->free, PitRange, i);
        const gboolean adjoins = own > 0 && range->lba == (gint64)old->lba + own;

        *most = MAX(*most, range->count + (adjoins ? own : 0));
        if (adjoins && own + range->count >= wanted) {
            take(space, range, wanted - own);
            return TRUE;
        }
        first_fit = !first_fit && range->count >= wanted ? range : first_fit;
    }
    if (first_fit)
        *lba = take(space, first_fit, wanted);
    return first_fit != NULL;
}

gboolean pit_iso_allocate(PitIsoSpace *space, const PitIsoEntry *old, guint32 size,
                          const char *name, guint32 *lba, GError **error)
{
    const PitDisc *disc = space->overlay->disc;
    const PitTrack *track = space->volume->track;
    const int wanted = pit_iso_sectors(size), own = old ? count_own(space, old) : 0;
    int most = own;

    *lba = old ? old->lba : 0;
    if (own >= wanted || take_free(space, old, own, wanted, lba, &most))
        return TRUE;
    *lba = (guint32)pit_disc_lead_out(disc);
    if (disc->tracks[disc->n_tracks - 1].mode == track->mode)
        return pit_overlay_grow(space->overlay, wanted, error);
    return PIT_FAIL(error, NO_SPACE,
                    "%s is %" G_GINT64_FORMAT
                    " bytes too large: there is room for %" G_GINT64_FORMAT
                    ", and more would shift the tracks after track %d",
                    name, size - (gint64)most * PIT_USER_DATA_SIZE,
                    (gint64)most * PIT_USER_DATA_SIZE, track->number);
}

gboolean pit_iso_space_finish(PitIsoSpace *space, GError **error)
{
    const int end = pit_disc_lead_out(space->overlay->disc);
    guint8 descriptor[PIT_USER_DATA_SIZE];

    for (guint i = 0; end > space->end && i < space->volume->trees->len; i++) {
        const guint32 lba = (guint32)((PitIsoTree *)space->volume->trees->pdata[i])->descriptor;

        if (!pit_iso_read_block(space->overlay, lba, descriptor, error))
            return FALSE;
        pit_iso_store_both(descriptor + ISO_VOLUME_SIZE, (guint32)end);
        pit_overlay_set_block(space->overlay, lba, descriptor);
    }
    return TRUE;
}
