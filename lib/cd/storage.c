#include "cd/storage.h"

#include "base/bytes.h"
#include "cd/sector.h"

static const struct {
    gsize offset, size;
    PitSectorKind kind;
} storages[PIT_STORED_LOST + 1] = {
    [PIT_STORED_RAW] = { 0, PIT_SECTOR_SIZE, PIT_SECTOR_UNFRAMED },
    [PIT_STORED_MODE1] = { PIT_HEADER_END, PIT_USER_DATA_SIZE, PIT_SECTOR_MODE1 },
    [PIT_STORED_MODE2] = { PIT_HEADER_END, PIT_MODE2_SIZE, PIT_SECTOR_FORM1 },
    [PIT_STORED_FORM1] = { PIT_SUBHEADER_END, PIT_USER_DATA_SIZE, PIT_SECTOR_FORM1 },
    [PIT_STORED_FORM2] = { PIT_SUBHEADER_END, PIT_FORM2_DATA_SIZE, PIT_SECTOR_FORM2 },
};

gsize pit_storage_size(PitStorage storage)
{
    return storages[storage].size;
}

gsize pit_storage_offset(PitStorage storage)
{
    return storages[storage].offset;
}

void pit_storage_rebuild(PitStorage storage, const guint8 *stored, int lba, guint8 *sector)
{
    const gsize offset = storages[storage].offset, size = storages[storage].size;
    const PitSectorKind kind = storages[storage].kind;

    memcpy(sector + offset, stored, size);
    if (offset >= PIT_HEADER_END)
        pit_sector_frame(sector, lba, kind);
    if (offset >= PIT_SUBHEADER_END)
        pit_sector_invent_subheader(sector, kind);
    if (offset + size < PIT_SECTOR_SIZE)
        pit_sector_seal(sector, kind);
}

void pit_storage_unseal(PitStorage storage, guint8 *sector)
{
    const gsize edc = storages[storage].offset + storages[storage].size;

    if (edc == 0 || edc == PIT_SECTOR_SIZE)
        return;
    /* An EDC of zero would do for Form 2, and an ECC would put the EDC right again. */
    pit_sector_seal(sector, storages[storage].kind);
    const guint32 wrong = ~pit_load_le32(sector + edc);
    memset(sector + edc, 0, PIT_SECTOR_SIZE - edc);
    pit_store_le32(sector + edc, wrong);
}
