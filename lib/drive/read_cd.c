#include "drive/read_cd.h"

#include "base/bytes.h"
#include "cd/subchannel.h"

enum {
    EXPECT_AUDIO = 0x04,
    WHOLE_SECTOR = 0xf8,
    WITH_C2 = 0x02,
    FORMATTED_Q_SIZE = 16,
    Q_CRC = 10,
    /* A link that fails twice is to cost nothing. */
    PROMPT_TRIES = 3,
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

static const guint8 *find_subchannel(const PitReadCd *reply, PitReplyShape shape, int position)
{
    return reply->bytes + extra_offset(shape, position) +
           (shape.c2 && !shape.subchannel_first ? PIT_C2_SIZE : 0);
}

void pit_reply_get_subchannel(const PitReadCd *reply, PitReplyShape shape, int position,
                              guint8 *planar)
{
    const guint8 *bytes = find_subchannel(reply, shape, position);

    if (shape.subchannel == PIT_DRIVE_SUBCHANNEL_RAW) {
        pit_subchannel_deinterleave(bytes, planar);
        return;
    }
    memset(planar, 0, PIT_SUBCHANNEL_SIZE);
    memcpy(planar + PIT_Q_OFFSET, bytes, PIT_CHANNEL_SIZE);
    normalise_q(planar + PIT_Q_OFFSET, shape.binary_q);
}

static PitMmcResult send(PitReadCd *reply, const PitReadRequest *request)
{
    const PitReplyShape shape = request->shape;
    PitCdb cdb = {
        { reply->use_msf ? PIT_OP_READ_CD_MSF : PIT_OP_READ_CD,
          request->as_audio ? EXPECT_AUDIO : 0, [9] = WHOLE_SECTOR | (shape.c2 ? WITH_C2 : 0),
          (guint8)shape.subchannel }
    };

    if (reply->use_msf) {
        pit_frames_to_msf(pit_lba_to_frames(request->lba), cdb.bytes + 3);
        pit_frames_to_msf(pit_lba_to_frames(request->lba + request->count), cdb.bytes + 6);
    } else {
        pit_store_be32(cdb.bytes + 2, (guint32)request->lba);
        cdb.bytes[8] = (guint8)request->count;
    }
    reply->mmc->lba = request->lba;
    return pit_mmc_run(reply->mmc, &cdb, reply->bytes,
                       pit_reply_record_size(shape) * (gsize)request->count);
}

/* What was never sent reads as zeros, with clean C2, and two such replies would agree. The residue
 * does not always tell: libata counts none, and a USB bridge may pad. But a subchannel is never all
 * zeros. Without one, silence is believed only of a command that succeeded. */
static gboolean shows_arrival(PitReadCd *reply, PitReplyShape shape, int position,
                              gboolean succeeded)
{
    const guint8 *record = pit_reply_data(reply, shape, position);
    const gsize size = pit_reply_record_size(shape);

    if (shape.subchannel && !reply->mmc->counts_bytes)
        return !pit_all_zero(record + PIT_SECTOR_SIZE, size - PIT_SECTOR_SIZE);
    return (succeeded && !shape.subchannel) || !pit_all_zero(record, size);
}

static int count_arrivals(PitReadCd *reply, PitReplyShape shape, int claimed, gboolean succeeded)
{
    while (claimed > 0 && !shows_arrival(reply, shape, claimed - 1, succeeded))
        claimed--;
    return claimed;
}

/* A read that fails has often sent the sectors before the bad one. Returns which one that seems to
 * be, counted from the first, or 0 if nothing tells: some drives always name the first. */
static int find_culprit(PitReadCd *reply, const PitReadRequest *request, int *whole)
{
    const PitReply *last = &reply->mmc->last_reply;
    const gsize record = pit_reply_record_size(request->shape);
    /* No residue at all is libata's, and means nothing here. */
    const gsize sent = last->residue ? record * (gsize)request->count - last->residue : 0;
    const gint64 named = last->has_address ? (gint64)last->address - request->lba : 0;

    *whole = count_arrivals(reply, request->shape, (int)(sent / record), FALSE);
    if (named > 0 && named < request->count) {
        *whole = MIN(*whole, (int)named);
        return (int)named;
    }
    const int culprit = sent == record * (gsize)*whole ? *whole : 0;
    /* A drive may send the bad sector too, before it says so. */
    if (*whole > 0 && !pit_sector_is_flawless(pit_reply_data(reply, request->shape, *whole - 1),
                                              request->lba + *whole - 1))
        --*whole;
    return culprit;
}

PitMmcResult pit_read_cd(PitReadCd *reply, const PitReadRequest *request, int *whole)
{
    const gsize record = pit_reply_record_size(request->shape);
    int culprit = 0;

    if (reply->announce)
        reply->announce(reply->user_data, request->lba);

    PitMmcResult result = send(reply, request);
    if (result == PIT_MMC_NO_OPCODE && !reply->use_msf) {
        reply->use_msf = TRUE;
        result = send(reply, request);
    }
    if (result == PIT_MMC_NO_OPCODE)
        pit_mmc_give_up(reply->mmc, "the drive cannot read raw sectors");

    *whole = 0;
    if (result == PIT_MMC_OK) {
        const gsize sent = record * (gsize)request->count - reply->mmc->last_reply.residue;

        *whole = count_arrivals(reply, request->shape, (int)(sent / record), TRUE);
    } else if (result == PIT_MMC_UNREADABLE) {
        culprit = find_culprit(reply, request, whole);
    }
    for (int i = 0; i < *whole; i++)
        pit_history_note_read(reply->history, request->lba + i);
    if (reply->mmc->error)
        return PIT_MMC_FATAL;
    if (result != PIT_MMC_OK && !(result == PIT_MMC_UNSUPPORTED && request->is_trial))
        pit_history_note_failure(reply->history, request->lba + *whole, request->count - *whole,
                                 result == PIT_MMC_LOST);
    if (culprit > 0 && !pit_history_is_left_out(reply->history, request->lba + culprit))
        pit_history_set_mark(reply->history, request->lba + culprit, PIT_MARK_BLAMED);
    return result;
}

PitMmcResult pit_read_cd_alone(PitReadCd *reply, PitReadRequest *request, int *whole)
{
    const PitHistory *history = reply->history;
    /* Next to a sector that has used up its tries, a failure is no surprise. */
    const gboolean in_gap = pit_history_is_left_out(history, request->lba - 1);
    gboolean has_changed_type = FALSE;

    for (request->count = 1;;) {
        const PitMmcResult result = pit_read_cd(reply, request, whole);

        if (result == PIT_MMC_WRONG_MODE && !has_changed_type &&
            pit_history_failures(history, request->lba) < PROMPT_TRIES) {
            has_changed_type = TRUE;
            request->as_audio = !request->as_audio;
        } else if (result != PIT_MMC_LOST || in_gap ||
                   pit_history_losses(history, request->lba) >= PROMPT_TRIES) {
            return result;
        }
    }
}
