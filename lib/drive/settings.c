#include "drive/settings.h"

#include "base/bytes.h"
#include "drive/mmc.h"

/* MMC-3, 6.3. */
enum {
    MODE_HEADER_SIZE = 8,
    MODE_REPLY_SIZE = 252,

    PAGE_ERROR_RECOVERY = 0x01,
    RECOVERY_FLAGS = 2,
    RECOVERY_RETRIES = 3,
    TRANSFER_BLOCK = 0x20,
    DISABLE_CORRECTION = 0x01,

    PAGE_CAPABILITIES = 0x2a,
    CAPABILITY_CACHE_SIZE = 12,
    CAPABILITY_SPEED = 14,
    FULL_SPEED = 0xffff,
};

typedef PitMmcResult (*SendFunc)(PitMmc *mmc, const PitCdb *cdb, void *buffer, gsize size);

void pit_settings_choose(PitSettingsState *state, PitSettings settings)
{
    state->speed_is_due |= settings.speed != state->wanted.speed;
    state->page_is_due |= settings.retries != state->wanted.retries ||
                          settings.raw_errors != state->wanted.raw_errors;
    state->wanted = settings;
}

void pit_settings_forget(PitSettingsState *state)
{
    state->speed_is_due |= state->speed != 0;
    state->page_is_due |= state->page_size != 0;
}

static gsize sense_page(PitMmc *mmc, SendFunc send, guint8 page, guint8 *into, gsize room)
{
    const PitCdb cdb = { { PIT_OP_MODE_SENSE, 0x08, page, [8] = MODE_REPLY_SIZE } };
    guint8 reply[MODE_REPLY_SIZE];

    if (send(mmc, &cdb, reply, sizeof reply) != PIT_MMC_OK)
        return 0;

    const gsize start = MODE_HEADER_SIZE + (gsize)pit_load_be16(reply + 6);
    if (start + 2 > sizeof reply || (reply[start] & 0x3f) != page)
        return 0;
    const gsize size = MIN(MIN(reply[start + 1] + 2U, sizeof reply - start), room);
    memcpy(into, reply + start, size);
    return size;
}

static int capability(PitMmc *mmc, SendFunc send, gsize offset)
{
    guint8 page[32] = { 0 };

    sense_page(mmc, send, PAGE_CAPABILITIES, page, sizeof page);
    return pit_load_be16(page + offset);
}

static gboolean is_going_well(const PitMmc *mmc)
{
    return !mmc->is_upset && !mmc->error;
}

static void send_page(PitMmc *mmc, PitSettingsState *state)
{
    guint8 list[MODE_HEADER_SIZE + sizeof state->page] = { 0 }, *page = list + MODE_HEADER_SIZE;

    if (state->page_size == 0)
        state->page_size =
            sense_page(mmc, pit_mmc_send, PAGE_ERROR_RECOVERY, state->page, sizeof state->page);
    if (state->page_size <= RECOVERY_RETRIES)
        return;

    const gsize size = MODE_HEADER_SIZE + state->page_size;
    const PitCdb cdb = { { PIT_OP_MODE_SELECT, 0x10, [8] = (guint8)size } };
    memcpy(page, state->page, state->page_size);
    page[0] &= 0x3f;
    if (state->wanted.retries >= 0)
        page[RECOVERY_RETRIES] = (guint8)state->wanted.retries;
    if (state->wanted.raw_errors) {
        page[RECOVERY_FLAGS] = TRANSFER_BLOCK | DISABLE_CORRECTION;
        if (pit_mmc_send(mmc, &cdb, list, size) == PIT_MMC_OK || !is_going_well(mmc))
            return;
        page[RECOVERY_FLAGS] = state->page[RECOVERY_FLAGS];
    }
    pit_mmc_send(mmc, &cdb, list, size);
}

static void send_speed(PitMmc *mmc, PitSettingsState *state)
{
    PitCdb cdb = { { PIT_OP_SET_CD_SPEED, [4] = 0xff, 0xff } };

    if (state->speed == 0) {
        const int found = capability(mmc, pit_mmc_send, CAPABILITY_SPEED);

        if (!is_going_well(mmc))
            return;
        state->speed = found < PIT_SPEED_1X ? FULL_SPEED : found;
    }
    pit_store_be16(cdb.bytes + 2,
                   (guint16)(state->wanted.speed ? state->wanted.speed : state->speed));
    pit_mmc_send(mmc, &cdb, NULL, 0);
}

void pit_settings_send(PitMmc *mmc)
{
    PitSettingsState *state = &mmc->settings;

    if (state->page_is_due && is_going_well(mmc)) {
        send_page(mmc, state);
        state->page_is_due = !is_going_well(mmc);
    }
    if (state->speed_is_due && is_going_well(mmc)) {
        send_speed(mmc, state);
        state->speed_is_due = !is_going_well(mmc);
    }
}

gsize pit_settings_cache_size(PitMmc *mmc)
{
    return (gsize)capability(mmc, pit_mmc_ask, CAPABILITY_CACHE_SIZE) * 1024;
}
