#include "drive/contents.h"

#include "base/bytes.h"
#include "base/error.h"
#include "cd/cd_text.h"
#include "cd/toc.h"

enum {
    FORMAT_SESSIONS = 1,
    FORMAT_FULL = 2,
    FORMAT_CD_TEXT = 5,
    PLAIN_ROW_SIZE = 8,
    PLAIN_LEAD_OUT = 0xaa,
};

static int address_in(const guint8 *row)
{
    return CLAMP((gint32)pit_load_be32(row + 4), 0, PIT_LBA_LIMIT);
}

/* The plain TOC, format 0: the one reply that every drive gets right. It knows no sessions. Of rows
 * that repeat a track, the last counts, as in redumper. */
static PitDisc *parse_plain_toc(GBytes *reply, GError **error)
{
    g_autoptr(PitDisc) disc = pit_disc_new();
    const guint8 *rows[G_MAXUINT8 + 1] = { NULL };
    gsize size = 0;
    const guint8 *row = g_bytes_get_data(reply, &size);
    int last_start = 0;

    for (; size >= PLAIN_ROW_SIZE; row += PLAIN_ROW_SIZE, size -= PLAIN_ROW_SIZE)
        rows[row[2]] = row;
    for (int number = 1; number <= PIT_MAX_TRACKS; number++) {
        if (!rows[number])
            continue;
        const guint8 control = rows[number][1] & 15;
        last_start = address_in(rows[number]);
        pit_disc_add_track(disc, number,
                           control & PIT_FLAG_DATA ? PIT_TRACK_MODE1 : PIT_TRACK_AUDIO, last_start)
            ->control = control;
    }
    if (!rows[PLAIN_LEAD_OUT]) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_CORRUPT, "there is no lead-out");
        return NULL;
    }
    /* Copy control may put the lead-out before the last track. The sectors will tell better. */
    disc->sessions[0].lead_out = MAX(address_in(rows[PLAIN_LEAD_OUT]), last_start + 1);
    return pit_disc_finish(disc, error) ? g_steal_pointer(&disc) : NULL;
}

static gboolean decode_bcd(guint8 *bytes, int count)
{
    for (int i = 0; i < count; i++) {
        if ((bytes[i] & 15) > 9 || bytes[i] >> 4 > 9)
            return FALSE;
        bytes[i] = (guint8)pit_from_bcd(bytes[i]);
    }
    return TRUE;
}

static gboolean rows_from_bcd(GByteArray *rows)
{
    gboolean ok = TRUE;

    for (guint8 *row = rows->data; row < rows->data + rows->len; row += PIT_TOC_ROW_SIZE) {
        const guint8 point = row[PIT_TOC_POINT];

        if (row[PIT_TOC_ADR_CONTROL] >> 4 != 1) {
            decode_bcd(row + PIT_TOC_MSF, 3);
            decode_bcd(row + PIT_TOC_PMSF, 3);
            continue;
        }
        if (point < PIT_POINT_FIRST_TRACK)
            ok &= decode_bcd(row + PIT_TOC_POINT, 1);
        /* The second byte of A0 is the disc type, a code and no number. */
        ok &= decode_bcd(row + PIT_TOC_PMSF, point == PIT_POINT_FIRST_TRACK ? 1 : 3);
        decode_bcd(row + PIT_TOC_MSF, 3);
    }
    return ok;
}

static gboolean agrees(const PitDisc *full, const PitDisc *plain)
{
    if (full->n_tracks != plain->n_tracks || pit_disc_lead_out(full) != pit_disc_lead_out(plain))
        return FALSE;
    for (int i = 0; i < full->n_tracks; i++) {
        const PitTrack *a = &full->tracks[i], *b = &plain->tracks[i];

        if (a->number != b->number || a->index[1] != b->index[1] ||
            (a->control ^ b->control) & PIT_FLAG_DATA)
            return FALSE;
    }
    return TRUE;
}

/* Rows of ADR 1 repeat one another whatever address they give. */
static gboolean is_repeat(const guint8 *row, const guint8 *earlier)
{
    return memcmp(row, earlier, PIT_TOC_MSF) == 0 &&
           (row[PIT_TOC_ADR_CONTROL] >> 4 == 1 ||
            memcmp(row + PIT_TOC_PMSF, earlier + PIT_TOC_PMSF, 3) == 0);
}

static void add_row(GByteArray *rows, const guint8 *row)
{
    for (guint at = 0; at < rows->len; at += PIT_TOC_ROW_SIZE) {
        if (is_repeat(row, rows->data + at)) {
            memcpy(rows->data + at + PIT_TOC_PMSF, row + PIT_TOC_PMSF, 3);
            return;
        }
    }
    g_byte_array_append(rows, row, PIT_TOC_ROW_SIZE);
}

/* Takes whichever reading of the rows, binary or BCD, agrees with the plain TOC. */
static PitDisc *parse_full_toc(GBytes *reply, const PitDisc *plain)
{
    g_autoptr(GByteArray) rows = g_byte_array_new();
    gsize size = 0;
    const guint8 *row = g_bytes_get_data(reply, &size);

    for (; size >= PIT_TOC_ROW_SIZE; row += PIT_TOC_ROW_SIZE, size -= PIT_TOC_ROW_SIZE)
        add_row(rows, row);
    for (int bcd = 0; rows->len > 0 && bcd < 2 && (!bcd || rows_from_bcd(rows)); bcd++) {
        g_autoptr(PitDisc) disc = pit_disc_from_toc(rows->data, rows->len / PIT_TOC_ROW_SIZE, NULL);

        if (disc && agrees(disc, plain))
            return g_steal_pointer(&disc);
    }
    return NULL;
}

/* Zeros where the drive does not say. */
typedef struct {
    int session, length;
} TrackInformation;

static TrackInformation ask_about_track(PitMmc *mmc, int track)
{
    guint8 reply[28] = { 0 };
    const PitCdb cdb = { { PIT_OP_READ_TRACK_INFORMATION,
                           0x01, [5] = (guint8)track, [8] = sizeof reply } };

    if (pit_mmc_ask(mmc, &cdb, reply, sizeof reply) != PIT_MMC_OK || reply[2] != track)
        return (TrackInformation){ 0 };
    return (TrackInformation){ reply[3], (int)MIN(pit_load_be32(reply + 24), PIT_LBA_LIMIT) };
}

/* Without a full TOC, a session ends with its last track, and at the latest the standard gap
 * before the next. */
static void split_sessions(PitMmc *mmc, PitDisc *disc)
{
    g_autoptr(GBytes) reply = pit_mmc_read_toc(mmc, FORMAT_SESSIONS);
    const guint8 *last_session =
        reply && g_bytes_get_size(reply) == PLAIN_ROW_SIZE ? g_bytes_get_data(reply, NULL) : NULL;
    const int lead_out = pit_disc_lead_out(disc);

    for (int i = 1; i < disc->n_tracks; i++) {
        PitTrack *track = &disc->tracks[i];
        const int position = disc->n_sessions - 1, start = track[-1].index[1];
        const int room =
            track->index[1] - PIT_SESSION_HEAD_SECTORS - pit_lead_out_sectors(position) - start;

        if (room > 0 && ((last_session && last_session[2] == track->number) ||
                         ask_about_track(mmc, track->number).session > disc->n_sessions)) {
            const int length = ask_about_track(mmc, track[-1].number).length;

            disc->sessions[position].lead_out = start + (length > 0 ? MIN(length, room) : room);
            disc->n_sessions++;
        }
        track->session = disc->n_sessions - 1;
    }
    disc->sessions[disc->n_sessions - 1].lead_out = lead_out;
}

static void read_cd_text(PitMmc *mmc, const PitReader *reader, PitDisc *disc)
{
    g_autoptr(GBytes) reply = pit_mmc_read_toc(mmc, FORMAT_CD_TEXT);
    gsize damaged = 0;

    /* A byte may have been asked for only to make the length even. */
    if (mmc->last_reply.kind == PIT_REPLY_LOST || (reply && mmc->last_reply.residue > 1))
        pit_reader_warn(reader, "the link to the drive loses the CD-Text, or part of it");
    if (reply)
        disc->cd_text = pit_cd_text_collect(g_bytes_get_data(reply, NULL),
                                            g_bytes_get_size(reply) / PIT_PACK_SIZE, &damaged);
    if (disc->cd_text && damaged)
        pit_reader_warn(reader, "%zu packs of the CD-Text are damaged and are left out", damaged);
}

PitDisc *pit_drive_read_contents(PitMmc *mmc, const PitReader *reader, GError **error)
{
    g_autoptr(PitDisc) plain = parse_plain_toc(mmc->fingerprint, error);

    if (!plain) {
        g_prefix_error(error, "%s: table of contents: ", mmc->path);
        return NULL;
    }
    g_autoptr(GBytes) reply = pit_mmc_read_toc(mmc, FORMAT_FULL);
    g_autoptr(PitDisc) disc = reply ? parse_full_toc(reply, plain) : NULL;
    if (!disc) {
        pit_reader_warn(reader, "the drive gives no usable full TOC, so the plain one is used");
        disc = g_steal_pointer(&plain);
        split_sessions(mmc, disc);
        if (!pit_disc_finish(disc, error))
            return NULL;
    }
    read_cd_text(mmc, reader, disc);
    return pit_mmc_check(mmc, error) ? g_steal_pointer(&disc) : NULL;
}

static void ask_for_code(PitMmc *mmc, int track, gboolean (*is_valid)(const char *), char *code,
                         gsize length)
{
    guint8 reply[24] = { 0 };
    const PitCdb cdb = { { PIT_OP_READ_SUB_CHANNEL, 0, 0x40,
                           track ? 3 : 2, [6] = (guint8)track, [8] = sizeof reply } };
    const char *text = (char *)reply + 9;

    if (pit_mmc_ask(mmc, &cdb, reply, sizeof reply) != PIT_MMC_OK || !(reply[8] & 0x80))
        return;
    reply[9 + length] = '\0';
    if (is_valid(text))
        g_strlcpy(code, text, length + 1);
}

void pit_drive_ask_for_codes(PitMmc *mmc, PitDisc *disc)
{
    ask_for_code(mmc, 0, pit_is_catalog, disc->catalog, PIT_CATALOG_LENGTH);
    for (PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        if (track->mode == PIT_TRACK_AUDIO)
            ask_for_code(mmc, track->number, pit_is_isrc, track->isrc, PIT_ISRC_LENGTH);
    }
}
