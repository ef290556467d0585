#include "drive/mmc.h"

#include "base/bytes.h"
#include "base/error.h"

/* The sense keys of SPC-4, 4.5.6. */
enum {
    KEY_RECOVERED = 0x01,
    KEY_NOT_READY = 0x02,
    KEY_MEDIUM = 0x03,
    KEY_HARDWARE = 0x04,
    KEY_ILLEGAL_REQUEST = 0x05,
    KEY_UNIT_ATTENTION = 0x06,
};

enum {
    BUSY_POLL_MS = 100,
    BUSY_LIMIT_MS = 30000,
    /* A link may fail twice and cost nothing, so whatever is needed gets a try beyond that. */
    TRIES = 4,
    /* Enough for every optional command to lose its tries, with a reset after each. */
    MAX_RECOVERIES = 32,
    MAX_RESETS = 8,
    /* In a longer pause the disc may have been changed, and the kernel's own polling have taken
     * the drive's one report of that. */
    LONGEST_PAUSE = 2 * G_USEC_PER_SEC,

    FIRST_DVD_PROFILE = 0x10,
    TOC_HEADER_SIZE = 4,
    MAX_TOC_REPLY = 40960,
};

static gboolean has_key(const PitReply *reply, int key)
{
    return reply->kind == PIT_REPLY_SENSE && reply->key == key;
}

static gboolean is_sense(const PitReply *reply, int key, int code)
{
    return has_key(reply, key) && reply->code == code;
}

/* `detail` may be NULL. */
static PitMmcResult latch(PitMmc *mmc, PitError code, const char *what, const char *detail)
{
    if (mmc->error)
        return PIT_MMC_FATAL;

    g_autoptr(GString) message = g_string_new(what);
    if (mmc->lba != PIT_NOT_READING && code != PIT_ERROR_CANCELLED)
        g_string_append_printf(message, " at LBA %d", mmc->lba);
    if (detail)
        g_string_append_printf(message, " (%s)", detail);
    mmc->error = g_error_new(PIT_ERROR, (int)code, "%s: %s", mmc->path, message->str);
    pit_trace_note(mmc->trace, "%s", mmc->error->message);
    return PIT_MMC_FATAL;
}

void pit_mmc_give_up(PitMmc *mmc, const char *what)
{
    const PitReply *reply = &mmc->last_reply;
    g_autofree char *sense =
        g_strdup_printf("sense %02X/%02X/%02X", reply->key, reply->code, reply->qualifier);

    latch(mmc, PIT_ERROR_DRIVE, what,
          reply->kind == PIT_REPLY_SENSE     ? sense
          : reply->kind == PIT_REPLY_REFUSED ? "the kernel refuses the command"
          : reply->kind == PIT_REPLY_LOST    ? "no proper reply; is it still connected?"
                                             : NULL);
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

static PitMmcResult classify(PitMmc *mmc, const PitReply *reply)
{
    if (reply->kind == PIT_REPLY_GOOD)
        return PIT_MMC_OK;
    if (reply->kind == PIT_REPLY_REFUSED)
        return PIT_MMC_UNSUPPORTED;
    if (is_sense(reply, KEY_NOT_READY, 0x3a))
        return latch(mmc, PIT_ERROR_NO_DISC,
                     mmc->fingerprint ? "the disc was taken out" : "no disc in the drive", NULL);
    if (is_sense(reply, KEY_NOT_READY, 0x30))
        return latch(mmc, PIT_ERROR_NO_DISC, "the drive cannot read this kind of disc", NULL);
    if (is_sense(reply, KEY_MEDIUM, 0x57))
        return latch(mmc, PIT_ERROR_NO_DISC, "the disc has no readable table of contents", NULL);
    if (has_key(reply, KEY_RECOVERED)) {
        mmc->recovered++;
        return PIT_MMC_OK;
    }
    if (has_key(reply, KEY_MEDIUM) || is_sense(reply, KEY_HARDWARE, 0x09))
        return PIT_MMC_UNREADABLE;
    if (has_key(reply, KEY_ILLEGAL_REQUEST))
        return classify_illegal_request(reply->code);
    /* A damaged disc can give a hardware error, such as 04/3E/02. Whether the drive has really
     * failed shows in how it answers next. */
    mmc->is_upset = TRUE;
    return has_key(reply, KEY_HARDWARE) ? PIT_MMC_UNREADABLE : PIT_MMC_LOST;
}

static void exchange(PitMmc *mmc, const PitCommand *command)
{
    const gint64 start = g_get_monotonic_time();
    const PitReply reply = pit_transport_run(mmc->transport, command);
    const gboolean is_lost = reply.kind == PIT_REPLY_LOST;
    guint8 *losses = &mmc->losses[command->cdb.bytes[0]];

    mmc->last_reply = reply;
    mmc->last_reply_time = g_get_monotonic_time();
    pit_trace_command(mmc->trace, command, &reply, start, mmc->last_reply_time);
    mmc->counts_bytes |= reply.kind == PIT_REPLY_GOOD && reply.residue > 0;
    mmc->link_failures += is_lost && !reply.error_number;
    mmc->hangs = is_lost && mmc->last_reply_time - start > G_USEC_PER_SEC;
    mmc->silences = is_lost ? mmc->silences + 1 : 0;
    if (!has_key(&reply, KEY_UNIT_ATTENTION))
        *losses = is_lost ? MIN(*losses + 1, TRIES) : 0;
}

PitMmcResult pit_mmc_send(PitMmc *mmc, const PitCdb *cdb, void *buffer, gsize size)
{
    const PitOpcode *opcode = pit_opcode(cdb->bytes[0]);
    const PitCommand command = { *cdb, opcode->code == PIT_OP_MODE_SELECT, buffer, size,
                                 opcode->timeout };

    /* Some bridges and drives hang on a command that they do not know. */
    if (opcode->is_optional && mmc->losses[opcode->code] >= TRIES - 1) {
        mmc->last_reply = (PitReply){ PIT_REPLY_REFUSED, .residue = size };
        return PIT_MMC_UNSUPPORTED;
    }
    for (int waited = 0; !mmc->error; waited += BUSY_POLL_MS) {
        if (mmc->cancel && g_atomic_int_get(mmc->cancel))
            return latch(mmc, PIT_ERROR_CANCELLED, "interrupted", NULL);
        exchange(mmc, &command);
        if (mmc->last_reply.kind != PIT_REPLY_BUSY &&
            !is_sense(&mmc->last_reply, KEY_NOT_READY, 0x04))
            return classify(mmc, &mmc->last_reply);
        if (waited >= BUSY_LIMIT_MS)
            pit_mmc_give_up(mmc, "the drive does not get ready");
        else
            g_usleep(BUSY_POLL_MS * 1000UL);
    }
    return PIT_MMC_FATAL;
}

static PitCdb toc_command(guint8 format, gsize room)
{
    PitCdb cdb = { { PIT_OP_READ_TOC, format == 2 ? 0x02 : 0, format } };

    pit_store_be16(cdb.bytes + 7, (guint16)room);
    return cdb;
}

/* Leaves the drive upset if it cannot say yet. */
static void check_disc(PitMmc *mmc)
{
    gsize size = 0;
    const guint8 *expected = g_bytes_get_data(mmc->fingerprint, &size);
    const gsize room = TOC_HEADER_SIZE + size + size % 2;
    const PitCdb cdb = toc_command(0, room);
    g_autofree guint8 *toc = g_malloc0(room);

    mmc->is_upset = FALSE;
    pit_mmc_send(mmc, &(PitCdb){ { PIT_OP_TEST_UNIT_READY } }, NULL, 0);
    if (mmc->is_upset || pit_mmc_send(mmc, &cdb, toc, room) != PIT_MMC_OK ||
        pit_all_zero(toc, room))
        mmc->is_upset = TRUE;
    else if (memcmp(toc + TOC_HEADER_SIZE, expected, size) != 0)
        latch(mmc, PIT_ERROR_DRIVE, "the disc was changed while it was being read", NULL);
}

static void make_ready(PitMmc *mmc)
{
    /* Before there is a disc to lose, repeating a command is all that it takes. */
    if (!mmc->fingerprint)
        mmc->is_upset = FALSE;
    pit_settings_send(mmc);
    for (int round = 0; mmc->is_upset && !mmc->error; round++) {
        if (round == MAX_RECOVERIES || mmc->silences >= TRIES) {
            pit_mmc_give_up(mmc, "the drive stopped reading");
            return;
        }
        if (mmc->silences > 1 || round > 1)
            g_usleep(BUSY_POLL_MS * 1000UL);
        pit_settings_forget(&mmc->settings);
        check_disc(mmc);
        pit_settings_send(mmc);
    }
}

PitMmcResult pit_mmc_run(PitMmc *mmc, const PitCdb *cdb, void *buffer, gsize size)
{
    mmc->is_upset |= g_get_monotonic_time() - mmc->last_reply_time > LONGEST_PAUSE;
    make_ready(mmc);
    for (int resets = 0;; resets++) {
        const PitMmcResult result = pit_mmc_send(mmc, cdb, buffer, size);
        const PitReply reply = mmc->last_reply;

        make_ready(mmc);
        if (mmc->error)
            return PIT_MMC_FATAL;
        mmc->last_reply = reply;
        if (!has_key(&reply, KEY_UNIT_ATTENTION) || resets == MAX_RESETS)
            return result;
    }
}

PitMmcResult pit_mmc_ask(PitMmc *mmc, const PitCdb *cdb, void *buffer, gsize size)
{
    PitMmcResult result = PIT_MMC_LOST;

    for (int tries = 0; tries < TRIES && result == PIT_MMC_LOST; tries++)
        result = pit_mmc_run(mmc, cdb, buffer, size);
    return result;
}

GBytes *pit_mmc_read_toc(PitMmc *mmc, guint8 format)
{
    guint8 reply[MAX_TOC_REPLY];
    gsize size = TOC_HEADER_SIZE;

    /* The header first, since some bridges refuse more room than they can carry. */
    for (int step = 0; step < 2; step++) {
        const gsize room = size + size % 2;
        const PitCdb cdb = toc_command(format, room);

        if (pit_mmc_ask(mmc, &cdb, reply, room) != PIT_MMC_OK)
            return NULL;
        size = MIN(pit_load_be16(reply) + 2U,
                   step == 0 ? sizeof reply : room - mmc->last_reply.residue);
        if (size <= TOC_HEADER_SIZE)
            return NULL;
    }
    return g_bytes_new(reply + TOC_HEADER_SIZE, size - TOC_HEADER_SIZE);
}

void pit_mmc_ask_to_drop_cache(PitMmc *mmc, int lba)
{
    PitCdb force_unit_access = { { PIT_OP_READ_12, 0x08 } };

    pit_store_be32(force_unit_access.bytes + 2, (guint32)MAX(lba, 0));
    pit_mmc_ask(mmc, &force_unit_access, NULL, 0);
}

gboolean pit_mmc_load_disc(PitMmc *mmc, GError **error)
{
    guint8 configuration[8] = { 0 };

    if (pit_mmc_ask(mmc, &(PitCdb){ { PIT_OP_TEST_UNIT_READY } }, NULL, 0) == PIT_MMC_LOST)
        pit_mmc_give_up(mmc, "the drive does not answer");
    pit_mmc_ask(mmc, &(PitCdb){ { PIT_OP_GET_CONFIGURATION, 0x01, [8] = sizeof configuration } },
                configuration, sizeof configuration);
    const guint16 profile = pit_load_be16(configuration + 6);
    if (profile >= FIRST_DVD_PROFILE && profile != 0xffff)
        latch(mmc, PIT_ERROR_UNSUPPORTED, "the disc is a DVD or Blu-ray, not a CD", NULL);

    mmc->fingerprint = pit_mmc_read_toc(mmc, 0);
    if (!mmc->fingerprint)
        pit_mmc_give_up(mmc, mmc->last_reply.kind == PIT_REPLY_LOST
                                 ? "cannot read the table of contents"
                                 : "cannot read the table of contents; the disc may be blank");
    return pit_mmc_check(mmc, error);
}

static void copy_field(char *to, const guint8 *from, gsize size)
{
    for (gsize i = 0; i < size; i++)
        to[i] = (char)(g_ascii_isprint(from[i]) ? from[i] : ' ');
    g_strstrip(to);
}

static void identify(PitMmc *mmc)
{
    guint8 reply[36] = { 0 };
    const PitMmcResult result =
        pit_mmc_ask(mmc, &(PitCdb){ { PIT_OP_INQUIRY, [4] = sizeof reply } }, reply, sizeof reply);

    if (mmc->last_reply.kind == PIT_REPLY_LOST &&
        (mmc->last_reply.host_status || mmc->last_reply.key))
        pit_mmc_give_up(mmc, "the drive does not answer");
    if (result != PIT_MMC_OK || (reply[0] & 0x1f) != 5)
        latch(mmc, PIT_ERROR_UNKNOWN_FORMAT, "not an optical drive", NULL);
    copy_field(mmc->vendor, reply + 8, sizeof mmc->vendor - 1);
    copy_field(mmc->product, reply + 16, sizeof mmc->product - 1);
    copy_field(mmc->revision, reply + 32, sizeof mmc->revision - 1);
    pit_trace_note(mmc->trace, "%s is \"%s\" \"%s\" \"%s\", reached by %s", mmc->path, mmc->vendor,
                   mmc->product, mmc->revision,
                   pit_transport_uses_libcdio(mmc->transport) ? "libcdio" : "SG_IO");
}

PitMmc *pit_mmc_open(const char *path, const gint *cancel, PitTrace *trace, GError **error)
{
    PitTransport *transport = pit_transport_open(path, error);

    if (!transport)
        return NULL;

    g_autoptr(PitMmc) mmc = g_rc_box_new0(PitMmc);
    mmc->transport = transport;
    mmc->trace = trace ? pit_trace_ref(trace) : NULL;
    mmc->path = g_filename_display_name(path);
    mmc->cancel = cancel;
    mmc->lba = PIT_NOT_READING;
    mmc->settings.wanted = PIT_SETTINGS_AS_FOUND;
    identify(mmc);
    return pit_mmc_check(mmc, error) ? g_steal_pointer(&mmc) : NULL;
}

/* A drive that hangs is not waited for again. The reset that it gets restores them anyway. */
static void restore_settings(PitMmc *mmc)
{
    PitSettingsState *state = &mmc->settings;

    pit_settings_choose(state, PIT_SETTINGS_AS_FOUND);
    state->speed_is_due = state->page_is_due = FALSE;
    pit_settings_forget(state);
    mmc->cancel = NULL;
    for (int tries = 0; tries < 2 * TRIES && mmc->silences < TRIES && !mmc->hangs; tries++) {
        g_clear_error(&mmc->error);
        mmc->is_upset = FALSE;
        pit_settings_send(mmc);
        if (!mmc->is_upset)
            break;
        pit_settings_forget(state);
    }
}

void pit_mmc_close(PitMmc *mmc)
{
    restore_settings(mmc);
    pit_transport_close(mmc->transport);
    g_clear_pointer(&mmc->trace, pit_trace_unref);
    g_clear_error(&mmc->error);
    g_bytes_unref(mmc->fingerprint);
    g_free(mmc->path);
    g_rc_box_release(mmc);
}
