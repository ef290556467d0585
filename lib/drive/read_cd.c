#include "drive/read_cd.h"

#include "base/bytes.h"
#include "cd/subchannel.h"

enum {
    READ_CD_MSF = 0xb9,
    READ_CD = 0xbe,
    EXPECT_AUDIO = 0x04,
    WHOLE_SECTOR = 0xf8,
    WITH_C2 = 0x02,
    FORMATTED_Q_SIZE = 16,
    Q_CRC = 10,
};

static gsize subchannel_size(PitReplyShape shape)
{
    static const gsize sizes[] = { 0, PIT_SUBCHANNEL_SIZE, FORMATTED_Q_SIZE };

    return sizes[shape.subchannel];
}

gsize pit_reply_record_size(PitReplyShape shape)
{
    return PIT_SECTOR_SIZE + (shape.c2 ? PIT_C2_SIZE : 0) + subchannel_size(shape);
}

static PitCdb build_command(gboolean use_msf, PitReplyShape shape, gboolean as_audio, int lba,
                            int count)
{
    PitCdb cdb = { { use_msf ? READ_CD_MSF : READ_CD,
                     as_audio ? EXPECT_AUDIO : 0, [9] = WHOLE_SECTOR | (shape.c2 ? WITH_C2 : 0),
                     (guint8)shape.subchannel } };

    if (use_msf) {
        pit_frames_to_msf(pit_lba_to_frames(lba), cdb.bytes + 3);
        pit_frames_to_msf(pit_lba_to_frames(lba + count), cdb.bytes + 6);
    } else {
        pit_store_be32(cdb.bytes + 2, (guint32)lba);
        cdb.bytes[8] = (guint8)count;
    }
    return cdb;
}

/* Neither libcdio nor some bridges report a short reply, so the buffer is marked first. The mark
 * changes with each command: bytes that were never sent cannot agree between two reads. */
static void mark(PitReadCd *reply, gsize size)
{
    reply->pattern = reply->pattern * 1664525 + 1013904223;
    reply->pattern |= 0x01010101;
    for (gsize at = 0; at < size; at += 4)
        pit_store_le32(reply->bytes + at, reply->pattern);
}

static gboolean is_marked(const PitReadCd *reply, gsize end)
{
    for (gsize at = end - 4; at < end; at++) {
        if (reply->bytes[at] != (guint8)(reply->pattern >> 8 * (at % 4)))
            return FALSE;
    }
    return TRUE;
}

PitMmcResult pit_read_cd(PitReadCd *reply, PitReplyShape shape, gboolean as_audio, int lba,
                         int count, int *whole)
{
    const gsize record = pit_reply_record_size(shape), size = record * (gsize)count;
    PitCdb cdb = build_command(reply->use_msf, shape, as_audio, lba, count);

    mark(reply, size);
    PitMmcResult result = pit_mmc_run(reply->mmc, &cdb, reply->bytes, size);
    if (result == PIT_MMC_NO_OPCODE && !reply->use_msf) {
        reply->use_msf = TRUE;
        cdb = build_command(TRUE, shape, as_audio, lba, count);
        result = pit_mmc_run(reply->mmc, &cdb, reply->bytes, size);
    }
    for (*whole = 0; *whole < count && !is_marked(reply, record * (gsize)(*whole + 1));)
        ++*whole;
    return result;
}

static gsize extra_offset(PitReplyShape shape, int position)
{
    return pit_reply_record_size(shape) * (gsize)position + PIT_SECTOR_SIZE;
}

guint8 *pit_reply_data(PitReadCd *reply, PitReplyShape shape, int position)
{
    return reply->bytes + extra_offset(shape, position) - PIT_SECTOR_SIZE;
}

const guint8 *pit_reply_c2(const PitReadCd *reply, PitReplyShape shape, int position)
{
    return reply->bytes + extra_offset(shape, position) +
           (shape.subchannel_first ? subchannel_size(shape) : 0);
}

static void normalise_q(guint8 *q, gboolean binary)
{
    if (binary && (q[0] & 15) == PIT_ADR_POSITION) {
        for (int i = 1; i < Q_CRC; i++)
            q[i] = q[i] < 100 ? pit_to_bcd(q[i]) : q[i];
    }
    if (binary || pit_load_be16(q + Q_CRC) == 0)
        pit_q_seal(q);
}

void pit_reply_get_subchannel(const PitReadCd *reply, PitReplyShape shape, int position,
                              guint8 *planar)
{
    const guint8 *bytes = reply->bytes + extra_offset(shape, position) +
                          (shape.c2 && !shape.subchannel_first ? PIT_C2_SIZE : 0);

    if (shape.subchannel == PIT_DRIVE_SUBCHANNEL_RAW) {
        pit_subchannel_deinterleave(bytes, planar);
        return;
    }
    memset(planar, 0, PIT_SUBCHANNEL_SIZE);
    memcpy(planar + PIT_Q_OFFSET, bytes, PIT_CHANNEL_SIZE);
    normalise_q(planar + PIT_Q_OFFSET, shape.binary_q);
}
