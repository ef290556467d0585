#include "drive/mmc.h"

#include "base/bytes.h"
#include "base/error.h"

enum {
    TEST_UNIT_READY = 0x00,
    INQUIRY = 0x12,
    READ_TOC = 0x43,
    GET_CONFIGURATION = 0x46,
    MODE_SELECT = 0x55,
    MODE_SENSE = 0x5a,
    READ_12 = 0xa8,
    SET_CD_SPEED = 0xbb,

    MODE_HEADER_SIZE = 8,
    PAGE_ERROR_RECOVERY = 0x01,
    PAGE_CAPABILITIES = 0x2a,
    TRANSFER_BLOCK = 0x20,
    DISABLE_CORRECTION = 0x01,
    FIRST_DVD_PROFILE = 0x10,

    BUSY_POLL_MS = 100,
    BUSY_LIMIT_MS = 30000,
    MAX_RESETS = 8,
    CONTROL_TRIES = 3,
    MAX_TOC_REPLY = 40960,
};

static const PitMmcSettings untouched = { .retries = -1 };

static gboolean is_sense(PitReply reply, int key, int code)
{
    return reply.kind == PIT_REPLY_SENSE && reply.key == key && reply.code == code;
}

static gboolean is_reset(PitReply reply)
{
    return reply.kind == PIT_REPLY_SENSE && reply.key == 0x06;
}

static G_GNUC_PRINTF(3, 4) PitMmcResult latch(PitMmc *mmc, PitError code, const char *format, ...)
{
    va_list arguments;

    if (!mmc->error) {
        va_start(arguments, format);
        mmc->error = g_error_new_valist(PIT_ERROR, (int)code, format, arguments);
        va_end(arguments);
        g_prefix_error(&mmc->error, "%s: ", mmc->path);
    }
    return PIT_MMC_FATAL;
}

void pit_mmc_give_up(PitMmc *mmc, const char *format, ...)
{
    const PitReply reply = mmc->last_reply;
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *what = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (reply.kind == PIT_REPLY_SENSE)
        latch(mmc, PIT_ERROR_DRIVE, "%s (sense %02X/%02X/%02X)", what, reply.key, reply.code,
              reply.qualifier);
    else
        latch(mmc, PIT_ERROR_DRIVE, "%s (%s)", what,
              reply.kind == PIT_REPLY_REFUSED ? "the kernel refuses the command"
                                              : "no proper reply; is it still connected?");
}

gboolean pit_mmc_check(PitMmc *mmc, GError **error)
{
    if (!mmc->error)
        return TRUE;
    g_propagate_error(error, g_error_copy(mmc->error));
    if (g_error_matches(mmc->error, PIT_ERROR, PIT_ERROR_CANCELLED))
        g_clear_error(&mmc->error);
    return FALSE;
}

static PitMmcResult classify_illegal_request(guint8 code)
{
    switch (code) {
    case 0x20:
        return PIT_MMC_NO_OPCODE;
    case 0x21:
    case 0x63:
        return PIT_MMC_OUT_OF_RANGE;
    case 0x64:
        return PIT_MMC_WRONG_MODE;
    default:
        return PIT_MMC_UNSUPPORTED;
    }
}

static PitMmcResult classify(PitMmc *mmc, PitReply reply)
{
    if (reply.kind != PIT_REPLY_SENSE)
        return reply.kind == PIT_REPLY_GOOD   ? PIT_MMC_OK
               : reply.kind == PIT_REPLY_LOST ? PIT_MMC_FLAKY
                                              : PIT_MMC_UNSUPPORTED;
    if (is_sense(reply, 0x02, 0x3a))
        return latch(mmc, PIT_ERROR_NO_DISC,
                     mmc->fingerprint ? "the disc was taken out" : "no disc in the drive");
    if (is_sense(reply, 0x02, 0x30))
        return latch(mmc, PIT_ERROR_NO_DISC, "the drive cannot read this kind of disc");
    if (is_sense(reply, 0x03, 0x57))
        return latch(mmc, PIT_ERROR_NO_DISC, "the disc has no readable table of contents");
    if (reply.key == 0x01) {
        mmc->recovered++;
        return PIT_MMC_OK;
    }
    if (reply.key == 0x03 || is_sense(reply, 0x04, 0x09))
        return PIT_MMC_UNREADABLE;
    return reply.key == 0x05 ? classify_illegal_request(reply.code) : PIT_MMC_FLAKY;
}

/* Repeats the command while the drive is busy. */
static PitMmcResult send(PitMmc *mmc, const PitCdb *cdb, void *buffer, gsize size)
{
    for (int waited = 0; !mmc->error; waited += BUSY_POLL_MS) {
        if (mmc->cancel && g_atomic_int_get(mmc->cancel))
            return latch(mmc, PIT_ERROR_CANCELLED, "interrupted");
        mmc->last_reply =
            pit_transport_run(mmc->transport, cdb, cdb->bytes[0] == MODE_SELECT, buffer, size);
        if (!is_sense(mmc->last_reply, 0x02, 0x04))
            return classify(mmc, mmc->last_reply);
        if (waited >= BUSY_LIMIT_MS)
            pit_mmc_give_up(mmc, "the drive is still not ready after %d s", BUSY_LIMIT_MS / 1000);
        else
            g_usleep(BUSY_POLL_MS * 1000UL);
    }
    return PIT_MMC_FATAL;
}

/* For commands other than reads, where repeating is all that can be done about a hiccup. */
static PitMmcResult send_control(PitMmc *mmc, const PitCdb *cdb, void *buffer, gsize size)
{
    PitMmcResult result = PIT_MMC_FLAKY;

    for (int tries = 0; tries < CONTROL_TRIES && result == PIT_MMC_FLAKY; tries++)
        result = send(mmc, cdb, buffer, size);
    return result;
}

GBytes *pit_mmc_read_toc(PitMmc *mmc, guint8 format)
{
    PitCdb cdb = { { READ_TOC, format == 2 ? 0x02 : 0, format } };
    guint8 reply[MAX_TOC_REPLY] = { 0 };
    guint size = 4;

    /* The header first, since some bridges refuse more room than they can carry. */
    for (int step = 0; step < 2; step++) {
        const guint room = size + size % 2;

        pit_store_be16(cdb.bytes + 7, (guint16)room);
        if (send_control(mmc, &cdb, reply, room) != PIT_MMC_OK)
            return NULL;
        size = MIN(pit_load_be16(reply) + 2U, step == 0 ? sizeof reply : room);
        if (size <= 4)
            return NULL;
    }
    return g_bytes_new(reply + 4, size - 4);
}

static gsize sense_page(PitMmc *mmc, guint8 page, guint8 *into, gsize room)
{
    guint8 reply[256] = { 0 };
    const PitCdb cdb = { { MODE_SENSE, 0x08, page, [8] = sizeof reply - 4 } };

    if (send_control(mmc, &cdb, reply, sizeof reply - 4) != PIT_MMC_OK)
        return 0;

    const gsize start = MODE_HEADER_SIZE + (gsize)pit_load_be16(reply + 6);
    if (start + 2 > sizeof reply || (reply[start] & 0x3f) != page)
        return 0;
    const gsize size = MIN(MIN(reply[start + 1] + 2U, sizeof reply - start), room);
    memcpy(into, reply + start, size);
    return size;
}

static void select_error_recovery(PitMmc *mmc, PitMmcSettings settings)
{
    guint8 list[MODE_HEADER_SIZE + sizeof mmc->original_page] = { 0 };
    guint8 *page = list + MODE_HEADER_SIZE;

    if (mmc->original_page_size == 0)
        mmc->original_page_size =
            sense_page(mmc, PAGE_ERROR_RECOVERY, mmc->original_page, sizeof mmc->original_page);
    if (mmc->original_page_size < 4)
        return;

    const gsize size = MODE_HEADER_SIZE + mmc->original_page_size;
    memcpy(page, mmc->original_page, mmc->original_page_size);
    page[0] &= 0x3f;
    if (settings.retries >= 0)
        page[3] = (guint8)settings.retries;
    const guint8 original_flags = page[2];
    if (settings.raw_errors)
        page[2] = TRANSFER_BLOCK | DISABLE_CORRECTION;

    const PitCdb cdb = { { MODE_SELECT, 0x10, [8] = (guint8)size } };
    if (send_control(mmc, &cdb, list, size) != PIT_MMC_OK && settings.raw_errors) {
        page[2] = original_flags;
        send_control(mmc, &cdb, list, size);
    }
}

static int capability(PitMmc *mmc, gsize offset)
{
    guint8 page[32] = { 0 };

    sense_page(mmc, PAGE_CAPABILITIES, page, sizeof page);
    return pit_load_be16(page + offset);
}

static void set_speed(PitMmc *mmc, int speed)
{
    PitCdb cdb = { { SET_CD_SPEED, [4] = 0xff, 0xff } };

    if (mmc->original_speed == 0)
        mmc->original_speed = capability(mmc, 14);
    if (mmc->original_speed < PIT_MMC_SPEED_1X)
        mmc->original_speed = PIT_MMC_FULL_SPEED;
    pit_store_be16(cdb.bytes + 2, (guint16)(speed ? speed : mmc->original_speed));
    send_control(mmc, &cdb, NULL, 0);
}

void pit_mmc_apply(PitMmc *mmc, PitMmcSettings settings)
{
    if (mmc->error)
        return;
    if (settings.retries != mmc->settings.retries ||
        settings.raw_errors != mmc->settings.raw_errors)
        select_error_recovery(mmc, settings);
    if (settings.speed != mmc->settings.speed)
        set_speed(mmc, settings.speed);
    /* A cancellation may have come between the two: then nothing is known of either. */
    mmc->settings = mmc->error ? (PitMmcSettings){ -1, -2, FALSE } : settings;
}

static void recover_from_reset(PitMmc *mmc)
{
    g_autoptr(GBytes) toc = pit_mmc_read_toc(mmc, 0);
    const PitMmcSettings settings = mmc->settings;

    if (!toc || !g_bytes_equal(toc, mmc->fingerprint))
        latch(mmc, PIT_ERROR_DRIVE, "the disc was changed while it was being read");
    mmc->settings = untouched;
    pit_mmc_apply(mmc, settings);
}

PitMmcResult pit_mmc_run(PitMmc *mmc, const PitCdb *cdb, void *buffer, gsize size)
{
    PitMmcResult result = send(mmc, cdb, buffer, size);

    for (int resets = 0; resets < MAX_RESETS && is_reset(mmc->last_reply); resets++) {
        if (mmc->fingerprint)
            recover_from_reset(mmc);
        result = send(mmc, cdb, buffer, size);
    }
    return result;
}

void pit_mmc_ask_to_drop_cache(PitMmc *mmc, int lba)
{
    PitCdb force_unit_access = { { READ_12, 0x08 } };

    pit_store_be32(force_unit_access.bytes + 2, (guint32)MAX(lba, 0));
    pit_mmc_run(mmc, &force_unit_access, NULL, 0);
}

gsize pit_mmc_cache_size(PitMmc *mmc)
{
    return (gsize)capability(mmc, 12) * 1024;
}

gboolean pit_mmc_load_disc(PitMmc *mmc, GError **error)
{
    guint8 configuration[8] = { 0 };

    pit_mmc_run(mmc, &(PitCdb){ { TEST_UNIT_READY } }, NULL, 0);
    pit_mmc_run(mmc, &(PitCdb){ { GET_CONFIGURATION, 0x01, [8] = sizeof configuration } },
                configuration, sizeof configuration);
    const guint16 profile = pit_load_be16(configuration + 6);
    if (profile >= FIRST_DVD_PROFILE && profile != 0xffff)
        latch(mmc, PIT_ERROR_UNSUPPORTED, "the disc is a DVD or Blu-ray, not a CD");

    mmc->fingerprint = pit_mmc_read_toc(mmc, 0);
    if (!mmc->fingerprint)
        pit_mmc_give_up(mmc, "cannot read the table of contents; the disc may be blank");
    return pit_mmc_check(mmc, error);
}

static void copy_field(char *to, const guint8 *from, gsize size)
{
    for (gsize i = 0; i < size; i++)
        to[i] = (char)(g_ascii_isprint(from[i]) ? from[i] : ' ');
    g_strstrip(to);
}

PitMmc *pit_mmc_open(const char *path, const gint *cancel, GError **error)
{
    PitTransport *transport = pit_transport_open(path, error);
    guint8 reply[36] = { 0 };

    if (!transport)
        return NULL;

    g_autoptr(PitMmc) mmc = g_rc_box_new0(PitMmc);
    mmc->transport = transport;
    mmc->path = g_filename_display_name(path);
    mmc->cancel = cancel;
    mmc->settings = untouched;
    if (send_control(mmc, &(PitCdb){ { INQUIRY, [4] = sizeof reply } }, reply, sizeof reply) !=
            PIT_MMC_OK ||
        (reply[0] & 0x1f) != 5)
        latch(mmc, PIT_ERROR_UNKNOWN_FORMAT, "not an optical drive");
    copy_field(mmc->vendor, reply + 8, sizeof mmc->vendor - 1);
    copy_field(mmc->product, reply + 16, sizeof mmc->product - 1);
    copy_field(mmc->revision, reply + 32, sizeof mmc->revision - 1);
    return pit_mmc_check(mmc, error) ? g_steal_pointer(&mmc) : NULL;
}

void pit_mmc_close(PitMmc *mmc)
{
    mmc->cancel = NULL;
    if (mmc->original_page_size) {
        g_clear_error(&mmc->error);
        select_error_recovery(mmc, untouched);
    }
    if (mmc->original_speed) {
        g_clear_error(&mmc->error);
        set_speed(mmc, untouched.speed);
    }
    pit_transport_close(mmc->transport);
    g_clear_error(&mmc->error);
    g_bytes_unref(mmc->fingerprint);
    g_free(mmc->path);
    g_rc_box_release(mmc);
}
