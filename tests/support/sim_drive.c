#include "sim_drive.h"

#include <errno.h>
#include <linux/cdrom.h>
#include <signal.h>
#include <stdarg.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "base/bytes.h"
#include "cd/subchannel.h"
#include "sim_media.h"
#include "sim_toc.h"

/* A command's outcome: key << 16 | ASC << 8 | ASCQ, or one of the last two. */
enum {
    GOOD = 0,
    RECOVERED = 0x011700,
    BECOMING_READY = 0x020401,
    NO_MEDIUM = 0x023a00,
    UNREADABLE = 0x031100,
    BAD_OPCODE = 0x052000,
    OUT_OF_RANGE = 0x052100,
    BAD_FIELD = 0x052400,
    WRONG_MODE = 0x056400,
    MEDIUM_CHANGED = 0x062800,
    WAS_RESET = 0x062900,
    NO_SENSE = -1,
    NOT_PERMITTED = -2,
};

enum {
    ORIGINAL_RETRIES = 5,
    READABLE_PREGAP = 75,
    READABLE_LEAD_OUT = 100
};

Sim sim;
static gboolean unplugged;

static void power_on(void)
{
    sim.speed = SIM_FULL_SPEED;
    sim.retries = ORIGINAL_RETRIES;
    sim.recovery_flags = 0;
}

void sim_insert(const TestDisc *disc)
{
    sim = (Sim){ .disc = disc };
    unplugged = FALSE;
    power_on();
    sim_media_reset();
}

void sim_add_fault(SimFaultKind kind, int lba, int count, int strength)
{
    g_assert_cmpint(sim.n_faults, <, SIM_MAX_FAULTS);
    sim.faults[sim.n_faults++] = (SimFault){ kind, lba, count, strength };
}

gboolean sim_settings_are_original(void)
{
    return sim.speed == SIM_FULL_SPEED && sim.retries == ORIGINAL_RETRIES &&
           sim.recovery_flags == 0;
}

static int answer(const struct cdrom_generic_command *command, const void *bytes, gsize size)
{
    memcpy(command->buffer, bytes, MIN(size, command->buflen));
    if (sim.spoil_reply)
        sim.spoil_reply(command->buffer, MIN(size, command->buflen));
    return GOOD;
}

static int stage_event(void)
{
    static TestDisc *other;

    sim.event_at = 0;
    switch (sim.event) {
    case SIM_EVENT_RESET:
        power_on();
        return WAS_RESET;
    case SIM_EVENT_UNPLUG:
        unplugged = TRUE;
        return NO_SENSE;
    case SIM_EVENT_SWAP:
        sim.disc = other = other ? other : test_disc_new("audio:30000", 99);
        return MEDIUM_CHANGED;
    case SIM_EVENT_EJECT:
        sim.disc = NULL;
        return NO_MEDIUM;
    default:
        raise(SIGINT);
        return GOOD;
    }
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
            return OUT_OF_RANGE;
        if (audio != test_disc_is_audio(sim.disc, lba) || (as_audio && !audio && !sim.scrambles))
            return WRONG_MODE;
    }
    return GOOD;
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
        g_byte_array_append(reply, sim.c2 == SIM_C2_LATE ? sim_media_last_c2(lba - 1) : sector->c2,
                            PIT_C2_SIZE);
    if (!subchannel_first)
        append_subchannel(reply, sector->subchannel, selection);
}

static gboolean rejects(gboolean c2, int selection)
{
    const gboolean gives_q = sim.subchannel == SIM_SUB_Q_BCD || sim.subchannel == SIM_SUB_Q_BINARY;

    return (c2 && (sim.c2 == SIM_C2_REJECTED || (sim.c2 == SIM_C2_ALONE && selection))) ||
           (selection && sim.subchannel == SIM_SUB_REJECTED) || (selection == 1 && gives_q);
}

static int read_cd(const struct cdrom_generic_command *command, int lba, int count)
{
    const gboolean c2 = (command->cmd[9] & 0x06) != 0 && sim.c2 != SIM_C2_IGNORED;
    const int selection = sim.subchannel == SIM_SUB_IGNORED ? 0 : command->cmd[10] & 7;
    g_autoptr(GByteArray) reply = g_byte_array_sized_new(command->buflen);
    int outcome =
        sim.event_at && lba <= sim.event_at && sim.event_at < lba + count ? stage_event() : GOOD;

    if (outcome == GOOD)
        outcome =
            rejects(c2, selection) ? BAD_FIELD : check_range(lba, count, command->cmd[1] == 0x04);
    if (outcome != GOOD || sim_one_in(sim.lost_replies))
        return outcome;
    for (int i = 0; i < count; i++) {
        const SimSector *sector = sim_media_read(reachable(lba + i));

        if (!sector)
            return UNREADABLE;
        outcome = sector->recovered ? RECOVERED : outcome;
        append_sector(reply, sector, lba + i, c2, selection);
    }
    answer(command, reply->data,
           sim.cuts_replies && reply->len % 1024 > 512 ? reply->len - reply->len % 1024
                                                       : reply->len);
    return outcome;
}

static int mode_sense(const struct cdrom_generic_command *command)
{
    guint8 reply[8 + 22] = { [8] = command->cmd[2] };

    if (command->cmd[2] == 0x01) {
        memcpy(reply + 9, (guint8[]){ 10, (guint8)sim.recovery_flags, (guint8)sim.retries }, 3);
    } else {
        reply[9] = 20;
        pit_store_be16(reply + 8 + 12, (guint16)(sim.cache * PIT_SECTOR_SIZE / 1024));
        pit_store_be16(reply + 8 + 14, (guint16)sim.speed);
    }
    reply[1] = 8 + reply[9];
    return answer(command, reply, sizeof reply);
}

static int change_setting(const struct cdrom_generic_command *command)
{
    if (sim.read_only)
        return NOT_PERMITTED;
    if (command->cmd[0] == GPCMD_SET_SPEED) {
        sim.speed = CLAMP(pit_load_be16(command->cmd + 2), 176, SIM_FULL_SPEED);
        sim.speed_changes++;
    } else {
        sim.recovery_flags = command->buffer[8 + 2];
        sim.retries = command->buffer[8 + 3];
        sim.highest_retries = MAX(sim.highest_retries, sim.retries);
    }
    return GOOD;
}

static int read_code(const struct cdrom_generic_command *command)
{
    const PitDisc *disc = sim.disc->disc;
    const char *code =
        command->cmd[3] == 2 ? disc->catalog : pit_disc_track(disc, command->cmd[6])->isrc;
    guint8 reply[24] = { [8] = *code ? 0x80 : 0 };

    g_strlcpy((char *)reply + 9, code, 15);
    return answer(command, reply, sizeof reply);
}

static int read_track_information(const struct cdrom_generic_command *command)
{
    const PitTrack *track = pit_disc_track(sim.disc->disc, command->cmd[5]);
    guint8 reply[28] = { 0, 26, (guint8)track->number, (guint8)(track->session + 1) };

    pit_store_be32(reply + 8, (guint32)track->index[1]);
    pit_store_be32(reply + 24, (guint32)(track->end - track->index[1]));
    return answer(command, reply, sizeof reply);
}

static int run_with_disc(const struct cdrom_generic_command *command)
{
    const guint8 *cdb = command->cmd;
    g_autoptr(GByteArray) toc = NULL;

    switch (cdb[0]) {
    case GPCMD_TEST_UNIT_READY:
        return GOOD;
    case GPCMD_GET_CONFIGURATION:
        return answer(command, (guint8[8]){ [3] = 4, [7] = sim.dvd ? 0x10 : 0x08 }, 8);
    case GPCMD_READ_TOC_PMA_ATIP:
        toc = sim_toc_reply(cdb[2] & 15);
        return toc ? answer(command, toc->data, toc->len) : BAD_FIELD;
    case GPCMD_READ_TRACK_RZONE_INFO:
        return pit_disc_track(sim.disc->disc, cdb[5]) ? read_track_information(command) : BAD_FIELD;
    case GPCMD_READ_SUBCHANNEL:
        return cdb[3] == 2 || pit_disc_track(sim.disc->disc, cdb[6]) ? read_code(command)
                                                                     : BAD_FIELD;
    case GPCMD_READ_12:
        if (!sim.ignores_cache_request)
            sim_media_drop_cache();
        return GOOD;
    case GPCMD_READ_CD:
        return sim.msf_only
                   ? BAD_OPCODE
                   : read_cd(command, (gint32)pit_load_be32(cdb + 2), pit_load_be16(cdb + 7));
    case GPCMD_READ_CD_MSF:
        return read_cd(command, pit_msf_to_lba(cdb + 3),
                       pit_msf_to_lba(cdb + 6) - pit_msf_to_lba(cdb + 3));
    default:
        return BAD_OPCODE;
    }
}

static int run(const struct cdrom_generic_command *command)
{
    guint8 inquiry[37] = { sim.not_a_drive ? 0 : 5 };

    sim.commands++;
    if (unplugged || (sim.max_transfer && (int)command->buflen > sim.max_transfer))
        return NO_SENSE;
    switch (command->cmd[0]) {
    case GPCMD_INQUIRY:
        g_snprintf((char *)inquiry + 8, 29, "%-8s%-16s1.00",
                   sim.c2 == SIM_C2_LATE ? "PLEXTOR" : "PITLAND", "Sim  Drive");
        return answer(command, inquiry, 36);
    case GPCMD_MODE_SENSE_10:
        return mode_sense(command);
    case GPCMD_MODE_SELECT_10:
    case GPCMD_SET_SPEED:
        return change_setting(command);
    default:
        if (sim.busy > 0)
            return --sim.busy > 0 ? BECOMING_READY : MEDIUM_CHANGED;
        return sim.disc ? run_with_disc(command) : NO_MEDIUM;
    }
}

static int send_packet(const struct cdrom_generic_command *command)
{
    const int outcome = run(command);

    if (outcome > GOOD) {
        const guint8 sense[18] = {
            0x70, [2] = (guint8)(outcome >> 16), [7] = 10, [12] = (guint8)(outcome >> 8),
            (guint8)outcome
        };

        memcpy(command->sense, sense, sizeof sense);
    }
    errno = outcome == NOT_PERMITTED ? EPERM : EIO;
    return outcome == GOOD ? 0 : -1;
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
__attribute__((visibility("default"))) int ioctl(int fd, unsigned long request, ...)
{
    struct stat info;
    va_list arguments;

    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if (request == CDROM_SEND_PACKET && fstat(fd, &info) == 0 && S_ISCHR(info.st_mode) &&
        info.st_rdev == makedev(1, 3))
        return send_packet(argument);
    return (int)syscall(SYS_ioctl, fd, request, argument);
}
