#include "iso9660/extract.h"

#include "base/error.h"
#include "cd/user_data.h"
#include "iso9660/block.h"
#include "iso9660/cut.h"
#include "iso9660/zisofs.h"

/* Goes through a file a batch at a time. Start with zeros, but for the first three. */
typedef struct {
    PitReader *reader;
    const PitIsoEntry *entry;
    guint8 *block;
    PitIsoRun run;
    guint32 done; /* bytes of the run */

    PitSectors batch; /* its count is 0 at the end */
    guint32 size;     /* how much of its user data is the file's */
} Cursor;

gboolean pit_iso_check_extent(const PitReader *reader, const PitIsoEntry *entry, GError **error)
{
    const gint64 missing = pit_iso_find_missing(reader->disc, entry);
    const PitTrack *track = pit_iso_track_at(reader->disc, missing);

    if (missing < 0)
        return TRUE;
    if (!pit_iso_stands_for_audio(reader->disc, entry))
        return PIT_FAIL(error, CORRUPT, "%s: /%s reaches LBA %" G_GINT64_FORMAT ", outside the %s",
                        reader->name, entry->path, missing, track ? "data" : "tracks");
    return track ? PIT_FAIL(error, ARGUMENT, "%s: /%s stands for audio track %d", reader->name,
                            entry->path, track->number)
                 : PIT_FAIL(error, ARGUMENT, "%s: /%s stands for an audio track", reader->name,
                            entry->path);
}

static guint8 *new_block(const PitIsoEntry *entry)
{
    return g_malloc((gsize)MIN(pit_iso_sectors(entry->size), PIT_BATCH_SECTORS) * PIT_RECORD_SIZE);
}

static gboolean advance(Cursor *cursor, GError **error)
{
    cursor->batch.count = 0;
    cursor->done += cursor->size;
    if (cursor->done == cursor->run.size) {
        if (!pit_iso_next_run(cursor->entry, &cursor->run))
            return TRUE;
        cursor->done = 0;
    }
    cursor->size = MIN(cursor->run.size - cursor->done, PIT_BATCH_SECTORS * PIT_USER_DATA_SIZE);
    cursor->batch =
        pit_sectors_in_block(cursor->block, (int)cursor->run.lba + pit_iso_sectors(cursor->done),
                             pit_iso_sectors(cursor->size));
    return pit_check_cancel(cursor->reader->cancel, error) &&
           (cursor->run.is_hole || pit_reader_read_sectors(cursor->reader, &cursor->batch, error));
}

gboolean pit_iso_has_form2(PitReader *reader, const PitIsoEntry *entry, gboolean *found,
                           GError **error)
{
    const PitTrack *track = entry->size ? pit_disc_track_at(reader->disc, (int)entry->lba) : NULL;
    guint8 first[PIT_SECTOR_SIZE], status;

    *found = FALSE;
    if (!track)
        return TRUE;
    /* Sheets often call Mode 2 Mode 1. */
    if (!pit_reader_read(reader, (int)entry->lba, 1, first, NULL, &status, error))
        return FALSE;
    if (track->mode != PIT_TRACK_MODE2 && first[PIT_MODE_OFFSET] != 2)
        return TRUE;

    g_autofree guint8 *block = new_block(entry);
    Cursor cursor = { reader, entry, block, .done = 0 };
    do {
        if (!advance(&cursor, error))
            return FALSE;
        for (int i = 0; i < cursor.batch.count && !cursor.run.is_hole && !*found; i++) {
            const guint8 *sector = cursor.batch.data[i];

            /* A sector whose sync is broken may yet be mended, and so count. */
            *found =
                (sector[PIT_SUBMODE_OFFSET] | sector[PIT_SUBMODE_OFFSET + 4]) & PIT_SUBMODE_FORM2 &&
                pit_make_sound(reader, &cursor.batch, i) &&
                pit_sector_kind(sector) == PIT_SECTOR_FORM2;
        }
    } while (cursor.batch.count > 0 && !*found);
    return TRUE;
}

/* Leaves what the file holds of the batch at the start of the block, and returns its size. */
static gsize gather(const Cursor *cursor, gboolean is_raw, GArray *damage)
{
    const PitSectors *batch = &cursor->batch;
    const gsize unit = is_raw ? PIT_MODE2_SIZE : PIT_USER_DATA_SIZE;

    for (int i = 0; i < batch->count; i++) {
        const PitTrack *track = pit_disc_track_at(cursor->reader->disc, batch->lba + i);
        const gboolean is_sound = pit_make_sound(cursor->reader, batch, i);

        if (!is_sound)
            pit_ranges_add(damage, batch->lba + i, PIT_STATUS_GOOD);
        memmove(cursor->block + (gsize)i * unit,
                is_raw ? batch->data[i] + PIT_HEADER_END
                       : pit_sector_user_data(batch->data[i], track->mode, is_sound),
                unit);
    }
    return is_raw ? (gsize)batch->count * unit : cursor->size;
}

static gboolean copy_out(PitReader *reader, const PitIsoEntry *entry, PitFile *file, GError **error)
{
    g_autofree guint8 *block = new_block(entry);
    g_autoptr(GArray) damage = pit_ranges_new();
    Cursor cursor = { reader, entry, block, .done = 0 };
    gboolean is_raw = FALSE;

    if (!pit_iso_has_form2(reader, entry, &is_raw, error) || !advance(&cursor, error))
        return FALSE;
    while (cursor.batch.count > 0) {
        if (!(cursor.run.is_hole
                  ? pit_file_skip(file, cursor.size, error)
                  : pit_file_append(file, block, gather(&cursor, is_raw, damage), error)) ||
            !advance(&cursor, error))
            return FALSE;
    }
    g_autofree char *list = pit_ranges_to_string(damage);
    if (is_raw)
        pit_report_add(reader->report, PIT_NOTE,
                       "/%s has Form 2 sectors, so it is written as sectors of 2336 bytes",
                       entry->path);
    if (damage->len)
        pit_report_add(reader->report, PIT_DAMAGE, "/%s is damaged at %s", entry->path, list);
    return TRUE;
}

gboolean pit_iso_extract(PitReader *reader, const PitIsoEntry *entry, PitFile *file, GError **error)
{
    const char *flaw = NULL;

    if (entry->content)
        return pit_file_append(file, g_bytes_get_data(entry->content, NULL), entry->size, error);
    if (!entry->zisofs.lba)
        return copy_out(reader, entry, file, error);

    g_autoptr(PitFile) spool = pit_file_create_spool(error);
    g_autoptr(PitSource) packed = spool && copy_out(reader, entry, spool, error)
                                      ? pit_file_reread(spool, entry->path, error)
                                      : NULL;
    if (!packed || !pit_zisofs_unpack(packed, file, &flaw, error))
        return FALSE;
    if (flaw)
        pit_report_add(reader->report, PIT_DAMAGE, "/%s, at LBA %u, %s", entry->path, entry->lba,
                       flaw);
    return TRUE;
}
