#include "cd/medium.h"

#include <libdeflate.h>
#include <string.h>

#include "cd/address.h"
#include "cd/sector.h"

const PitMedium pit_medium_cd = { "CD", "cd", 0, PIT_SECTOR_SIZE, PIT_LBA_LIMIT, TRUE };
const PitMedium pit_medium_gd_rom = { "GD-ROM", "gd-rom", 0, PIT_SECTOR_SIZE, PIT_LBA_LIMIT, TRUE };
const PitMedium pit_medium_dvd = {
    "DVD", "dvd", PIT_HEADER_END, PIT_USER_DATA_SIZE, PIT_LONGEST_DISC, FALSE
};

const PitMedium *pit_medium_find(const char *id)
{
    static const PitMedium *const media[] = { &pit_medium_cd, &pit_medium_gd_rom, &pit_medium_dvd };

    for (gsize i = 0; i < G_N_ELEMENTS(media); i++) {
        if (strcmp(media[i]->id, id) == 0)
            return media[i];
    }
    return NULL;
}

guint32 pit_medium_crc32(const PitMedium *medium, const PitSectors *sectors)
{
    guint32 crc = 0;

    if (medium->is_raw)
        return libdeflate_crc32(0, sectors->data, pit_medium_count_bytes(medium, sectors->count));
    for (int i = 0; i < sectors->count; i++)
        crc = libdeflate_crc32(crc, sectors->data[i] + medium->sector_offset, medium->sector_size);
    return crc;
}

void pit_medium_close_up(const PitMedium *medium, const PitSectors *sectors)
{
    for (int i = 0; !medium->is_raw && i < sectors->count; i++)
        memmove((guint8 *)sectors->data + pit_medium_count_bytes(medium, i),
                sectors->data[i] + medium->sector_offset, medium->sector_size);
}
