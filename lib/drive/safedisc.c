#include "drive/safedisc.h"

#include "cd/protection.h"
#include "iso9660/layout.h"

enum {
    FLAGS = 312,
    LONGEST_GAP = 10000,
    LONGEST_LITE_GAP = 1500,
    MAX_ROOT_SECTORS = 8,
};

static void keep_user_data(gpointer block, const PitRead *read)
{
    const PitSectorKind kind = read->data ? pit_sector_kind(read->data) : PIT_SECTOR_UNFRAMED;

    if (kind != PIT_SECTOR_UNFRAMED && pit_sector_check_edc(read->data, kind) == PIT_EDC_GOOD)
        memcpy(block, read->data + pit_sector_user_data_offset(kind), PIT_USER_DATA_SIZE);
}

/* Zeros where it cannot be read. */
static void read_block(PitTransfer *transfer, gint64 lba, guint8 *block)
{
    memset(block, 0, PIT_USER_DATA_SIZE);
    if (lba < transfer->disc->tracks[0].end)
        pit_transfer_read(transfer, (int)lba, 1, PIT_WANT_C2, keep_user_data, block);
}

static gboolean has_name(const guint8 *record, const char *name)
{
    const gsize length = strlen(name);

    return record[0] >= ISO_NAME + length && memcmp(record + ISO_NAME, name, length) == 0 &&
           record[ISO_NAME_LENGTH] >= length;
}

/* Notes where each entry starts, and the room after SafeDisc's file. */
static void search_folder(const guint8 *block, GArray *starts, PitRange *gap)
{
    for (int at = 0;
         at < PIT_USER_DATA_SIZE && block[at] > ISO_NAME && at + block[at] <= PIT_USER_DATA_SIZE;
         at += block[at]) {
        const guint8 *record = block + at;
        const int start = (int)MIN(pit_load_le32(record + ISO_EXTENT), PIT_LBA_LIMIT);
        const int sectors = pit_iso_sectors(pit_load_le32(record + ISO_SIZE));

        if (has_name(record, PIT_SAFEDISC_FILE))
            *gap = (PitRange){ start + sectors, LONGEST_GAP, 0 };
        else if (has_name(record, PIT_SAFEDISC_LITE_FILE))
            *gap = (PitRange){ start + sectors, LONGEST_LITE_GAP, 0 };
        else if (sectors > 0)
            g_array_append_val(starts, start);
    }
}

PitRange pit_safedisc_find_gap(PitTransfer *transfer)
{
    const PitTrack *track = transfer->disc->tracks;
    g_autoptr(GArray) starts = g_array_new(FALSE, FALSE, sizeof(int));
    guint8 block[PIT_USER_DATA_SIZE];
    PitRange gap = { 0 };

    if (track->mode == PIT_TRACK_AUDIO)
        return gap;
    read_block(transfer, track->index[1] + ISO_FIRST_DESCRIPTOR, block);
    if (memcmp(block, "\1CD001", 6) != 0)
        return gap;

    const gint64 root = pit_load_le32(block + ISO_ROOT + ISO_EXTENT);
    const int sectors = pit_iso_sectors(pit_load_le32(block + ISO_ROOT + ISO_SIZE));
    for (int i = 0; i < MIN(sectors, MAX_ROOT_SECTORS); i++) {
        read_block(transfer, root + i, block);
        search_folder(block, starts, &gap);
    }
    g_array_append_val(starts, track->end);
    for (guint i = 0; i < starts->len; i++) {
        if (g_array_index(starts, int, i) >= gap.lba)
            gap.count = MIN(gap.count, g_array_index(starts, int, i) - gap.lba);
    }
    return gap.count > 0 && gap.lba < track->end ? gap : (PitRange){ 0 };
}

gboolean pit_safedisc_has_flags(const PitRead *read, int tolerance)
{
    for (int place = 0; read->c2_places && place < PIT_C2_PLACES; place++) {
        if (ABS(pit_c2_count(read->c2_places[place]) - FLAGS) <= tolerance)
            return TRUE;
    }
    return FALSE;
}
