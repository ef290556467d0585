#include "iso9660/space.h"

#include "base/error.h"
#include "iso9660/overlay.h"

/* Counts a tree's uses of each sector up to two, which is enough to see that files share one. */
typedef struct {
    guint8 *uses;
    int end;
} Map;

static void mark(const Map *map, guint32 lba, guint32 size)
{
    for (gint64 at = lba, end = MIN(at + pit_iso_sectors(size), map->end); at < end; at++)
        map->uses[at] = (guint8)MIN(map->uses[at] + 1, 2);
}

static gboolean mark_tree(PitReader *reader, const PitIsoTree *tree, const Map *map,
                          int *volume_end, GError **error)
{
    g_autofree guint8 *uses = g_malloc0((gsize)map->end);
    const Map own = { uses, map->end };
    guint8 descriptor[PIT_USER_DATA_SIZE];

    if (!pit_iso_read_block(reader, (guint32)tree->descriptor, descriptor, error))
        return FALSE;
    *volume_end = (int)MIN(pit_load_le32(descriptor + ISO_VOLUME_SIZE), (guint32)*volume_end);
    for (gsize i = 0; i < 4; i++) {
        const guint32 lba =
            (i < 2 ? pit_load_le32 : pit_load_be32)(descriptor + ISO_PATH_TABLES + 4 * i);

        mark(&own, lba, lba ? pit_load_le32(descriptor + ISO_PATH_TABLE_SIZE) : 0);
    }
    for (guint i = 0; i < tree->continuations->len; i++)
        mark(&own, g_array_index(tree->continuations, guint32, i), 1);
    for (guint i = 0; i < tree->entries->len; i++) {
        const PitIsoEntry *entry = tree->entries->pdata[i];

        mark(&own, entry->lba, entry->size);
    }
    for (int lba = 0; lba < map->end; lba++)
        map->uses[lba] = MAX(map->uses[lba], uses[lba]);
    return TRUE;
}

/* Games also keep data that no folder lists, so a free sector must be empty as well. */
static gboolean is_free(PitReader *reader, const Map *map, int lba)
{
    guint8 block[PIT_USER_DATA_SIZE];

    return map->uses[lba] == 0 && !pit_overlay_has_file_at(reader, lba) &&
           pit_iso_read_block(reader, (guint32)lba, block, NULL) &&
           pit_all_zero(block, sizeof block);
}

static gboolean is_shared(const Map *map, const PitIsoEntry *entry)
{
    for (gint64 lba = entry->lba; lba < (gint64)entry->lba + pit_iso_sectors(entry->size); lba++) {
        if (lba >= map->end || map->uses[lba] > 1)
            return TRUE;
    }
    return FALSE;
}

static int count_free(PitReader *reader, const Map *map, int start, int end, int enough)
{
    int count = 0;

    while (count < enough && start + count < end && is_free(reader, map, start + count))
        count++;
    return count;
}

static gboolean grow(PitReader *overlay, const PitIsoVolume *volume, int sectors, GError **error)
{
    guint8 descriptor[PIT_USER_DATA_SIZE];

    if (!pit_overlay_grow(overlay, sectors, error))
        return FALSE;
    for (guint i = 0; i < volume->trees->len; i++) {
        const guint32 lba = (guint32)((PitIsoTree *)volume->trees->pdata[i])->descriptor;

        if (!pit_iso_read_block(overlay, lba, descriptor, error))
            return FALSE;
        pit_iso_store_both(descriptor + ISO_VOLUME_SIZE, (guint32)pit_disc_lead_out(overlay->disc));
        pit_overlay_set_block(overlay, lba, descriptor);
    }
    return TRUE;
}

gboolean pit_iso_allocate(PitReader *overlay, const PitIsoVolume *volume, const PitIsoEntry *old,
                          guint32 size, const char *name, guint32 *lba, GError **error)
{
    const PitDisc *disc = overlay->disc;
    g_autofree guint8 *uses = g_malloc0((gsize)pit_disc_lead_out(disc));
    const Map map = { uses, pit_disc_lead_out(disc) };
    const int wanted = pit_iso_sectors(size);
    const gboolean can_grow = disc->tracks[disc->n_tracks - 1].mode != PIT_TRACK_AUDIO;
    /* Before another track, the last sectors are a gap that drives need. */
    int end = volume->track->end - (volume->track->end < map.end ? PIT_PREGAP_SECTORS : 0),
        most = 0;

    for (guint i = 0; i < volume->trees->len; i++) {
        if (!mark_tree(overlay, volume->trees->pdata[i], &map, &end, error))
            return FALSE;
    }
    *lba = old ? old->lba : 0;
    if (old && old->size > 0 && !is_shared(&map, old)) {
        most = pit_iso_sectors(old->size);
        most += count_free(overlay, &map, (int)old->lba + most, end, wanted - most);
    }
    for (int start = volume->track->index[1] + ISO_FIRST_DESCRIPTOR; most < wanted && start < end;
         start++) {
        const int count = count_free(overlay, &map, start, end, wanted);

        *lba = (guint32)start;
        most = MAX(most, count);
        start += count;
    }
    if (most >= wanted)
        return TRUE;
    *lba = (guint32)map.end;
    return can_grow ? grow(overlay, volume, wanted, error)
                    : PIT_FAIL(error, NO_SPACE,
                               "%s is %" G_GINT64_FORMAT
                               " bytes too large: there is room for %" G_GINT64_FORMAT
                               ", and more would shift the tracks after track %d",
                               name, size - (gint64)most * PIT_USER_DATA_SIZE,
                               (gint64)most * PIT_USER_DATA_SIZE, volume->track->number);
}
