/* The framing of data sectors (ECMA-130, CD-ROM XA). Every `sector` is 2352 bytes. */
#pragma once

#include <pitland/reader.h>

enum {
    PIT_SYNC_SIZE = 12,
    PIT_ADDRESS_OFFSET = 12,
    PIT_MODE_OFFSET = 15,
    PIT_HEADER_END = 16,
    PIT_SUBHEADER_END = 24,
    PIT_USER_DATA_SIZE = 2048,
    PIT_FORM2_DATA_SIZE = 2324,
    PIT_MODE2_SIZE = 2336,
    PIT_SUBMODE_OFFSET = 18,
    PIT_SUBMODE_DATA = 0x08,
    PIT_SUBMODE_FORM2 = 0x20,
};

typedef enum {
    PIT_SECTOR_UNFRAMED, /* audio, or data whose sync or mode is broken */
    PIT_SECTOR_MODE0,
    PIT_SECTOR_MODE1,
    PIT_SECTOR_FORM1,
    PIT_SECTOR_FORM2,
} PitSectorKind;

typedef enum {
    PIT_EDC_GOOD,
    PIT_EDC_ABSENT, /* Form 2 may leave it zero */
    PIT_EDC_BAD,
} PitEdcVerdict;

extern const guint8 pit_sync[PIT_SYNC_SIZE];

gboolean pit_sector_has_sync(const guint8 *sector);
gboolean pit_sector_has_address(const guint8 *sector, int lba);
/* Whether it is data, scrambled or not, that states this address. Audio never does by chance. */
gboolean pit_sector_is_data_at(const guint8 *sector, int lba);
/* Where the two subheader copies disagree on the form, the EDC decides. */
PitSectorKind pit_sector_kind(const guint8 *sector);
/* FALSE for an unframed sector. */
gboolean pit_sector_track_mode(const guint8 *sector, PitTrackMode *mode);
gsize pit_sector_user_data_offset(PitSectorKind kind);

PitEdcVerdict pit_sector_check_edc(const guint8 *sector, PitSectorKind kind);
/* For Mode 1 and Form 1. */
gboolean pit_sector_has_right_ecc(const guint8 *sector, PitSectorKind kind);
/* Whether all that follows the user data is just what pit_sector_seal() would write. */
gboolean pit_sector_is_sealed(const guint8 *sector, PitSectorKind kind);
/* Whether it is data at this address that passes every check. */
gboolean pit_sector_is_flawless(const guint8 *sector, int lba);
/* Whether all that follows the user data is zero, as from a drive that keeps it to itself. */
gboolean pit_sector_lacks_seal(const guint8 *sector, PitSectorKind kind);

/* Writes the sync and the header. */
void pit_sector_frame(guint8 *sector, int lba, PitSectorKind kind);
/* Writes both copies of a subheader that says no more than the form. */
void pit_sector_invent_subheader(guint8 *sector, PitSectorKind kind);
/* Writes the EDC and ECC. */
void pit_sector_seal(guint8 *sector, PitSectorKind kind);
/* What a gap holds: silence, or a valid sector without data. */
void pit_sector_make_empty(guint8 *sector, int lba, PitTrackMode mode);

/* Scrambles, or descrambles, all after the sync. */
void pit_sector_scramble(guint8 *sector);
