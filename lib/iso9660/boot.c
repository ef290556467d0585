#include "iso9660/boot.h"

#include "iso9660/block.h"

/* The El Torito specification, version 1.0, section 2. */
enum {
    SYSTEM_NAME = 7,
    CATALOGUE = 71,

    ENTRY_SIZE = 32,
    NOT_BOOTABLE = 0x00,
    BOOTABLE = 0x88,
    ENTRY_MEDIUM = 1,
    ENTRY_LOAD_SECTORS = 6,
    ENTRY_LBA = 8,
    VIRTUAL_SECTOR_SIZE = 512,
};

static guint32 image_size(const guint8 *entry)
{
    static const guint32 floppy_kib[16] = { [1] = 1200, 1440, 2880 };

    return MAX(floppy_kib[entry[ENTRY_MEDIUM] % 16] * 1024,
               MAX(pit_load_le16(entry + ENTRY_LOAD_SECTORS), 1U) * VIRTUAL_SECTOR_SIZE);
}

/* The primary descriptor comes before the boot record, and has shown how addresses count. */
static guint32 locate(const PitIsoVolume *volume, const guint8 *field)
{
    const guint32 address = pit_load_le32(field);

    return volume->trees->len ? pit_iso_tree_locate(volume->trees->pdata[0], address) : address;
}

gboolean pit_iso_add_boot_structures(PitReader *reader, const guint8 *descriptor,
                                     PitIsoVolume *volume)
{
    const PitIsoStructure catalogue = { locate(volume, descriptor + CATALOGUE), PIT_USER_DATA_SIZE,
                                        FALSE };
    guint8 block[PIT_USER_DATA_SIZE];

    if (memcmp(descriptor + SYSTEM_NAME, "EL TORITO", strlen("EL TORITO")) != 0)
        return TRUE;
    g_array_append_val(volume->structures, catalogue);
    if (!pit_iso_read_block(reader, catalogue.lba, block, NULL))
        return FALSE;
    /* The first entry only validates, and section headers start with other bytes. */
    for (const guint8 *entry = block + ENTRY_SIZE; entry < block + sizeof block;
         entry += ENTRY_SIZE) {
        const PitIsoStructure image = { locate(volume, entry + ENTRY_LBA), image_size(entry),
                                        TRUE };

        if ((entry[0] == BOOTABLE || entry[0] == NOT_BOOTABLE) &&
            pit_load_le32(entry + ENTRY_LBA) > 0)
            g_array_append_val(volume->structures, image);
    }
    return TRUE;
}
