#include "cd/sector.h"

#include "base/bytes.h"
#include "cd/address.h"
#include "cd/ecc.h"
#include "cd/edc.h"

#define MODE1_ZEROS 8

const guint8 pit_sync[PIT_SYNC_SIZE] = { 0, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 0 };

static const struct {
    guint8 mode;
    gsize covered_from, edc; /* the EDC covers the bytes between these offsets */
    gboolean has_ecc;
} layouts[] = {
    [PIT_SECTOR_MODE1] = { 1, 0, 2064, TRUE },
    [PIT_SECTOR_FORM1] = { 2, PIT_HEADER_END, 2072, TRUE },
    [PIT_SECTOR_FORM2] = { 2, PIT_HEADER_END, 2348, FALSE },
};

static guint32 compute_edc(const guint8 *sector, PitSectorKind kind)
{
    return pit_edc(sector + layouts[kind].covered_from,
                   layouts[kind].edc - layouts[kind].covered_from);
}

gboolean pit_sector_has_sync(const guint8 *sector)
{
    return memcmp(sector, pit_sync, PIT_SYNC_SIZE) == 0;
}

gboolean pit_sector_has_address(const guint8 *sector, int lba)
{
    guint8 address[3];

    pit_frames_to_bcd(pit_lba_to_frames(lba), address);
    return memcmp(sector + PIT_ADDRESS_OFFSET, address, sizeof address) == 0;
}

gboolean pit_sector_track_mode(const guint8 *sector, PitTrackMode *mode)
{
    static const PitTrackMode modes[] = { PIT_TRACK_MODE0, PIT_TRACK_MODE1, PIT_TRACK_MODE2 };
    /* Recorders use the top three bits to mark link blocks. */
    const guint8 number = sector[PIT_MODE_OFFSET] & 0x1f;

    if (!pit_sector_has_sync(sector) || number >= G_N_ELEMENTS(modes))
        return FALSE;
    *mode = modes[number];
    return TRUE;
}

PitSectorKind pit_sector_kind(const guint8 *sector)
{
    PitTrackMode mode;

    if (!pit_sector_track_mode(sector, &mode))
        return PIT_SECTOR_UNFRAMED;
    if (mode != PIT_TRACK_MODE2)
        return mode == PIT_TRACK_MODE1 ? PIT_SECTOR_MODE1 : PIT_SECTOR_MODE0;

    const guint8 submode = sector[PIT_SUBMODE_OFFSET], copy = sector[PIT_SUBMODE_OFFSET + 4];
    if ((submode ^ copy) & PIT_SUBMODE_FORM2) {
        if (pit_sector_check_edc(sector, PIT_SECTOR_FORM1) == PIT_EDC_GOOD)
            return PIT_SECTOR_FORM1;
        if (pit_sector_check_edc(sector, PIT_SECTOR_FORM2) == PIT_EDC_GOOD)
            return PIT_SECTOR_FORM2;
    }
    return submode & PIT_SUBMODE_FORM2 ? PIT_SECTOR_FORM2 : PIT_SECTOR_FORM1;
}

gsize pit_sector_user_data_offset(PitSectorKind kind)
{
    return layouts[kind].mode == 2 ? PIT_SUBHEADER_END : PIT_HEADER_END;
}

PitEdcVerdict pit_sector_check_edc(const guint8 *sector, PitSectorKind kind)
{
    if (kind == PIT_SECTOR_UNFRAMED)
        return PIT_EDC_BAD;
    if (kind == PIT_SECTOR_MODE0)
        return pit_all_zero(sector + PIT_HEADER_END, PIT_MODE2_SIZE) ? PIT_EDC_GOOD : PIT_EDC_BAD;

    const guint32 stored = pit_load_le32(sector + layouts[kind].edc);
    if (stored == compute_edc(sector, kind))
        return PIT_EDC_GOOD;
    return kind == PIT_SECTOR_FORM2 && stored == 0 ? PIT_EDC_ABSENT : PIT_EDC_BAD;
}

gboolean pit_sector_has_right_ecc(const guint8 *sector, PitSectorKind kind)
{
    guint8 parity[PIT_ECC_SIZE];

    pit_ecc()->generate(sector, kind == PIT_SECTOR_FORM1, parity);
    return memcmp(sector + PIT_ECC_P_OFFSET, parity, sizeof parity) == 0;
}

gboolean pit_sector_is_sealed(const guint8 *sector, PitSectorKind kind)
{
    return (kind != PIT_SECTOR_MODE1 ||
            pit_all_zero(sector + PIT_ECC_P_OFFSET - MODE1_ZEROS, MODE1_ZEROS)) &&
           pit_sector_check_edc(sector, kind) == PIT_EDC_GOOD &&
           (!layouts[kind].has_ecc || pit_sector_has_right_ecc(sector, kind));
}

gboolean pit_sector_is_flawless(const guint8 *sector, int lba)
{
    /* The EDC of Mode 2 leaves the mode byte out. */
    return pit_sector_has_address(sector, lba) && sector[PIT_MODE_OFFSET] <= 2 &&
           pit_sector_is_sealed(sector, pit_sector_kind(sector));
}

gboolean pit_sector_lacks_seal(const guint8 *sector, PitSectorKind kind)
{
    return layouts[kind].has_ecc &&
           pit_all_zero(sector + layouts[kind].edc, PIT_SECTOR_SIZE - layouts[kind].edc);
}

void pit_sector_frame(guint8 *sector, int lba, PitSectorKind kind)
{
    memcpy(sector, pit_sync, PIT_SYNC_SIZE);
    pit_frames_to_bcd(pit_lba_to_frames(lba), sector + PIT_ADDRESS_OFFSET);
    sector[PIT_MODE_OFFSET] = layouts[kind].mode;
}

void pit_sector_invent_subheader(guint8 *sector, PitSectorKind kind)
{
    memset(sector + PIT_HEADER_END, 0, PIT_SUBHEADER_END - PIT_HEADER_END);
    sector[PIT_SUBMODE_OFFSET] = sector[PIT_SUBMODE_OFFSET + 4] =
        kind == PIT_SECTOR_FORM2 ? PIT_SUBMODE_FORM2 : PIT_SUBMODE_DATA;
}

void pit_sector_seal(guint8 *sector, PitSectorKind kind)
{
    if (layouts[kind].mode == 0)
        return;
    pit_store_le32(sector + layouts[kind].edc, compute_edc(sector, kind));
    if (kind == PIT_SECTOR_MODE1)
        memset(sector + PIT_ECC_P_OFFSET - MODE1_ZEROS, 0, MODE1_ZEROS);
    if (layouts[kind].has_ecc)
        pit_ecc()->generate(sector, kind == PIT_SECTOR_FORM1, sector + PIT_ECC_P_OFFSET);
}

void pit_sector_make_empty(guint8 *sector, int lba, PitTrackMode mode)
{
    const PitSectorKind kind = mode == PIT_TRACK_MODE1   ? PIT_SECTOR_MODE1
                               : mode == PIT_TRACK_MODE2 ? PIT_SECTOR_FORM2
                                                         : PIT_SECTOR_MODE0;

    memset(sector, 0, PIT_SECTOR_SIZE);
    if (mode == PIT_TRACK_AUDIO)
        return;
    pit_sector_frame(sector, lba, kind);
    if (kind == PIT_SECTOR_FORM2)
        pit_sector_invent_subheader(sector, kind);
    pit_sector_seal(sector, kind);
}

/* The shift register of ECMA-130, annex B. */
static gpointer fill_scrambler(gpointer data)
{
    guint8 *sequence = data;
    unsigned state = 1;

    for (int i = PIT_SYNC_SIZE; i < PIT_SECTOR_SIZE; i++) {
        sequence[i] = (guint8)state;
        for (int bit = 0; bit < 8; bit++)
            state = state >> 1 | ((state ^ state >> 1) & 1) << 14;
    }
    return NULL;
}

void pit_sector_scramble(guint8 *sector)
{
    static guint8 sequence[PIT_SECTOR_SIZE];
    static GOnce once = G_ONCE_INIT;

    g_once(&once, fill_scrambler, sequence);
    for (int i = 0; i < PIT_SECTOR_SIZE; i++)
        sector[i] ^= sequence[i];
}

gboolean pit_sector_is_data_at(const guint8 *sector, int lba)
{
    guint8 copy[PIT_SECTOR_SIZE];

    if (!pit_sector_has_sync(sector))
        return FALSE;
    pit_sector_scramble(memcpy(copy, sector, sizeof copy));
    return pit_sector_has_address(sector, lba) || pit_sector_has_address(copy, lba);
}
