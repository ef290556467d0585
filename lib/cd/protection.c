#include "cd/protection.h"

#include <string.h>

#include "cd/sector.h"

enum {
    FILL_BYTE = 0x55,
    SECUROM_REACH = 16, /* sectors before the track's end */
};

gboolean pit_sector_is_filler(const guint8 *sector)
{
    const guint8 *body = sector + PIT_SUBHEADER_END;

    return body[0] == FILL_BYTE &&
           memcmp(body, body + 1, PIT_SECTOR_SIZE - PIT_SUBHEADER_END - 1) == 0;
}

/* A Mode 1 sector whose mode byte has rotted would pass its EDC with the byte put back. */
gboolean pit_sector_is_securom_mark(const PitTrack *track, int lba, const guint8 *sector)
{
    guint8 copy[PIT_SECTOR_SIZE];

    if (track->mode != PIT_TRACK_MODE1 || sector[PIT_MODE_OFFSET] != 2 ||
        lba < track->end - SECUROM_REACH)
        return FALSE;
    pit_sector_frame(memcpy(copy, sector, sizeof copy), lba, PIT_SECTOR_MODE1);
    return pit_sector_check_edc(copy, PIT_SECTOR_MODE1) != PIT_EDC_GOOD;
}
