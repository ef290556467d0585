#include "cd/medium.h"

#include <libdeflate.h>
#include <string.h>

#include "base/error.h"
#include "cd/address.h"

const PitMedium pit_medium_cd = { "CD", 0, PIT_SECTOR_SIZE, PIT_LBA_LIMIT, .is_raw = TRUE };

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

gboolean pit_medium_check_is_cd(const PitMedium *medium, const char *name, const char *work,
                                GError **error)
{
    return medium == &pit_medium_cd ||
           PIT_FAIL(error, UNSUPPORTED, "%s: is a %s, and %s is only for CDs", name, medium->name,
                    work);
}
