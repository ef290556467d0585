#include "sim_read.h"

#include "base/bytes.h"
#include "cd/subchannel.h"
#include "sim_media.h"

enum {
    READABLE_PREGAP = 75,
    READABLE_LEAD_OUT = 100,
    USB_PACKET = 512,
    TRANSFER_BLOCK = 0x20,
};

int sim_answer(SimCommand *command, const void *bytes, gsize size)
{
    command->sent = MIN(size, command->size);
    if (command->sent > 0)
        memcpy(command->buffer, bytes, command->sent);
    if (sim.spoil_reply)
        sim.spoil_reply(command->buffer, command->sent);
    return SIM_GOOD;
}

/* The sector that the drive gives for `lba`, or G_MININT. */
static int reachable(int lba)
{
    const PitDisc *disc = sim.disc->disc;
    const PitSession *session = &disc->sessions[pit_disc_track_near(disc, lba)->session];

    if (pit_disc_track_at(disc, lba))
        return lba;
    if (sim.edges == SIM_EDGE_READS && lba >= session->start - READABLE_PREGAP &&
        lba < session->lead_out + READABLE_LEAD_OUT)
        return lba;
    return sim.edges == SIM_EDGE_REPEATS && lba >= session->lead_out ? session->lead_out - 1
                                                                     : G_MININT;
}

static int check_range(int lba, int count, gboolean as_audio)
{
    for (int i = 0; i < count; i++) {
        if (!pit_disc_track_at(sim.disc->disc, lba + i)) {
            sim.edge_commands++;
            break;
        }
    }
    for (int i = 0; i < count; i++) {
        const gboolean audio = test_disc_is_audio(sim.disc, lba + i);

        if (reachable(lba + i) == G_MININT)
            return SIM_OUT_OF_RANGE;
        if (audio != test_disc_is_audio(sim.disc, lba) || (as_audio && !audio && !sim.scrambles))
            return SIM_WRONG_MODE;
    }
    return SIM_GOOD;
}

static void append_subchannel(GByteArray *reply, const guint8 *planar, int selection)
{
    guint8 bytes[PIT_SUBCHANNEL_SIZE] = { 0 };

    if (selection == 1) {
        for (int bit = 0; bit < 8 * PIT_SUBCHANNEL_SIZE; bit++)
            bytes[bit % 96] |= (guint8)((planar[bit / 8] >> (7 - bit % 8) & 1) << (7 - bit / 96));
        g_byte_array_append(reply, bytes, sizeof bytes);
    } else if (selection == 2) {
        const gboolean binary = sim.subchannel == SIM_SUB_Q_BINARY;

        memcpy(bytes, planar + PIT_Q_OFFSET, binary ? 10 : 12);
        for (int i = 1; binary && (bytes[0] & 15) == 1 && i < 10; i++)
            bytes[i] = bytes[i] == 0xaa ? 0xaa : (guint8)pit_from_bcd(bytes[i]);
        g_byte_array_append(reply, bytes, 16);
    }
}

static void append_c2(GByteArray *reply, const SimSector *sector, int lba)
{
    const int spill = sim.c2 == SIM_C2_LATER;

    if (spill)
        g_byte_array_append(reply, sim_media_last_c2(lba - 2) + PIT_C2_SIZE - 1, 1);
    g_byte_array_append(reply, sim.c2 >= SIM_C2_LATE ? sim_media_last_c2(lba - 1) : sector->c2,
                        (guint)(PIT_C2_SIZE - spill));
}

static void append_sector(GByteArray *reply, const SimSector *sector, int lba, gboolean c2,
                          int selection)
{
    const gboolean audio = test_disc_is_audio(sim.disc, lba);
    const gboolean subchannel_first = sim.subchannel_first >> audio & 1;
    guint8 *data = g_byte_array_append(reply, sector->data, PIT_SECTOR_SIZE)->data + reply->len -
                   PIT_SECTOR_SIZE;

    if (!audio && sim.omits_edc) {
        /* As QEMU does it, with the address in binary. */
        pit_frames_to_msf(pit_lba_to_frames(lba), data + PIT_ADDRESS_OFFSET);
        memset(data + PIT_HEADER_END + PIT_USER_DATA_SIZE, 0, 288);
    }
    if (!audio && sim.scrambles)
        pit_sector_scramble(data);
    if (subchannel_first)
        append_subchannel(reply, sector->subchannel, selection);
    if (c2)
        append_c2(reply, sector, lba);
    if (!subchannel_first)
        append_subchannel(reply, sector->subchannel, selection);
}

static gboolean rejects(gboolean c2, int selection)
{
    const gboolean gives_q = sim.subchannel == SIM_SUB_Q_BCD || sim.subchannel == SIM_SUB_Q_BINARY;

    return (c2 && (sim.c2 == SIM_C2_REJECTED || (sim.c2 == SIM_C2_ALONE && selection))) ||
           (selection && sim.subchannel == SIM_SUB_REJECTED) || (selection == 1 && gives_q);
}

/* `reply` holds the sectors before the bad one, and then that one, `record` bytes long. */
static void send_before_failure(SimCommand *command, GByteArray *reply, gsize record,
                                gboolean sends_bad_sector)
{
    const gsize good = reply->len - record;
    gsize size = sim.sends == SIM_SENDS_NOTHING ? 0 : good;

    if (sends_bad_sector || sim.sends == SIM_SENDS_BAD_SECTOR_TOO) {
        size = reply->len;
    } else if (sim.sends == SIM_SENDS_WHOLE_PACKETS) {
        size -= size % USB_PACKET;
    } else if (sim.sends == SIM_SENDS_PADDING && command->size > good + record) {
        size = command->size - record;
        memset(g_byte_array_set_size(reply, (guint)size)->data + good, 0, size - good);
    }
    sim_answer(command, reply->data, size);
}

static int fail_at(SimCommand *command, int first, int lba, const SimFault *fault)
{
    if (sim.names != SIM_NAMES_NONE) {
        command->sense[0] = 0x80;
        pit_store_be32(command->sense + 3,
                       (guint32)(sim.names == SIM_NAMES_BAD_SECTOR ? lba : first));
    }
    sim_media_note_failure();
    return fault->kind == FAULT_HARDWARE  ? SIM_HARDWARE_ERROR
           : fault->kind == FAULT_NO_MODE ? SIM_WRONG_MODE
                                          : SIM_UNREADABLE;
}

int sim_read_cd(SimCommand *command, int lba, int count)
{
    const gboolean c2 = (command->cdb[9] & 0x06) != 0 && sim.c2 != SIM_C2_IGNORED;
    const int selection = sim.subchannel == SIM_SUB_IGNORED ? 0 : command->cdb[10] & 7;
    g_autoptr(GByteArray) reply = g_byte_array_sized_new((guint)command->size);
    int outcome =
        rejects(c2, selection) ? SIM_BAD_FIELD : check_range(lba, count, command->cdb[1] == 0x04);

    if (outcome != SIM_GOOD)
        return outcome;
    if (sim_one_in(sim.lost_replies)) {
        sim.mishaps++;
        return SIM_GOOD;
    }
    for (int i = 0; i < count; i++) {
        const SimSector *sector = sim_media_read(reachable(lba + i));
        const SimFault *fault = sim_find_fault(reachable(lba + i));
        const gsize before = reply->len;

        if (sector->breaks_link) {
            sim_answer(command, reply->data, reply->len);
            sim_media_note_failure();
            return fault->kind == FAULT_TIMEOUT ? SIM_SILENCE : SIM_LINK_ERROR;
        }
        append_sector(reply, sector, lba + i, c2, selection);
        if (sector->failed) {
            send_before_failure(command, reply, reply->len - before,
                                fault->kind == FAULT_RAW_ONLY &&
                                    sim.recovery_flags & TRANSFER_BLOCK);
            return fail_at(command, lba, lba + i, fault);
        }
        outcome = sector->recovered ? SIM_RECOVERED : outcome;
    }
    sim_answer(command, reply->data,
               sim.cuts_replies && reply->len % 1024 > 512 ? reply->len - reply->len % 1024
                                                           : reply->len);
    return outcome;
}
