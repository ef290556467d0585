#include "iso9660/block.h"

#include "base/error.h"
#include "cd/user_data.h"
#include "iso9660/layout.h"

const PitTrack *pit_iso_track_at(const PitDisc *disc, gint64 lba)
{
    return lba >= 0 && lba < disc->medium->lba_limit ? pit_disc_track_at(disc, (int)lba) : NULL;
}

gboolean pit_iso_read_block(PitReader *reader, guint32 lba, guint8 *block, GError **error)
{
    const PitTrack *track = pit_iso_track_at(reader->disc, lba);
    guint8 record[PIT_RECORD_SIZE];
    const PitSectors one = pit_sectors_in_block(record, (int)lba, 1);

    if (!track || track->mode == PIT_TRACK_AUDIO)
        return PIT_FAIL(error, CORRUPT, "%s: the file system points to LBA %u, outside the data",
                        reader->name, lba);
    if (!pit_reader_read_sectors(reader, &one, error))
        return FALSE;
    if (!pit_make_sound(reader, &one, 0))
        return PIT_FAIL(error, CORRUPT, "%s: the file system's sector at LBA %u is damaged",
                        reader->name, lba);
    memcpy(block, pit_sector_user_data(one.data[0], track->mode, TRUE), PIT_USER_DATA_SIZE);
    return TRUE;
}

GByteArray *pit_iso_read_blocks(PitReader *reader, guint32 lba, guint32 size, GError **error)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    guint8 block[PIT_USER_DATA_SIZE];

    for (int i = 0; i < pit_iso_sectors(size); i++) {
        if (!pit_iso_read_block(reader, lba + (guint32)i, block, error))
            return NULL;
        g_byte_array_append(bytes, block, sizeof block);
    }
    return g_steal_pointer(&bytes);
}
