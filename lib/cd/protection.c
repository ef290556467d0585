#include "cd/protection.h"

#include "base/bytes.h"
#include "cd/sector.h"
#include "cd/subchannel.h"

enum {
    FILL_BYTE = 0x55,
    SECUROM_REACH = 16, /* sectors before the track's end */
    SECUROM_CRC_MASK = 0x8001,
    Q_RELATIVE_TIME = 3,
    Q_ZERO = 6,
    Q_CRC = 10,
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

static gboolean has_crc_mask(const guint8 *q, const guint8 *frame)
{
    return (pit_load_be16(q + Q_CRC) ^ pit_crc16(frame, Q_CRC)) == SECUROM_CRC_MASK;
}

gboolean pit_q_is_securom_mark(const guint8 *q, const guint8 *expected)
{
    return has_crc_mask(q, q) || has_crc_mask(q, expected);
}

/* LibCrypt changes a bit in each of the two times, or more of the CRC than rot would, and leaves
 * the rest. */
gboolean pit_q_is_libcrypt_mark(const PitTrack *track, int lba, const guint8 *q,
                                const guint8 *expected)
{
    int bits = 0;

    for (int i = 0; i < PIT_CHANNEL_SIZE; i++)
        bits += __builtin_popcount(q[i] ^ expected[i]);
    return track->mode == PIT_TRACK_MODE2 &&
           ((lba >= 13955 && lba <= 16022) || (lba >= 41895 && lba <= 44167)) && bits >= 2 &&
           memcmp(q, expected, Q_RELATIVE_TIME) == 0 && q[Q_ZERO] == expected[Q_ZERO];
}
