#include "iso9660/extract.h"

#include "cd/repair.h"

gboolean pit_iso_check_extent(const PitReader *reader, const PitIsoEntry *entry, GError **error)
{
    const gint64 end = (gint64)entry->lba + pit_iso_sectors(entry->size);

    if (entry->is_scattered)
        return PIT_FAIL(error, UNSUPPORTED, "%s: /%s is interleaved or has several extents",
                        reader->name, entry->path);
    for (gint64 lba = entry->lba; lba < end;) {
        const PitTrack *track =
            lba < PIT_LBA_LIMIT ? pit_disc_track_at(reader->disc, (int)lba) : NULL;

        if (!track)
            return PIT_FAIL(error, CORRUPT,
                            "%s: /%s reaches LBA %" G_GINT64_FORMAT ", outside the tracks",
                            reader->name, entry->path, lba);
        if (track->mode == PIT_TRACK_AUDIO)
            return PIT_FAIL(error, ARGUMENT, "%s: /%s stands for audio track %d", reader->name,
                            entry->path, track->number);
        lba = track->end;
    }
    return TRUE;
}

static gboolean read_batch(PitReader *reader, const PitIsoEntry *entry, int done, guint8 *block,
                           PitSectors *batch, GError **error)
{
    *batch = pit_sectors_in_block(block, (int)entry->lba + done,
                                  MIN(pit_iso_sectors(entry->size) - done, PIT_BATCH_SECTORS));
    return pit_reader_read_sectors(reader, batch, error);
}

gboolean pit_iso_has_form2(PitReader *reader, const PitIsoEntry *entry, gboolean *found,
                           GError **error)
{
    const int count = pit_iso_sectors(entry->size);
    PitSectors batch;

    *found = FALSE;
    if (count == 0 || pit_disc_track_at(reader->disc, (int)entry->lba)->mode != PIT_TRACK_MODE2)
        return TRUE;

    g_autofree guint8 *block = g_malloc((gsize)MIN(count, PIT_BATCH_SECTORS) * PIT_RECORD_SIZE);
    for (int done = 0; done < count && !*found; done += PIT_BATCH_SECTORS) {
        if (!read_batch(reader, entry, done, block, &batch, error))
            return FALSE;
        for (int i = 0; i < batch.count; i++)
            *found |= pit_sector_kind(batch.data[i]) == PIT_SECTOR_FORM2 &&
                      pit_sector_check_edc(batch.data[i], PIT_SECTOR_FORM2) != PIT_EDC_BAD;
    }
    return TRUE;
}

/* Corrects what can be, and says whether the sector is now right. */
static gboolean check_sector(guint8 *sector, int lba, PitStatus status)
{
    const PitEdcVerdict edc = pit_sector_check_edc(sector, pit_sector_kind(sector));

    if (edc == PIT_EDC_BAD)
        return status != PIT_STATUS_UNREADABLE && pit_sector_repair(sector, lba, NULL);
    return edc == PIT_EDC_GOOD || !pit_status_is_damage(status);
}

gboolean pit_iso_extract(PitReader *reader, const PitIsoEntry *entry, PitFile *file,
                         const PitWarner *warner, GError **error)
{
    const int count = pit_iso_sectors(entry->size);
    g_autofree guint8 *block = g_malloc((gsize)MIN(count, PIT_BATCH_SECTORS) * PIT_RECORD_SIZE);
    g_autoptr(GArray) damage = pit_ranges_new();
    gboolean is_raw = FALSE;
    PitSectors batch;

    if (!pit_iso_has_form2(reader, entry, &is_raw, error))
        return FALSE;

    const gsize unit = is_raw ? PIT_MODE2_SIZE : PIT_USER_DATA_SIZE;
    const gsize size = is_raw ? (gsize)count * unit : entry->size;
    for (int done = 0; done < count; done += PIT_BATCH_SECTORS) {
        if (!read_batch(reader, entry, done, block, &batch, error))
            return FALSE;
        for (int i = 0; i < batch.count; i++) {
            const gboolean is_mode1 =
                pit_disc_track_at(reader->disc, batch.lba + i)->mode == PIT_TRACK_MODE1;
            const gboolean is_right = check_sector(batch.data[i], batch.lba + i, batch.status[i]);
            const gsize start = is_raw ? PIT_HEADER_END
                                : is_right
                                    ? pit_sector_user_data_offset(pit_sector_kind(batch.data[i]))
                                : is_mode1 ? PIT_HEADER_END
                                           : PIT_SUBHEADER_END;

            if (!is_right)
                pit_ranges_add(damage, batch.lba + i, PIT_STATUS_GOOD);
            memmove(block + (gsize)i * unit, batch.data[i] + start, unit);
        }
        if (!pit_file_append(file, block, MIN((gsize)batch.count * unit, size - (gsize)done * unit),
                             error))
            return FALSE;
    }
    g_autofree char *list = damage->len ? pit_ranges_to_string(damage) : NULL;
    if (is_raw)
        pit_warn(warner, FALSE, "/%s has Form 2 sectors, so it is written as sectors of 2336 bytes",
                 entry->path);
    if (list)
        pit_warn(warner, TRUE, "/%s is damaged at %s", entry->path, list);
    return TRUE;
}
