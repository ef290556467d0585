#include "sim_drive.h"

#include <linux/cdrom.h>
#include <signal.h>

#include "base/bytes.h"
#include "sim_media.h"
#include "sim_read.h"
#include "sim_toc.h"

enum {
    BECOMING_READY = 0x020401,
    NO_MEDIUM = 0x023a00,
    BAD_OPCODE = 0x052000,
    MEDIUM_CHANGED = 0x062800,
    WAS_RESET = 0x062900,

    ORIGINAL_RETRIES = 5,
    /* Whoever sends more is going round in circles. */
    MAX_COMMANDS = 2000000,
};

Sim sim;

static struct {
    gboolean is_unplugged, is_broken, event_has_come;
    int attention; /* the sense that the next command gets */
    gboolean owes_check, owes_page;
    int link_credit; /* random failures of the link that may still come before a read works */
} state;

static void power_on(void)
{
    sim.speed = SIM_FULL_SPEED;
    sim.retries = ORIGINAL_RETRIES;
    sim.recovery_flags = 0;
}

void sim_insert(const TestDisc *disc)
{
    sim = (Sim){ .disc = disc };
    memset(&state, 0, sizeof state);
    state.link_credit = 2;
    power_on();
    sim_media_reset();
}

SimFault *sim_add_fault(SimFaultKind kind, int lba, int count, int strength)
{
    g_assert_cmpint(sim.n_faults, <, SIM_MAX_FAULTS);
    sim.faults[sim.n_faults] = (SimFault){ kind, lba, count, strength, 1 };
    return &sim.faults[sim.n_faults++];
}

gboolean sim_settings_are_original(void)
{
    return sim.speed == SIM_FULL_SPEED && sim.retries == ORIGINAL_RETRIES &&
           sim.recovery_flags == 0;
}

static void reset(void)
{
    state.owes_check = TRUE;
    state.owes_page |= sim.retries != ORIGINAL_RETRIES;
    state.attention = WAS_RESET;
    power_on();
    sim_media_drop_cache();
}

static int stage_event(void)
{
    static TestDisc *other;

    sim.event_at = sim.event_command = 0;
    state.event_has_come = TRUE;
    if (sim.event == SIM_EVENT_SWAP || sim.event == SIM_EVENT_SWAP_UNSEEN)
        sim.disc = other = other ? other : test_disc_new("audio:30000", 99);
    if (sim.event == SIM_EVENT_SWAP)
        state.attention = MEDIUM_CHANGED;
    if (sim.event == SIM_EVENT_RESET)
        reset();
    if (sim.event == SIM_EVENT_EJECT)
        sim.disc = NULL;
    if (sim.event == SIM_EVENT_INTERRUPT)
        raise(SIGINT);
    state.is_unplugged = sim.event == SIM_EVENT_UNPLUG;
    state.is_broken = sim.event == SIM_EVENT_BREAK_DOWN;
    return sim.event == SIM_EVENT_SWAP_UNSEEN ? SIM_LINK_ERROR : SIM_GOOD;
}

static int mode_sense(SimCommand *command)
{
    guint8 reply[8 + 22] = { [8] = command->cdb[2] };

    if (command->cdb[2] == 0x01) {
        memcpy(reply + 9, (guint8[]){ 10, (guint8)sim.recovery_flags, (guint8)sim.retries }, 3);
    } else {
        reply[9] = 20;
        pit_store_be16(reply + 8 + 12, (guint16)(sim.cache * PIT_SECTOR_SIZE / 1024));
        pit_store_be16(reply + 8 + 14, (guint16)sim.speed);
    }
    reply[1] = 8 + reply[9];
    return sim_answer(command, reply, 10U + reply[9]);
}

static int change_setting(SimCommand *command)
{
    command->sent = command->size;
    if (command->cdb[0] == GPCMD_SET_SPEED) {
        sim.speed = CLAMP(pit_load_be16(command->cdb + 2), 176, SIM_FULL_SPEED);
        sim.speed_changes++;
    } else {
        state.owes_page = FALSE;
        sim.recovery_flags = command->buffer[8 + 2];
        sim.retries = command->buffer[8 + 3];
        sim.highest_retries = MAX(sim.highest_retries, sim.retries);
    }
    return SIM_GOOD;
}

static int read_code(SimCommand *command)
{
    const PitDisc *disc = sim.disc->disc;
    const char *code =
        command->cdb[3] == 2 ? disc->catalog : pit_disc_track(disc, command->cdb[6])->isrc;
    guint8 reply[24] = { [8] = *code ? 0x80 : 0 };

    g_strlcpy((char *)reply + 9, code, 15);
    return sim_answer(command, reply, sizeof reply);
}

static int read_track_information(SimCommand *command)
{
    const PitTrack *track = pit_disc_track(sim.disc->disc, command->cdb[5]);
    guint8 reply[28] = { 0, 26, (guint8)track->number, (guint8)(track->session + 1) };

    pit_store_be32(reply + 8, (guint32)track->index[1]);
    pit_store_be32(reply + 24, (guint32)(track->end - track->index[1]));
    return sim_answer(command, reply, sizeof reply);
}

static gboolean find_range(const guint8 *cdb, int *lba, int *count)
{
    const gboolean by_msf = cdb[0] == GPCMD_READ_CD_MSF;

    *lba = by_msf ? pit_msf_to_lba(cdb + 3) : (gint32)pit_load_be32(cdb + 2);
    *count = by_msf ? pit_msf_to_lba(cdb + 6) - *lba : pit_load_be16(cdb + 7);
    return by_msf || (cdb[0] == GPCMD_READ_CD && !sim.msf_only);
}

static int read_sectors(SimCommand *command)
{
    int lba = 0, count = 0;

    if (!find_range(command->cdb, &lba, &count))
        return BAD_OPCODE;
    sim.careless_reads += state.owes_check || state.owes_page;
    if (state.is_broken) {
        sim_media_note_failure();
        return SIM_HARDWARE_ERROR;
    }
    const int outcome = sim_read_cd(command, lba, count);
    if (outcome == SIM_GOOD && count > 1 && command->sent > 0)
        state.link_credit = 2;
    return outcome;
}

static int run_with_disc(SimCommand *command)
{
    const guint8 *cdb = command->cdb;
    g_autoptr(GByteArray) toc = NULL;

    switch (cdb[0]) {
    case GPCMD_TEST_UNIT_READY:
        return SIM_GOOD;
    case GPCMD_GET_CONFIGURATION:
        return sim_answer(command, (guint8[8]){ [3] = 4, [7] = sim.dvd ? 0x10 : 0x08 }, 8);
    case GPCMD_READ_TOC_PMA_ATIP:
        state.owes_check = FALSE;
        toc = sim_toc_reply(cdb[2] & 15);
        return toc ? sim_answer(command, toc->data, toc->len) : SIM_BAD_FIELD;
    case GPCMD_READ_TRACK_RZONE_INFO:
        return pit_disc_track(sim.disc->disc, cdb[5]) ? read_track_information(command)
                                                      : SIM_BAD_FIELD;
    case GPCMD_READ_SUBCHANNEL:
        return cdb[3] == 2 || pit_disc_track(sim.disc->disc, cdb[6]) ? read_code(command)
                                                                     : SIM_BAD_FIELD;
    case GPCMD_READ_12:
        if (!sim.ignores_cache_request)
            sim_media_drop_cache();
        return SIM_GOOD;
    case GPCMD_READ_CD:
    case GPCMD_READ_CD_MSF:
        return read_sectors(command);
    default:
        return BAD_OPCODE;
    }
}

static int run(SimCommand *command)
{
    guint8 inquiry[37] = { sim.not_a_drive ? 0 : 5 };
    const int attention = state.attention;

    if (command->cdb[0] == GPCMD_INQUIRY) {
        g_snprintf((char *)inquiry + 8, 29, "%-8s%-16s1.00",
                   sim.is_called_plextor ? "PLEXTOR" : "PITLAND", "Sim  Drive");
        return sim_answer(command, inquiry, 36);
    }
    state.attention = SIM_GOOD;
    if (attention != SIM_GOOD)
        return attention;
    switch (command->cdb[0]) {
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

static gboolean is_time_for_event(const guint8 *cdb)
{
    int lba = 0, count = 0;

    return sim.commands == sim.event_command || (sim.event_at && find_range(cdb, &lba, &count) &&
                                                 lba <= sim.event_at && sim.event_at < lba + count);
}

/* What becomes of a command on its way to the drive. */
static int cross_link(const SimCommand *command)
{
    if (is_time_for_event(command->cdb) && stage_event() != SIM_GOOD)
        return SIM_LINK_ERROR;
    if (state.is_unplugged)
        return SIM_UNPLUGGED;
    if (sim.hangs_on && command->cdb[0] == sim.hangs_on && !state.attention)
        return SIM_SILENCE;
    if (sim.max_bridge_transfer && (int)command->size > sim.max_bridge_transfer)
        return SIM_LINK_ERROR;
    if (state.link_credit == 0 || !sim_one_in(sim.link_failures))
        return SIM_GOOD;
    /* With the command of several sectors before it, that would be three failures at one place. */
    if (command->size < 2 * PIT_SECTOR_SIZE && command->size >= PIT_SECTOR_SIZE &&
        state.link_credit == 1)
        return SIM_GOOD;
    state.link_credit--;
    return sim_one_in(2) ? SIM_SILENCE : SIM_LINK_ERROR;
}

int sim_execute(SimCommand *command)
{
    sim.commands++;
    g_assert_cmpint(sim.commands, <, MAX_COMMANDS);
    sim.commands_after_event += state.event_has_come;

    int outcome = cross_link(command);
    sim.mishaps += outcome != SIM_GOOD;
    outcome = outcome == SIM_GOOD ? run(command) : outcome;
    sim.failed_commands += outcome != SIM_GOOD && outcome != SIM_RECOVERED;
    /* The kernel resets a drive whose link has failed. */
    if (outcome == SIM_LINK_ERROR || outcome == SIM_SILENCE)
        reset();
    command->sense[0] |= 0x70;
    command->sense[2] = (guint8)(outcome >> 16);
    command->sense[7] = sizeof command->sense - 8;
    pit_store_be16(command->sense + 12, (guint16)outcome);
    return outcome;
}
